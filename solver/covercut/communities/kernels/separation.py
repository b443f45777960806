"""Finding the inequalities that a fractional partition violates.

`together[u, v]` is how far u and v share a group. A *star* is a centre c with leaves T; in every
partition, Σ together[c, t] − Σ together[t, t'] ≤ 1, over the leaves and their pairs: j leaves in
c's group give j − j(j − 1)/2. A triangle inequality is a star with two leaves.
"""

import numpy as np

from covercut.base.arrays import Bools, Floats, Int32s
from covercut.base.compiling import kernel

_PRESENT = 1e-7  # an LP value or a gain up to this counts as zero


@kernel
def worst_triangles(together: Floats, attracts: Bools, order: Int32s) -> tuple[Floats, Int32s]:
    """Return, for each pair u < v, its largest violation and the centre that gives it.

    Only centres that attract u or v are tried. That is enough: if those inequalities hold for
    whole numbers, the ends of every path of joined, attracting pairs are joined.
    """
    n = len(order)
    violations, centres = np.zeros((n, n)), np.zeros((n, n), np.int32)
    near = np.empty(n, np.int32)
    for position in range(n):
        centre = order[position]
        count = 0
        for v in range(n):
            near[count] = v
            count += together[centre, v] > _PRESENT
        for first in range(count):
            u = near[first]
            if not attracts[centre, u]:
                continue
            for second in range(count):
                v = near[second]
                violation = together[centre, u] + together[centre, v] - together[u, v] - 1
                low, high = min(u, v), max(u, v)
                if low < high and violation > violations[low, high]:
                    violations[low, high], centres[low, high] = violation, centre
    return violations, centres


@kernel
def grow_star(together: Floats, centre: int, near: Int32s, leaves: Int32s) -> tuple[float, int]:
    """Choose `leaves` greedily, from near[0] on, and return the star's violation and leaf count."""
    gains = np.empty(len(near))
    for index in range(len(near)):
        gains[index] = together[centre, near[index]]
    violation, count, chosen = -1.0, 0, 0
    while chosen >= 0 and count < len(leaves):
        leaf = leaves[count] = near[chosen]
        count += 1
        violation += gains[chosen]
        gains[chosen] = -1
        chosen, most = -1, _PRESENT
        for index in range(len(near)):
            gains[index] -= together[leaf, near[index]]
            if gains[index] > most:
                chosen, most = index, gains[index]
    return violation, count
