"""Sizes as volumes: coarse enough for sums in 32 bits, and rounded so as to allow more."""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int64s
from covercut.cover.skeleton import Skeleton
from covercut.exact.blocks.kinds import kinds_of_parts

# Of all rows, where they differ in size. Finer volumes leave fewer bits for the levels.
_SMALLEST_VOLUME, _VOLUME_PER_ROW, _LARGEST_VOLUME = 2**14, 256, 2**18


class Volumes(NamedTuple):
    hubs: Int64s  # the lightest first
    rows: Int64s  # with their twins
    least: Int64s  # by kind of part
    most: Int64s
    part_kinds: Int64s


def volumes_of(skeleton: Skeleton) -> Volumes:
    least, most, part_kinds = kinds_of_parts(skeleton, skeleton.total_size)
    loads, grain = skeleton.row_sizes * skeleton.row_counts, 1
    if not skeleton.unit_rows:
        volume = min(_LARGEST_VOLUME, max(_SMALLEST_VOLUME, _VOLUME_PER_ROW * len(loads)))
        grain = -(-int(loads.sum()) // volume)
    # Rows and hubs shrink by less than a grain each, and a part may take a fraction of a row.
    lost = (len(loads) + len(skeleton.hubs)) * (grain - 1)
    least, most = np.maximum(least - lost, 0) // grain, -(-most // grain)
    return Volumes(skeleton.hub_sizes[::-1] // grain, loads // grain, least, most, part_kinds)
