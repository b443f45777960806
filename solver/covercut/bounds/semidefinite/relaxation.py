"""What holds for the matrix Y that has a 1 where two vertices share a part.

With k parts and J all ones, Y - J/k is positive semidefinite. The diagonal is 1, the entries are
from 0 to 1, and 0 for vertices that must be apart. Row v of Y times the sizes is the load of v's
part, and so within the limits; their sum by size is the sum of the squared loads. If a is with b
and with c, then b is with c; and in two parts, two of any three vertices are together.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Bools, Floats, Int64s
from covercut.bounds.limits import short_sizes
from covercut.model.problem import FREE, Problem

LARGEST_TOTAL_SIZE = 2**18
_WEIGHT_BITS = 48


class Loads(NamedTuple):
    sizes: Int64s
    least: int  # of a part that is not empty
    most: int
    most_squares: int  # the largest sum of the squared loads


@dataclass(frozen=True, eq=False)
class Relaxation:
    problem: Problem
    ceiling: int  # the weight of a known cut; heavier edges only slow the search

    @property
    def parts(self) -> int:
        return min(self.problem.parts, self.problem.vertices)

    @cached_property
    def shift(self) -> int:
        """A weight of 1 in the problem is 2**shift in `weights`."""
        total = int(np.minimum(self.problem.weights, self.ceiling).sum())
        return _WEIGHT_BITS - total.bit_length()

    @cached_property
    def weights(self) -> Int64s:
        """The symmetric matrix of the weights, rounded down."""
        problem, clipped = self.problem, np.minimum(self.problem.weights, self.ceiling)
        matrix = np.zeros((problem.vertices,) * 2, np.int64)
        scaled = clipped << max(0, self.shift) >> max(0, -self.shift)
        matrix[problem.sources, problem.targets] = scaled
        return matrix + matrix.T

    @cached_property
    def may_share(self) -> Bools:
        """Whether two different vertices may be in one part."""
        problem = self.problem
        sizes = self.loads.sizes
        matrix: Bools = np.add.outer(sizes, sizes) <= self.loads.most
        for group in (np.flatnonzero(problem.pins != FREE).tolist(), *problem.conflicts.groups()):
            matrix[np.ix_(group, group)] = False
        np.fill_diagonal(matrix, False)
        return matrix

    @cached_property
    def loads(self) -> Loads:
        sizes, least, most = short_sizes(self.problem, LARGEST_TOTAL_SIZE)
        # Squares sum to most when the largest parts are filled first.
        floor, squares = int(least.min()), 0
        left = int(sizes.sum()) - floor * len(most)
        for room in sorted(most.tolist(), reverse=True):
            added = max(0, min(left, room - floor))
            left, squares = left - added, squares + (floor + added) ** 2
        return Loads(sizes, floor, int(most.max()), squares)

    @cached_property
    def metric(self) -> Floats:
        """How much each entry of Y counts in a distance. Stressing hubs speeds the search."""
        degrees, sizes = self.weights.sum(axis=1), self.loads.sizes
        stress = (degrees / max(1, degrees.mean()) + 0.1) * (sizes / max(1, sizes.mean()) + 0.1)
        return np.outer(stress**0.25, stress**0.25)
