"""Simulated annealing of a vertex together with those that it holds fast.

Where weights differ by orders of magnitude, a temperature that parts a heavy edge melts all light
ones, so single moves freeze early. Here a neighbour follows with a chance that grows with the share
of its weight that leaves, much as in Wolff's cluster algorithm. Breaches cost in proportion, since
a quadratic penalty would bar every large group or vertex. Connected parts get single moves.
"""

import math
from typing import NamedTuple

from covercut.base.arrays import Floats, Int32s, Int64s
from covercut.base.compiling import borrowing_kernel, inlined, whole
from covercut.base.randomness import RandomState, random_below, random_bits, random_unit
from covercut.local_search.arrays import (
    LevelArrays,
    breach,
    breach_change,
    clear_zones,
    gather_zones,
    kept_between,
    kept_in,
    move,
    permits,
    rival_work,
    rivals_in,
    stays_in,
    tally,
)
from covercut.local_search.connectivity import Linking, can_leave
from covercut.local_search.strangers import stranger_for

_WAITING, _VISITED = 1, 2
_SIZES, _MOVES = range(2)  # of `Groups.fines`
_TRIES_AT_ONE_TEMPERATURE = 32  # between updates of temperature and fines; fewer are smoother
_FINE_STEP = 0.005  # the relative change of a fine at an update; more reacts sooner but overshoots
_FIRST_BREACH = 8  # in typical sizes
_HOPELESS = 8  # temperatures below the best score
_CLASH_COST = 1e18  # of a broken conflict; meant to outweigh any gain in kept weight


class Groups(NamedTuple):
    """The state of the Markov chain, and its scratch space."""

    parts: Int32s
    best: Int32s
    loads: Int64s
    held: Int64s  # by vertex: its weight to its own part
    members: Int32s  # of the group
    marks: Int32s  # by vertex; zero between uses
    links: Int64s  # by part and zone, from the group; zero between uses
    seen: Int32s
    needs: Int64s  # of the group, by resource
    fines: Floats  # for a unit of breach
    linking: Linking
    random: RandomState


@inlined
def _noise(groups: Groups) -> float:
    return -math.log(-math.log(random_unit(groups.random) + 1e-18))


@inlined
def _grow(level: LevelArrays, groups: Groups, seed: int) -> tuple[int, int, int, int]:
    """Return the members' count, the weight that they would lose, the parts seen, and the work."""
    parts, members, marks, links = groups.parts, groups.members, groups.marks, groups.links
    most = (1 + len(parts) / len(links)) ** random_unit(groups.random)
    most = 1 if len(groups.linking.owners) else most
    eagerness = 0.5 + 2 * random_unit(groups.random)
    members[0], marks[seed] = seed, _WAITING
    count, head, lost, seen, work = whole(1), 0, whole(0), whole(0), whole(0)
    while head < count:
        vertex, head = members[head], head + 1
        work += 4 + level.indptr[vertex + 1] - level.indptr[vertex]
        for arc in range(level.indptr[vertex], level.indptr[vertex + 1]):
            other, weight = level.indices[arc], level.weights[arc]
            if parts[other] != parts[seed]:
                groups.seen[seen] = parts[other]
                seen += links[parts[other]] == 0
                links[parts[other]] += weight
                continue
            lost += -weight if marks[other] == _VISITED else weight
            may_follow = not marks[other] and count + 1 <= most and level.pins[other] < 0
            if may_follow and weight * eagerness >= groups.held[other] * random_unit(groups.random):
                marks[other], members[count], count = _WAITING, other, count + 1
        marks[vertex] = _VISITED
    for line in range(len(groups.needs)):
        groups.needs[line] = 0
        for index in range(count):
            groups.needs[line] += level.sizes[line, members[index]]
            marks[members[index]] = 0
    return count, lost, seen, work


@inlined
def _fine(level: LevelArrays, groups: Groups, count: int, own: int, part: int) -> float:
    change, loads = 0, groups.loads
    for line in range(len(groups.needs)):
        for end, gained in ((own, -groups.needs[line]), (part, groups.needs[line])):
            low, high = level.min_size[line, end], level.max_size[line, end]
            change += breach(loads[line, end] + gained, low, high)
            change -= breach(loads[line, end], low, high)
    lack = after = level.fewest_stays - loads[-1, 0]
    for index in range(count if level.fewest_stays else 0):
        vertex = whole(groups.members[index])
        after += stays_in(level, vertex, own) - stays_in(level, vertex, part)
    extra_moves = max(0, after) - max(0, lack)
    return float(groups.fines[_SIZES] * change + groups.fines[_MOVES] * extra_moves)


