"""Fiduccia and Mattheyses's local search, for any number of parts.

A pass moves each vertex once at most, best gain first, and returns to the best partition that it
met. A move may overfill a part, which must then eject a vertex, so tight limits do not freeze it.
There is no table of gains. The queue holds an upper bound for each vertex, which is raised when one
of its nets changes, and made exact when the vertex comes to the top.
"""

from typing import NamedTuple

from covercut.base.arrays import Int32s, Int64s
from covercut.base.compiling import borrowing, borrowing_kernel, inlined, whole
from covercut.base.randomness import RandomState, random_below
from covercut.local_search.arrays import (
    LevelArrays,
    breach_change,
    home_of,
    move,
    permits,
    rival_work,
    rivals_in,
    stays_in,
    tally,
)
from covercut.local_search.nets.gain_queue import GainQueue, best_of, build, update
from covercut.local_search.nets.pin_counts import (
    NetArrays,
    PinCounts,
    add_pin,
    count_pins,
    gather_gains,
    remove_pin,
)

_LOCKED, _STUCK, _UNLIMITED = -(2**62), 1 - 2**62, 2**62  # a stuck vertex has no move for now
_MOST_PINS_WATCHED = 1000  # a larger net counts in gains, but wakes no pin when it changes
_MOST_OUTLETS = 32  # parts tried for room, for one vertex; more find the last gaps, but slowly
_LONGEST_CHAIN = 6  # of ejections that need not lessen the breach; longer ones seldom close
_WEIGHING_WORK, _UPDATE_WORK = 16, 5  # steps for weighing a vertex, and for a change in the queue


class Search(NamedTuple):
    """A partition, and scratch space."""

    parts: Int32s
    loads: Int64s
    counts: PinCounts
    queue: GainQueue
    links: Int64s  # see `gather_gains`; zero between uses
    seen: Int32s  # with three places more than there are parts
    trail: Int32s  # a line for each move of the pass: the vertex, and the part that it left
    random: RandomState
    rewards_stays: bool  # whether the level's stays count as gains


class Effort(NamedTuple):
    tolerance: int  # a total breach of the limits that passes for none
    idle_moves: int  # so many without a gain end a pass
    idle_passes: int  # and so many of those the search
    work: int


@borrowing
def _best_move(
    level: LevelArrays, nets: NetArrays, search: Search, vertex: int, outlet: int, leeway: int
) -> tuple[int, int, int, int]:
    """Return the gain, part and added breach of its best move that adds `leeway` at most, and work.

    It tries the parts of its nets, the `outlet`, its home and a random one.
    """
    parts, links, seen, own = search.parts, search.links, search.seen, whole(search.parts[vertex])
    listed, base, work = gather_gains(nets, search.counts, vertex, own, links, seen)
    seen[listed], seen[listed + 1] = outlet, home_of(level, vertex, own)
    seen[listed + 2] = random_below(search.random, len(links))
    top, chosen, added, most_met = _STUCK, own, 0, 0
    for index in range(listed + 3):
        part = whole(seen[index])
        gain, met = base + links[part, 0], links[part, 1]
        links[part, 0] = links[part, 1] = 0
        if search.rewards_stays:
            gain += stays_in(level, vertex, part) - stays_in(level, vertex, own)
        if part == own or gain < top or (gain == top and met <= most_met):
            continue
        change = breach_change(level, search.loads, vertex, own, part)
        is_free = change == 0 and gain >= 0 and level.sizes[0, vertex] == 0
        if (change <= leeway or is_free) and permits(level, vertex, part):
            work += rival_work(level, vertex, whole(1))
            if not rivals_in(level, parts, vertex, part):
                top, chosen, added, most_met = gain, part, change, met
    return top, chosen, added, work + _WEIGHING_WORK * level.limit_work


@borrowing
def _shift(
    level: LevelArrays, nets: NetArrays, search: Search, vertex: int, part: int, stamp: int
) -> int:
    """Make the move, and return the work. Unless `stamp` is 0, raise the bounds that it lifts."""
    parts, queue, own, work = search.parts, search.queue, whole(search.parts[vertex]), 0
    move(level, parts, search.loads, vertex, part)
    for arc in range(nets.indptr[vertex], nets.indptr[vertex + 1]):
        net = whole(nets.incident[arc])
        start, end = nets.starts[net], nets.starts[net + 1]
        left = remove_pin(nets, search.counts, net, own)
        there = add_pin(nets, search.counts, net, part)
        work += 2 + search.counts.spans[net]
        if nets.counts_parts:
            lifts_all, lifts_last = there == 1, left == 1
        else:
            lifts_all, lifts_last = left == end - start - 1, there == end - start - 1
        if not (stamp and (lifts_all or lifts_last)) or end - start > _MOST_PINS_WATCHED:
            continue
        for entry in range(start, end):
            other = whole(nets.pins[entry])
            is_last = parts[other] == own if nets.counts_parts else parts[other] != part
            times, gain = whole(lifts_all) + whole(lifts_last and is_last), queue.gains[other]
            work += 1
            if times and gain != _LOCKED:
                gain = _UNLIMITED if gain == _STUCK else gain + times * nets.weights[net]
                update(queue, other, gain, stamp + random_below(search.random, whole(256)))
                work += _UPDATE_WORK
    return work


