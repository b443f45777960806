"""Depth-first search of the nets: whole in which part or cut, then which parts a cut net touches.

Where vertices cannot be placed by flow, it goes on to branch on them.
"""

from covercut.base.arrays import Int64s
from covercut.base.bits import bit_count, lowest_bit
from covercut.base.compiling import borrowing, borrowing_kernel, inlined, whole
from covercut.exact.nets.bounding import (
    IMPOSSIBLE,
    LOOSE,
    MAY,
    RESIDUAL,
    SPANS,
    TOUCHES,
    WHOLE,
    State,
    certain_cost,
    confine,
    fits,
    is_single,
    open_cost,
    spreading_cost,
)
from covercut.exact.nets.layout import Layout
from covercut.exact.node_layout import BOUND, DEPTH, SHARE, STRING

# A node's line goes on with a number for each net, and then, unless vertices are placed by flow,
# with the parts that each item may no longer use. A net's number has three fields of so many bits:
# the parts that it touches, those that it may not, and how many it spans beyond one.
DECISIONS, _BITS = STRING, 16
_FIELD = (1 << _BITS) - 1


@borrowing
def _load(layout: Layout, state: State, node: Int64s) -> None:
    count = len(layout.weights)
    for item in range(len(state.choices)):
        barred = 0 if layout.by_flow else node[DECISIONS + count + item]
        state.choices[item] = layout.choices[item] & ~barred
    for net in range(count):
        decided = node[DECISIONS + net]
        state.nets[TOUCHES, net], state.nets[SPANS, net] = (
            decided & _FIELD,
            1 + (decided >> 2 * _BITS),
        )
        if (decided >> _BITS) & _FIELD:
            confine(layout, state, net, ~(decided >> _BITS))


@borrowing
def _tighten(layout: Layout, state: State, node: Int64s, slack: int) -> bool:
    """Hold each net to its parts if one more would cost over `slack`. Tell whether any was."""
    nets, is_changed = state.nets, False
    for net in range(len(layout.weights)):
        parts, spans = nets[MAY, net], nets[SPANS, net]
        if nets[RESIDUAL, net] > slack:
            parts = nets[WHOLE, net]
        elif layout.counts_parts and layout.weights[net] > slack and spans > 1:
            parts = nets[TOUCHES, net] if spans == bit_count(nets[TOUCHES, net]) else parts
        if parts != nets[MAY, net]:
            node[DECISIONS + net] |= (_FIELD & ~parts) << _BITS
            confine(layout, state, net, parts)
            is_changed = True
    return is_changed


@borrowing
def _bound(layout: Layout, state: State, node: Int64s, cut: int) -> tuple[int, int]:
    """Return a bound on the node's partitions that cost less than `cut`, and the passes it took."""
    _load(layout, state, node)
    passes = whole(1)
    while fits(layout, state):
        cost = certain_cost(layout, state)
        if cost >= cut:
            return cost, passes + 1
        on_paths, for_room, searches = open_cost(layout, state, cut - cost)
        cost, passes = cost + on_paths, passes + 2 + searches
        if cost + for_room >= cut:
            return cost + for_room, passes
        if not _tighten(layout, state, node, cut - 1 - cost):
            if layout.counts_parts:
                cost += spreading_cost(layout, state)
                passes += 2 * len(layout.part_classes)
            return cost + for_room, passes
    return IMPOSSIBLE, passes


@borrowing
def _twins(layout: Layout, state: State, part: int) -> int:
    """Return the parts that nothing in this node tells from `part`."""
    twins = whole(0)
    for other in range(len(layout.part_classes)):
        twins |= whole(layout.part_classes[other] == layout.part_classes[part]) << other
    for net in range(len(layout.weights)):
        twins &= _alike(state.nets[TOUCHES, net], part)
    for item in range(len(state.choices)):
        twins &= _alike(state.choices[item], part)
    return twins


@inlined
def _alike(parts: int, part: int) -> int:
    return parts if (parts >> part) & 1 else ~parts


@borrowing
def _choose(layout: Layout, state: State) -> int:
    """Return an open net, else one whose parts are open, else an item after the nets; or -1."""
    nets, count, chosen, best = state.nets, len(layout.weights), whole(-1), -1.0
    for is_cut in range(1 + layout.counts_parts):
        for net in range(count):
            is_open = nets[MAY, net] != nets[TOUCHES, net] and (nets[SPANS, net] > 1) == is_cut
            score = (layout.weights[net] + 0.5) * (nets[LOOSE, net] + 0.5)
            if is_open and score > best:
                chosen, best = net, score
        if chosen >= 0:
            return chosen
    for item in range(0 if layout.by_flow else len(state.choices)):
        if not is_single(state.choices[item]) and layout.sizes[0, item] > best:
            chosen, best = count + item, float(layout.sizes[0, item])
    return chosen


@borrowing
def _push(stack: Int64s, top: int, place: int, decision: int) -> int:
    """Add a child of the node that waits in the last line, and return the new top."""
    for column in range(stack.shape[1]):
        stack[top, column] = stack[-1, column]
    stack[top, DECISIONS + place] |= decision
    return top + 1


@borrowing
def _branch(layout: Layout, state: State, stack: Int64s, first: int, place: int) -> int:
    """Push the children from `first` on, the most promising last, and return the new top."""
    nets, top, count = state.nets, first, len(layout.weights)
    if place < count and nets[SPANS, place] > 1:
        # If the net touches a twin of this part, it may as well touch this one (orbital branching).
        part = lowest_bit(nets[MAY, place] & ~nets[TOUCHES, place])
        top = _push(stack, top, place, _twins(layout, state, part) << _BITS)
        return _push(stack, top, place, whole(1) << part)
    parts = nets[WHOLE, place] if place < count else state.choices[place - count]
    if place < count:
        top = _push(stack, top, place, whole(1) << 2 * _BITS)
    while parts:
        part = lowest_bit(parts)
        for other in range(len(layout.part_classes)):  # the fullest is tried last
            is_fuller = state.confined[1 << other] > state.confined[1 << part]
            part = other if (parts >> other) & 1 and is_fuller else part
        barred = _FIELD & ~(1 << part)
        top = _push(stack, top, place, barred << _BITS if place < count else barred)
        parts &= ~_twins(layout, state, part)
    return top


@borrowing_kernel
def search(
    layout: Layout, state: State, stack: Int64s, top: int, cut: int, budget: int
) -> tuple[int, bool, int, int]:
    """Work off the nodes below `top`, until a leaf costs less than `cut` or the budget is spent.

    The budget is in passes over the pins. Returns the new top, whether `state` has such a leaf, the
    passes and the nodes. The stack's last line is scratch space.
    """
    node, passes, nodes = stack[-1], whole(0), whole(0)
    while top and passes < budget and top + len(layout.part_classes) + 2 < len(stack):
        top, nodes = top - 1, nodes + 1
        for column in range(len(node)):
            node[column] = stack[top, column]
        cost, own = _bound(layout, state, node, cut)
        passes += own
        if cost >= cut:
            continue
        place = _choose(layout, state)
        if place < 0:
            return top, True, passes, nodes
        node[BOUND], node[DEPTH] = min(node[BOUND], layout.worst - cost), node[DEPTH] + 1
        first, top = top, _branch(layout, state, stack, top, place)
        for child in range(first, top):
            stack[child, SHARE] //= top - first
    return top, False, passes, nodes
