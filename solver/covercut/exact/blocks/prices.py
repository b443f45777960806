"""What the master and a pricer tell each other about blocks at some prices."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from covercut.base.arrays import Floats, Int32s, Int64s

Blocks = NDArray[Any]  # one entry for each, in a pricer's own form; they sort by kind first

TASK_WORK = 60_000_000  # all work is counted in units of about a nanosecond
IMPOSSIBLE = -(2**44)  # the profit of a block that breaks a limit


class Appraisal(NamedTuple):
    """Sorted blocks at some prices. The bound is true if no block that matters is missing."""

    prices: Int32s
    blocks: Blocks
    kinds: Int64s
    losses: Int64s  # how far each is below the best of its kind
    levels: Int64s  # the pricer's note on each
    best_profits: Int64s  # by kind
    bound: int

    def only(self, chosen: np.ndarray) -> "Appraisal":
        return self._replace(
            blocks=self.blocks[chosen],
            kinds=self.kinds[chosen],
            losses=self.losses[chosen],
            levels=self.levels[chosen],
        )

    def best(self, count: int) -> "Appraisal":
        if len(self.blocks) <= count:
            return self
        chosen = np.argpartition(self.losses, count)[:count]
        if len(self.best_profits) > 1:  # ties must not crowd out a kind
            tops = np.flatnonzero(self.losses == 0)
            firsts = np.diff(self.kinds[tops], prepend=-1) > 0
            return self.only(np.union1d(chosen, tops[firsts]))
        return self.only(np.sort(chosen))


class Mixture(NamedTuple):
    """A fractional partition."""

    blocks: Blocks
    shares: Floats


class Step(NamedTuple):
    prices: Int32s
    blocks: Blocks  # those that the blend uses
    shares: Floats
    bound: int  # over the blend, at these prices
    work: int


class Query(NamedTuple):
    rules: Int64s
    prices: Int32s
    floors: Int64s  # by kind
    listing: bool  # whether all blocks that reach their floor are wanted, or just the best
    may_be_rough: bool = False  # whether it may miss some, where that saves much work


class ScanResult(NamedTuple):
    branches: Int64s  # those that are left
    blocks: Blocks
    profits: Int64s
    work: int
    is_crowded: bool = False  # a branch had too many blocks to list, and gave only its best
    is_exact: bool = True  # False if it was rough


def distinct(*blocks: Blocks) -> Blocks:
    """Return them sorted, and each once."""
    merged = np.sort(np.concatenate(blocks))
    is_first = np.ones(len(merged), bool)
    is_first[1:] = merged[1:] != merged[:-1]
    return merged[is_first]
