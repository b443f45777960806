"""Random numbers for kernels: SplitMix64 (Steele, Lea and Flood), with an explicit state."""

import hashlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from covercut.base.compiling import inlined

RandomState = NDArray[np.uint64]


def random_state(*seeds: int) -> RandomState:
    """Return the state of the stream that `seeds` name, such as (seed, island, round)."""
    digest = hashlib.sha256(repr([int(seed) for seed in seeds]).encode()).digest()
    return np.array([int.from_bytes(digest[:8])], dtype=np.uint64)


class RandomStreams:
    """One random stream for NumPy and one for the kernels."""

    def __init__(self, state: RandomState) -> None:
        self.state = state
        self.numpy = np.random.default_rng(state)


@inlined
def random_bits(state: RandomState) -> np.uint64:
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = state[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inlined
def random_below(state: RandomState, count: int) -> int:
    """Return one of 0 .. count - 1, for a count below 2**32."""
    high = random_bits(state) >> np.uint64(32)
    return int(np.int64((high * np.uint64(count)) >> np.uint64(32)))


@inlined
def random_unit(state: RandomState) -> float:
    """Return a float in [0, 1)."""
    return float(random_bits(state) >> np.uint64(11)) * 2.0**-53


@inlined
def shuffle(state: RandomState, values: NDArray[Any], count: int) -> None:
    """Shuffle the first `count` values."""
    for last in range(count - 1, 0, -1):
        other = random_below(state, last + 1)
        values[last], values[other] = values[other], values[last]
