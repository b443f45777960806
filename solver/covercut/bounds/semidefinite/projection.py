"""The linear side of the relaxation: projecting onto it, and finding its violated triangles."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from covercut.base.arrays import Bools, Floats, Int32s
from covercut.base.compiling import borrowing, borrowing_kernel, inlined, whole

ONE = 2**13  # in the search for triangles, where whole numbers vectorise
_LEAST_VIOLATION = ONE // 1000


class Polytope(NamedTuple):
    give: Floats  # how far a unit of force moves each entry
    may_share: Bools
    sizes: Floats
    least: float
    most: float
    most_squares: float


class Multipliers(NamedTuple):
    """The force of each linear constraint. A triangle (a, b, c, s) has b > c, and says that

    s * (Y[a, b] + Y[a, c] - 1) <= Y[b, c], where s is 1, or may be -1 if there are two parts.
    """

    rows: Floats  # positive at the upper limit; one more is that of the squares
    entries: Floats  # below the diagonal
    triangles: Int32s
    forces: Floats  # by triangle

    @classmethod
    def none(cls, count: int) -> "Multipliers":
        no_triangles = np.zeros((0, 4), np.int32), np.zeros(0)
        return cls(np.zeros(count + 1), np.zeros((count, count)), *no_triangles)


@inlined
def _below(first: int, second: int) -> tuple[int, int]:
    return max(first, second), min(first, second)


@borrowing
def _project_rows(shared: Floats, polytope: Polytope, forces: Floats) -> None:
    give, sizes, count = polytope.give, polytope.sizes, len(shared)
    for row in range(count):
        load, yielding = sizes[row], 1e-30
        for other in range(count):
            if other != row:
                load += sizes[other] * shared[_below(row, other)]
                yielding += sizes[other] ** 2 * give[row, other]
        free = load + forces[row] * yielding
        change = (free - min(max(free, polytope.least), polytope.most)) / yielding - forces[row]
        forces[row] += change
        for other in range(count):
            shared[_below(row, other)] -= change * sizes[other] * give[row, other]


@borrowing
def _project_squares(shared: Floats, polytope: Polytope, forces: Floats) -> None:
    give, sizes, count = polytope.give, polytope.sizes, len(shared)
    excess, yielding = -polytope.most_squares / 2, 1e-30
    for row in range(count):
        excess += sizes[row] ** 2 / 2
        for other in range(row):
            excess += sizes[row] * sizes[other] * shared[row, other]
            yielding += (sizes[row] * sizes[other]) ** 2 * give[row, other]
    change = max(-forces[count], excess / yielding)
    forces[count] += change
    for row in range(count if change else 0):
        for other in range(row):
            shared[row, other] -= change * sizes[row] * sizes[other] * give[row, other]


@borrowing
def _project_triangles(shared: Floats, give: Floats, multipliers: Multipliers, anew: bool) -> None:
    triangles, forces = multipliers.triangles, multipliers.forces
    for index in range(len(forces)):
        apex, high, low = triangles[index, 0], triangles[index, 1], triangles[index, 2]
        left, right, sign = _below(apex, high), _below(apex, low), triangles[index, 3]
        change = forces[index]
        if not anew:
            excess = sign * (shared[left] + shared[right] - 1) - shared[high, low]
            change = max(-change, excess / (give[left] + give[right] + give[high, low]))
            forces[index] += change
        shared[left] -= sign * change * give[left]
        shared[right] -= sign * change * give[right]
        shared[high, low] += change * give[high, low]


@borrowing_kernel
def project(shared: Floats, polytope: Polytope, multipliers: Multipliers, passes: int) -> None:
    """Move `shared` towards the nearest point of the polytope, by Hildreth's method.

    It starts from the last forces, so a few passes suffice. Only the lower half is worked on.
    """
    give, sizes, count = polytope.give, polytope.sizes, len(shared)
    rows, entries = multipliers.rows, multipliers.entries
    for row in range(count):
        pull = rows[row] + rows[count] * sizes[row]
        for other in range(row):
            force = pull * sizes[other] + rows[other] * sizes[row] + entries[row, other]
            shared[row, other] -= force * give[row, other]
    _project_triangles(shared, give, multipliers, count > 0)
    for _ in range(passes):
        _project_rows(shared, polytope, rows)
        _project_squares(shared, polytope, rows)
        _project_triangles(shared, give, multipliers, count < 0)
        for row in range(count):
            for other in range(row):
                free = shared[row, other] + entries[row, other] * give[row, other]
                shared[row, other] = max(0.0, min(free, 1.0 * polytope.may_share[row, other]))
                entries[row, other] = (free - shared[row, other]) / give[row, other]
    for row in range(count):
        shared[row, row] = 1
        for other in range(row):
            shared[other, row] = shared[row, other]


@borrowing_kernel
def find_triangles(shared: NDArray[np.int16], sign: int, found: Int32s, excesses: Int32s) -> int:
    """List the most violated triangle of this sign over each pair, and return their number.

    `shared` is sign * Y in units of 1 / ONE, with a diagonal so low that it is never chosen.
    """
    count = 0
    for high in range(len(shared)):
        for low in range(high):
            first, second, top = shared[high], shared[low], np.int16(-3 * ONE)
            for apex in range(len(shared)):
                top = max(top, np.int16(first[apex] + second[apex]))
            excess = whole(top) - sign * (ONE + whole(first[low]))
            if excess > _LEAST_VIOLATION:
                apex = (high + low) % len(shared)  # ties should not all go to one vertex
                while first[apex] + second[apex] != top:
                    apex = apex + 1 if apex + 1 < len(shared) else 0
                found[count, 0], found[count, 1], found[count, 2] = apex, high, low
                found[count, 3], excesses[count] = sign, excess
                count += 1
    return count
