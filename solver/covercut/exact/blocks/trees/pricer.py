"""The pricer that finds its blocks by dynamic programming over a tree decomposition."""

import numpy as np

from covercut.base.arrays import Int64s
from covercut.cover.elimination import Elimination
from covercut.cover.skeleton import Skeleton
from covercut.exact.blocks.prices import Blocks, Query, ScanResult
from covercut.exact.blocks.trees.budgets import total_prices
from covercut.exact.blocks.trees.model import Model
from covercut.exact.blocks.trees.records import BROKEN, kept_of, members_of
from covercut.exact.blocks.trees.scanning import Scanner, first_branches
from covercut.exact.blocks.trees.sets import PATIENCE, SetPricer
from covercut.model.problem import Problem

_ROWS_OF_A_SLOW_SCAN = 1 << 27
_FEWEST_WALKS = 10
_MOST_WALKS = 60


class TreePricer(SetPricer):
    name = "trees"

    def __init__(
        self, problem: Problem, elimination: Elimination, skeleton: Skeleton | None = None
    ) -> None:
        super().__init__(problem, elimination.order, skeleton)
        self.needs_reserve = elimination.rows > _ROWS_OF_A_SLOW_SCAN
        self._rows = elimination.rows
        self.seconds_to_start = _seconds_of_first_pricing(self.model, elimination.rows)

    def most_parents(self) -> int:
        walk = 2 * PATIENCE * (60 + self.model.vertices)
        return max(_FEWEST_WALKS, min(_MOST_WALKS, 4 * self._rows // walk))

    def all_branches(self, workers: int = 1) -> Int64s:
        return first_branches(self.model, workers)

    def scan(self, query: Query, branches: Int64s, is_quick: bool = False) -> ScanResult:
        scanned = Scanner(self.model, query, is_quick).scan(branches)
        if query.listing or not self.model.is_bisection:
            return scanned
        others = self.obedient(query.rules, self._complements(scanned.blocks))
        others = others[kept_of(others) != BROKEN]
        profits = kept_of(others) - total_prices(self.model, query.prices, others)
        return scanned._replace(
            blocks=np.append(scanned.blocks, others), profits=np.append(scanned.profits, profits)
        )

    def _complements(self, blocks: Blocks) -> Blocks:
        kinds = len(self.counts) - 1 - self.kinds_of(blocks)
        return self._blocks_with(~members_of(blocks, self.model.vertices), kinds)


def _seconds_of_first_pricing(model: Model, rows: int) -> float:
    """Fitted to the benchmarks, within a factor of about ten."""
    parts = len(model.part_kinds)
    takes_one_scan = model.is_bisection and not model.side.budgets
    scans = 1 if takes_one_scan else 3 * parts**1.5 * (model.vertices / 100) ** 0.3
    return float(scans * (1e-8 * rows * len(model.counts) + 3e-5 * model.vertices))
