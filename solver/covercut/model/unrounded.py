"""The true numbers of a problem whose weights or sizes had to be rounded to fit 64 bits."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from covercut.base.arrays import Int32s, Wholes, Written
from covercut.model.objective import EDGE_CUT, NetCut, Objective
from covercut.model.sizes import Sizes

# Computed weights are not worth their last digits: a cut this close to its bound is optimal.
TOLERANCE = Fraction(1, 2**31)


@dataclass(frozen=True, eq=False)
class Unrounded:
    """The rounded problem relaxes this one: it allows all these partitions, and cuts no more.

    Its bounds therefore hold here, but only these numbers may decide an answer.
    """

    sources: Int32s  # also of the edges that round to 0
    targets: Int32s
    weights: Written  # whole numbers, or floats if they were computed
    unit: Fraction  # how many of these make 1 in the rounded problem
    sizes: Wholes
    min_size: Wholes
    max_size: Wholes
    resources: tuple[Sizes, ...] = ()  # the further ones
    objective: Objective = EDGE_CUT  # with nets, it has their true weights

    @property
    def is_computed(self) -> bool:
        return bool(self.weights.dtype == np.float64)

    def cut(self, assignment: Int32s) -> Fraction:
        """Return the true cut, in the rounded problem's units."""
        total = Fraction(0)
        for factor, is_cut in self.objective.levels(
            assignment[self.sources], assignment[self.targets]
        ):
            cut = self.weights[is_cut]
            total += factor * Fraction(math.fsum(cut) if self.is_computed else int(cut.sum()))
        if isinstance(self.objective, NetCut):
            cut = self.objective.nets.weights.repeat(self.objective.times(assignment))
            total += Fraction(math.fsum(cut) if self.is_computed else int(cut.sum()))
        return total / self.unit

    def bound_that_proves(self, cut: Fraction, rounded_cut: int) -> int:
        """Return the least whole bound that shows a partition with these cuts to be optimal."""
        return max(rounded_cut, math.ceil(cut * (1 - TOLERANCE) if self.is_computed else cut))

    def fits(self, assignment: Int32s) -> bool:
        first = Sizes(self.sizes, self.min_size, self.max_size)
        return all(sizes.are_met_by(assignment) for sizes in (first, *self.resources))

    def whole_weights(self) -> tuple[Wholes, Fraction]:
        """Return the weights of the edges and then the nets as Python's integers, and `unit`."""
        weights = self.weights
        if isinstance(self.objective, NetCut):
            weights = np.append(weights, self.objective.nets.weights)
        if not self.is_computed:
            return weights.astype(object), self.unit
        mantissas, exponents = np.frexp(weights)
        lowest = int(exponents.min(initial=0))
        digits = np.ldexp(mantissas, 53).astype(np.int64).astype(object)
        return digits << (exponents - lowest).astype(object), self.unit * 2 ** (53 - lowest)
