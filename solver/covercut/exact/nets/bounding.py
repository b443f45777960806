"""What follows from the decisions of one node, and a lower bound on its cost.

A node says of each net which parts it *touches* for sure, which it *may* touch, and at least how
many it *spans*. A net is *open* while it could still be whole at no cost, or else be cut. The
bounds on open nets are after Knigge and Bisseling's, for any weights and number of parts.
"""

from typing import NamedTuple

from covercut.base.arrays import Int64s
from covercut.base.bits import bit_count
from covercut.base.compiling import borrowing, inlined, whole
from covercut.exact.nets.layout import Layout

IMPOSSIBLE = 2**62
# The lines of `State.nets`. After the decisions: the parts in which the net could be whole; the
# size of its items that have a choice; its weight that no path has used; and scratch space.
TOUCHES, MAY, SPANS, WHOLE, LOOSE, RESIDUAL, _PARENT, _QUEUE, _GROUP_SIZE, _GROUP_COST = range(10)
NET_LINES = 10
_UNSEEN, _ROOT = -2, -1
_SHARES = 60  # of a unit of size; they divide evenly among up to six nets, and are rounded up


class State(NamedTuple):
    nets: Int64s  # [line, net]
    choices: Int64s  # by item
    marks: Int64s  # by item; scratch space
    confined: Int64s  # by set of parts: the size of the items that have no choice outside it


@inlined
def is_single(parts: int) -> bool:
    return parts & (parts - 1) == 0


@borrowing
def confine(layout: Layout, state: State, net: int, parts: int) -> None:
    state.nets[MAY, net] &= parts
    for pin in range(layout.pins.indptr[net], layout.pins.indptr[net + 1]):
        state.choices[layout.pins.indices[pin]] &= parts


@borrowing
def fits(layout: Layout, state: State) -> bool:
    """Test Hall's condition for each resource, and the other constraints as far as is decided.

    It leaves `confined` for the first resource.
    """
    choices, confined, rivals, moves = state.choices, state.confined, layout.rivals, 0
    for item in range(len(choices) if len(rivals.indices) else 0):
        if is_single(choices[item]):
            for arc in range(rivals.indptr[item], rivals.indptr[item + 1]):
                choices[rivals.indices[arc]] &= ~choices[item]
    for item in range(len(choices)):
        if not choices[item]:
            return False
    for item in range(len(choices) if len(layout.moves) else 0):
        fewest = IMPOSSIBLE
        for part in range(len(layout.moves)):
            if (choices[item] >> part) & 1:
                fewest = min(fewest, layout.moves[part, item])
        moves += fewest
    for resource in range(len(layout.sizes) - 1, -1, -1):
        for parts in range(len(confined)):
            confined[parts] = 0
        for item in range(len(choices)):
            confined[choices[item]] += layout.sizes[resource, item]
        for part in range(len(layout.part_classes)):
            for parts in range(len(confined)):
                if (parts >> part) & 1:
                    confined[parts] += confined[parts ^ (1 << part)]
        for parts in range(len(confined)):
            if confined[parts] > layout.limits[resource, parts]:
                return False
    return moves <= layout.most_moves


