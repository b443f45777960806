"""Growing groups of nets, each into a few connected sets that touch many other nets."""

from typing import NamedTuple

from covercut.base.arrays import Bools, Floats, Int32s, Int64s
from covercut.base.compiling import borrowing, borrowing_kernel, whole
from covercut.graphs.nets import Nets

_DETACHED = 0.5  # the worth of a net that starts a new set, which the search must branch on


class Growing(NamedTuple):
    nets: Nets
    starts: Int64s  # by vertex: where its nets start in `incident`
    incident: Int32s
    degrees: Floats
    uses: Int64s  # as in `Groups`
    members: Int32s
    # The rest describes the group whose turn it is.
    gains: Floats  # by vertex: the weight of its nets that the group does not touch
    is_reached: Bools  # by vertex
    is_touched: Bools  # by net
    touched: Int32s  # in order


@borrowing
def _add(growing: Growing, net: int, listed: int) -> int:
    """List the nets that this one is the first to touch, and return the length of the list."""
    nets = growing.nets
    for pin in range(nets.starts[net], nets.starts[net + 1]):
        vertex = nets.pins[pin]
        if growing.is_reached[vertex]:
            continue
        growing.is_reached[vertex] = True
        for place in range(growing.starts[vertex], growing.starts[vertex + 1]):
            other = growing.incident[place]
            if not growing.is_touched[other]:
                growing.is_touched[other], growing.touched[listed] = True, other
                listed += 1
                for far in range(nets.starts[other], nets.starts[other + 1]):
                    growing.gains[nets.pins[far]] -= nets.weights[other]
    return listed


@borrowing
def _best(growing: Growing, first: int, last: int) -> int:
    """Return the net that gains most, or -1; from this part of `touched`, or all if `first` < 0."""
    nets, chosen, top = growing.nets, -1, 0.0
    for place in range(max(0, first), len(growing.uses) if first < 0 else last):
        net, gain = place if first < 0 else whole(growing.touched[place]), 0.0
        if growing.uses[net]:
            first_pin, last_pin = nets.starts[net], nets.starts[net + 1]
            for pin in range(first_pin, last_pin):
                gain += growing.gains[nets.pins[pin]]
            if not growing.is_touched[net]:
                gain = _DETACHED * (gain - 1.0 * nets.weights[net] * (last_pin - first_pin))
            if gain > top:
                chosen, top = net, gain
    return chosen


@borrowing_kernel
def take_turns(growing: Growing, first: int, last: int, length: int) -> None:
    """In a turn, a group takes the best of all nets, and walks on from it for `length` in all."""
    count, room = growing.members.shape
    for turn in range(first, last):
        group = count - 1 - turn % count if turn // count & 1 else turn % count
        for vertex in range(len(growing.gains)):
            growing.gains[vertex], growing.is_reached[vertex] = growing.degrees[vertex], False
        for net in range(len(growing.uses)):
            growing.is_touched[net] = False
        listed, size, newest = whole(0), 0, whole(-1)
        while size < room and growing.members[group, size] >= 0:
            listed, size = _add(growing, whole(growing.members[group, size]), listed), size + 1
        for place in range(size, min(room, size + length)):
            net = _best(growing, newest, listed)
            if net < 0:
                break
            growing.members[group, place] = net
            growing.uses[net] -= 1
            newest, listed = listed, _add(growing, net, listed)
