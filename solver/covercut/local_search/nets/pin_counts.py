"""How many pins each net has in each part, and what a move gains by them."""

from typing import NamedTuple

from covercut.base.arrays import Int32s, Int64s
from covercut.base.compiling import inlined, whole

PART, COUNT = 0, 1  # the columns of `PinCounts.slots`


class NetArrays(NamedTuple):
    """The pins of each net, and the nets of each vertex. An edge is a net of two pins here."""

    starts: Int64s
    pins: Int32s
    weights: Int64s
    indptr: Int64s
    incident: Int32s
    counts_parts: bool


class PinCounts(NamedTuple):
    """A net lists only the parts that it touches, so this takes no more room than the pins."""

    spans: Int32s  # by net: how many parts it touches
    slots: Int32s  # a line for each of them, from the net's start on


@inlined
def add_pin(nets: NetArrays, counts: PinCounts, net: int, part: int) -> int:
    """Return the net's new count in the part."""
    slots, slot = counts.slots, nets.starts[net]
    end = slot + counts.spans[net]
    while slot < end and slots[slot, PART] != part:
        slot += 1
    if slot == end:
        slots[slot, PART], slots[slot, COUNT] = part, 0
        counts.spans[net] += 1
    slots[slot, COUNT] += 1
    return whole(slots[slot, COUNT])


@inlined
def remove_pin(nets: NetArrays, counts: PinCounts, net: int, part: int) -> int:
    """Return the net's new count in the part."""
    slots, slot = counts.slots, nets.starts[net]
    while slots[slot, PART] != part:
        slot += 1
    slots[slot, COUNT] = left = whole(slots[slot, COUNT]) - 1
    if left == 0:
        counts.spans[net] -= 1
        last = nets.starts[net] + counts.spans[net]
        slots[slot, PART], slots[slot, COUNT] = slots[last, PART], slots[last, COUNT]
    return left


@inlined
def count_pins(nets: NetArrays, counts: PinCounts, parts: Int32s) -> int:
    """Fill `counts`, and return the cost of the partition."""
    cost = 0
    for net in range(len(nets.weights)):
        counts.spans[net] = 0
        for entry in range(nets.starts[net], nets.starts[net + 1]):
            add_pin(nets, counts, net, whole(parts[nets.pins[entry]]))
        times = whole(counts.spans[net]) - 1
        cost += nets.weights[net] * (times if nets.counts_parts else min(times, 1))
    return cost


@inlined
def gather_gains(
    nets: NetArrays, counts: PinCounts, vertex: int, own: int, links: Int64s, seen: Int32s
) -> tuple[int, int, int]:
    """List in `seen` the other parts that the vertex's nets touch.

    Returns their number, the gain of a move to any further part, and the work. `links[part]` gets
    what a move there gains beyond that, and the pins that it meets. The caller clears them.
    """
    listed = gain = work = 0
    for arc in range(nets.indptr[vertex], nets.indptr[vertex + 1]):
        net = nets.incident[arc]
        start, span, weight = nets.starts[net], whole(counts.spans[net]), nets.weights[net]
        work += span
        if span == 1:
            gain -= weight
            continue
        rest = nets.starts[net + 1] - start - 1
        for slot in range(start, start + span):
            part, count = counts.slots[slot, PART], counts.slots[slot, COUNT]
            if part == own:
                gain -= weight * (nets.counts_parts & (count > 1))
                continue
            seen[listed] = part
            listed += links[part, 1] == 0
            links[part, 0] += weight * (nets.counts_parts | (count == rest))
            links[part, 1] += count
    return listed, gain, work
