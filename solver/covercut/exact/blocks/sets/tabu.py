"""Tabu search for blocks of high profit. It proves nothing."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from covercut.base.arrays import Int32s, Int64s
from covercut.base.compiling import borrowing, borrowing_kernel, whole
from covercut.base.randomness import RandomState, random_below
from covercut.exact.blocks.sets.records import HEAD, Bytes, holds
from covercut.graphs.adjacency import Adjacency
from covercut.graphs.nets import Nets

Singles = NDArray[np.float32]
_NEVER = 2**30
_LOWEST = -(2**31) + 1


class Tabu(NamedTuple):
    graph: Adjacency
    rivals: Adjacency
    nets: Nets
    incidence: Adjacency  # the nets of each vertex
    thresholds: Int64s  # by net: each pin in the block beyond so many keeps its weight
    held: Int64s  # by net: its pins in the block
    sizes: Int64s
    least: Int64s  # by kind
    most: Int64s
    prices: Int32s  # [kind, vertex]
    frozen: Int32s  # [kind, vertex]: 1 where a rule names it, or it has no choice
    gains: Int32s  # by vertex, from flipping it
    changes: Singles  # by vertex: in the size
    locks: Int32s  # by vertex: its rivals in the block, and whether it is frozen
    tabu_until: Int32s
    scores: Int32s
    line: Bytes  # the block
    random: RandomState
    multiplier: float  # what a unit of size gains on average
    penalty: float  # for a unit of size beyond the limits, at first
    patience: int  # moves without a better block


@borrowing
def _flip(tabu: Tabu, vertex: int) -> int:
    """Return 1 if the vertex joins the block, and -1 if it leaves."""
    graph, rivals, sign = tabu.graph, tabu.rivals, 1 - 2 * holds(tabu.line, vertex)
    tabu.line[HEAD + (vertex >> 3)] ^= 1 << (vertex & 7)
    tabu.gains[vertex], tabu.changes[vertex] = -tabu.gains[vertex], -tabu.changes[vertex]
    for arc in range(graph.indptr[vertex], graph.indptr[vertex + 1]):
        other = whole(graph.indices[arc])
        tabu.gains[other] += sign * (1 - 2 * holds(tabu.line, other)) * graph.weights[arc]
    for arc in range(rivals.indptr[vertex], rivals.indptr[vertex + 1]):
        tabu.locks[rivals.indices[arc]] += sign
    for arc in range(tabu.incidence.indptr[vertex], tabu.incidence.indptr[vertex + 1]):
        net = whole(tabu.incidence.indices[arc])
        tabu.held[net] += sign
        # The gains of pins outside change at the threshold, and of those inside just above it.
        side = tabu.held[net] + (sign < 0) - tabu.thresholds[net]
        if 0 <= side <= 1:
            for place in range(tabu.nets.starts[net], tabu.nets.starts[net + 1]):
                other = whole(tabu.nets.pins[place])
                if other != vertex and holds(tabu.line, other) == side:
                    tabu.gains[other] += sign * (1 - 2 * side) * tabu.nets.weights[net]
    return sign


@borrowing
def _best_move(tabu: Tabu, move: int, below: float, above: float, penalty: float) -> int:
    """The size may change by `below` to `above` for nothing. Returns -1 if all is tabu."""
    gains, changes, scores, best = tabu.gains, tabu.changes, tabu.scores, np.int32(_LOWEST)
    low, high, multiplier, fine = (
        np.float32(below),
        np.float32(above),
        np.float32(tabu.multiplier),
        np.float32(penalty),
    )
    now = np.int32(move)
    for vertex in range(len(gains)):
        change = changes[vertex]
        excess = max(low - change, change - high, np.float32(0))
        score = np.float32(gains[vertex]) - multiplier * change - fine * excess
        is_free = (tabu.locks[vertex] == 0) & (tabu.tabu_until[vertex] <= now)
        score = max(score, np.float32(-_NEVER))
        scores[vertex] = np.int32(score) if is_free else np.int32(_LOWEST)
    for vertex in range(len(gains)):
        best = max(best, scores[vertex])
    if best == _LOWEST:
        return -1
    vertex = random_below(tabu.random, len(gains))
    while scores[vertex] != best:
        vertex = vertex + 1 if vertex + 1 < len(gains) else 0
    return vertex


@borrowing
def _search(tabu: Tabu, parent: Bytes, found: Bytes, profits: Int64s) -> int:
    """Keep the best blocks that a walk from the parent meets, and return its moves."""
    line, count, size, profit = tabu.line, len(tabu.sizes), whole(0), whole(0)
    prices, frozen = tabu.prices[parent[0]], tabu.frozen[parent[0]]
    for place in range(len(line)):
        line[place] = parent[place] if place == 0 else 0
    for vertex in range(count):
        tabu.gains[vertex], tabu.changes[vertex] = -prices[vertex], tabu.sizes[vertex]
        tabu.locks[vertex], tabu.tabu_until[vertex] = frozen[vertex], 0
    for net in range(len(tabu.held)):
        tabu.held[net] = 0
    for vertex in range(count):
        if holds(parent, vertex):
            profit, size = profit + tabu.gains[vertex], size + tabu.sizes[vertex]
            _flip(tabu, vertex)
    least, most, penalty = tabu.least[line[0]], tabu.most[line[0]], tabu.penalty
    best, move, last, is_growing = profit, whole(0), tabu.patience, size < least
    while move < last:
        vertex = _best_move(tabu, move, float(least - size), float(most - size), penalty)
        if vertex < 0:
            break
        profit += tabu.gains[vertex]
        size += _flip(tabu, vertex) * tabu.sizes[vertex]
        move += 1
        tabu.tabu_until[vertex] = move + 2 + random_below(tabu.random, 2 + min(10, count // 4))
        if is_growing and size < least and move < count:
            best, last, tabu.tabu_until[vertex] = _LOWEST, move + tabu.patience, move + 30
            continue
        is_growing = False
        if not least <= size <= most:
            penalty = min(1.25 * penalty, 100 * tabu.penalty)
            continue
        penalty, worst = 0.7 * penalty, 0
        if profit > best:
            best, last = profit, move + tabu.patience
        for slot in range(len(profits)):
            worst = slot if profits[slot] < profits[worst] else worst
        if profit > profits[worst]:
            profits[worst] = profit
            for place in range(len(line)):
                found[worst, place] = line[place]
    return move


@borrowing_kernel
def search_from(tabu: Tabu, parents: Bytes, found: Bytes, profits: Int64s) -> int:
    """Give each parent an equal share of `found`, whose `profits` start as floors; count moves."""
    each, moves = len(found) // len(parents), 0
    for index in range(len(parents)):
        start, end = index * each, (index + 1) * each
        moves += _search(tabu, parents[index], found[start:end], profits[start:end])
    return moves
