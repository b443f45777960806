"""Tabu search that adds vertices until a block is too large, and drops some until it fits.

This strategic oscillation keeps blocks full, and unlike `sets.tabu` it sees the prices of cuts.
It proves nothing.
"""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.base.compiling import borrowing, borrowing_kernel, whole
from covercut.base.randomness import RandomState, random_below
from covercut.exact.blocks.knapsacks.cuts import MOST_VERTICES
from covercut.exact.blocks.sets.records import HEAD, Bytes, holds
from covercut.graphs.adjacency import Adjacency

MOVES = 60  # of one walk
_FAR = 2**30


class Walk(NamedTuple):
    graph: Adjacency
    cuts: Adjacency  # from each vertex of a cut to each other one, weighted by its price
    thirds: Int64s  # by arc of `cuts`: the remaining vertex
    sizes: Int32s
    least: Int64s  # by kind
    most: Int64s
    prices: Int32s
    frozen: Int32s  # [kind, vertex]: 1 where a rule names it, or it has no choice
    worth: Int32s  # by vertex: of its size, if blocks keep half the weight
    gains: Int64s  # by vertex: the block's profit with it, less that without it
    charges: Int32s  # by vertex: for its size, in this walk
    tabu_until: Int32s
    members: Int32s
    random: RandomState


@borrowing
def _flip(walk: Walk, vertex: int) -> int:
    """Return 1 if the vertex joins the block, and -1 if it leaves."""
    graph, cuts, sign = walk.graph, walk.cuts, 1 - 2 * whole(walk.members[vertex])
    walk.members[vertex] += sign
    for arc in range(graph.indptr[vertex], graph.indptr[vertex + 1]):
        walk.gains[np.uint32(graph.indices[arc])] += sign * graph.weights[arc]
    for arc in range(cuts.indptr[vertex], cuts.indptr[vertex + 1]):
        # A vertex decides who pays for a cut while just one of the other two is inside.
        decides = sign * (1 - 2 * whole(walk.members[walk.thirds[arc]]))
        walk.gains[cuts.indices[arc]] -= decides * cuts.weights[arc]
    return sign


@borrowing
def _best_move(walk: Walk, move: int, side: int, largest: int, is_charged: int) -> int:
    """Choose among the vertices on one side, up to a size. Returns -1 if all are tabu.

    A score holds its vertex in the lowest bits, and all is in 32 bits, for vector instructions.
    """
    narrow = np.int32
    best, sign, mask = narrow(-_FAR), narrow(1 - 2 * side), narrow(-is_charged)
    now, wanted, limit = narrow(move), narrow(side), narrow(largest)
    for vertex in range(len(walk.sizes)):
        score = sign * (walk.gains[vertex] - (walk.charges[vertex] & mask))
        is_free = (walk.members[vertex] == wanted) & (walk.tabu_until[vertex] <= now)
        is_free &= walk.sizes[vertex] <= limit
        best = max(best, narrow(score & -MOST_VERTICES | vertex) if is_free else narrow(-_FAR))
    return -1 if best == -_FAR else whole(best) & MOST_VERTICES - 1


@borrowing
def _remember(walk: Walk, profit: int, found: Bytes, profits: Int64s) -> None:
    """Put the block in place of the worst one found, unless it seems to be there already."""
    worst = 0
    for slot in range(len(profits)):
        if profits[slot] == profit:
            return
        worst = slot if profits[slot] < profits[worst] else worst
    if profit > profits[worst]:
        profits[worst], bits = profit, found[worst, HEAD:]
        for place in range(len(bits)):
            bits[place] = 0
        for vertex in range(len(walk.members)):
            bits[np.uint32(vertex >> 3)] |= walk.members[vertex] << (vertex & 7)


@borrowing
def _search(walk: Walk, found: Bytes, profits: Int64s) -> None:
    parent, size, profit = found[0], whole(0), whole(0)
    least, most, eighths = (
        walk.least[parent[0]],
        walk.most[parent[0]],
        random_below(walk.random, 13),
    )
    for vertex in range(len(walk.sizes)):
        walk.gains[vertex], walk.members[vertex] = -walk.prices[vertex], 0
        walk.tabu_until[vertex] = walk.frozen[parent[0], vertex] * MOVES
        walk.charges[vertex] = (walk.worth[vertex] >> 3) * eighths
    for vertex in range(len(walk.sizes)):
        if holds(parent, vertex):
            profit, size = profit + walk.gains[vertex], size + walk.sizes[vertex]
            _flip(walk, vertex)
    for move in range(MOVES):
        vertex = whole(-1)
        if size <= most and random_below(walk.random, 2):  # fill the room that is left
            vertex = _best_move(walk, move, whole(0), min(most - size, _FAR), whole(0))
        if vertex < 0 or walk.gains[vertex] < 0:
            vertex = _best_move(walk, move, whole(size > most), whole(_FAR), whole(1))
        if vertex >= 0:
            sign = _flip(walk, vertex)
            profit, size = profit + sign * walk.gains[vertex], size + sign * walk.sizes[vertex]
            walk.tabu_until[vertex] = move + 2 + random_below(walk.random, whole(6 - 3 * sign))
            if least <= size <= most:
                _remember(walk, profit, found, profits)


@borrowing_kernel
def oscillate(walk: Walk, found: Bytes, profits: Int64s) -> None:
    """`found` is [walk, slot, byte], and starts as copies of each parent; `profits` as floors."""
    for index in range(len(found)):
        _search(walk, found[index], profits[index])
