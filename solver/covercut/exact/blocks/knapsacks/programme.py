"""The linear programme over some blocks of a pool. Its duals only suggest prices."""

import numpy as np

from covercut.base import highs
from covercut.base.arrays import Bools, Floats, Int32s, Int64s
from covercut.exact.blocks.knapsacks.cuts import payers, violated
from covercut.exact.blocks.knapsacks.cutting import CuttingPricer
from covercut.exact.blocks.prices import IMPOSSIBLE, Appraisal, Blocks, Mixture
from covercut.exact.blocks.sets.records import kept_of, members_of

_MOST_ITERATIONS = 3000  # of one call, which cannot be interrupted


class Programme:
    """Rows are vertices, kinds and cuts. It keeps its basis from one node to the next."""

    def __init__(self, pricer: CuttingPricer, start: Appraisal) -> None:
        """It begins with the blocks of `start`, and the cuts that have a price there."""
        self._pricer, self._count = pricer, pricer.model.vertices
        self._model = highs.new_model(presolve="off", simplex_iteration_limit=_MOST_ITERATIONS)
        self._unit = pricer.first_temperature  # of its costs: about an edge's weight
        self.blocks, self._triples, self.work = start.blocks[:0], np.zeros((0, 3), np.int64), 0
        sums = np.append(np.ones(self._count), pricer.counts.astype(float))
        self._rows = len(sums)
        self._model.addRows(len(sums), sums, sums, *_sparse(np.zeros((len(sums), 0))))
        # Artificial columns keep it feasible, and the prices within their limits.
        limits = np.full(len(sums), float(pricer.weight))
        limits[: self._count] = pricer.model.price_limits[: self._count]
        self._add_columns(np.vstack([np.eye(len(sums)), -np.eye(len(sums))]), -np.tile(limits, 2))
        self._add_cuts(pricer.cuts_of(start.prices).triples)
        self.add_blocks(start.blocks)

    def add_blocks(self, blocks: Blocks) -> int:
        """Return how many were new."""
        blocks = np.setdiff1d(blocks, self.blocks, assume_unique=True)
        members = members_of(blocks, self._count)
        kinds = self._pricer.kinds_of(blocks)[:, None] == np.arange(len(self._pricer.counts))
        self._add_columns(
            np.hstack([members, kinds, payers(self._triples, members)]), kept_of(blocks)
        )
        self.blocks = np.append(self.blocks, blocks)
        return len(blocks)

    def improving(self, pool: Appraisal) -> Appraisal:
        """Return the blocks that beat all of its own, at the prices of its last solution."""
        is_own = _among(pool.blocks, np.sort(self.blocks))
        least = np.full(len(pool.best_profits), -IMPOSSIBLE)
        np.minimum.at(least, pool.kinds[is_own], pool.reduced_costs[is_own])
        return pool.only(pool.reduced_costs < least[pool.kinds] - self._pricer.least_temperature)

    def separate(self, mixture: Mixture) -> int:
        """Add cuts that the mixture breaks, and return their number."""
        triples = violated(members_of(mixture.blocks, self._count), mixture.shares, self._triples)
        self._add_cuts(triples)
        return len(triples)

    def solve(self, allowed: Blocks) -> tuple[Int32s, Mixture]:
        """Use only the `allowed` blocks, which are sorted."""
        model, first, total = self._model, 2 * self._rows, len(self.blocks)
        is_allowed = _among(self.blocks, allowed)
        most = np.where(is_allowed, highs.INFINITY, 0)
        model.changeColsBounds(total, first + np.arange(total), np.zeros(total), most)
        highs.run(model)
        iterations = max(0, model.getInfo().simplex_iteration_count)
        self.work += 1_000_000 + (iterations + 30) * (2 * model.getNumNz() + 50 * model.getNumRow())
        solution = model.getSolution()
        if not solution.dual_valid:  # HiGHS has given up, and any prices will do
            return self._pricer.first_prices(), Mixture(self.blocks[:0], np.zeros(0))
        duals = -self._unit * np.nan_to_num(solution.row_dual)
        prices = self._pricer.prices_near(duals[: self._count], self._triples, duals[self._rows :])
        shares = np.array(solution.col_value[first:])
        used = is_allowed & (shares > 1e-6)
        return prices, Mixture(self.blocks[used], shares[used])

    def _add_cuts(self, triples: Int64s) -> None:
        lines = payers(triples, members_of(self.blocks, self._count)).T
        ones, entries = np.ones(len(lines)), _sparse(lines, 2 * self._rows)
        self._model.addRows(len(lines), -highs.INFINITY * ones, ones, *entries)
        self._triples = np.concatenate([self._triples, triples])

    def _add_columns(self, lines: np.ndarray, kept: Floats | Int32s) -> None:
        least, most = np.zeros(len(lines)), np.full(len(lines), highs.INFINITY)
        self._model.addCols(len(lines), -kept / self._unit, least, most, *_sparse(lines))
        self.work += 3 * lines.size


def _among(blocks: Blocks, ordered: Blocks) -> Bools:
    return np.searchsorted(ordered, blocks) < np.searchsorted(ordered, blocks, "right")


def _sparse(lines: np.ndarray, offset: int = 0) -> tuple[int, Int64s, Int64s, Floats]:
    rows, places = np.nonzero(lines)
    starts = np.searchsorted(rows, np.arange(len(lines)))
    return len(rows), starts, places + offset, lines[rows, places].astype(float)
