"""Testing all subsets of the lightest hubs at once, in vector lanes.

Those hubs form two groups. However a twin class's margin x is split as y + z,

    max(0, x + a + b) <= max(0, y + a) + max(0, z + b),

so the classes are summed once for each subset of each group, and a pair of subsets then costs one
addition. Little is lost because a and b are measured from the middle of their range.
"""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.base.compiling import borrowing, whole
from covercut.exact.blocks.prices import IMPOSSIBLE
from covercut.exact.blocks.subsets.profits import PricedItems, Room, best_filling

RATIO_BITS = 16  # after the point
_FAR_BELOW = -(2**30)
_WORTH_A_RECOUNT = 6  # so many passing subsets cost more to appraise than one more sum


class Lanes(NamedTuple):
    """Group 0 is the `width` lightest hubs, and group 1 is the next, up to `hubs` in all."""

    centres: Int32s  # by twin class: half its weight to these hubs
    ratios: Int32s  # by twin class: the part of its margin that group 0 takes
    gains: Int32s  # [group, class, subset]: from the centre, less the shift times the volume
    shifts: Int64s  # [group, subset]: what it adds to the multiplier
    volumes: Int64s  # [group, subset]
    inner: Int64s  # [group, subset]: the weight within it
    cross: Int32s  # [subset of 1, subset of 0]: the weight between, less each shift times volume
    width: int
    hubs: int


class Sieve(NamedTuple):
    """Scratch space, which ends up holding the subsets that may reach the floor."""

    margins: Int32s  # by twin class: those of each group, and those for one subset of group 1
    sums: Int32s  # by subset, for each of those margins
    bounds: Int64s  # [group, subset]
    offsets: Int32s  # by subset of group 0: its bound, from the highest
    passed: Int64s


@borrowing
def _sum_twins(gains: Int32s, margins: Int32s, sums: Int32s) -> None:
    """For each subset, add up max(0, gain - margin), as the quicker max(gain, margin) - margin."""
    total = np.int32(0)
    for twin in range(len(margins)):
        total = np.int32(total - margins[twin])
    for subset in range(len(sums)):
        sums[subset] = total
    for twin in range(0, len(margins), 4):
        a, b, c, d = margins[twin], margins[twin + 1], margins[twin + 2], margins[twin + 3]
        for_a, for_b, for_c, for_d = gains[twin], gains[twin + 1], gains[twin + 2], gains[twin + 3]
        for subset in range(len(sums)):
            pair = max(for_a[subset], a) + max(for_b[subset], b)
            sums[subset] += pair + max(for_c[subset], c) + max(for_d[subset], d)


@borrowing
def _bound_groups(lanes: Lanes, sieve: Sieve, gains: Int32s, multiplier: int, room: Room) -> None:
    """Bound each group's part of the profit, for each of its subsets. `gains` are the hubs'."""
    for group in range(2):
        sums, bounds, first = sieve.sums[group], sieve.bounds[group], group * lanes.width
        _sum_twins(lanes.gains[group], sieve.margins[group], sums)
        bounds[0], half = 0, (multiplier + group) >> 1
        for hub in range(lanes.width):
            gain = gains[first + hub] if first + hub < lanes.hubs else 0
            for subset in range(1 << hub):
                bounds[np.uint64((1 << hub) + subset)] = bounds[subset] + gain
        for subset in range(len(sums)):
            shift, volume = lanes.shifts[group, subset], lanes.volumes[group, subset]
            filling = (half + shift) * (room[1] if half + shift >= 0 else room[0])
            filling += sums[subset] - (multiplier + shift) * volume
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
        # Where many pass, it pays to sum the twin classes again without splitting their margins.
        recount = passing >= _WORTH_A_RECOUNT
        if recount:
            for twin in range(margins.shape[1]):
                margins[2, twin] = margins[0, twin] + margins[1, twin] - lanes.gains[1, twin, high]
            _sum_twins(lanes.gains[0], margins[2], sums[2])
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
    multiplier: int,
    needed: int,
) -> tuple[int, int, int]:
    """List the subsets that, with the twin classes, may gain what is `needed`.

    Returns their count, the multiplier of a typical subset, and the work done.
    """
    low, high, last = sieve.margins[0], sieve.margins[1], len(sieve.offsets) - 1
    for twin in range(priced.twins):
        low[twin] = gains[twin] + lanes.centres[twin]
    middle = (lanes.volumes[0, last] + lanes.volumes[1, last]) // 2
    typical = (max(0, room[0] - middle), max(0, room[1] - middle))
    no_aim = (whole(IMPOSSIBLE), whole(IMPOSSIBLE))
    _, multiplier = best_filling(priced, low, priced.twins, typical, multiplier, no_aim)
    for twin in range(priced.twins):
        margin = np.int32(multiplier * priced.volumes[twin] - low[twin])
        low[twin] = (whole(margin) * lanes.ratios[twin]) >> RATIO_BITS
        high[twin] = margin - low[twin]
    _bound_groups(lanes, sieve, gains[priced.twins :], multiplier, room)
    count, recounts = _pair_up(lanes, sieve, needed)
    return count, multiplier, 3000 + (2 + recounts) * (150 + 5 * priced.twins)
