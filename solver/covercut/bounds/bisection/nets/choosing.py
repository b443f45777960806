"""The vertex or net to branch on. No proof depends on the choice.

A flow is limited by the weight of the nets around the fixed vertices. The *gain* of a choice is
what it adds to that weight, and a score is roughly inverse to the logarithm of its tree's size.
"""

import math

from covercut.base.arrays import Floats
from covercut.base.compiling import borrowing, inlined, whole
from covercut.bounds.bisection.pricing import Halving
from covercut.graphs.flows import OPEN, Network
from covercut.graphs.nets import Nets

_VERTEX = 1.4  # the worth of a vertex, which has two cases where a net has three
_UNDISPUTED = 0.2  # of a vertex that the last cuts put on the same side
_NEARBY = 0.3  # the loss of worth beside a fixed node; mostly it breaks ties
_IN_CUT = 0.8  # of a net that one of them cuts, for which cutting it adds nothing


@borrowing
def _measure_distances(network: Network, count: int) -> None:
    """Label each node with its steps from a fixed one, along arcs or against them."""
    labels, queue, listed, place = network.labels, network.queue, 0, 0
    for node in range(count):
        labels[node] = count
        if network.sides[node] != OPEN:
            labels[node], queue[listed] = 0, node
            listed += 1
    while place < listed:
        node, place = whole(queue[place]), place + 1
        for arc in range(network.indptr[node], network.indptr[node + 1]):
            other = network.heads[arc]
            if labels[other] == count:
                labels[other], queue[listed] = labels[node] + 1, other
                listed += 1


@inlined
def _remoteness(network: Network, node: int) -> float:
    """Fixed vertices that lie together share a bottleneck, as along a band."""
    return 1 - _NEARBY / math.sqrt(network.labels[node] + 1)


@inlined
def _openness(network: Network, entry: int) -> float:
    """Return 1 for a net with no pin fixed, a half if it touches a side, and 0 if it is settled."""
    return (whole(network.sides[entry] == OPEN) + whole(network.sides[entry + 1] == OPEN)) / 2


@inlined
def _dispute(halving: Halving, vertex: int) -> float:
    return 1.0 if halving.cuts[1, vertex] != halving.cuts[2, vertex] else _UNDISPUTED


@borrowing
def choose(halving: Halving, nets: Nets, gains: Floats) -> int:
    """Return a free vertex, or the entry of a net that is not settled, or else -1."""
    network, vertices, chosen, top = halving.network, len(gains), -1, -1.0
    _measure_distances(network, len(halving.costs))
    for vertex in range(vertices):
        if network.sides[vertex] == OPEN:
            gain = 0.0
            for arc in range(network.indptr[vertex], network.indptr[vertex + 1]):
                other, capacity = whole(network.heads[arc]), halving.capacities[arc]
                if other < vertices:
                    gain += capacity * (1.0 if network.sides[other] == OPEN else 0.5)
                elif capacity:
                    gain += capacity * _openness(network, other)
            gains[vertex] = gain / halving.scale
            worth = _VERTEX * _dispute(halving, vertex) * _remoteness(network, vertex)
            if gains[vertex] * worth > top:
                chosen, top = vertex, gains[vertex] * worth
    for net in range(len(nets.weights)):
        entry, weight, gain = vertices + 2 * net, nets.weights[net], 0.0
        openness = _openness(network, entry)
        if not openness:
            continue
        for pin in range(nets.starts[net], nets.starts[net + 1]):
            vertex = whole(nets.pins[pin])
            if network.sides[vertex] == OPEN:
                gain += max(0.0, gains[vertex] - weight * openness) * _dispute(halving, vertex)
        # Where it is cut, it gains only its own weight.
        score = math.sqrt(gain * math.sqrt(gain * weight)) * _remoteness(network, entry)
        for cut in range(1, 3):
            score *= _IN_CUT if halving.cuts[cut, entry] != halving.cuts[cut, entry + 1] else 1.0
        if score > top:
            chosen, top = entry, score
    return chosen
