"""Roulette wheel selection."""

from covercut.base.arrays import Floats, Int32s
from covercut.base.compiling import kernel
from covercut.base.randomness import RandomState, random_unit
from covercut.genetic.selection import TRIES_FOR_A_MATE


@kernel
def roulette(wheel: Floats, parents: Int32s, random: RandomState) -> None:
    """Fill `parents` with couples, drawn in proportion to fitness; `wheel` is its running sum."""
    for index in range(len(parents)):
        for _ in range(TRIES_FOR_A_MATE):
            ball, low, high = random_unit(random) * wheel[len(wheel) - 1], 0, len(wheel) - 1
            while low < high:
                middle = (low + high) >> 1
                if wheel[middle] > ball:
                    high = middle
                else:
                    low = middle + 1
            parents[index] = low
            if index & 1 == 0 or parents[index] != parents[index - 1]:
                break
