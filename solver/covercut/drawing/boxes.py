"""Placing boxes in a disc so that none overlap."""

import numpy as np

from covercut.base.arrays import Bools
from covercut.drawing.forces import Points, sunflower

_SPOTS = 4000  # candidate centres in a disc; more pack tighter but slower
_GROWTH = 1.06  # of the radius after a failed packing; less wastes less room, but needs more tries


def disc_radius(boxes: Points, density: float) -> float:
    """Return the radius of a disc that `boxes`, as width + height * 1j, fill to `density`."""
    area = (boxes.real * boxes.imag).sum()
    return float(max(np.sqrt(area / density / np.pi), abs(boxes).max() / 2 + 1))


def pack(boxes: Points, wishes: Points, radius: float) -> tuple[Points, float]:
    """Put each box on the free spot nearest to its wish, which is a place in the unit disc.

    Returns the centres, and the radius, which grows until everything fits.
    """
    while (centres := _try_packing(boxes, wishes, radius)) is None:
        radius *= _GROWTH
    return centres, radius


def _try_packing(boxes: Points, wishes: Points, radius: float) -> Points | None:
    spots = radius * sunflower(_SPOTS)
    centres = np.zeros(len(boxes), complex)
    order = np.lexsort((boxes.real, -boxes.real * boxes.imag)).tolist()
    for rank, item in enumerate(order):
        box = boxes[item]
        if rank == 0 or box != boxes[order[rank - 1]]:  # equal boxes share their free spots
            free = np.hypot(abs(spots.real) + box.real / 2, abs(spots.imag) + box.imag / 2) < radius
            for placed in order[:rank]:
                free &= _are_clear(spots - centres[placed], box + boxes[placed])
        if not free.any():
            return None
        wish = wishes[item] * radius
        centres[item] = spots[free][np.argmin(abs(spots[free] - wish))]
        free &= _are_clear(spots - centres[item], 2 * box)
    return centres


def _are_clear(offsets: Points, both_boxes: complex) -> Bools:
    return (2 * abs(offsets.real) >= both_boxes.real) | (2 * abs(offsets.imag) >= both_boxes.imag)
