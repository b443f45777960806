"""The pricer that finds its blocks by dynamic programming over a tree decomposition."""

import numpy as np

from covercut.base.arrays import Int64s
from covercut.cover.elimination import Elimination
from covercut.cover.skeleton import Skeleton
from covercut.exact.blocks.prices import Blocks, PricingResult, Query
from covercut.exact.blocks.sets.budgets import prices_by_kind, total_prices
from covercut.exact.blocks.sets.pricer import PATIENCE, SetPricer
from covercut.exact.blocks.sets.records import BROKEN, blocks_with, kept_of, members_of
from covercut.exact.blocks.trees.incidence import prices_with_nets, with_net_vertices
from covercut.exact.blocks.trees.pricing import BranchPricer, first_branches
from covercut.model.problem import Problem

_FEWEST_WALKS, _MOST_WALKS = 10, 60  # of the tabu search, which may cost as much as exact pricing


class TreePricer(SetPricer):
    def __init__(
        self, problem: Problem, elimination: Elimination, skeleton: Skeleton | None = None
    ) -> None:
        super().__init__(problem, elimination.order, skeleton)
        self._entries = elimination.entries
        self._expanded = with_net_vertices(self.model)

    def most_parents(self) -> int:
        walk = 2 * PATIENCE * (60 + self.model.vertices)
        return max(_FEWEST_WALKS, min(_MOST_WALKS, 4 * self._entries // walk))

    def all_branches(self, workers: int = 1) -> Int64s:
        return first_branches(self._expanded, workers)

    def price_exactly(
        self, query: Query, branches: Int64s, is_quick: bool = False
    ) -> PricingResult:
        prices = prices_with_nets(self.model, prices_by_kind(self.model, query.prices))
        result = BranchPricer(self._expanded, query, prices, is_quick).price_exactly(branches)
        if self.model.net_cut is not None:
            result = self._of_true_vertices(query, result)
        if query.enumerating or not self.model.is_bisection:
            return result
        others = self.obedient(query.rules, self._complements(result.blocks))
        others = others[kept_of(others) != BROKEN]
        profits = kept_of(others) - total_prices(self.model, query.prices, others)
        return result._replace(
            blocks=np.append(result.blocks, others), profits=np.append(result.profits, profits)
        )

    def _of_true_vertices(self, query: Query, result: PricingResult) -> PricingResult:
        """A sample may have a net's vertex on its worse side, so what it keeps is recounted."""
        members = members_of(result.blocks, self.model.vertices)
        blocks = blocks_with(members, self.kinds_of(result.blocks), 0)
        paid = total_prices(self.model, query.prices, blocks)
        if query.enumerating and not result.is_crowded:
            kept_of(blocks)[:] = result.profits + paid
        else:
            kept_of(blocks)[:] = self.model.objective.kept_by(self.model.graph, members)
        return result._replace(blocks=blocks, profits=kept_of(blocks) - paid)

    def _complements(self, blocks: Blocks) -> Blocks:
        kinds = len(self.counts) - 1 - self.kinds_of(blocks)
        return self._blocks_with(~members_of(blocks, self.model.vertices), kinds)
