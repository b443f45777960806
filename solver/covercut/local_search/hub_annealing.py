"""Simulated annealing of the hubs' parts, with every other vertex placed at its best.

A move is judged by the transportation problem of the twins, started from the present prices. Any
prices bound it, so most moves are refused before it is solved.
"""

from covercut.assignment.transport import Transport, tighten
from covercut.base.arrays import Int32s, Int64s
from covercut.base.compiling import borrowing, kernel, whole
from covercut.base.randomness import RandomState
from covercut.local_search.hub_screening import LOWEST, Hubs, Screen, propose
from covercut.model.rivals import count_rivals


@borrowing
def _shift(hubs: Hubs, plan: Transport, parts: Int32s, room: Int64s, hub: int, sign: int) -> int:
    """Add the hub to its part (`sign` 1) or take it out (-1); return its weight to hubs there."""
    part, held = parts[hub], 0
    gains = plan.gains[part]
    room[part] -= sign * hubs.sizes[hub]
    for entry in range(hubs.rows.indptr[hub], hubs.rows.indptr[hub + 1]):
        gains[hubs.rows.indices[entry]] += sign * hubs.rows.weights[entry]
    for entry in range(hubs.edges.indptr[hub], hubs.edges.indptr[hub + 1]):
        held += hubs.edges.weights[entry] * (parts[hubs.edges.indices[entry]] == part)
    plan.work[0] += 4 * (hubs.rows.indptr[hub + 1] - hubs.rows.indptr[hub]) + 64
    return held


@borrowing
def _move(hubs: Hubs, plan: Transport, parts: Int32s, room: Int64s, hub: int, part: int) -> int:
    lost = _shift(hubs, plan, parts, room, hub, whole(-1))
    parts[hub] = part
    return _shift(hubs, plan, parts, room, hub, whole(1)) - lost


@borrowing
def _clashes(hubs: Hubs, parts: Int32s, hub: int) -> bool:
    return count_rivals(hubs.rivals, parts, hub, whole(parts[hub]), len(parts)) > 0


@borrowing
def _only_relabels(
    hubs: Hubs, parts: Int32s, room: Int64s, hub: int, other: int, target: int
) -> bool:
    """Tell whether a move or swap would just exchange the labels of two equal parts."""
    source, leaving = parts[hub], hubs.sizes[other] if other != hub else 0
    if room[source] + hubs.sizes[hub] != room[target] + leaving:
        return False
    for each in range(len(parts)):
        if each != hub and each != other and (parts[each] == source or parts[each] == target):
            return False
    return True


@borrowing
def _set_capacity(hubs: Hubs, plan: Transport, room: Int64s) -> None:
    spare = -hubs.supply
    for part in range(len(room)):
        units = min(float(hubs.supply), room[part] * hubs.units_per_size)
        plan.capacity[part] = int(units) + hubs.spare_units
        spare += plan.capacity[part]
    plan.supply[len(plan.supply) - 1] = spare


@kernel
def anneal_hubs(
    hubs: Hubs,
    plan: Transport,
    screen: Screen,
    parts: Int32s,
    room: Int64s,
    best: Int32s,
    saved: Int64s,
    first_temperature: float,
    last_temperature: float,
    length: int,
    random: RandomState,
) -> None:
    """Anneal for `length` of the plan's work, and leave `parts` and the plan at the best state.

    `parts` comes from a valid partition. The plan's gains and work start at zero, and `room` at the
    parts' limits. `best`, by hub, and `saved`, by part, are scratch space.
    """
    rows, columns = len(plan.supply), len(room)
    for hub in range(len(parts)):
        _shift(hubs, plan, parts, room, hub, whole(1))
    between_hubs, value, best_value = 0, LOWEST, LOWEST  # up to a constant
    begun = 0  # the work of the first solution, which the schedule leaves out
    while value == LOWEST or (plan.work[0] < begun + length and len(hubs.movable) > 0):
        hub, other, target, floor = 0, 0, whole(parts[0]), 0
        if value > LOWEST:
            temperature = first_temperature * (last_temperature / first_temperature) ** (
                (plan.work[0] - begun) / length
            )
            hub, other, target, floor = propose(hubs, plan, screen, parts, temperature, random)
            if hub < 0 or _only_relabels(hubs, parts, room, hub, other, target):
                continue
        floor += value
        source = whole(parts[hub])
        change = _move(hubs, plan, parts, room, hub, target)
        if other != hub:
            change += _move(hubs, plan, parts, room, other, source)
        fits = min(room[source], room[target]) >= 0
        if fits and not _clashes(hubs, parts, hub) and not _clashes(hubs, parts, other):
            _set_capacity(hubs, plan, room)
            known = between_hubs + change
            for part in range(columns):
                saved[part] = plan.prices[part]
            reached = known + tighten(plan, rows, columns, floor - known, whole(0))
            if reached > floor:
                begun = plan.work[0] if value == LOWEST else begun
                between_hubs, value = known, reached
                if value > best_value:
                    best_value = value
                    for each in range(len(parts)):
                        best[each] = parts[each]
                continue
            for part in range(columns):
                plan.prices[part] = saved[part]
        if other != hub:
            _move(hubs, plan, parts, room, other, target)
        _move(hubs, plan, parts, room, hub, source)
    for hub in range(len(parts)):
        _move(hubs, plan, parts, room, hub, whole(best[hub]))
    _set_capacity(hubs, plan, room)
