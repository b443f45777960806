"""Simulated annealing of single vertices, under soft limits.

A part outside its limits pays as in an augmented Lagrangian: a price, which learns the steady
pressure on the part, and a quadratic penalty, whose stiffness changes so that the total breach
follows the schedule down to nothing. Sweeps visit only the vertices that are likely to move, with a
full one now and then. The limit on moves has its price and penalty too. No move leads into a
barred part, or cuts a connected one in two.
"""

import math
from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Floats, Int32s, Int64s
from covercut.base.compiling import borrowing_kernel, inlined, whole
from covercut.base.randomness import RandomState, random_bits
from covercut.local_search.arrays import (
    VERTEX_WORK,
    LevelArrays,
    breach_change,
    clear_zones,
    gather,
    gather_zones,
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

# The largest of several scores, each with Gumbel noise, is a draw from their Boltzmann law.
_GUMBEL = -np.log(-np.log((np.arange(1024) + 0.5) / 1024))
_PRICE_STEP = 0.1  # for each full sweep's worth of work
_REACH = 3.0  # a vertex whose best move costs more temperatures than this is left alone
_LISTED, _CHANGED = 1, 2


class Schedule(NamedTuple):
    """Temperature and allowed breach fall over `length` units of work."""

    length: float
    first_temperature: float
    last_temperature: float
    first_breach: float
    last_breach: float
    least_stiffness: float
    most_stiffness: float
    clash_size: float  # a broken conflict counts as a breach of this much


class Chain(NamedTuple):
    """The state of the Markov chain, and its scratch space."""

    parts: Int32s
    prices: Floats  # laid out like the loads
    best: Int32s  # the best valid partition in the second half of the schedule
    loads: Int64s
    links: Int64s  # by part and zone; zero between uses
    seen: Int32s
    active: Int32s  # the vertices to sweep
    changed: Int32s  # those that may differ from `best`
    marks: Int32s  # by vertex: _LISTED in `active`, and in `changed`
    linking: Linking


@inlined
def _strain(level: LevelArrays, line: int, part: int, load: float) -> float:
    low, high = float(level.min_size[line, part]), float(level.max_size[line, part])
    return load - min(max(load, low), high)


@inlined
def _stretch(
    level: LevelArrays, chain: Chain, line: int, part: int, size: float, give: float
) -> float:
    """Return the growth of the part's squared strain when it gains `size`."""
    load = chain.loads[line, part] + chain.prices[line, part] * give
    before, after = _strain(level, line, part, load), _strain(level, line, part, load + size)
    return (after - before) * (after + before)


@inlined
def _further_costs(
    level: LevelArrays, chain: Chain, vertex: int, own: int, part: int, give: float
) -> tuple[float, float]:
    """Return what a move adds, beyond the first resource, to squared strains and to prices paid."""
    stretch = toll = 0.0
    for line in range(1, len(level.sizes)):
        size = float(level.sizes[line, vertex])
        stretch += _stretch(level, chain, line, own, -size, give)
        stretch += _stretch(level, chain, line, part, size, give)
        toll += size * (chain.prices[line, part] - chain.prices[line, own])
    if level.fewest_stays:
        lost = stays_in(level, vertex, own) - stays_in(level, vertex, part)
        lack = level.fewest_stays - chain.loads[-1, 0] + chain.prices[-1, 0] * give
        stretch += max(0.0, lack + lost) ** 2 - max(0.0, lack) ** 2
        toll += lost * chain.prices[-1, 0]
    return stretch, toll


@inlined
def _draw_part(
    level: LevelArrays,
    chain: Chain,
    vertex: int,
    temperature: float,
    stiffness: float,
    clash_cost: float,
    bits: np.uint64,
) -> tuple[int, int, bool]:
    """Draw from its own part, its neighbours' and a random one.

    Returns the part, the gain in kept weight, and whether it is likely to move soon.
    """
    parts, links, seen = chain.parts, chain.links, chain.seen
    own, first = whole(parts[vertex]), whole(0)
    count = gather(level, parts, vertex, links, seen, whole(0))
    gather_zones(level, links, seen, count)
    held, size, give = kept_in(level, links, own), float(level.sizes[0, vertex]), 1.0 / stiffness
    frozen_below = held - size * chain.prices[0, own] - _REACH * temperature
    restless = has_rivals = level.rivals.indptr[vertex] < level.rivals.indptr[vertex + 1]
    has_further_costs = len(level.sizes) > 1 or level.fewest_stays > 0
    seen[count] = stranger = stranger_for(level, chain.linking, parts, chain.loads, vertex, bits)
    count += links[stranger] == 0
    top = held + temperature * _GUMBEL[bits >> np.uint64(54)]
    top += 0.5 * stiffness * _stretch(level, chain, first, own, -size, give)
    if has_rivals:
        top -= clash_cost * rivals_in(level, parts, vertex, own)
    chosen, gain = own, 0
    for index in range(count):
        part = whole(seen[index])
        link, links[part] = kept_in(level, links, part), 0
        if part == own or not permits(level, vertex, part):
            continue
        stretch = toll = 0.0
        if has_further_costs:
            stretch, toll = _further_costs(level, chain, vertex, own, part, give)
        restless |= link - size * chain.prices[0, part] - toll > frozen_below
        bits *= np.uint64(0xD1342543DE82EF95)
        score = link + temperature * _GUMBEL[bits >> np.uint64(54)]
        score -= 0.5 * stiffness * (stretch + _stretch(level, chain, first, part, size, give))
        if has_rivals:
            score -= clash_cost * rivals_in(level, parts, vertex, part)
        if score > top:
            top, chosen, gain = score, part, link - held
    clear_zones(level, links, seen, count)
    return chosen, gain, restless


@inlined
def _learn_prices(level: LevelArrays, chain: Chain, stiffness: float, step: float) -> None:
    loads, prices = chain.loads, chain.prices
    for line in range(len(level.sizes)):
        for part in range(loads.shape[1]):
            load = loads[line, part] + prices[line, part] / stiffness
            prices[line, part] += step * (
                stiffness * _strain(level, line, part, load) - prices[line, part]
            )
    if level.fewest_stays:
        pull = max(0.0, stiffness * (level.fewest_stays - loads[-1, 0]) + prices[-1, 0])
        prices[-1, 0] += step * (pull - prices[-1, 0])


@borrowing_kernel
def anneal(
    level: LevelArrays,
    chain: Chain,
    schedule: Schedule,
    done: float,
    pause: float,
    stiffness: float,
    random: RandomState,
) -> tuple[float, float, bool]:
    """Sweep from `done` units of work until `pause`.

    Returns the work done, the quadratic penalty's stiffness, and whether `best` was filled.
    """
    parts, active, marks, loads = chain.parts, chain.active, chain.marks, chain.loads
    excess, clashes = tally(level, parts, loads)
    for vertex in range(len(parts)):
        marks[vertex], chain.best[vertex] = 0, parts[vertex]
    vertex_work = VERTEX_WORK * level.limit_work
    full_work = len(level.indices) + vertex_work * len(parts)
    kept, best_kept, found, listed, changed, until_full = 0, 0, False, 0, 0, 0
    while done < pause:
        if until_full <= 0:
            listed, until_full = len(parts), 6 * full_work
            for vertex in range(listed):
                active[vertex] = vertex
                marks[vertex] |= _LISTED
        progress = done / schedule.length
        temperature = (
            schedule.first_temperature
            * (schedule.last_temperature / schedule.first_temperature) ** progress
        )
        clash_cost = 2 * stiffness * schedule.clash_size**2
        if len(chain.linking.owners):  # connected parts move only at borders, so bar clashes
            clash_cost *= 1e9
        work, staying, end = 2 * len(chain.links) * level.limit_work + 32, 0, listed
        for place in range(end):
            vertex = whole(active[place])
            if level.pins[vertex] >= 0:
                active[place] = -1
                continue
            first, last = level.indptr[vertex], level.indptr[vertex + 1]
            work += vertex_work + last - first
            work += rival_work(level, vertex, 2 + min(last - first, len(chain.links)))
            part, gain, restless = _draw_part(
                level,
                chain,
                vertex,
                temperature,
                stiffness,
                clash_cost,
                random_bits(random),
            )
            own = whole(parts[vertex])
            if part != own and len(chain.linking.owners):
                is_free, searched = can_leave(chain.linking, parts, vertex)
                part, work = part if is_free else own, work + searched
            if part == own:
                if not restless:
                    active[place] = -1
                    marks[vertex] &= ~_LISTED
                continue
            excess += breach_change(level, loads, vertex, own, part)
            clashes += rivals_in(level, parts, vertex, part) - rivals_in(level, parts, vertex, own)
            move(level, parts, loads, vertex, part)
            kept += gain
            work += vertex_work + (last - first) // 2
            for entry in range(first, last):
                other = level.indices[entry]
                if not marks[other] & _LISTED:
                    marks[other] |= _LISTED
                    active[listed] = other
                    listed += 1
            if not marks[vertex] & _CHANGED:
                marks[vertex] |= _CHANGED
                chain.changed[changed] = vertex
                changed += 1
            if excess + clashes == 0 and progress > 0.5 and (kept > best_kept or not found):
                for index in range(changed):
                    other = chain.changed[index]
                    chain.best[other] = parts[other]
                    marks[other] &= ~_CHANGED
                best_kept, found, changed = kept, True, 0
        for place in range(listed):
            active[staying] = active[place]
            staying += active[place] >= 0
        listed = staying

        _learn_prices(level, chain, stiffness, _PRICE_STEP * min(1.0, work / full_work))
        squeeze = (progress * progress) ** 2  # late, since a stiff penalty slows every move
        allowed = schedule.first_breach * (schedule.last_breach / schedule.first_breach) ** squeeze
        step = min(0.7, 0.02 + 30 * work / schedule.length)
        stiffness *= math.exp(step if excess + clashes * schedule.clash_size > allowed else -step)
        stiffness = min(max(stiffness, schedule.least_stiffness), schedule.most_stiffness)
        done += work
        until_full = 0 if 3 * work > full_work else until_full - work
        if work > 0.9 * full_work and 4 * listed < len(parts):
            until_full = 6 * full_work
    return done, stiffness, found