@inlined
def _overfull(level: LevelArrays, loads: Int64s, first: int) -> tuple[int, int]:
    """Return the next part from `first` on that is over a limit, or -1; and the work."""
    count = loads.shape[1]
    for step in range(count):
        part = first + step - count * (first + step >= count)
        for line in range(len(level.sizes)):
            if loads[line, part] > level.max_size[line, part]:
                return part, step
    return -1, count


@borrowing
def _pass(
    level: LevelArrays,
    nets: NetArrays,
    search: Search,
    effort: Effort,
    excess: int,
    chain: int,
    budget: int,
) -> tuple[int, int, int]:
    """Return the gain, the breach that is left, and the work.

    After a partition within the limits, so many moves as `chain` may break them at will.
    """
    parts, queue, loads, count = search.parts, search.queue, search.loads, len(search.links)
    moved = kept = last_gain = gained = best_gained = work = 0
    best_excess, liberty, source = excess, chain, whole(0)
    outlet = target = random_below(search.random, count)
    while moved - last_gain < effort.idle_moves and work < budget:
        is_valid, full = excess <= effort.tolerance, -1
        if not is_valid:
            full, spent = _overfull(level, loads, target)
            target, work = max(full, 0), work + spent // 2
        vertex = best_of(queue, full)
        if vertex < 0 or queue.gains[vertex] <= _STUCK:
            break
        source = whole(parts[vertex])
        for _ in range(0 if is_valid else min(count, _MOST_OUTLETS)):
            if outlet != source and breach_change(level, loads, vertex, source, outlet) < 0:
                break
            outlet, work = (outlet + 1) % count, work + level.limit_work
        leeway = _UNLIMITED if liberty > 0 else max(-1, effort.tolerance - excess)
        gain, part, added, spent = _best_move(level, nets, search, vertex, outlet, leeway)
        work += spent + 3 * _UPDATE_WORK
        if gain < queue.gains[vertex]:
            update(queue, vertex, gain, max(0, queue.stamps[vertex]))
            if gain == _STUCK or best_of(queue, full) != vertex:
                continue
        update(queue, vertex, whole(_LOCKED), whole(0))
        search.trail[moved, 0], search.trail[moved, 1] = vertex, source
        moved, gained, excess, target = moved + 1, gained + gain, excess + added, part
        work += _shift(level, nets, search, vertex, part, moved << 8)
        outlet = source if is_valid else outlet
        liberty = chain if excess <= effort.tolerance else liberty - 1
        eased = max(best_excess, effort.tolerance) - max(excess, effort.tolerance)
        if eased > 0 or (eased == 0 and gained >= best_gained):  # a tie drifts along a plateau
            last_gain = moved if eased > 0 or gained > best_gained else last_gain
            kept, best_gained, best_excess = moved, gained, excess
    for place in range(moved - 1, kept - 1, -1):
        vertex, part = whole(search.trail[place, 0]), whole(search.trail[place, 1])
        work += _shift(level, nets, search, vertex, part, whole(0))
    return best_gained, best_excess, work


@borrowing_kernel
def search_passes(
    level: LevelArrays, nets: NetArrays, search: Search, effort: Effort
) -> tuple[int, int, int]:
    """Lessen the breach, and then the cost. Return both, and the work.

    No move adds a broken conflict, or leads into a barred part. The queue's stamps start at 0.
    """
    parts, queue = search.parts, search.queue
    excess, cost = tally(level, parts, search.loads)[0], count_pins(nets, search.counts, parts)
    work, idle, passes = 2 * len(nets.pins), 0, 0
    while idle < effort.idle_passes and (work < effort.work or not passes):
        for vertex in range(len(parts)):
            if level.pins[vertex] >= 0:
                queue.gains[vertex] = _LOCKED
            elif queue.stamps[vertex] >= 0:  # the last pass left the others' bounds true
                outlet = whole(parts[vertex] == 0) % len(search.links)
                gain, _, _, spent = _best_move(
                    level, nets, search, vertex, outlet, whole(_UNLIMITED)
                )
                queue.gains[vertex], work = gain, work + spent
            queue.stamps[vertex] = -1 - random_below(search.random, whole(2**30))
        build(queue, parts)
        chain = 1 + random_below(search.random, whole(_LONGEST_CHAIN)) if passes % 2 else 0
        chain = 1 if len(search.links) == 2 and not chain and excess <= effort.tolerance else chain
        gain, left, spent = _pass(level, nets, search, effort, excess, chain, effort.work)
        idle = 0 if gain > 0 or max(left, effort.tolerance) < excess else idle + 1
        excess, cost, passes = left, cost - gain, passes + 1
        work += spent + 3 * len(parts)
    return excess, cost, work
