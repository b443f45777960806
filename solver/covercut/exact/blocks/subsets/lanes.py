"""Testing all subsets of the lightest hubs at once, in vector lanes.

Those hubs form two groups. However a row's margin x is split as y + z,

    max(0, x + a + b) <= max(0, y + a) + max(0, z + b),

so the rows are summed once for each subset of each group, and a pair of subsets then costs one
addition. Little is lost because a and b are measured from the middle of their range.
"""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.base.compiling import borrowing, whole
from covercut.exact.blocks.prices import IMPOSSIBLE
from covercut.exact.blocks.subsets.profits import PricedItems, Room, best_filling

RATIO_BITS = 16
_FAR_BELOW = -(2**30)
_WORTH_A_RECOUNT = 6


class Lanes(NamedTuple):
    """Group 0 is the `width` lightest hubs, and group 1 is the next, up to `hubs` in all."""

    centres: Int32s  # by row: half its weight to these hubs
    ratios: Int32s  # by row: the part of its margin that group 0 takes
    gains: Int32s  # [group, row, subset]: from the centre, and less the shift times the volume
    shifts: Int64s  # [group, subset]: what it adds to the level
    volumes: Int64s  # [group, subset]
    inner: Int64s  # [group, subset]: the weight within it
    cross: Int32s  # [subset of 1, subset of 0]: the weight between, less each shift times volume
    width: int
    hubs: int


class Sieve(NamedTuple):
    """Scratch space, which ends up holding the subsets that may reach the floor."""

    margins: Int32s  # by row: those of each group, and those for one subset of group 1
    sums: Int32s  # by subset, for each of those margins
    bounds: Int64s  # [group, subset]
    offsets: Int32s  # by subset of group 0: its bound, from the highest
    passed: Int64s


@borrowing
def _sum_rows(gains: Int32s, margins: Int32s, sums: Int32s) -> None:
    """For each subset, add up max(0, gain - margin), as the quicker max(gain, margin) - margin."""
    total = np.int32(0)
    for row in range(len(margins)):
        total = np.int32(total - margins[row])
    for subset in range(len(sums)):
        sums[subset] = total
    for row in range(0, len(margins), 4):
        a, b, c, d = margins[row], margins[row + 1], margins[row + 2], margins[row + 3]
        for_a, for_b, for_c, for_d = gains[row], gains[row + 1], gains[row + 2], gains[row + 3]
        for subset in range(len(sums)):
            pair = max(for_a[subset], a) + max(for_b[subset], b)
            sums[subset] += pair + max(for_c[subset], c) + max(for_d[subset], d)


@borrowing
def _bound_groups(lanes: Lanes, sieve: Sieve, gains: Int32s, level: int, room: Room) -> None:
    """Bound each group's part of the profit, for each of its subsets. `gains` are the hubs'."""
    for group in range(2):
        sums, bounds, first = sieve.sums[group], sieve.bounds[group], group * lanes.width
        _sum_rows(lanes.gains[group], sieve.margins[group], sums)
        bounds[0], half = 0, (level + group) >> 1
        for hub in range(lanes.width):
            gain = gains[first + hub] if first + hub < lanes.hubs else 0
            for subset in range(1 << hub):
                bounds[np.uint64((1 << hub) + subset)] = bounds[subset] + gain
        for subset in range(len(sums)):
            shift, volume = lanes.shifts[group, subset], lanes.volumes[group, subset]
            filling = (half + shift) * (room[1] if half + shift >= 0 else room[0])
            filling += sums[subset] - (level + shift) * volume
            bounds[subset] += lanes.inner[group, subset] + filling


@borrowing
def _pair_up(lanes: Lanes, sieve: Sieve, needed: int) -> tuple[int, int]:
    top, offsets, margins, sums = IMPOSSIBLE, sieve.offsets, sieve.margins, sieve.sums
    for low in range(len(offsets)):
        top = max(top, sieve.bounds[0, low])
    for low in range(len(offsets)):
        offsets[low] = max(sieve.bounds[0, low] - top, _FAR_BELOW)
    count = recounts = 0
    for high in range(1 << (lanes.hubs - lanes.width)):
        least, cross, passing = needed - top - sieve.bounds[1, high], lanes.cross[high], np.int32(0)
        clipped = np.int32(max(-(2**31), min(2**31 - 1, least)))
        for low in range(len(offsets)):
            passing = np.int32(passing + (np.int32(offsets[low] + cross[low]) >= clipped))
        if passing == 0:
            continue
        # Where many pass, it pays to sum the rows again without splitting their margins.
        recount = passing >= _WORTH_A_RECOUNT
        if recount:
            for row in range(margins.shape[1]):
                margins[2, row] = margins[0, row] + margins[1, row] - lanes.gains[1, row, high]
            _sum_rows(lanes.gains[0], margins[2], sums[2])
            recounts += 1
        for low in range(len(offsets)):
            slack = recount * (sums[0, low] + sums[1, high] - sums[2, low])
            sieve.passed[np.uint64(count)] = (high << lanes.width) | low
            count += offsets[low] + cross[low] - slack >= least
    return count, recounts


@borrowing
def sift(
    priced: PricedItems,
    lanes: Lanes,
    sieve: Sieve,
    gains: Int32s,
    room: Room,
    level: int,
    needed: int,
) -> tuple[int, int, int]:
    """List the subsets that, with the rows, may gain what is `needed`.

    Returns their count, the level of a typical subset, and the work done.
    """
    low, high, last = sieve.margins[0], sieve.margins[1], len(sieve.offsets) - 1
    for row in range(priced.rows):
        low[row] = gains[row] + lanes.centres[row]
    middle = (lanes.volumes[0, last] + lanes.volumes[1, last]) // 2
    typical = (max(0, room[0] - middle), max(0, room[1] - middle))
    no_aim = (whole(IMPOSSIBLE), whole(IMPOSSIBLE))
    _, level = best_filling(priced, low, priced.rows, typical, level, no_aim)
    for row in range(priced.rows):
        margin = np.int32(level * priced.volumes[row] - low[row])
        low[row] = (whole(margin) * lanes.ratios[row]) >> RATIO_BITS
        high[row] = margin - low[row]
    _bound_groups(lanes, sieve, gains[priced.rows :], level, room)
    count, recounts = _pair_up(lanes, sieve, needed)
    return count, level, 3000 + (2 + recounts) * (150 + 5 * priced.rows)
