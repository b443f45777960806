"""The pricer that finds its blocks by dynamic programming over a tree decomposition."""

import numpy as np

from covercut.base.arrays import Int64s
from covercut.cover.elimination import Elimination
from covercut.cover.skeleton import Skeleton
from covercut.exact.blocks.prices import Blocks, PricingResult, Query
from covercut.exact.blocks.sets.budgets import total_prices
from covercut.exact.blocks.sets.pricer import PATIENCE, SetPricer
from covercut.exact.blocks.sets.records import BROKEN, kept_of, members_of
from covercut.exact.blocks.trees.pricing import BranchPricer, first_branches
from covercut.model.problem import Problem

_FEWEST_WALKS, _MOST_WALKS = 10, 60  # of the tabu search, which may cost as much as exact pricing


class TreePricer(SetPricer):
    def __init__(
        self, problem: Problem, elimination: Elimination, skeleton: Skeleton | None = None
    ) -> None:
        super().__init__(problem, elimination.order, skeleton)
        self._entries = elimination.entries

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
