"""Depth-first search over the sides of single vertices."""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Floats, Int64s
from covercut.base.compiling import borrowing, borrowing_kernel, whole
from covercut.bounds.bisection.pricing import FOUND, PRUNED, Halving, begin, can_fit, seek_price
from covercut.graphs.flows import OPEN, Sides, fix

STEP_WORK = 2  # of one step of a flow, the unit in which these kernels count
SPARE_NODES = 40  # room on the stack; a kernel that fills it returns, and is called again
_UNDISPUTED = 0.3  # the worth of a vertex that the last cuts put on the same side


class Nodes(NamedTuple):
    """A line for each open node."""

    sides: Sides
    prices: Int64s
    shares: Floats  # of the whole tree, if each branch is half of it

    def only(self, chosen: slice) -> "Nodes":
        return Nodes(
            self.sides[chosen].copy(), self.prices[chosen].copy(), self.shares[chosen].copy()
        )

    def with_room(self, count: int) -> "Nodes":
        sides = np.pad(self.sides, ((0, count), (0, 0)))
        return Nodes(sides, np.pad(self.prices, (0, count)), np.pad(self.shares, (0, count)))


@borrowing
def choose_vertex(halving: Halving) -> int:
    """Return a heavy free vertex, or -1 if none is free."""
    network, chosen, top = halving.network, -1, -1.0
    for vertex in range(len(halving.costs)):
        if network.sides[vertex] == OPEN:
            score = 0.0
            for arc in range(network.indptr[vertex], network.indptr[vertex + 1]):
                score += halving.capacities[arc]
            score *= 1.0 if halving.cuts[1, vertex] != halving.cuts[2, vertex] else _UNDISPUTED
            if score > top:
                chosen, top = vertex, score
    return chosen


@borrowing
def branch(halving: Halving, stack: Nodes, height: int, vertex: int) -> None:
    """Split the top node. The network goes on with the new top, which keeps to the last cut."""
    network, top, side = halving.network, height - 1, whole(halving.cuts[0, vertex])
    for other in range(len(halving.costs)):
        stack.sides[height, other] = stack.sides[top, other] = network.sides[other]
    stack.sides[height, vertex], stack.sides[top, vertex] = side, 1 - side
    stack.shares[top] /= 2
    stack.prices[height], stack.shares[height] = stack.prices[top], stack.shares[top]
    fix(network, vertex, side)


@borrowing_kernel
def search(
    halving: Halving, stack: Nodes, height: int, ceiling: int, best: Sides, budget: int
) -> tuple[int, int, int, int]:
    """Settle nodes from the top of the stack, until it is empty or full or the budget is spent.

    Each cut below `ceiling` is put in `best` and lowers it. Returns the height of the stack, the
    ceiling, the number of nodes and the work.
    """
    nodes, work, has_flow = 0, 0, False
    while 0 < height < len(stack.prices) and work < budget:
        top, nodes = height - 1, nodes + 1
        if not has_flow:
            work += begin(halving, stack.sides[top], stack.prices[top])
        verdict, has_flow = PRUNED, False
        if can_fit(halving):
            verdict, stack.prices[top], weight, spent = seek_price(
                halving, stack.prices[top], ceiling
            )
            work += spent
        if verdict == FOUND:
            ceiling, has_flow = weight, True
            for vertex in range(len(best)):
                best[vertex] = halving.cuts[0, vertex]
            continue
        chosen = -1 if verdict == PRUNED else choose_vertex(halving)
        if chosen < 0:
            height -= 1
        else:
            work += len(halving.capacities) + 4 * len(best)
            branch(halving, stack, height, chosen)
            height, has_flow = height + 1, True
    return height, ceiling, nodes, work
