"""The LP of a node, solved by HiGHS, and the bound that its duals prove in whole numbers.

For ANY duals of the right signs, the cost is at least each row's limit times its dual, plus each
variable's reduced cost at the cheaper end of its range (Neumaier and Shcherbina).
"""

import math
from typing import NamedTuple

import highspy
import numpy as np

from covercut.base import highs
from covercut.base.arrays import Floats, Int64s
from covercut.exact.milp.program import Matrix

Status = highspy.HighsModelStatus
_BITS = 60  # of the sum of all terms of a bound
_HEAVIEST_COST = 2**20  # that HiGHS gets
_STEEPEST = 2  # steepest-edge pricing takes under half the pivots of devex


class Proof(NamedTuple):
    """The cost, times 2**exponent, is at least `scaled`, and more by each reduced cost incurred."""

    scaled: int
    exponent: int
    reduced_costs: Int64s

    @property
    def bound(self) -> int:
        return -(-self.scaled >> self.exponent)

    def narrowed(self, ranges: Int64s, below: int) -> Int64s:
        """Return the ranges of the first variables that a cost under `below` leaves them."""
        gap = min(2**62, ((below - 1) << self.exponent) - self.scaled)
        (least, most), costs = ranges, self.reduced_costs[: ranges.shape[1]]
        reach = np.minimum(gap // np.maximum(np.abs(costs), 1), most - least)
        return np.stack(
            [np.where(costs < 0, most - reach, least), np.where(costs > 0, least + reach, most)]
        )


def prove(matrix: Matrix, costs: Int64s, duals: Floats, ranges: Int64s) -> Proof:
    """`ranges` has two lines: the least and the most of each variable."""
    starts, rows, coefficients = matrix.columns
    duals = np.where(np.isfinite(duals) & (duals * matrix.senses >= 0), duals, 0)
    reach, sizes = np.maximum(ranges[1], 1.0), np.abs(duals)
    entries = np.abs(coefficients) * reach.repeat(np.diff(starts))
    magnitude = 1 + costs @ reach + entries @ sizes[rows] + np.abs(matrix.limits) @ sizes
    exponent = _BITS - math.frexp(magnitude)[1]
    if exponent < 0 or not math.isfinite(magnitude):
        return Proof(0, 0, np.zeros_like(costs))
    whole = np.ldexp(duals, exponent).astype(np.int64)  # towards 0, so the magnitude holds
    paid = np.diff(np.append(0, np.cumsum(coefficients * whole[rows]))[starts])
    reduced = (costs << exponent) - paid
    cheapest = np.where(reduced > 0, ranges[0], ranges[1])
    return Proof(int(whole @ matrix.limits + reduced @ cheapest), exponent, reduced)


class Solution(NamedTuple):
    proof: Proof | None  # None if the ranges are proved to hold no solution
    values: Floats | None  # None unless they are optimal
    pivots: int
    is_cut_short: bool = False


class Relaxation:
    """The whole variables come first, and a node gives only their ranges."""

    def __init__(self, matrix: Matrix) -> None:
        self._matrix, count = matrix, len(matrix.costs)
        self._unit = 1 << (int(matrix.costs.max()) // _HEAVIEST_COST).bit_length()
        self._ranges = np.stack([np.zeros_like(matrix.most), matrix.most])
        self._model = model = highs.new_model(
            presolve="off", simplex_dual_edge_weight_strategy=_STEEPEST
        )
        starts, rows, coefficients = matrix.columns
        lower = np.where(matrix.senses < 0, -highs.INFINITY, matrix.limits)
        upper = np.where(matrix.senses > 0, highs.INFINITY, matrix.limits)
        model.addRows(len(lower), lower, upper, 0, np.zeros(len(lower), np.int32), [], [])
        ends = np.zeros(count), np.where(matrix.is_whole, matrix.most, highs.INFINITY)
        entries = starts[:-1].astype(np.int32), rows, coefficients.astype(float)
        model.addCols(count, matrix.costs / self._unit, ends[0], ends[1], len(rows), *entries)

    def solve(self, ranges: Int64s, enough: float, most_pivots: int) -> Solution:
        """Stop early once the bound is past `enough`."""
        model, matrix = self._model, self._matrix
        changed = np.flatnonzero((ranges != self._ranges[:, : ranges.shape[1]]).any(axis=0))
        self._ranges[:, changed] = ranges[:, changed]
        model.changeColsBounds(len(changed), changed.astype(np.int32), *ranges[:, changed] * 1.0)
        model.setOptionValue("objective_bound", enough / self._unit)
        model.setOptionValue("simplex_iteration_limit", most_pivots)
        highs.run(model)
        status, pivots = model.getModelStatus(), max(0, model.getInfo().simplex_iteration_count)
        if status == Status.kInfeasible and self._refutes(highs.dual_ray(model)):
            return Solution(None, None, pivots)
        solution = model.getSolution()
        duals = np.zeros(len(matrix.limits))
        found = np.array(solution.row_dual) * self._unit
        duals[: len(found)] = found
        proof = prove(matrix, matrix.costs, duals, self._ranges)
        values = np.array(solution.col_value) if status == Status.kOptimal else None
        return Solution(proof, values, pivots, status == Status.kIterationLimit)

    def _refutes(self, ray: Floats) -> bool:
        """By Farkas's lemma: even with no costs, the bound would be above 0."""
        no_costs = np.zeros_like(self._matrix.costs)
        return any(prove(self._matrix, no_costs, s * ray, self._ranges).scaled > 0 for s in (1, -1))
