"""What the master asks of a pricer, which alone knows what blocks, rules and branches look like."""

import math
from abc import ABC, abstractmethod
from fractions import Fraction

import numpy as np

from covercut.base.arrays import Floats, Int32s, Int64s
from covercut.exact.blocks.prices import (
    IMPOSSIBLE,
    Appraisal,
    Blocks,
    Mixture,
    PricingResult,
    Query,
    Step,
)
from covercut.exact.leaves import LeafResults


class Packer(ABC):
    """Makes partitions of a pool's blocks, for one task."""

    def __init__(self, kept: int) -> None:
        self.leaves = LeafResults(kept)
        self.work = 0

    @abstractmethod
    def pack(self, pool: Appraisal, gap: int) -> Blocks | None:
        """Try the partitions whose reduced costs add up to at most the gap.

        Returns the blocks that are still in question, or None if all were tried.
        """

    def settles_unaided(self, most_kept: int) -> bool:
        """Finish a node in which blocks decide nothing, and tell whether it is one."""
        return False

    def round_off(self, mixture: Mixture, most_kept: int) -> None:  # noqa: B027
        """Try some partitions near the mixture, until one keeps `most_kept`."""

    def finish(self) -> LeafResults:
        return self.leaves


class Pricer(ABC):
    """The shared input of all tasks. Weights, prices and profits are whole, in fixed point."""

    scale: Fraction  # units of fixed point in one of weight
    counts: Int64s  # parts, by kind
    parts: int
    weight: int  # of all edges
    least_temperature: float  # the temperature at which rounding drowns the smoothing
    first_temperature: float  # the one to start from
    uses_bundle = False  # since local search is too weak to judge a step of the prices
    first_prices_are_best = False

    def least_bound(self, kept: int) -> int:
        """Return the least bound in fixed point that leaves room to keep more than `kept`."""
        return math.ceil((kept + 1) * self.scale)

    def most_kept(self, bound: int) -> int:
        return math.floor(bound / self.scale)

    def bound(self, prices: Int32s, best_profits: Int64s) -> int:
        """Every partition is one block for each part, and pays each price once."""
        return int(prices.sum(dtype=np.int64) + self.counts @ best_profits)

    def appraise(self, prices: Int32s, blocks: Blocks, floors: Int64s | None = None) -> Appraisal:
        """Value sorted blocks, and drop those that break a limit.

        To save time, profits below floors[1] may be overstated a little, and below floors[0] a lot.
        """
        count, kinds = len(self.counts), self.kinds_of(blocks)
        floors = np.full((2, count), IMPOSSIBLE) if floors is None else floors
        profits, multipliers = self._profits(prices, blocks, floors)
        starts = np.searchsorted(kinds, np.arange(count + 1)).tolist()
        best = np.array([part.max(initial=IMPOSSIBLE) for part in np.split(profits, starts[1:-1])])
        reduced_costs = np.repeat(best, np.diff(starts)) - profits
        appraisal = Appraisal(
            prices, blocks, kinds, reduced_costs, multipliers, best, self.bound(prices, best)
        )
        possible = profits > IMPOSSIBLE
        return appraisal if possible.all() else appraisal.only(possible)

    def raised(self, profits: Int64s, result: PricingResult) -> Int64s:
        """Return `profits`, by kind, raised to those of the blocks found."""
        best = profits.copy()
        np.maximum.at(best, self.kinds_of(result.blocks), result.profits)
        return best

    @abstractmethod
    def first_rules(self) -> Int64s:
        """Return the rules of the first node. Zeros at the end of rules mean nothing."""

    @abstractmethod
    def first_prices(self) -> Int32s: ...

    @abstractmethod
    def empty_blocks(self) -> Blocks:
        """Return the emptiest block of each kind, which may break a limit."""

    @abstractmethod
    def blocks_of(self, assignment: Int32s) -> Blocks: ...

    @abstractmethod
    def kinds_of(self, blocks: Blocks) -> Int64s: ...

    @abstractmethod
    def obedient(self, rules: Int64s, blocks: Blocks) -> Blocks:
        """Return those that obey the rules, in the same order."""

    def usable(self, blocks: Blocks) -> Blocks:
        """Return those that a partition may use. Only a pool is sure to hold no others."""
        return blocks

    @abstractmethod
    def split(self, rules: Int64s, blocks: Blocks, shares: Floats) -> list[Int64s]:
        """Return the rules of two nodes that share out the partitions, or none if all is decided.

        They should differ in what this blend of blocks leaves in doubt. A single node is the same
        one with slower, tighter pricing.
        """

    @abstractmethod
    def _profits(self, prices: Int32s, blocks: Blocks, floors: Int64s) -> Int64s:
        """Return two lines: an upper bound on each block's profit, and its multiplier."""

    @abstractmethod
    def appraisal_work(self, blocks: int) -> int: ...

    @abstractmethod
    def improve_prices(
        self,
        rules: Int64s,
        start: Appraisal,
        temperature: float,
        radius: float,
        goal: int,
        steps: int,
    ) -> Step:
        """Lower the smoothed bound over the blocks of `start`, which has some of each kind."""

    @abstractmethod
    def neighbours(self, rules: Int64s, known: Appraisal, parents: Blocks) -> tuple[Blocks, int]:
        """Return blocks near the `parents` that may be better, and the work. It proves nothing."""

    @abstractmethod
    def most_parents(self) -> int:
        """Return about how many blocks' neighbours one task can find and appraise."""

    @abstractmethod
    def all_branches(self, workers: int = 1) -> Int64s:
        """Return lines that each stand for some blocks, and together for all."""

    @abstractmethod
    def share_of(self, branches: Int64s) -> float:
        """Return their share of `all_branches`."""

    def ceilings_of(self, branches: Int64s) -> Int64s | None:
        """Return, by kind, a profit that none of their blocks passes; None if that is unknown."""
        return None

    @abstractmethod
    def price_exactly(
        self, query: Query, branches: Int64s, is_quick: bool = False
    ) -> PricingResult:
        """Find the blocks that reach their floor, for a task's work or for a small part of one."""

    @abstractmethod
    def packer(self, kept: int) -> Packer: ...
