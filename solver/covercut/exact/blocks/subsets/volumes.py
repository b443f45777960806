"""Sizes as volumes: coarse enough for sums in 32 bits, and rounded so as to allow more."""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int64s
from covercut.cover.skeleton import Skeleton
from covercut.exact.blocks.kinds import kinds_of_parts

# The volume of all twin classes, if sizes differ. A finer one leaves fewer bits for multipliers.
_SMALLEST_VOLUME, _VOLUME_PER_TWIN, _LARGEST_VOLUME = 2**14, 256, 2**18


class Volumes(NamedTuple):
    hubs: Int64s  # the lightest first
    twins: Int64s  # by class, of all its vertices
    least: Int64s  # by kind of part
    most: Int64s
    part_kinds: Int64s


def volumes_of(skeleton: Skeleton, marks: Int64s | int) -> Volumes:
    least, most, part_kinds = kinds_of_parts(skeleton, skeleton.total_size, marks)
    loads, grain = skeleton.twin_sizes * skeleton.twin_counts, 1
    if not skeleton.unit_twins:
        volume = min(_LARGEST_VOLUME, max(_SMALLEST_VOLUME, _VOLUME_PER_TWIN * len(loads)))
        grain = -(-int(loads.sum()) // volume)
    # Each class and hub shrinks by less than a grain, and a part may take a fraction of a class.
    lost = (len(loads) + len(skeleton.hubs)) * (grain - 1)
    least, most = np.maximum(least - lost, 0) // grain, -(-most // grain)
    return Volumes(skeleton.hub_sizes[::-1] // grain, loads // grain, least, most, part_kinds)
