"""What the master and a pricer tell each other about blocks at some prices."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from covercut.base.arrays import Floats, Int32s, Int64s

Blocks = NDArray[Any]  # one entry for each, in a pricer's own form; they sort by kind first

PACKING_WORK = 15_000_000  # of one try to pack a pool; if it takes more, branching is quicker
IMPOSSIBLE = -(2**44)  # the profit of a block that breaks a limit


class Appraisal(NamedTuple):
    """Sorted blocks at some prices. The bound is true if no block that matters is missing."""

    prices: Int32s
    blocks: Blocks
    kinds: Int64s
    reduced_costs: Int64s  # how far each one's profit is below the best of its kind
    multipliers: Int64s  # of the size limit, for a pricer that has one for each block
    best_profits: Int64s  # by kind
    bound: int

    def only(self, chosen: np.ndarray) -> "Appraisal":
        return self._replace(
            blocks=self.blocks[chosen],
            kinds=self.kinds[chosen],
            reduced_costs=self.reduced_costs[chosen],
            multipliers=self.multipliers[chosen],
        )

    def best(self, count: int) -> "Appraisal":
        if len(self.blocks) <= count:
            return self
        chosen = np.argpartition(self.reduced_costs, count)[:count]
        if len(self.best_profits) > 1:  # ties must not crowd out a kind
            tops = np.flatnonzero(self.reduced_costs == 0)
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
    enumerating: bool  # whether all blocks that reach their floor are wanted, or just the best
    may_be_rough: bool = False  # whether it may miss some, where that saves much work


class PricingResult(NamedTuple):
    branches: Int64s  # those that are left
    blocks: Blocks
    profits: Int64s
    work: int
    is_crowded: bool = False  # a branch had too many blocks to enumerate, and gave only its best
    is_exact: bool = True  # False if it may have missed some


def distinct(*blocks: Blocks) -> Blocks:
    """Return them sorted, and each once."""
    merged = np.sort(np.concatenate(blocks))
    is_first = np.ones(len(merged), bool)
    is_first[1:] = merged[1:] != merged[:-1]
    return merged[is_first]