@borrowing
def certain_cost(layout: Layout, state: State) -> int:
    """Draw what each net's pins imply for it, and return what the nets cost for sure."""
    nets, pins, sizes, cost = state.nets, layout.pins, layout.sizes[0], whole(0)
    for net in range(len(layout.weights)):
        touches, reach, common, loose = nets[TOUCHES, net], 0, whole(-1), 0
        for pin in range(pins.indptr[net], pins.indptr[net + 1]):
            own = state.choices[pins.indices[pin]]
            reach, common = reach | own, common & own
            touches |= own if is_single(own) else 0
            loose += 0 if is_single(own) else sizes[pins.indices[pin]]
        spans = max(nets[SPANS, net], bit_count(touches))
        if spans == 1:
            common &= touches if touches else -1
            for part in range(len(layout.part_classes)):
                if state.confined[1 << part] + loose > layout.limits[0, 1 << part]:
                    common &= ~(1 << part)
            spans += common == 0
        elif layout.counts_parts and spans == bit_count(touches):
            for pin in range(pins.indptr[net], pins.indptr[net + 1]):
                if not state.choices[pins.indices[pin]] & touches:
                    spans += 1
                    break
        # Each partition is sought only under the parts that its nets truly touch.
        if touches & ~reach or spans > bit_count(reach):
            return IMPOSSIBLE
        nets[TOUCHES, net], nets[MAY, net], nets[SPANS, net] = touches, reach, spans
        nets[WHOLE, net], nets[LOOSE, net] = common, loose
        nets[RESIDUAL, net] = layout.weights[net] if spans == 1 and not is_single(reach) else 0
        cost += layout.weights[net] * (spans - 1 if layout.counts_parts else min(1, spans - 1))
    return cost


@borrowing
def _spread(layout: Layout, state: State, part: int) -> tuple[int, int]:
    """Search breadth first from the open nets that can be whole only in `part`, over open nets.

    Return the first net that cannot be whole there, or -1; and how many were reached. Each item
    goes to the group of the net from which it was first reached, and `marks` has that net.
    """
    nets, pins, incidence, count = state.nets, layout.pins, layout.incidence, whole(0)
    for net in range(len(layout.weights)):
        is_root = nets[RESIDUAL, net] > 0 and nets[WHOLE, net] == 1 << part
        nets[_PARENT, net], nets[_QUEUE, count] = _ROOT if is_root else _UNSEEN, net
        count += is_root
    for item in range(len(state.marks)):
        state.marks[item] = _UNSEEN
    head = 0
    while head < count:
        net, head = nets[_QUEUE, head], head + 1
        for pin in range(pins.indptr[net], pins.indptr[net + 1]):
            item = pins.indices[pin]
            if state.marks[item] != _UNSEEN or is_single(state.choices[item]):
                continue
            state.marks[item] = net
            for arc in range(incidence.indptr[item], incidence.indptr[item + 1]):
                other = whole(incidence.indices[arc])
                if nets[RESIDUAL, other] and nets[_PARENT, other] == _UNSEEN:
                    nets[_PARENT, other], nets[_QUEUE, count], count = net, other, count + 1
                    if not (nets[WHOLE, other] >> part) & 1:
                        return other, count
    return whole(-1), count


@borrowing
def _least_cost(nets: Int64s, count: int, size: int) -> int:
    """Bound what groups of this `size` cost: at best the largest are also the cheapest.

    The groups are named by the first `count` nets of the queue, and together they are enough.
    """
    cost = whole(0)
    while size > 0:
        largest = cheapest = nets[_QUEUE, 0]
        for place in range(1, count):
            net = nets[_QUEUE, place]
            largest = net if nets[_GROUP_SIZE, net] > nets[_GROUP_SIZE, largest] else largest
            cheapest = net if nets[_GROUP_COST, net] < nets[_GROUP_COST, cheapest] else cheapest
        size, cost = size - nets[_GROUP_SIZE, largest], cost + nets[_GROUP_COST, cheapest]
        nets[_GROUP_SIZE, largest], nets[_GROUP_COST, cheapest] = 0, IMPOSSIBLE
    return cost


@borrowing
def _overflow_cost(layout: Layout, state: State, part: int, count: int) -> int:
    """A group of `_spread` has a cut net, or all its items are in `part`, which has little room."""
    nets, excess = state.nets, state.confined[1 << part] - layout.limits[0, 1 << part]
    roots = 0
    for place in range(count):  # a parent comes before its children
        net = nets[_QUEUE, place]
        parent = nets[_PARENT, net]
        root = nets[_PARENT, net] = net if parent == _ROOT else nets[_PARENT, parent]
        own = nets[RESIDUAL, net]
        nets[_GROUP_COST, root] = own if root == net else min(own, nets[_GROUP_COST, root])
        nets[_GROUP_SIZE, net], roots = 0, roots + (root == net)
    for item in range(len(state.marks)):
        if state.marks[item] != _UNSEEN:
            nets[_GROUP_SIZE, nets[_PARENT, state.marks[item]]] += layout.sizes[0, item]
            excess += layout.sizes[0, item]
    return _least_cost(nets, whole(roots), excess)


