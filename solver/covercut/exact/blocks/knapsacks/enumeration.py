"""Enumerates the blocks that reach a floor, depth first. Profits are in units of `UNIT`."""

from typing import NamedTuple

from covercut.base.arrays import Int64s
from covercut.base.compiling import borrowing, borrowing_kernel, whole
from covercut.exact.blocks.knapsacks.cuts import Cuts
from covercut.exact.blocks.knapsacks.planes import (
    DEPTH,
    EDGES,
    GAIN,
    HOPELESS,
    PROFIT,
    SHARES,
    SIZE,
    UNIT,
    VERTEX,
    VERTICES,
    Frame,
    Knapsack,
    tighten,
)
from covercut.exact.blocks.sets.rules import IN, OPEN, OUT, Fixing
from covercut.graphs.adjacency import Adjacency

_PATIENCE = 4  # a node is tightened again if so many steps like the last would prune it
# A branch's share of the search halves with so much depth. Few blocks hold any one vertex, so to
# leave it out adds a depth of 1, and to take it so much that the two shares make up the whole.
HALVING, _JOINING = 16, 73
_EDGE_WORK, _VERTEX_WORK, _STEP_WORK = 10, 40, 200


class Enumeration(NamedTuple):
    graph: Adjacency
    implications: Int64s  # lines of: a vertex, its side, another vertex, and the side that follows
    cuts: Cuts
    wants_all: bool  # or else each block raises the floor
    blocks: Fixing  # [block, vertex]
    profits: Int64s  # with nothing paid for cuts


@borrowing
def _fix(knapsack: Knapsack, graph: Adjacency, frame: Frame, vertex: int, side: int) -> None:
    frame.sides[vertex] = side
    if side == IN:
        frame.totals[PROFIT] += frame.values[GAIN, vertex]
        frame.totals[SIZE] += knapsack.sizes[vertex]
        for arc in range(graph.indptr[vertex], graph.indptr[vertex + 1]):
            frame.values[GAIN, graph.indices[arc]] += UNIT * graph.weights[arc]


@borrowing
def _propagate(knapsack: Knapsack, wanted: Enumeration, frame: Frame) -> bool:
    """Fix what the rules and the size limit imply, and tell whether the rules can hold."""
    sides, lines, has_changed = frame.sides, wanted.implications, True
    while has_changed:
        has_changed, room = False, knapsack.most - frame.totals[SIZE]
        for place in range(frame.totals[VERTICES]):
            vertex = frame.values[VERTEX, place]
            if knapsack.sizes[vertex] > room and sides[vertex] == OPEN:
                sides[vertex] = OUT
        for line in range(len(lines)):
            other, side = lines[line, 2], lines[line, 3]
            if sides[lines[line, 0]] == lines[line, 1] and sides[other] != side:
                if sides[other] != OPEN:
                    return False
                _fix(knapsack, wanted.graph, frame, other, side)
                has_changed = True
    return True


@borrowing
def _charge_cuts(cuts: Cuts, sides: Fixing, fines: Int64s) -> int:
    """Return what the vertices inside pay already, and set the least that each open one adds.

    A third of a cut's price is off each edge among its vertices, for as long as that edge is open.
    """
    owed = whole(0)
    for vertex in range(len(fines)):
        fines[vertex] = 0
    for cut in range(len(cuts.prices)):
        triple, price, inside, outside = cuts.triples[cut], UNIT * cuts.prices[cut], 0, 0
        for place in range(3):
            inside += sides[triple[place]] == IN
            outside += sides[triple[place]] == OUT
        owed += price * (inside >> 1)
        for place in range(3 * (inside == 1)):
            fines[triple[place]] += price if outside else price // 3
    return owed


@borrowing
def _narrow(knapsack: Knapsack, graph: Adjacency, frame: Frame, slack: int) -> int:
    """Fix vertices by reduced cost. Returns one to branch on, or -1 to bound the node again."""
    chosen, best, has_grown = -1, HOPELESS, False
    for place in range(frame.totals[VERTICES]):
        vertex = frame.values[VERTEX, place]
        excess = knapsack.excess[vertex]
        score = excess + (frame.values[SHARES, vertex] >> 4)
        if abs(excess) > slack:
            _fix(knapsack, graph, frame, vertex, whole(excess > 0))
            has_grown |= excess > 0
        elif score > best:
            chosen, best = vertex, score
    return -1 if has_grown else chosen


@borrowing
def _copy(frame: Frame, child: Frame) -> None:
    for vertex in range(len(frame.sides)):
        child.sides[vertex] = frame.sides[vertex]
    for line in range(len(frame.values)):
        for vertex in range(len(frame.sides)):
            child.values[line, vertex] = frame.values[line, vertex]
    for edge in range(frame.totals[EDGES]):
        for column in range(5):
            child.edges[edge, column] = frame.edges[edge, column]
    for entry in range(len(frame.totals)):
        child.totals[entry] = frame.totals[entry]


@borrowing
def _frame(stack: Frame, level: int) -> Frame:
    return Frame(stack.sides[level], stack.values[level], stack.edges[level], stack.totals[level])


@borrowing_kernel
def enumerate_blocks(
    knapsack: Knapsack, wanted: Enumeration, stack: Frame, floor: int, budget: int
) -> tuple[int, int, int]:
    """Search from the first frame, until the stack, the room for blocks or the budget ends.

    Only its sides are fixed so far: its gains and totals are those of the empty block.
    Returns the height of the stack, the number of blocks, and the work.
    """
    height, found, work, last = 1, 0, 0, -HOPELESS
    for vertex in range(len(knapsack.sizes)):
        _fix(knapsack, wanted.graph, _frame(stack, whole(0)), vertex, whole(stack.sides[0, vertex]))
    while 0 < height < len(stack.sides) and found < len(wanted.blocks):
        frame, bound = _frame(stack, height - 1), HOPELESS
        work += _EDGE_WORK * frame.totals[EDGES] + _VERTEX_WORK * frame.totals[VERTICES]
        work += _STEP_WORK + len(wanted.implications) + 5 * len(wanted.cuts.prices)
        if _propagate(knapsack, wanted, frame):
            owed = _charge_cuts(wanted.cuts, frame.sides, knapsack.fines)
            bound = tighten(knapsack, frame) - owed
        if bound >= floor and not frame.totals[VERTICES]:  # the bound is the block's profit
            for vertex in range(len(frame.sides)):
                wanted.blocks[found, vertex] = frame.sides[vertex]
            wanted.profits[found], found = frame.totals[PROFIT] // UNIT, found + 1
            floor, bound = floor if wanted.wants_all else bound + UNIT, HOPELESS
        if bound < floor:
            height, last = height - 1, -HOPELESS
            continue
        chosen = _narrow(knapsack, wanted.graph, frame, bound - floor)
        if chosen < 0 or last - bound > (bound - floor) // _PATIENCE:
            last = bound
            continue
        child = _frame(stack, height)
        _copy(frame, child)
        _fix(knapsack, wanted.graph, child, chosen, whole(IN))
        frame.totals[DEPTH] += 1
        child.totals[DEPTH] += _JOINING
        frame.sides[chosen], height, last = OUT, height + 1, -HOPELESS
        if work >= budget:  # only now, so that each call gets somewhere
            break
    return height, found, work
