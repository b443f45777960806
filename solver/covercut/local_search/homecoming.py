"""The kernels that send moved vertices home, where that cuts no more."""

from typing import NamedTuple

from covercut.base.arrays import Int32s, Int64s
from covercut.base.compiling import borrowing, borrowing_kernel, inlined, whole
from covercut.base.randomness import RandomState, random_below
from covercut.graphs.adjacency import Adjacency
from covercut.local_search.arrays import (
    VERTEX_WORK,
    LevelArrays,
    clear_zones,
    gather,
    gather_zones,
    kept_between,
    kept_in,
    move,
    part_breach,
    permits,
    rival_work,
    rivals_in,
    stays_in,
    tally,
)
from covercut.local_search.connectivity import Linking, can_leave

_PARTNERS_TRIED = 32  # for one vertex; more find rarer swaps, and slow down a fruitless sweep


class Homecoming(NamedTuple):
    """A valid partition, and scratch space."""

    parts: Int32s
    homes: Int32s  # negative for a new vertex
    loads: Int64s
    links: Int64s  # by part and zone; zero between uses
    seen: Int32s  # with two places more than there are parts
    linking: Linking
    random: RandomState


@borrowing_kernel
def best_gains(level: LevelArrays, state: Homecoming, vertices: Int32s, gains: Int64s) -> None:
    """Note the most weight that each vertex could keep more, in any other part."""
    for place in range(len(vertices)):
        vertex = whole(vertices[place])
        own, links = whole(state.parts[vertex]), state.links
        count = gather(level, state.parts, vertex, links, state.seen, whole(0))
        gather_zones(level, links, state.seen, count)
        held, links[own] = kept_in(level, links, own), 0
        top = kept_in(level, links, own)  # in a part of its zone where it has no neighbour
        for index in range(count):
            part = whole(state.seen[index])
            top, links[part] = max(top, kept_in(level, links, part)), 0
        clear_zones(level, links, state.seen, count)
        gains[place] = top - held


@borrowing
def _may_go(level: LevelArrays, state: Homecoming, vertex: int, part: int) -> bool:
    linking, parts = state.linking, state.parts
    if not permits(level, vertex, part):
        return False
    if not len(linking.owners):
        return True
    for arc in range(linking.indptr[vertex], linking.indptr[vertex + 1]):
        if parts[linking.owners[linking.indices[arc]]] == part:
            return can_leave(linking, parts, vertex)[0]
    return False


@borrowing
def _is_settled(level: LevelArrays, state: Homecoming, vertex: int, source: int) -> bool:
    """Tell whether the vertex's move from `source` has left both parts valid."""
    part = whole(state.parts[vertex])
    breach = part_breach(level, state.loads, source) + part_breach(level, state.loads, part)
    return breach == 0 and rivals_in(level, state.parts, vertex, part) == 0


@inlined
def _count_at_least(partners: Adjacency, part: int, gain: int) -> int:
    low, high = partners.indptr[part], partners.indptr[part + 1]
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if partners.weights[middle] >= gain else (low, middle)
    return whole(low - partners.indptr[part])


@borrowing
def _eject(
    level: LevelArrays, state: Homecoming, other: int, vertex: int, source: int, gain: int, won: int
) -> bool:
    """Move `other` out of the part that `vertex` has entered from `source`, if the pair pays.

    That first move has kept `gain` more weight, and won so many stays.
    """
    parts, links, seen, own = state.parts, state.links, state.seen, whole(state.parts[vertex])
    count = gather(level, parts, other, links, seen, whole(0))
    seen[count], seen[count + 1] = source, max(0, state.homes[other])
    gather_zones(level, links, seen, count)
    gain, won = gain - kept_in(level, links, own), won - stays_in(level, other, own)
    is_moved = False
    for index in range(count + 2):
        part = whole(seen[index])
        pays = gain + kept_in(level, links, part) >= 0 and won + stays_in(level, other, part) > 0
        if pays and part != own and not is_moved and _may_go(level, state, other, part):
            move(level, parts, state.loads, other, part)
            is_moved = _is_settled(level, state, other, own)
            is_moved = is_moved and _is_settled(level, state, vertex, source)
            if not is_moved:
                move(level, parts, state.loads, other, own)
    clear_zones(level, links, seen, count)
    for index in range(count):
        links[seen[index]] = 0
    return is_moved


@borrowing_kernel
def send_home(
    level: LevelArrays, state: Homecoming, movers: Int32s, partners: Adjacency, budget: int
) -> int:
    """Send each of the `movers` home, alone or by ejecting a partner; return the work left.

    `partners` lists for each part the vertices that may leave it, by falling best gain. Once the
    `budget` of work is spent, only single moves are tried.
    """
    parts = state.parts
    tally(level, parts, state.loads)
    for place in range(len(movers)):
        vertex = whole(movers[place])
        source, home, gain = whole(parts[vertex]), whole(state.homes[vertex]), whole(0)
        won = stays_in(level, vertex, home) - stays_in(level, vertex, source)
        if won <= 0 or not _may_go(level, state, vertex, home):
            continue
        for arc in range(level.indptr[vertex], level.indptr[vertex + 1]):
            part = whole(parts[level.indices[arc]])
            change = kept_between(level, part, home) - kept_between(level, part, source)
            gain += level.weights[arc] * change
        budget -= VERTEX_WORK + level.indptr[vertex + 1] - level.indptr[vertex]
        move(level, parts, state.loads, vertex, home)
        is_kept = gain >= 0 and _is_settled(level, state, vertex, source)
        count = _count_at_least(partners, home, -gain)
        first = random_below(state.random, max(1, count))
        for attempt in range(min(count, _PARTNERS_TRIED)):
            if is_kept or budget <= 0:
                break
            other = whole(partners.indices[partners.indptr[home] + (first + attempt) % count])
            budget -= VERTEX_WORK * level.limit_work + rival_work(level, other, 2)
            if parts[other] == home and other != vertex:
                budget -= level.indptr[other + 1] - level.indptr[other]
                is_kept = _eject(level, state, other, vertex, source, gain, won)
        if not is_kept:
            move(level, parts, state.loads, vertex, source)
    return budget
