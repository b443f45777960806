"""Finding a valid partition where no single move helps: tight packings and conflicts."""

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.base.compiling import borrowing_kernel, inlined, whole
from covercut.base.randomness import RandomState, random_below
from covercut.local_search.arrays import (
    LevelArrays,
    breach_change,
    home_of,
    move,
    part_breach,
    permits,
    rival_work,
    rivals_in,
    tally,
)

_PARTNERS = 16  # moves and swaps tried for one vertex; more fit better, but try fewer vertices
_STUMBLE = 50  # one in this many exchanges is made even though it worsens the breach
_MOST_COMPARED = 1000  # vertices weighed before the best of their exchanges is made


@inlined
def _first_of_size(level: LevelArrays, by_size: Int32s, size: int) -> int:
    low, high = 0, len(by_size) - 1
    while low < high:
        middle = (low + high) >> 1
        if level.sizes[0, by_size[middle]] < size:
            low = middle + 1
        else:
            high = middle
    return low


@borrowing_kernel
def exchange(
    level: LevelArrays,
    parts: Int32s,
    by_size: Int32s,
    loads: Int64s,
    patience: int,
    random: RandomState,
) -> int:
    """Move and swap vertices, whatever that cuts; return the breach and broken conflicts left.

    Each exchange costs cut, so in large parts many vertices are compared before one is made.
    """
    excess, clashes = tally(level, parts, loads)
    count, clash_size = len(parts), 1 + level.sizes[0, by_size[len(by_size) - 1]] // 2
    wanted, compared = min(_MOST_COMPARED, 1 + count // (4 * loads.shape[1])), 0
    least, mover, target, partner, more_excess, more_clashes = np.inf, 0, 0, 0, 0, 0
    has_more_limits = len(level.sizes) > 1 or level.fewest_stays > 0
    while excess + clashes > 0 and patience > 0:
        vertex = random_below(random, count)
        patience -= level.limit_work + rival_work(level, vertex, 1)
        own = whole(parts[vertex])
        own_clashes = rivals_in(level, parts, vertex, own)
        load, home = loads[0, own], home_of(level, vertex, own)
        over = load - min(max(load, level.min_size[0, own]), level.max_size[0, own])
        should_return = home != own and loads[-1, 0] < level.fewest_stays
        troubled = part_breach(level, loads, own) > 0 or own_clashes > 0 or should_return
        # A part that is short may have no vertex to start from, so others get a turn too.
        if level.pins[vertex] >= 0 or not (troubled or random_below(random, 16) == 0):
            continue
        patience -= 2 * _PARTNERS * level.limit_work + rival_work(level, vertex, 2 * _PARTNERS)
        ideal = _first_of_size(level, by_size, level.sizes[0, vertex] - over)
        for attempt in range(_PARTNERS):
            other, part, size = vertex, random_below(random, loads.shape[1]), level.sizes[0, vertex]
            if attempt & 3:
                near = min(max(0, ideal + (attempt - _PARTNERS // 2) // 2), count - 1)
                other = whole(by_size[near if attempt & 1 else random_below(random, count)])
                part, size = whole(parts[other]), size - level.sizes[0, other]
            if (
                part == own
                or level.pins[other] >= 0
                or not (size or own_clashes or has_more_limits)
            ):
                continue
            if not (permits(level, vertex, part) and permits(level, other, own)):
                continue
            clash = rivals_in(level, parts, vertex, part) - own_clashes
            change = breach_change(level, loads, vertex, own, part)
            if other != vertex:
                move(level, parts, loads, vertex, part)
                clash += rivals_in(level, parts, other, own) - rivals_in(level, parts, other, part)
                change += breach_change(level, loads, other, part, own)
                move(level, parts, loads, vertex, own)
            cost = change + float(clash) * clash_size
            if cost < least and (troubled or cost < 0):
                least, mover, target, partner = cost, vertex, part, other
                more_excess, more_clashes = change, clash
        compared += 1
        if least == np.inf or (compared < wanted and more_clashes >= 0):
            continue
        if least <= 0 or random_below(random, _STUMBLE) == 0:
            move(level, parts, loads, partner, whole(parts[mover]))
            move(level, parts, loads, mover, target)
            excess, clashes = excess + more_excess, clashes + more_clashes
        least, compared = np.inf, 0
    return excess + clashes
