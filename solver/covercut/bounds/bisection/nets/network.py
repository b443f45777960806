"""Lawler's network, whose minimum cuts are those of a hypergraph.

A net of three pins or more has two nodes after the vertices: its *entry*, and then its *exit*. Arcs
of its weight lead from each pin to the entry, on to the exit, and back to each pin, so a net with
pins on both sides costs at least its weight. It costs just that, and any other net nothing, if the
entry is on the lowest side of the pins and the exit on the highest. Only such cuts are sought.
"""

import numpy as np

from covercut.base.arrays import Int32s
from covercut.bounds.bisection.pricing import CAPACITY, Halving, Load, halving_of
from covercut.graphs.adjacency import both_ways
from covercut.graphs.nets import Nets
from covercut.model.links import component_roots


def contracted_nets(nets: Nets, vertices: int, group: Int32s) -> tuple[Int32s, Nets]:
    """Return each vertex's number once the group's nets are contracted, and the nets on those."""
    is_member = np.zeros(len(nets.weights), np.bool_)
    is_member[group[group >= 0]] = True
    members = nets.only(is_member)
    firsts = members.pins[members.starts[members.owners]]
    roots = component_roots(vertices, firsts, members.pins)
    numbers = (np.cumsum(roots == np.arange(vertices), dtype=np.int32) - 1)[roots]
    return numbers, nets.renumbered(numbers).joined()


def scale_for(nets: Nets) -> int:
    """Return the largest factor that their weights can bear in a flow; 0 if there is none.

    It is that of the nets before any are contracted, since a ceiling may be their whole weight.
    """
    return int(CAPACITY / 2 / (nets.weights @ (2.0 * nets.lengths + 1)))  # half, as floats round


def lawler_halving(nets: Nets, scale: int, true: Load, short: Load) -> tuple[Halving, Nets]:
    """Return the network, and the nets that have nodes in it. Two pins make a plain edge."""
    edges, large = nets.only(nets.lengths == 2), nets.only(nets.lengths > 2)
    entries = len(true.sizes) + 2 * np.arange(len(large.weights), dtype=np.int32)
    owners = large.owners
    tails = np.concatenate([edges.pins[::2], entries, large.pins, entries[owners] + 1])
    heads = np.concatenate([edges.pins[1::2], entries + 1, entries[owners], large.pins])
    weights = np.concatenate([edges.weights, large.weights, *[large.weights[owners]] * 2])
    true, short = (
        load._replace(sizes=np.pad(load.sizes, (0, 2 * len(entries)))) for load in (true, short)
    )
    halving = halving_of((tails, heads, weights), scale, true, short)
    # It took each arc for an edge, with a capacity in both directions.
    numbers = both_ways(len(true.sizes), tails, heads, np.arange(len(weights))).weights
    is_reverse = halving.network.heads != heads[numbers]
    halving.capacities[is_reverse & (numbers >= len(edges.weights))] = 0
    return halving, large