@borrowing
def open_cost(layout: Layout, state: State, enough: int) -> tuple[int, int, int]:
    """Return what the open nets must cost on paths, what more for lack of room, and the searches.

    A path of nets, from one that can be whole only in some part to one that cannot, has a cut net.
    Once no path is left, the groups of different parts share no net. It stops at `enough`.
    """
    nets, on_paths, for_room, searches = state.nets, whole(0), whole(0), whole(0)
    for part in range(len(layout.part_classes)):
        while on_paths + for_room < enough:
            end, count = _spread(layout, state, part)
            searches += count > 0
            if end < 0:
                for_room += _overflow_cost(layout, state, part, count)
                break
            net, lightest = end, IMPOSSIBLE
            while net != _ROOT:
                net, lightest = nets[_PARENT, net], min(lightest, nets[RESIDUAL, net])
            while end != _ROOT:
                nets[RESIDUAL, end] -= lightest
                end = nets[_PARENT, end]
            on_paths += lightest
    return on_paths, for_room, searches


@borrowing
def _filling_cost(layout: Layout, state: State, part: int, counts_spare: bool) -> int:
    """Bound the weight of the cut nets that must come to touch `part`, if it is to be full enough.

    An item can go there only once all its nets do, so each gets an equal share of its size.
    Unless `counts_spare`, a net that has paid for more parts than it touches is taken to touch it.
    """
    nets, incidence, count = state.nets, layout.incidence, whole(0)
    for net in range(len(layout.weights)):
        touches, spans = nets[TOUCHES, net], nets[SPANS, net]
        is_closed = spans > 1 and (nets[MAY, net] & ~touches) >> part & 1
        is_closed = is_closed and (counts_spare or spans == bit_count(touches))
        nets[_PARENT, net], nets[_QUEUE, count] = is_closed, net
        nets[_GROUP_SIZE, net], nets[_GROUP_COST, net] = 0, layout.weights[net]
        count += is_closed
    others = len(state.confined) - 1 - (1 << part)
    lacking = state.confined[-1] - layout.limits[0, others]
    for item in range(len(state.choices) if count else 0):
        if (state.choices[item] >> part) & 1:
            closed = 0
            for arc in range(incidence.indptr[item], incidence.indptr[item + 1]):
                closed += nets[_PARENT, incidence.indices[arc]]
            lacking -= 0 if closed else layout.sizes[0, item]
            share = layout.sizes[0, item] * ((_SHARES + closed - 1) // max(1, closed))
            for arc in range(incidence.indptr[item], incidence.indptr[item + 1]):
                nets[_GROUP_SIZE, incidence.indices[arc]] += share
    return _least_cost(nets, count, _SHARES * lacking) if count else 0


@borrowing
def spreading_cost(layout: Layout, state: State) -> int:
    """Under `connectivity`, return what more the cut nets must cost, so that every part fills."""
    nets, beyond_spare, in_all = state.nets, whole(0), whole(0)
    for net in range(len(layout.weights)):
        if nets[SPANS, net] > 1:
            in_all -= layout.weights[net] * (nets[SPANS, net] - bit_count(nets[TOUCHES, net]))
    for part in range(len(layout.part_classes)):
        for counts_spare in range(2):
            cost = _filling_cost(layout, state, part, counts_spare > 0)
            in_all, beyond_spare = (
                in_all + cost * counts_spare,
                beyond_spare + cost * (1 - counts_spare),
            )
    return max(beyond_spare, in_all)
