"""Sizes as volumes: coarse enough for sums in 32 bits, and rounded so as to allow more."""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int64s
from covercut.cover.skeleton import Skeleton

# Of all rows, where they differ in size. Finer volumes leave fewer bits for the levels.
_SMALLEST_VOLUME, _VOLUME_PER_ROW, _LARGEST_VOLUME = 2**14, 256, 2**18


class Volumes(NamedTuple):
    hubs: Int64s  # the lightest first
    rows: Int64s  # with their twins
    least: Int64s  # by kind of part
    most: Int64s
    part_kinds: Int64s


def volumes_of(skeleton: Skeleton) -> Volumes:
    least, most, part_kinds = _kinds_of_parts(skeleton)
    loads, grain = skeleton.row_sizes * skeleton.row_counts, 1
    if not skeleton.unit_rows:
        volume = min(_LARGEST_VOLUME, max(_SMALLEST_VOLUME, _VOLUME_PER_ROW * len(loads)))
        grain = -(-int(loads.sum()) // volume)
    # Rows and hubs shrink by less than a grain each, and a part may take a fraction of a row.
    lost = (len(loads) + len(skeleton.hubs)) * (grain - 1)
    least, most = np.maximum(least - lost, 0) // grain, -(-most // grain)
    return Volumes(skeleton.hub_sizes[::-1] // grain, loads // grain, least, most, part_kinds)


def _kinds_of_parts(skeleton: Skeleton) -> tuple[Int64s, Int64s, Int64s]:
    """Return the least and the most size of each kind, and the kind of each part."""
    total = skeleton.total_size
    most = np.minimum(skeleton.max_size, total)
    # What the other parts cannot hold, this one must.
    spare = max(-1, min(sum(most.tolist()) - total, total))
    # Limits that rounding made equal may truly differ.
    classes = skeleton.part_classes * (skeleton.unrounded is not None)
    limits = np.stack([np.maximum(skeleton.min_size, most - spare), most, classes], axis=1)
    limits, kinds = np.unique(limits, axis=0, return_inverse=True)
    return limits[:, 0], limits[:, 1], kinds.ravel().astype(np.int64)
