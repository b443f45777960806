"""An upper bound on the profit of a half-decided block, by upper planes.

Each edge between open vertices is split between its ends, and a vertex keeps only as many shares as
fit in the block beside it. That knapsack has a multiplier for each vertex, and the block's own has
one more (the Lagrangian bound of Caprara, Pisinger and Toth). Any splits and multipliers give a
true bound. They are whole numbers, and each node improves on those of its parent.
"""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Floats, Int64s
from covercut.base.compiling import borrowing, whole
from covercut.exact.blocks.sets.rules import OPEN, Fixing

UNIT = 2**24  # of profit in a bound, so that a multiplier of a huge size can be whole
HOPELESS = -(2**62)
_LARGEST_CHARGE = 2**60  # of the block's multiplier, for all vertices

# The lines of `Frame.values`, the columns of `Frame.edges`, and the entries of `Frame.totals`.
GAIN, SHARES, MULTIPLIER, VERTEX = range(4)
TAIL, HEAD, WEIGHT, TAIL_SHARE, HEAD_SHARE = range(5)
PROFIT, SIZE, PRICE, EDGES, VERTICES, DEPTH = range(6)


class Frame(NamedTuple):
    """A node of the search; or with one more axis in front, a stack of them."""

    sides: Fixing
    values: Int64s  # [line, vertex], but the line VERTEX lists those that may be open
    edges: Int64s  # those that may be open
    totals: Int64s


class Knapsack(NamedTuple):
    sizes: Int64s
    least: int
    most: int
    steps: Floats  # by vertex: the most that its multiplier moves at once
    fines: Int64s  # by vertex: what it must pay for cuts
    excess: Int64s  # by vertex: its plane, less the price of its size
    loads: Int64s  # by vertex: the size of the neighbours that it counts on
    ratios: Floats  # scratch space


@borrowing
def _balance(knapsack: Knapsack, frame: Frame, room: int) -> None:
    """Split each edge so that the excesses of its ends are most equal, and drop those decided."""
    sizes, excess, loads, edges = knapsack.sizes, knapsack.excess, knapsack.loads, frame.edges
    multipliers, sides, count = frame.values[MULTIPLIER], frame.sides, 0
    for edge in range(frame.totals[EDGES]):
        tail, head = np.uint32(edges[edge, TAIL]), np.uint32(edges[edge, HEAD])
        weight = edges[edge, WEIGHT]
        at_tail = excess[tail] - edges[edge, TAIL_SHARE]
        at_head = excess[head] - edges[edge, HEAD_SHARE]
        is_open = (sides[tail] == OPEN) & (sides[head] == OPEN)
        is_open &= sizes[tail] + sizes[head] <= room
        left = weight - multipliers[tail] * sizes[head] - multipliers[head] * sizes[tail]
        left = max(0, left) * is_open
        share = min(left, max(0, (left + at_head - at_tail) >> 1))
        at_tail, at_head = at_tail + share, at_head + left - share
        excess[tail], excess[head] = at_tail, at_head
        loads[tail] += sizes[head] * ((left > 0) & (at_tail - at_head < weight >> 3))
        loads[head] += sizes[tail] * ((left > 0) & (at_head - at_tail < weight >> 3))
        kept = edges[np.uint64(count)]
        kept[TAIL], kept[HEAD], kept[WEIGHT] = tail, head, weight
        kept[TAIL_SHARE], kept[HEAD_SHARE] = share, left - share
        count += is_open
    frame.totals[EDGES] = count


@borrowing
def _critical_ratio(knapsack: Knapsack, vertices: Int64s, need: int, room: int) -> float:
    """Return the best multiplier of the block's size: fill it greedily, as in Dantzig's bound."""
    ratios, size = knapsack.ratios, whole(0)
    for _ in range(len(vertices)):
        best, ratio = 0, ratios[0]
        for place in range(len(vertices)):
            if ratios[place] > ratio:
                best, ratio = place, ratios[place]
        if ratio <= 0 and size >= need:
            break
        size, ratios[best] = size + knapsack.sizes[vertices[best]], -1e30
        if size >= (room if ratio > 0 else need):
            return ratio
    return 0.0


@borrowing
def tighten(knapsack: Knapsack, frame: Frame) -> int:
    """Take a step of the descent. Returns the bound, to which the open vertices' excesses apply."""
    sizes, excess, loads, totals = knapsack.sizes, knapsack.excess, knapsack.loads, frame.totals
    gains, shares, multipliers = frame.values[GAIN], frame.values[SHARES], frame.values[MULTIPLIER]
    vertices, count, total = frame.values[VERTEX], 0, whole(0)
    need, room = knapsack.least - totals[SIZE], knapsack.most - totals[SIZE]
    for place in range(totals[VERTICES]):
        vertex = vertices[place]
        if frame.sides[vertex] == OPEN:
            vertices[count], count, total = vertex, count + 1, total + sizes[vertex]
            own = multipliers[vertex] * (room - sizes[vertex]) - totals[PRICE] * sizes[vertex]
            excess[vertex] = gains[vertex] - knapsack.fines[vertex] + own + shares[vertex]
            loads[vertex] = 0
    if room < 0 or total < need:
        return HOPELESS
    totals[VERTICES] = count
    _balance(knapsack, frame, room)
    for place in range(count):
        vertex = vertices[place]
        plane, space = excess[vertex] + totals[PRICE] * sizes[vertex], room - sizes[vertex]
        shares[vertex] = (
            plane - multipliers[vertex] * space - gains[vertex] + knapsack.fines[vertex]
        )
        excess[vertex], knapsack.ratios[place] = plane, plane / max(1, sizes[vertex])
        overload = (loads[vertex] - space) / max(1, loads[vertex], space)
        multipliers[vertex] = max(0, multipliers[vertex] + whole(knapsack.steps[vertex] * overload))
    limit = _LARGEST_CHARGE / max(1, total, room)
    ratio = _critical_ratio(knapsack, vertices[:count], need, room)
    totals[PRICE] = price = whole(max(-limit, min(ratio, limit)))
    bound = totals[PROFIT] + price * (room if price > 0 else need)
    for place in range(count):
        excess[vertices[place]] -= price * sizes[vertices[place]]
        bound += max(0, excess[vertices[place]])
    return bound
