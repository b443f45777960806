"""Depth-first search over vertices and nets. A net is whole on side 0, whole on side 1, or cut.

Branching on nets is as in the matrix partitioners MondriaanOpt and MP. Each case is a choice of
sides for the net's entry and exit, so a node of the search is still a side for each of the network.
"""

from covercut.base.arrays import Floats
from covercut.base.compiling import borrowing, borrowing_kernel, whole
from covercut.bounds.bisection.branching import Nodes
from covercut.bounds.bisection.nets.choosing import choose
from covercut.bounds.bisection.pricing import FOUND, PRUNED, Halving, begin, can_fit, seek_price
from covercut.graphs.flows import OPEN, Sides, fix
from covercut.graphs.nets import Nets

_CUT_SHARE = 3  # the size of the subtree in which a net is cut, over one in which it is whole


@borrowing
def propagate(nets: Nets, sides: Sides) -> bool:
    """Fix what follows if each entry is on its pins' lowest side, and each exit on their highest.

    Returns whether that can be.
    """
    vertices, is_changed = len(sides) - 2 * len(nets.weights), True
    while is_changed:
        is_changed = False
        for net in range(len(nets.weights)):
            first, last, ones, free = nets.starts[net], nets.starts[net + 1], 0, 0
            for pin in range(first, last):
                ones += sides[nets.pins[pin]] == 1
                free += sides[nets.pins[pin]] == OPEN
            for side in range(2):
                # This node is on `side` just if some pin is.
                node, there = (
                    vertices + 2 * net + side,
                    ones if side else last - first - ones - free,
                )
                if there or not free:
                    implied = side if there else 1 - side
                    if sides[node] == 1 - implied:
                        return False
                    sides[node] = implied
                elif sides[node] == 1 - side or (sides[node] == side and free == 1):
                    for pin in range(first, last):
                        if sides[nets.pins[pin]] == OPEN:
                            sides[nets.pins[pin]] = sides[node]
                    is_changed = True
                    break
    return True


@borrowing
def _move_to(halving: Halving, sides: Sides, change: int) -> None:
    """Take these sides, and change the price. Any flow gives a bound, so the last one is kept."""
    network = halving.network
    for node in range(len(sides)):
        network.sides[node] = sides[node]
        network.excess[node] += change * halving.short.sizes[node]
    for node in range(len(sides)):
        if sides[node] != OPEN:
            fix(network, node, whole(sides[node]))


@borrowing
def _branch(halving: Halving, stack: Nodes, top: int, chosen: int, is_net: bool) -> int:
    """Put the top node's children in its place, and return the height of the stack.

    The new top keeps to the last cut, and the case that the net is cut comes last.
    """
    sides, kept = halving.network.sides, whole(halving.cuts[0, chosen])
    height, price, share, total = top, stack.prices[top], stack.shares[top], 0.0
    for case in range(0 if is_net else 1, 3):
        lowest = 0 if case == 0 else 1 - kept if case == 1 else kept
        highest = 1 if case == 0 else lowest
        if sides[chosen] == 1 - lowest or sides[chosen + is_net] == 1 - highest:
            continue
        for node in range(len(sides)):
            stack.sides[height, node] = sides[node]
        stack.sides[height, chosen], stack.sides[height, chosen + is_net] = lowest, highest
        stack.prices[height], stack.shares[height] = price, _CUT_SHARE if case == 0 else 1
        height, total = height + 1, total + stack.shares[height]
    for child in range(top, height):
        stack.shares[child] *= share / total
    return height


@borrowing_kernel
def search_nets(
    halving: Halving,
    nets: Nets,
    gains: Floats,
    stack: Nodes,
    height: int,
    ceiling: int,
    best: Sides,
    budget: int,
) -> tuple[int, int, int, int]:
    """Do as `search`, on the Lawler network of `nets`. `gains` is scratch space, by vertex."""
    if not height:
        return height, ceiling, 0, 0
    nodes, price = 0, stack.prices[height - 1]
    work = begin(halving, stack.sides[height - 1], price)
    while 0 < height < len(stack.prices) - 1 and (work < budget or not nodes):
        top, nodes, verdict = height - 1, nodes + 1, PRUNED
        work += 2 * (len(nets.pins) + len(best))
        if propagate(nets, stack.sides[top]):
            _move_to(halving, stack.sides[top], stack.prices[top] - price)
            price = stack.prices[top]
            if can_fit(halving):
                verdict, price, weight, spent = seek_price(halving, price, ceiling)
                stack.prices[top], work = price, work + spent
        if verdict == FOUND:
            ceiling = weight
            for node in range(len(best)):
                best[node] = halving.cuts[0, node]
            continue
        chosen, height = -1 if verdict == PRUNED else choose(halving, nets, gains), top
        if chosen >= 0:
            work += 2 * len(halving.capacities) + 4 * len(best)
            height = _branch(halving, stack, top, chosen, chosen >= len(gains))
    return height, ceiling, nodes, work
