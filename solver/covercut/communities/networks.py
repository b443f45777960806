"""NumPy work on edges, networks and groups; none of it runs a kernel."""

import numpy as np

from covercut.base.arrays import Floats, Int32s, Int64s
from covercut.communities.kernels.network import Network
from covercut.graphs.edges import Edges


def build_network(size: int, edges: Edges, resolution: float, *, directed: bool = False) -> Network:
    """Return the network of `edges`, which may list a pair both ways. Every link is positive."""
    shares = edges.weights / (edges.weights.sum() or 1.0)
    present = shares > 0
    sources, targets, shares = edges.sources[present], edges.targets[present], shares[present]
    outflow, inflow = _totals(sources, shares, size), _totals(targets, shares, size)
    if not directed:
        outflow = inflow = (outflow + inflow) / 2

    keys = np.concatenate([sources, targets]).astype(np.int64) << 32
    keys |= np.concatenate([targets, sources])
    order = np.argsort(keys)
    keys, links = keys[order], np.concatenate([shares, shares])[order]
    firsts = np.flatnonzero(np.diff(keys, prepend=-1))
    if len(firsts) < len(keys):
        keys, links = keys[firsts], np.add.reduceat(links, firsts)
    starts = _starts(np.bincount(keys >> 32, minlength=size))
    return Network(starts, keys.astype(np.int32), links, resolution * outflow, inflow)


def edge_modularity(edges: Edges, groups: Int32s, resolution: float, directed: bool) -> float:
    """Return Newman's modularity, or Leicht and Newman's if `directed`; 0 without any weight."""
    total = edges.weights.sum()
    if total == 0:
        return 0.0
    first, second, count = groups[edges.sources], groups[edges.targets], int(groups.max()) + 1
    outflow = np.bincount(first, edges.weights, count) / total
    inflow = np.bincount(second, edges.weights, count) / total
    if not directed:
        outflow = inflow = (outflow + inflow) / 2
    inside = edges.weights[first == second].sum() / total
    return float(inside - resolution * (outflow * inflow).sum())


def has_weights(edges: Edges) -> bool:
    """Tell whether any two edges differ in weight."""
    return bool((edges.weights != edges.weights[:1]).any())


def sample_network() -> Network:
    """Return two triangles joined by an edge: enough to run a kernel so that it compiles."""
    ends = np.array([[0, 0, 1, 2, 3, 3, 4], [1, 2, 2, 3, 4, 5, 5]], np.int32)
    return build_network(6, Edges(ends[0], ends[1], np.ones(7), ()), 1.0)


def singletons(size: int) -> Int32s:
    return np.arange(size, dtype=np.int32)


def arc_sources(network: Network) -> Int32s:
    return np.repeat(singletons(network.size), np.diff(network.starts))


def members_of(groups: Int32s) -> tuple[Int32s, Int64s]:
    """Return (members, starts): group g holds members[starts[g]:starts[g + 1]], ascending."""
    return np.argsort(groups, kind="stable").astype(np.int32), _starts(np.bincount(groups))


def subnetwork(network: Network, members: Int32s) -> Network:
    """Return the network among `members`, in their order, in time that depends only on them."""
    degrees = network.starts[members + 1] - network.starts[members]
    offsets = _starts(degrees)
    arcs = np.arange(offsets[-1]) + np.repeat(network.starts[members] - offsets[:-1], degrees)
    ends = network.neighbours[arcs]
    order = np.argsort(members)
    places = order[np.searchsorted(members[order], ends).clip(max=len(members) - 1)]
    inside = members[places] == ends
    return Network(
        _starts(inside)[offsets],
        places[inside].astype(np.int32),
        network.links[arcs[inside]],
        network.outflow[members],
        network.inflow[members],
    )


def by_first_vertex(groups: Int32s | Int64s) -> Int32s:
    """Return the same groups, numbered from 0 in the order of their first vertices."""
    _, firsts, inverse = np.unique(groups, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(firsts)).astype(np.int32)[inverse]


def _totals(vertices: Int32s, shares: Floats, size: int) -> Floats:
    return np.bincount(vertices, shares, size).astype(np.float64)  # integers if there is no edge


def _starts(counts: np.ndarray) -> Int64s:
    return np.concatenate([[0], np.cumsum(counts, dtype=np.int64)])
