"""The problem in which items may be split, by successive shortest paths between columns.

Its prices and its plan only steer the search, so floats will do. A column may pass its limits at
the `fine` for each unit, which gives an impossible problem prices that expose it.
"""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Floats, Int64s
from covercut.base.compiling import borrowing, borrowing_kernel, whole

# The lines of `Network.facts`.
_LOAD, _EXCESS, _BEFORE, _REACHED = range(4)


class Network(NamedTuple):
    """The columns are nodes, and one more node takes their loads."""

    densities: Floats  # [column, item]: gain for each unit of size; -inf where it is barred
    sizes: Int64s
    least: Int64s
    most: Int64s
    prices: Floats  # by node; any to start with, and improved in place
    flow: Int64s  # [column, item]; zeros to start with
    costs: Floats  # [column, column]: of the cheapest item to move; infinite to start with
    movers: Int64s  # [column, column]: that item
    distances: Floats  # by node
    facts: Int64s  # four lines by node
    fine: float


@borrowing
def _admit(network: Network, column: int, item: int, amount: int) -> None:
    network.flow[column, item] += amount
    for other in range(len(network.most)):
        cost = network.densities[column, item] - network.densities[other, item]
        if cost < network.costs[column, other]:
            network.costs[column, other], network.movers[column, other] = cost, item


@borrowing
def _replace_mover(network: Network, column: int, other: int) -> int:
    """Find the next cheapest item, and return the work. A tie ends the scan early."""
    flow, here, there = network.flow[column], network.densities[column], network.densities[other]
    item, previous, cheapest = network.movers[column, other], network.costs[column, other], np.inf
    steps = 0
    while steps < len(flow) and cheapest > previous:
        item, steps = (item + 1 if item + 1 < len(flow) else 0), steps + 1
        cost = here[item] - there[item] if flow[item] > 0 else np.inf
        if cost < cheapest:
            cheapest, network.movers[column, other] = cost, item
    network.costs[column, other] = cheapest
    return steps


@borrowing
def _arc(network: Network, tail: int, head: int) -> tuple[float, int]:
    """Return the cost and the capacity of an arc."""
    sink, endless = len(network.most), 2**62
    if tail != sink and head != sink:
        return network.costs[tail, head], network.flow[tail, network.movers[tail, head]]
    column = min(tail, head)
    load, least, most = network.facts[_LOAD, column], network.least[column], network.most[column]
    if head == sink:
        if load < least:
            return -network.fine, least - load
        return (0.0, most - load) if load < most else (network.fine, endless)
    if load > most:
        return -network.fine, load - most
    return (0.0, load - least) if load > least else (network.fine, endless)


@borrowing
def _nearest_deficit(network: Network) -> int:
    """Run Dijkstra's algorithm from all excesses and update the prices; -1 if none is left."""
    distances, prices, facts = network.distances, network.prices, network.facts
    for node in range(len(prices)):
        distances[node] = 0.0 if facts[_EXCESS, node] > 0 else np.inf
        facts[_BEFORE, node], facts[_REACHED, node] = -1, 0
    while True:
        tail, nearest = whole(-1), np.inf
        for node in range(len(prices)):
            if not facts[_REACHED, node] and distances[node] < nearest:
                tail, nearest = node, distances[node]
        if tail < 0 or facts[_EXCESS, tail] < 0:
            break
        facts[_REACHED, tail] = 1
        for head in range(len(prices)):
            if not facts[_REACHED, head]:
                cost = max(0.0, _arc(network, tail, head)[0] - prices[tail] + prices[head])
                if nearest + cost < distances[head]:
                    distances[head], facts[_BEFORE, head] = nearest + cost, tail
    for node in range(len(prices) if tail >= 0 else 0):
        prices[node] += max(0.0, nearest - distances[node])
    return tail


@borrowing
def _augment(network: Network, end: int) -> int:
    facts, sink, work = network.facts, len(network.most), 0
    amount, start = -facts[_EXCESS, end], end
    while facts[_BEFORE, start] >= 0:
        amount = min(amount, _arc(network, facts[_BEFORE, start], start)[1])
        start = facts[_BEFORE, start]
    amount = min(amount, facts[_EXCESS, start])
    facts[_EXCESS, start] -= amount
    facts[_EXCESS, end] += amount
    head = end
    while head != start:
        tail = facts[_BEFORE, head]
        if head == sink or tail == sink:
            facts[_LOAD, min(tail, head)] += amount if head == sink else -amount
        else:
            item = network.movers[tail, head]
            network.flow[tail, item] -= amount
            _admit(network, head, item, amount)
            for other in range(sink if network.flow[tail, item] == 0 else 0):
                if network.movers[tail, other] == item and other != tail:
                    work += _replace_mover(network, tail, other)
        head = tail
    return work


@borrowing_kernel
def balance(network: Network) -> int:
    """Leave optimal prices, that of the last node being zero, and a plan; return the work."""
    facts, prices, sink = network.facts, network.prices, len(network.most)
    for item in range(len(network.sizes)):
        home, best = whole(0), -np.inf
        for column in range(sink):
            if network.densities[column, item] - prices[column] > best:
                home, best = column, network.densities[column, item] - prices[column]
        if network.sizes[item]:
            _admit(network, home, item, network.sizes[item])
            facts[_EXCESS, home] += network.sizes[item]
    for column in range(sink):
        load, least, most = facts[_EXCESS, column], network.least[column], network.most[column]
        if prices[column] != 0:
            load = most if prices[column] > 0 else least
        facts[_LOAD, column] = max(least, min(most, load))
        facts[_EXCESS, column] -= facts[_LOAD, column]
        facts[_EXCESS, sink] -= facts[_EXCESS, column]
    work = 4 * network.flow.size
    for _ in range(4 * network.flow.size + 100):  # rounding could make it cycle
        end = _nearest_deficit(network)
        if end < 0:
            break
        work += 4 * len(prices) ** 2 + _augment(network, end)
    for node in range(len(prices)):
        prices[node] -= prices[sink]
    return work
