"""Where the junction of each net goes."""

import numpy as np

from covercut.base.arrays import Int64s
from covercut.drawing.forces import Points, sunflower
from covercut.graphs.nets import Nets

JUNCTION_SIZE = 9
_CLEARANCE = 3
_SPOTS, _REACH = 300, 90  # places to try, within so many pixels of the middle of the pins
_SKEW = 1.6  # the last pin's pull over the first's; in a ring of discs, true middles lie on links


def place_junctions(
    nets: Nets, groups: Int64s, centres: Points, boxes: Points, size: complex
) -> Points:
    """Put each on the free spot nearest to the middle of its pins.

    `centres` and `boxes` are what to keep clear of, the nodes first. Each group counts once in
    the middle, so the junction of a cut net stands between the discs.
    """
    own, offsets = (JUNCTION_SIZE + _CLEARANCE) * (1 + 1j), _REACH * sunflower(_SPOTS)
    first = len(centres)
    for pins in nets.lists():
        shares = 1 / np.bincount(groups[pins])[groups[pins]]
        shares *= np.linspace(1, _SKEW, len(pins))
        spots = centres[pins] @ shares / shares.sum() + offsets
        near = abs(centres - spots[0]) < _REACH + abs(boxes + own) / 2
        apart, both = spots[:, None] - centres[near], boxes[near] + own
        is_free = ((2 * abs(apart.real) >= both.real) | (2 * abs(apart.imag) >= both.imag)).all(1)
        inset = 2 * spots - size
        is_free &= (abs(inset.real) < (size - own).real) & (abs(inset.imag) < (size - own).imag)
        # Where none is free, this takes the middle itself.
        centres, boxes = np.append(centres, spots[is_free.argmax()]), np.append(boxes, own)
    return centres[first:]
