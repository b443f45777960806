"""The bound at one node of the search.

For any price p on size, a cut within the limits weighs at least as much as the minimum, over all
cuts, of its weight plus p times the load of side 1 beyond the limit. That is one maximum flow.
"""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s, Int64s, sums_by
from covercut.base.compiling import borrowing, inlined, whole
from covercut.graphs.adjacency import both_ways
from covercut.graphs.flows import FAR, OPEN, Network, Sides, fix, flow_bound, saturate

PRUNED, UNDECIDED, FOUND = range(3)
CAPACITY = 2**58  # prices may add twice as much
_MOST_PRICES = 8
_OVERSHOOT = 0.1


class Load(NamedTuple):
    """The sizes, and the limits of side 1."""

    sizes: Int64s
    least: int
    most: int


class Halving(NamedTuple):
    """Split a network in two, with the load of side 1 within limits."""

    network: Network
    capacities: Int64s  # by arc: the weight times `scale`
    costs: Int64s  # by vertex, likewise: what it adds to the weight of a cut if it is on side 1
    scale: int
    true: Load
    short: Load  # relaxes the true one, with sizes that can bear a price
    dearest: int  # the largest price that cannot overflow
    cuts: Sides  # the latest minimum cut; the latest that was too small; and too large


def halving_of(
    edges: tuple[Int32s, Int32s, Int64s], scale: int, true: Load, short: Load
) -> Halving:
    """Return it without costs. The weights and any costs, times `scale`, total at most CAPACITY."""
    (sources, targets, weights), count = edges, len(true.sizes)
    indptr, heads, numbers = both_ways(count, sources, targets, np.arange(len(weights)))
    network = Network.with_room(count, len(heads))._replace(indptr=indptr, heads=heads)
    arcs = np.arange(len(heads))
    network.twins[:] = sums_by(numbers, arcs, len(weights))[numbers] - arcs
    dearest = 2 * CAPACITY // max(1, int(short.sizes.sum()))
    costs, cuts = np.zeros(count, np.int64), np.empty((3, count), np.int8)
    return Halving(network, weights[numbers] * scale, costs, scale, true, short, dearest, cuts)


@borrowing
def begin(halving: Halving, sides: Sides, price: int) -> int:
    """Start from no flow, and return the work."""
    network = halving.network
    for arc in range(len(halving.capacities)):
        network.residual[arc] = halving.capacities[arc]
    for vertex in range(len(sides)):
        network.sides[vertex] = sides[vertex]
        network.excess[vertex] = halving.costs[vertex] + price * halving.short.sizes[vertex]
    for vertex in range(len(sides)):
        if sides[vertex] != OPEN:
            fix(network, vertex, whole(sides[vertex]))
    return len(halving.capacities) // 2 + 2 * len(sides)


@inlined
def limit_at(halving: Halving, price: float) -> int:
    return halving.short.most if price > 0 else halving.short.least


@borrowing
def _read_cut(halving: Halving, sign: int) -> tuple[int, int]:
    """Note the minimum cut, and return its true and short load."""
    network, load, short_load = halving.network, 0, 0
    for vertex in range(len(halving.true.sizes)):
        side = whole(network.sides[vertex])
        if side == OPEN:
            side = whole((network.labels[vertex] < FAR) == (sign > 0))
        halving.cuts[0, vertex] = side
        load += side * halving.true.sizes[vertex]
        short_load += side * halving.short.sizes[vertex]
    return load, short_load


@borrowing
def seek_price(halving: Halving, price: int, ceiling: int) -> tuple[int, int, int, int]:
    """Seek a price at which no cut below `ceiling` is left, from the one that the flow has.

    Returns the verdict, the last price, the weight of a cut that was FOUND, and the work. Each
    minimum cut rules out the prices to one side. Floats only choose the next.
    """
    network, count = halving.network, len(halving.true.sizes)
    allowed, work = (ceiling - 1) * halving.scale, 0
    lowest, highest = -1.0 * halving.dearest, 1.0 * halving.dearest
    for vertex in range(count):
        halving.cuts[1, vertex], halving.cuts[2, vertex] = 0, 1
    for _ in range(_MOST_PRICES):
        bound = flow_bound(network, count) - price * limit_at(halving, price)
        sign = 1 if price >= 0 else -1
        if bound <= allowed:
            cancelled, spent = saturate(network, count, sign, allowed - bound)
            bound, work = bound + cancelled, work + spent + 4 * count
        if bound > allowed:
            return PRUNED, price, 0, work
        load, short_load = _read_cut(halving, sign)
        weight = bound - price * (short_load - limit_at(halving, price))
        if weight <= allowed and halving.true.least <= load <= halving.true.most:
            return FOUND, price, weight // halving.scale, work
        if weight <= allowed and halving.short.least <= short_load <= halving.short.most:
            break
        rises = short_load > (halving.short.most if weight <= allowed else limit_at(halving, price))
        for vertex in range(count):
            halving.cuts[1 + rises, vertex] = halving.cuts[0, vertex]
        is_positive = rises == (weight <= allowed)
        needed = (allowed - weight) / (short_load - limit_at(halving, 1.0 * is_positive))
        lowest, highest = (needed, highest) if rises else (lowest, needed)
        if lowest + 2 >= highest:
            break
        step = min(_OVERSHOOT * abs(needed) + 1, (highest - lowest) / 2)
        change = whole(needed + (step if rises else -step)) - price
        price += change
        for vertex in range(count):
            network.excess[vertex] += change * halving.short.sizes[vertex]
    return UNDECIDED, price, 0, work


@borrowing
def can_fit(halving: Halving) -> bool:
    load, least, most = halving.true, 0, 0
    for vertex in range(len(load.sizes)):
        least += load.sizes[vertex] * (halving.network.sides[vertex] == 1)
        most += load.sizes[vertex] * (halving.network.sides[vertex] != 0)
    return least <= load.most and most >= load.least
