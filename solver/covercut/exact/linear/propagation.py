"""Narrowing the ranges of whole variables by the rows that hold no others."""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s, Int64s, sums_by
from covercut.exact.milp.program import Matrix
from covercut.graphs.adjacency import row_of_entries

_ROUNDS = 5  # later ones seldom narrow anything


class Knapsacks(NamedTuple):
    """Rows of the form "at most", entry by entry. An equation makes two."""

    rows: Int32s
    variables: Int32s
    coefficients: Int64s
    limits: Int64s

    @classmethod
    def of(cls, matrix: Matrix) -> "Knapsacks":
        variables, (_, rows, coefficients) = row_of_entries(matrix.columns), matrix.columns
        is_pure = ~np.isin(rows, rows[~matrix.is_whole[variables]])
        upper, lower = is_pure & (matrix.senses[rows] <= 0), is_pure & (matrix.senses[rows] >= 0)
        return cls(
            np.append(rows[upper], rows[lower] + len(matrix.limits)),
            np.append(variables[upper], variables[lower]),
            np.append(coefficients[upper], -coefficients[lower]),
            np.append(matrix.limits, -matrix.limits),
        )

    def narrowed(self, ranges: Int64s) -> Int64s | None:
        """`ranges` has two lines, the least and the most. Return None if they break a row."""
        rows, variables, coefficients, limits = self
        rises = coefficients > 0
        for _ in range(_ROUNDS):
            least, most = ranges[:, variables]
            cheapest = np.where(rises, least, most)
            slack = (limits - sums_by(rows, coefficients * cheapest, len(limits)))[rows]
            if slack.min(initial=0) < 0:
                return None
            reach = slack // np.abs(coefficients)
            if not (is_narrower := reach < most - least).any():
                break
            ranges, down, up = ranges.copy(), is_narrower & rises, is_narrower & ~rises
            np.minimum.at(ranges[1], variables[down], (least + reach)[down])
            np.maximum.at(ranges[0], variables[up], (most - reach)[up])
            if (ranges[0] > ranges[1]).any():
                return None
        return ranges
