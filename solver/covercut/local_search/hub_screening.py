"""Proposing moves of hubs, and refusing most of them from a bound on two parts alone."""

import math
from typing import NamedTuple

import numpy as np

from covercut.assignment.transport import Transport
from covercut.base.arrays import Int32s, Int64s
from covercut.base.compiling import borrowing, whole
from covercut.base.randomness import RandomState, random_below, random_unit
from covercut.graphs.adjacency import Adjacency
from covercut.model.rivals import Rivals

LOWEST = -(2**61)
_MOST_TRIES = 12  # moves screened for one pair of parts; more share its set-up but vary pairs less
_SWAP_RATE = 0.6  # the chance of aiming at another hub's part, and then of swapping with one there


class Hubs(NamedTuple):
    """The hubs' side of a transportation problem whose last row is the spare room."""

    edges: Adjacency  # hub to hubs
    rivals: Rivals
    rows: Adjacency  # hub to rows, with the gain of one unit of the row
    sizes: Int64s
    movable: Int32s
    nudges: Int64s  # about how much a hub adds to its part's price
    supply: int  # of all rows but the last
    units_per_size: float
    spare_units: int  # added to each part's capacity, to make up for rounding


class Screen(NamedTuple):
    """Scratch space."""

    elsewhere: Int64s  # by row: its best gain less price outside the two parts
    drift: Int64s  # by row: the gain that goes from the source to the target; zero between uses
    tenants: Int32s  # two lines: the movable hubs of the source, and of the target


@borrowing
def _drift(hubs: Hubs, screen: Screen, parts: Int32s, hub: int, part: int, sign: int) -> int:
    """Relabel the hub and note its rows' gains in `drift`; return the gain between hubs."""
    for entry in range(hubs.rows.indptr[hub], hubs.rows.indptr[hub + 1]):
        place = np.uint64(entry)
        screen.drift[np.uint32(hubs.rows.indices[place])] += sign * hubs.rows.weights[place]
    gain = 0
    for entry in range(hubs.edges.indptr[hub], hubs.edges.indptr[hub + 1]):
        found = parts[hubs.edges.indices[entry]]
        gain += hubs.edges.weights[entry] * (int(found == part) - int(found == parts[hub]))
    parts[hub] = part
    return gain


@borrowing
def _row_bound(
    plan: Transport, screen: Screen, source: int, target: int, fall: int, rise: int
) -> int:
    """Return the rows' share of the bound after the drift, at two slightly changed prices."""
    leaving, entering, total = plan.gains[source], plan.gains[target], 0
    source_price, target_price = plan.prices[source] - fall, plan.prices[target] + rise
    for row in range(len(plan.supply)):
        stays = leaving[row] - screen.drift[row] - source_price
        comes = entering[row] + screen.drift[row] - target_price
        total += plan.supply[row] * max(screen.elsewhere[row], max(stays, comes))
    plan.work[0] += len(plan.supply) + 100
    return total


@borrowing
def propose(
    hubs: Hubs,
    plan: Transport,
    screen: Screen,
    parts: Int32s,
    temperature: float,
    random: RandomState,
) -> tuple[int, int, int, int]:
    """Try a few moves and swaps between two random parts, and return the first that may pass.

    That is a hub (-1 if none), its partner (itself for a move), its new part, and the change in
    value that it must exceed. The plan's prices are optimal.
    """
    source = whole(parts[hubs.movable[random_below(random, len(hubs.movable))]])
    target = whole(parts[hubs.movable[random_below(random, len(hubs.movable))]])
    if source == target or random_unit(random) > _SWAP_RATE:
        target = (source + 1 + random_below(random, len(plan.prices) - 1)) % len(plan.prices)
    leavers, hosts, zero = 0, 0, whole(0)
    for place in range(len(hubs.movable)):
        hub = whole(hubs.movable[place])
        screen.tenants[0, leavers] = screen.tenants[1, hosts] = hub
        leavers += parts[hub] == source
        hosts += parts[hub] == target
    for row in range(len(plan.supply)):
        screen.elsewhere[row] = LOWEST
    for part in range(len(plan.prices)):
        if part != source and part != target:
            gains, price = plan.gains[part], plan.prices[part]
            for row in range(len(plan.supply)):
                screen.elsewhere[row] = max(screen.elsewhere[row], gains[row] - price)
    plan.work[0] += len(plan.supply) * len(plan.prices) // 2 + 2 * len(parts)
    before = _row_bound(plan, screen, source, target, zero, zero)

    for _ in range(min(_MOST_TRIES, leavers * max(1, hosts))):
        hub = other = whole(screen.tenants[0, random_below(random, leavers)])
        change, size = _drift(hubs, screen, parts, hub, target, zero + 1), hubs.sizes[hub]
        if hosts > 0 and random_unit(random) < _SWAP_RATE:
            other = whole(screen.tenants[1, random_below(random, hosts)])
            change += _drift(hubs, screen, parts, other, source, zero - 1)
            size -= hubs.sizes[other]
        parts[other], parts[hub] = target, source
        units = int(max(-hubs.supply, min(hubs.supply, size * hubs.units_per_size)))
        change += units * (plan.prices[source] - plan.prices[target]) - before
        floor = int(max(temperature * math.log(1 - random_unit(random)), -(2.0**58))) - 1
        passes = True
        # Any prices give a bound. After a move, the source's should fall or the target's rise.
        for variant in range(4 if other == hub else 1):
            fall, rise = hubs.nudges[hub] * (variant & 1), hubs.nudges[hub] * (variant >> 1)
            bound = rise * (plan.capacity[target] - units) - fall * (plan.capacity[source] + units)
            if change + bound + _row_bound(plan, screen, source, target, fall, rise) <= floor:
                passes = False
                break
        for row in range(len(plan.supply)):
            screen.drift[row] = 0
        if passes:
            return hub, other, target, floor
    return -1, -1, target, 0
