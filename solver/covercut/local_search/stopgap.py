"""The first answer, which ignores the edges and needs no kernel."""

import heapq
from collections import defaultdict
from functools import reduce
from operator import or_

import numpy as np

from covercut.assignment.fitting import fit
from covercut.base.arrays import Int32s, Int64s, Wholes, sums_by
from covercut.model.incumbent import Incumbent
from covercut.model.problem import FREE, Problem

_ONE_BY_ONE = 1000  # so many of the largest vertices, and of the smallest, are placed singly
_LARGEST_WATCHED_GROUP = 64  # in a larger one, placing a vertex does not reorder the others
_MOST_WATCHED_PAIRS = 500_000  # in all groups; each costs some microseconds
_MOST_COLOURED_AT_ONCE = 20_000  # members of `apart`; more take seconds, so they wait for a task
FITTING_WORK = 100_000_000  # of one try to mend the loads


def is_quick(problem: Problem) -> bool:
    return len(problem.conflicts.members) <= _MOST_COLOURED_AT_ONCE


def adopt(incumbent: Incumbent, assignment: Int32s | None) -> None:
    if assignment is not None:
        incumbent.rough = assignment
        incumbent.offer(assignment)


def stopgap(problem: Problem, seed: int = 0) -> Int32s | None:
    """Return a valid partition, if dealing the vertices out and mending the loads finds one."""
    if not problem.features - {"edge cut", "zones", "nets", "min_size", "unequal limits"}:
        loads = _target_loads(problem.vertices, problem.min_size, problem.max_size)
        return np.repeat(np.arange(problem.parts, dtype=np.int32), loads)
    true, random = problem.unrounded or problem, np.random.default_rng(seed)
    parts = problem.pins.astype(np.int64)
    is_free = parts == FREE
    is_free[problem.conflicts.members] = False
    targets = _target_loads(int(true.sizes.sum()), true.min_size, true.max_size)
    room = targets - sums_by(parts[parts != FREE], true.sizes[parts != FREE], problem.parts)
    if not _colour(problem, parts, room, random):
        return None
    free = np.flatnonzero(is_free)
    free = free[np.argsort(-problem.sizes[free], kind="stable")]
    large, middle, small = np.split(free, [_ONE_BY_ONE, max(_ONE_BY_ONE, len(free) - _ONE_BY_ONE)])
    parts[large] = _to_roomiest(true.sizes[large], room)
    parts[middle] = _in_runs(true.sizes[middle], room)
    parts[small] = _to_roomiest(true.sizes[small], room)
    movable = np.broadcast_to(is_free, (problem.parts, problem.vertices))
    fits, _ = fit(parts, true.sizes, movable, (true.min_size, true.max_size), FITTING_WORK, random)
    return parts.astype(np.int32) if fits and problem.allows(parts.astype(np.int32)) else None


def _target_loads(total: int, least: Wholes, most: Wholes) -> Wholes:
    """Share the total out as evenly as the limits allow."""

    def filled_to(level: int) -> Wholes:
        return np.maximum(np.minimum(most, level), least)

    low, high = 0, int(most.max())
    if (least <= total // len(most)).all() and (most >= -(-total // len(most))).all():
        low = high = -(-total // len(most))
    while low < high:
        middle = (low + high) // 2
        low, high = (
            (low, middle) if sum(filled_to(middle).tolist()) >= total else (middle + 1, high)
        )
    loads, fuller = filled_to(low - 1), filled_to(low)
    loads[np.flatnonzero(fuller > loads)[: total - loads.sum()]] += 1
    return loads


def _colour(problem: Problem, parts: Int64s, room: Wholes, random: np.random.Generator) -> bool:
    """Give each vertex with conflicts the roomiest part left, in the order of DSatur."""
    sizes, groups = (problem.unrounded or problem).sizes, problem.conflicts.groups()
    first_zone_group, zone_bits = len(groups), _zone_bits(problem)
    groups += problem.apart_zones.groups() if problem.apart_zones else []
    groups_of = defaultdict(list)
    for number, group in enumerate(groups):
        for vertex in group:
            groups_of[vertex].append(number)

    # The parts that a group occupies, or that a vertex's rivals do, are the bits of a number.
    def occupied(number: int, part: int) -> int:
        return 1 << part if number < first_zone_group else zone_bits[part]

    used = [
        reduce(or_, (occupied(number, part) for part in parts[group].tolist() if part != FREE), 0)
        for number, group in enumerate(groups)
    ]

    def taken(vertex: int) -> int:
        return reduce(or_, (used[number] for number in groups_of[vertex]))

    small = [len(group) for group in groups if len(group) <= _LARGEST_WATCHED_GROUP]
    largest = _LARGEST_WATCHED_GROUP * (sum(n * n for n in small) <= 2 * _MOST_WATCHED_PAIRS)
    degrees = {v: sum(len(groups[number]) - 1 for number in groups_of[v]) for v in groups_of}
    ties = {v: (-degrees[v], -sizes[v] * random.uniform(0.5, 1)) for v in groups_of}
    watched = {v: taken(v) for v in groups_of}
    queue = sorted((-watched[v].bit_count(), ties[v], v) for v in groups_of)
    while queue:
        if parts[vertex := heapq.heappop(queue)[2]] != FREE:
            continue
        bits = np.frombuffer(taken(vertex).to_bytes(len(room) // 8 + 1, "little"), np.uint8)
        is_taken = np.unpackbits(bits, count=len(room), bitorder="little")
        if not len(options := np.flatnonzero(is_taken == 0)):
            return False
        parts[vertex] = part = int(options[room[options].argmax()])
        room[part] -= sizes[vertex]
        for number in groups_of[vertex]:
            used[number] |= (closed := occupied(number, part))
            for rival in groups[number] if len(groups[number]) <= largest else ():
                if parts[rival] == FREE and closed & ~watched[rival]:
                    watched[rival] |= closed
                    heapq.heappush(queue, (-watched[rival].bit_count(), ties[rival], rival))
    return True


def _zone_bits(problem: Problem) -> list[int]:
    """Return, for each part, a number with the bits of all parts in its zone."""
    if problem.zones is None or problem.apart_zones is None:
        return []
    zones, bits = problem.zones.zones.tolist(), [0] * problem.zones.count
    for part, zone in enumerate(zones):
        bits[zone] |= 1 << part
    return [bits[zone] for zone in zones]


def _to_roomiest(sizes: Wholes, room: Wholes) -> list[int]:
    queue, parts = sorted(zip((-room).tolist(), range(len(room)), strict=True)), []
    for size in sizes.tolist():
        debt, part = queue[0]
        heapq.heapreplace(queue, (debt + size, part))
        room[part] -= size
        parts.append(part)
    return parts


def _in_runs(sizes: Wholes, room: Wholes) -> Int64s:
    """Give each part a run of the sizes, in proportion to its room."""
    total, spare = int(sizes.sum()), np.maximum(room, 0).astype(object).cumsum()
    ends = (spare * total // max(1, spare[-1])).astype(sizes.dtype)
    parts = np.minimum(np.searchsorted(ends, sizes.cumsum() - sizes // 2), len(room) - 1)
    room -= sums_by(parts, sizes, len(room))
    return parts
