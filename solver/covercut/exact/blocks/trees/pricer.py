"""The pricer that finds its blocks by dynamic programming over a tree decomposition."""

import numpy as np

from covercut.base.arrays import Int64s
from covercut.cover.elimination import Elimination
from covercut.cover.skeleton import Skeleton
from covercut.exact.blocks.prices import Blocks, PricingResult, Query
from covercut.exact.blocks.sets.budgets import total_prices
from covercut.exact.blocks.sets.model import Model
from covercut.exact.blocks.sets.pricer import PATIENCE, SetPricer
from covercut.exact.blocks.sets.records import BROKEN, kept_of, members_of
from covercut.exact.blocks.trees.pricing import BranchPricer, first_branches
from covercut.model.problem import Problem

_ENTRIES_OF_A_SLOW_PRICING = 1 << 27
_FEWEST_WALKS = 10
_MOST_WALKS = 60


class TreePricer(SetPricer):
    name = "trees"

    def __init__(
        self, problem: Problem, elimination: Elimination, skeleton: Skeleton | None = None
    ) -> None:
        super().__init__(problem, elimination.order, skeleton)
        self.needs_reserve = elimination.entries > _ENTRIES_OF_A_SLOW_PRICING
        self._entries = elimination.entries
        self.seconds_to_start = _seconds_of_first_pricing(self.model, elimination.entries)

    def most_parents(self) -> int:
        walk = 2 * PATIENCE * (60 + self.model.vertices)
        return max(_FEWEST_WALKS, min(_MOST_WALKS, 4 * self._entries // walk))

    def all_branches(self, workers: int = 1) -> Int64s:
        return first_branches(self.model, workers)

    def price_exactly(
        self, query: Query, branches: Int64s, is_quick: bool = False
    ) -> PricingResult:
        result = BranchPricer(self.model, query, is_quick).price_exactly(branches)
        if query.enumerating or not self.model.is_bisection:
            return result
        others = self.obedient(query.rules, self._complements(result.blocks))
        others = others[kept_of(others) != BROKEN]
        profits = kept_of(others) - total_prices(self.model, query.prices, others)
        return result._replace(
            blocks=np.append(result.blocks, others), profits=np.append(result.profits, profits)
        )

    def _complements(self, blocks: Blocks) -> Blocks:
        kinds = len(self.counts) - 1 - self.kinds_of(blocks)
        return self._blocks_with(~members_of(blocks, self.model.vertices), kinds)


def _seconds_of_first_pricing(model: Model, entries: int) -> float:
    """Fitted to the benchmarks, within a factor of about ten."""
    parts = len(model.part_kinds)
    takes_one_round = model.is_bisection and not model.side.budgets
    pricings = 1 if takes_one_round else 3 * parts**1.5 * (model.vertices / 100) ** 0.3
    return float(pricings * (1e-8 * entries * len(model.counts) + 3e-5 * model.vertices))