@inlined
def _draw_part(
    level: LevelArrays, groups: Groups, seed: int, temperature: float, has_clashes: bool
) -> tuple[int, int, int]:
    """Return a part for a new group around the seed, the members' count, and the work."""
    count, lost, seen, work = _grow(level, groups, seed)
    parts, own = groups.parts, whole(groups.parts[seed])
    bits = random_bits(groups.random)
    stranger = stranger_for(level, groups.linking, parts, groups.loads, seed, bits)
    groups.seen[seen] = stranger
    seen += groups.links[stranger] == 0
    listed = seen + (stranger != own)
    if len(level.zones):  # what the group leaves behind counts for its own zone too
        groups.seen[seen], groups.links[own] = own, lost
        gather_zones(level, groups.links, groups.seen, listed)
        lost, groups.links[own] = kept_in(level, groups.links, own), 0
    top, chosen = temperature * _noise(groups), own
    for place in range(seen):
        part = whole(groups.seen[place])
        gain, groups.links[part] = kept_in(level, groups.links, part) - lost, 0
        score = gain - _fine(level, groups, count, own, part)
        if part == own or (score + _HOPELESS * temperature < top and not has_clashes):
            continue
        score, clashes = score + temperature * _noise(groups), 0
        for index in range(count):
            vertex = whole(groups.members[index])
            clashes += rivals_in(level, parts, vertex, part) - rivals_in(level, parts, vertex, own)
            score = score if permits(level, vertex, part) else -math.inf
            work += rival_work(level, vertex, 2)
        if score - _CLASH_COST * clashes > top:
            top, chosen = score - _CLASH_COST * clashes, part
    clear_zones(level, groups.links, groups.seen, listed)
    if chosen != own and len(groups.linking.owners):
        is_free, searched = can_leave(groups.linking, parts, seed)
        chosen, work = chosen if is_free else own, work + searched
    return chosen, count, work + 6 * seen * level.limit_work


@inlined
def _shift(level: LevelArrays, groups: Groups, vertex: int, part: int) -> int:
    """Move the vertex, and return the gain in kept weight."""
    parts, held, own, gain = groups.parts, groups.held, whole(groups.parts[vertex]), 0
    held[vertex] = 0
    for arc in range(level.indptr[vertex], level.indptr[vertex + 1]):
        other, weight = level.indices[arc], level.weights[arc]
        far = whole(parts[other])
        held[other] += weight * (int(far == part) - int(far == own))
        held[vertex] += weight * (far == part)
        gain += weight * (kept_between(level, far, part) - kept_between(level, far, own))
    move(level, parts, groups.loads, vertex, part)
    return gain


@borrowing_kernel
def anneal_groups(
    level: LevelArrays,
    groups: Groups,
    first_temperature: float,
    last_temperature: float,
    size: float,
    length: int,
) -> bool:
    """Anneal for `length` of work, and tell whether a valid partition was met and put in `best`."""
    parts, loads, fines = groups.parts, groups.loads, groups.fines
    excess, clashes = tally(level, parts, loads)
    for vertex in range(len(parts)):
        groups.held[vertex] = 0
        for arc in range(level.indptr[vertex], level.indptr[vertex + 1]):
            groups.held[vertex] += level.weights[arc] * (parts[level.indices[arc]] == parts[vertex])
    kept, best_kept, is_found, work = 0, 0, False, 0
    fines[_SIZES] = fines[_MOVES] = 0.3 * first_temperature / size
    while work < length:
        progress = work / length
        temperature = first_temperature * (last_temperature / first_temperature) ** progress
        for _ in range(_TRIES_AT_ONE_TEMPERATURE):
            seed, work = random_below(groups.random, len(parts)), work + 20
            if level.pins[seed] >= 0:
                continue
            own = whole(parts[seed])
            part, count, spent = _draw_part(level, groups, seed, temperature, clashes > 0)
            work += spent
            for index in range(count if part != own else 0):
                vertex, work = whole(groups.members[index]), work + 10 * level.limit_work
                excess += breach_change(level, loads, vertex, own, part)
                clashes += rivals_in(level, parts, vertex, part)
                clashes -= rivals_in(level, parts, vertex, own)
                kept += _shift(level, groups, vertex, part)
            if excess + clashes == 0 and (kept > best_kept or not is_found):
                best_kept, is_found, work = kept, True, work + len(parts) // 16
                for vertex in range(len(parts)):
                    groups.best[vertex] = parts[vertex]
        lack, tolerated = max(0, level.fewest_stays - loads[-1, 0]), size * (1 - progress) ** 2
        for line, is_broken in enumerate(
            (excess - lack > _FIRST_BREACH * tolerated, lack > tolerated)
        ):
            fine = fines[line] * math.exp(_FINE_STEP if is_broken else -_FINE_STEP)
            fines[line] = min(max(fine, 1e-3 * temperature / size), 100 * first_temperature / size)
    return is_found
