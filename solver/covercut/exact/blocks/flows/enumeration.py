"""Enumerates the blocks that reach a floor. Each is side 1 of a cut, and costs minus its profit."""

from typing import NamedTuple

from covercut.base.arrays import Int64s
from covercut.base.compiling import borrowing, borrowing_kernel, whole
from covercut.bounds.bisection.branching import Nodes, branch, choose_vertex
from covercut.bounds.bisection.pricing import PRUNED, Halving, begin, can_fit, limit_at, seek_price
from covercut.graphs.flows import OPEN, Sides, along, fix, flow_bound


class Enumeration(NamedTuple):
    implications: Int64s  # lines of: a vertex, its side, another vertex, and the side that follows
    wants_all: bool  # or else each block raises the floor
    blocks: Sides


@borrowing
def _propagate(halving: Halving, implications: Int64s) -> bool:
    """Fix what the rules imply, and tell whether they can hold."""
    sides, has_changed = halving.network.sides, True
    while has_changed:
        has_changed = False
        for line in range(len(implications)):
            other, side = implications[line, 2], implications[line, 3]
            if sides[implications[line, 0]] == implications[line, 1] and sides[other] != side:
                if sides[other] != OPEN:
                    return False
                fix(halving.network, other, side)
                has_changed = True
    return True


@borrowing
def _narrow(halving: Halving, price: int, ceiling: int) -> int:
    """Fix each vertex that one side would cost too much, and return their number.

    It pays its own excess there, and what its free neighbours could still pass to it.
    """
    network, count, fixed = halving.network, len(halving.costs), 0
    slack = (ceiling - 1) * halving.scale + price * limit_at(halving, price)
    slack -= flow_bound(network, count)
    for vertex in range(count):
        for side in range(2 if network.sides[vertex] == OPEN else 0):
            sign = 2 * side - 1
            cost = max(0, sign * network.excess[vertex])
            for arc in range(network.indptr[vertex], network.indptr[vertex + 1]):
                held = sign * network.excess[network.heads[arc]]
                if held > 0 and network.sides[network.heads[arc]] == OPEN:
                    cost += min(held, network.residual[along(network, arc, -sign)])
            if cost > slack:
                fix(network, vertex, 1 - side)
                fixed += 1
                break
    return fixed


@borrowing
def _cost(halving: Halving, price: int) -> int:
    """Return that of the block, once every vertex is fixed."""
    cost = flow_bound(halving.network, len(halving.costs))
    for vertex in range(len(halving.costs)):
        cost -= price * halving.short.sizes[vertex] * whole(halving.network.sides[vertex])
    return cost // halving.scale


@borrowing_kernel
def enumerate_blocks(
    halving: Halving, wanted: Enumeration, stack: Nodes, height: int, ceiling: int, budget: int
) -> tuple[int, int, int, int]:
    """Find blocks that cost less than `ceiling`, until the stack, the room or the budget ends.

    Returns the height of the stack, the ceiling, the number of blocks, and the work.
    """
    network, count, found, work, has_flow = halving.network, len(halving.costs), 0, 0, False
    while 0 < height < len(stack.prices) and found < len(wanted.blocks):
        top = height - 1
        if not has_flow and work >= budget:
            break
        if not has_flow:
            work += begin(halving, stack.sides[top], stack.prices[top])
        verdict, has_flow, height = PRUNED, False, top
        if _propagate(halving, wanted.implications) and can_fit(halving):
            verdict, stack.prices[top], _, spent = seek_price(halving, stack.prices[top], ceiling)
            work += spent
        if verdict == PRUNED:
            continue
        work += 2 * len(halving.capacities) + 4 * count + len(wanted.implications)
        if _narrow(halving, stack.prices[top], ceiling):
            height, has_flow = top + 1, True
            continue
        chosen = choose_vertex(halving)
        if chosen >= 0:
            branch(halving, stack, top + 1, chosen)
            height, has_flow = top + 2, True
            continue
        cost = _cost(halving, stack.prices[top])
        if cost < ceiling:
            for vertex in range(count):
                wanted.blocks[found, vertex] = network.sides[vertex]
            found, ceiling = found + 1, ceiling if wanted.wants_all else cost
    return height, ceiling, found, work
