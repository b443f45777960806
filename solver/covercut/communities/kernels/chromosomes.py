"""The per-gene work of the genetic algorithms. A population has one chromosome in each row."""

import numpy as np

from covercut.base.arrays import Floats, Int32s, Int64s
from covercut.base.compiling import inlined, kernel
from covercut.base.randomness import RandomState, random_below, random_bits, random_unit
from covercut.communities.kernels.network import Network, renumber


@kernel
def cross_uniformly(genes: Int32s, firsts: Int64s, seconds: Int64s, state: RandomState) -> Int32s:
    """Return children that take each gene from either parent with equal chance."""
    children = np.empty((len(firsts), genes.shape[1]), np.int32)
    bits = np.uint64(0)
    for child in range(len(firsts)):
        first, second = firsts[child], seconds[child]
        for v in range(genes.shape[1]):
            bits = bits >> np.uint64(1) if v % 64 else random_bits(state)
            children[child, v] = genes[first if bits & np.uint64(1) else second, v]
    return children


@kernel
def modularity_changes(network: Network, parents: Int32s, children: Int32s) -> tuple[Floats, int]:
    """Return each child's modularity less its parent's, and the arcs visited. Spoils `parents`.

    The parent's vertices move one by one, so a child that resembles it costs little.
    """
    starts, neighbours, links, outflow, inflow = network
    count, n = children.shape
    changes, total_out, total_in = np.zeros(count), np.zeros(n), np.zeros(n)
    visited = 0
    for child in range(count):
        for v in range(n):
            total_out[v] = total_in[v] = 0
        for v in range(n):
            total_out[parents[child, v]] += outflow[v]
            total_in[parents[child, v]] += inflow[v]
        for v in range(n):
            old, new = parents[child, v], children[child, v]
            if old == new:
                continue
            total_out[old] -= outflow[v]
            total_in[old] -= inflow[v]
            change = outflow[v] * (total_in[old] - total_in[new])
            change += inflow[v] * (total_out[old] - total_out[new])
            total_out[new] += outflow[v]
            total_in[new] += inflow[v]
            for arc in range(starts[v], starts[v + 1]):
                group = parents[child, neighbours[arc]]
                change += links[arc] * (np.int32(group == new) - np.int32(group == old))
            visited += starts[v + 1] - starts[v]
            parents[child, v] = new
            changes[child] += change
    return changes, visited


@kernel
def normalise(genes: Int32s) -> None:
    """Number the groups of each chromosome by their smallest vertices."""
    for row in range(len(genes)):
        renumber(genes[row], genes.shape[1])


@kernel
def dissolve_groups(network: Network, genes: Int32s, rows: Int64s, state: RandomState) -> None:
    """In each of `rows`, pick a group with chance ∝ 1/size; each member joins a neighbour's."""
    n = genes.shape[1]
    for index in range(len(rows)):
        row = rows[index]
        sizes = np.zeros(n, np.int32)
        for v in range(n):
            sizes[genes[row, v]] += 1
        doomed, total = 0, 0.0
        for group in range(n):
            if sizes[group]:
                total += 1 / sizes[group]
                if random_unit(state) * total < 1 / sizes[group]:
                    doomed = group
        for v in range(n):
            if genes[row, v] == doomed:
                degree = network.starts[v + 1] - network.starts[v]
                arc = network.starts[v] + random_below(state, degree)
                genes[row, v] = genes[row, network.neighbours[arc]] if degree else 0


@kernel
def spread_labels(network: Network, sources: Int32s, order: Int32s) -> Int32s:
    """Start from `order`, one label a vertex; then each source labels all of its neighbours."""
    labels = order.copy()
    for index in range(len(sources)):
        v = sources[index]
        for arc in range(network.starts[v], network.starts[v + 1]):
            labels[network.neighbours[arc]] = labels[v]
    return labels


@kernel
def decode_links(network: Network, genes: Int32s, power: float) -> tuple[Int32s, Floats]:
    """Return the groups that each chromosome's links connect, and Pizzuti's community score.

    A group scores its volume (twice its edges) times the mean, over its members, of
    (the share of the group that the member is adjacent to) ** power.
    """
    count, n = genes.shape
    groups, scores = np.empty((count, n), np.int32), np.zeros(count)
    powers = np.empty(n + 1)
    for number in range(n + 1):
        powers[number] = float(number) ** power
    for row in range(count):
        roots = groups[row]
        for v in range(n):
            roots[v] = v
        for v in range(n):
            roots[_root(roots, v)] = _root(roots, genes[row, v])
        sizes, volumes, sums = np.zeros(n, np.int32), np.zeros(n), np.zeros(n)
        for v in range(n):
            roots[v] = _root(roots, v)
            sizes[roots[v]] += 1
        for v in range(n):
            inside = 0
            for arc in range(network.starts[v], network.starts[v + 1]):
                inside += roots[network.neighbours[arc]] == roots[v]
            volumes[roots[v]] += inside
            sums[roots[v]] += powers[inside] / powers[sizes[roots[v]]]
        for group in range(n):
            if sizes[group]:
                scores[row] += volumes[group] * sums[group] / sizes[group]
    return groups, scores


@inlined
def _root(roots: Int32s, v: int) -> int:
    while roots[v] != v:
        roots[v] = roots[roots[v]]
        v = roots[v]
    return v
