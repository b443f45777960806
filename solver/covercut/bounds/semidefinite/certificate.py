"""From any multipliers, a bound in whole numbers.

For a matrix Z = F·Fᵀ, the sum of Z * (Y - J/k) is not negative. Add that, and a multiple of each
linear constraint's slack, to the weight kept. What remains is linear in the entries of Y, and each
is from 0 to 1. F and the multipliers are rounded first, so rounding cannot make the bound untrue.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Floats, Int32s
from covercut.bounds.semidefinite.projection import Multipliers
from covercut.bounds.semidefinite.relaxation import Relaxation

_LARGEST_PRODUCT = 2.0**52  # below it, floats multiply and add whole numbers exactly
_LARGEST_SUM = 2.0**60


class Dual(NamedTuple):
    """F and the multipliers, as whole numbers in the relaxation's weights."""

    factor: Floats
    rows: Floats
    triangles: Int32s
    forces: Floats

    @classmethod
    def rounded(cls, factor: Floats, multipliers: Multipliers, unit: float) -> "Dual":
        """The multipliers, and Z, count in `unit` of the relaxation's weights."""
        rows, forces = np.rint(multipliers.rows * unit), np.maximum(multipliers.forces, 0) * unit
        return cls(np.rint(factor * np.sqrt(unit)), rows, multipliers.triangles, np.rint(forces))


def certified_bound(relaxation: Relaxation, dual: Dual) -> Fraction | None:
    """Return a bound on the cut, or None if the numbers are too large."""
    loads, weights = relaxation.loads, relaxation.weights
    factor, row_forces, triangles, forces = dual
    norms, total = np.square(factor).sum(axis=1), float(loads.sizes.sum() + 1)
    magnitude = np.abs(row_forces[:-1]).sum() * total + abs(row_forces[-1]) * total**2
    magnitude += np.sqrt(norms).sum() ** 2 + 3 * forces.sum()
    if not (norms.max() < _LARGEST_PRODUCT and magnitude < _LARGEST_SUM):
        return None
    gram = (factor @ factor.T).astype(np.int64)
    rows, squares = row_forces[:-1].astype(np.int64), max(0, int(row_forces[-1]))
    forces, (apex, high, low, sign) = forces.astype(np.int64), triangles.T

    # Each pair counts twice in these matrices, so `twice` is twice the weight kept.
    taken = np.outer(rows, loads.sizes)
    np.add.at(taken, (apex, high), sign * forces)
    np.add.at(taken, (apex, low), sign * forces)
    np.add.at(taken, (high, low), -forces)
    gains = weights + gram - taken - taken.T - squares * np.outer(loads.sizes, loads.sizes)
    twice = int(np.trace(gains)) + int(np.maximum(gains, 0)[relaxation.may_share].sum())
    twice += 2 * int(rows @ np.where(rows > 0, loads.most, loads.least)) + 2 * int(sign @ forces)
    twice += squares * loads.most_squares
    cut = (int(weights.sum()) - twice + Fraction(int(gram.sum()), relaxation.parts)) / 2
    return cut / Fraction(2) ** relaxation.shift
