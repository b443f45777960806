"""From the arcs and nets that were read to the edges and nets that are solved."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s, Int64s, Written
from covercut.base.decimals import are_computed, short_units, whole_units
from covercut.base.errors import InputError, listed
from covercut.graphs.graph import Graph
from covercut.graphs.nets import Nets

# These layouts hold an undirected edge at both its ends.
_BY_VERTEX = ("matrix", "mtx", "adjlist", "weighted-adjlist", "multiline", "gal", "gwt")


class Edges(NamedTuple):
    """Distinct pairs sorted by source, then target. Undirected edges have source < target."""

    sources: Int32s
    targets: Int32s
    weights: Written
    warnings: tuple[str, ...]  # the graph's own, then what merging changed
    nets: Nets | None = None  # distinct, each with two or more distinct pins that ascend
    volumes: Written | None = None  # the graph's


def merge_edges(graph: Graph, *, directed: bool = False, as_written: bool = False) -> Edges:
    """Drop self-loops and merge repeated pairs by the graph's `repeats` rule.

    A net's repeated pins count once, and repeated nets add up.

    The weights are floats; but if `as_written`, they keep the digits that a float would lose.

    Raises
    ------
    InputError
        If a pair repeats and the rule is "error", or the weights' total overflows.
    """
    warnings = list(graph.warnings)
    sources, targets = graph.sources, graph.targets
    weights = np.ones(len(sources)) if graph.weights is None else graph.weights
    if graph.directed and not directed:
        warnings.append("the graph is directed, but the direction of its edges was ignored")
    proper = sources != targets
    if loops := len(proper) - int(np.count_nonzero(proper)):
        warnings.append(f"dropped {counted(loops, 'self-loop')}")
        sources, targets, weights = sources[proper], targets[proper], weights[proper]
    with np.errstate(over="ignore"):
        if not np.isfinite(weights.astype(float, copy=False).sum()):
            raise InputError("the edge weights add up to more than a float can hold")

    # The key's last bit is the arc's direction, so mirrored arcs sort side by side.
    low, high = (sources, targets) if directed else _ordered(sources, targets)
    keys = (low.astype(np.int64) << 32) | (high.astype(np.int64) << 1) | (low != sources)
    if graph.weights is None:
        keys.sort()
    else:
        order = np.argsort(keys)
        keys, weights = keys[order], weights[order]
    starts = np.flatnonzero(np.diff(keys >> 1, prepend=-1))
    if len(starts) < len(keys):
        weights = _merge_weights(graph, keys, weights, starts, warnings)
        keys = keys[starts]
    low, high = (keys >> 32).astype(np.int32), ((keys & 0xFFFFFFFF) >> 1).astype(np.int32)
    nets = None if graph.nets is None else _merge_nets(graph.nets)
    if not as_written:
        weights = np.asarray(weights, float)
        nets = nets and nets._replace(weights=np.asarray(nets.weights, float))
    return Edges(low, high, weights, tuple(warnings), nets, graph.volumes)


def costed(edges: Edges, objective: str, vertices: int) -> Edges:
    """Return the edges and nets that the objective counts.

    Under `volume` a vertex sends to each other part that has a neighbour of it. That is the
    connectivity of a net for each vertex and its neighbours.
    """
    if objective != "volume":
        return edges
    own = np.arange(vertices, dtype=np.int32)
    owners = np.concatenate([own, edges.sources, edges.targets])
    pins = np.concatenate([own, edges.targets, edges.sources])
    nets = Nets.of_pins(owners, pins, np.ones(vertices) if edges.volumes is None else edges.volumes)
    return Edges(own[:0], own[:0], np.zeros(0), edges.warnings, _merge_nets(nets))


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def unweighted_vertices(source: str, labels: Sequence[str]) -> str:
    """Return the warning that `source` gives these vertices no size."""
    count = "1 vertex" if len(labels) == 1 else f"{len(labels)} vertices"
    return f"{source} gives no size to {count}, which got size 1: {listed(labels)}"


def _ordered(sources: Int32s, targets: Int32s) -> tuple[Int32s, Int32s]:
    return np.minimum(sources, targets), np.maximum(sources, targets)


def _pair(graph: Graph, key: int) -> str:
    return listed([graph.labels[key >> 32], graph.labels[(key & 0xFFFFFFFF) >> 1]])


def _merge_weights(
    graph: Graph, keys: Int64s, weights: Written, starts: Int64s, warnings: list[str]
) -> Written:
    if graph.repeats == "error":
        pair = _pair(graph, keys[np.flatnonzero(np.diff(keys >> 1) == 0)[0]])
        raise InputError(
            f"the pair {pair} is listed more than once; "
            "set repeats to sum or max to merge such pairs"
        )
    if graph.repeats == "max":
        return np.maximum.reduceat(weights, starts)
    if graph.repeats == "auto":
        same_way = int(np.count_nonzero(np.diff(keys) == 0))
        both_ways = len(keys) - len(starts) - same_way  # pairs
        pairs = f"pairs that are listed both ways ({both_ways} here)"
        if graph.weights is None:
            if same_way:
                warnings.append(f"counted {counted(same_way, 'repeated edge')} once")
            if 0 < both_ways < len(starts) and not graph.undirected:
                warnings.append(
                    f"direction is ignored, and {pairs} count once; repeats sum adds them"
                )
            return weights[starts]
        ends = np.append(starts[1:], len(keys)) - 1
        is_mirrored = (ends - starts == 1) & (keys[starts] != keys[ends])
        is_mirrored &= weights[starts] == weights[ends]
        if is_mirrored.all():
            if graph.directed or not (graph.undirected or graph.format in _BY_VERTEX):
                warnings.append(
                    "every edge is listed both ways with one weight, so each counts once; "
                    "repeats sum adds up the two directions"
                )
            return weights[starts]
        summed = f"summed the weights of {counted(len(keys) - len(starts), 'repeated edge')}"
        if both_ways:
            odd = _pair(graph, keys[starts[is_mirrored.argmin()]])
            summed += (
                f"; direction is ignored, and {pairs} count twice, since {odd} is not listed so "
                "with one weight; repeats max counts each once"
            )
        warnings.append(summed)
    return _sums_of_runs(weights, starts)


def _merge_nets(nets: Nets) -> Nets:
    nets = Nets.of_pins(nets.owners, nets.pins, nets.weights)
    nets = nets.only(nets.lengths > 1)
    with np.errstate(over="ignore"):
        if not np.isfinite(nets.weights.astype(float, copy=False) @ nets.lengths):
            raise InputError("the weights of the nets add up to more than a float can hold")
    is_first, numbers = nets.classes()
    if is_first.all():
        return nets
    order = np.argsort(numbers, kind="stable")
    starts = np.flatnonzero(np.diff(numbers[order], prepend=-1))
    return nets.only(is_first)._replace(weights=_sums_of_runs(nets.weights[order], starts))


def _sums_of_runs(weights: Written, starts: Int64s) -> Written:
    """Summing in whole units keeps 0.1 + 0.2 at 0.3."""
    if short := short_units(weights):
        return np.add.reduceat(short[0], starts) / 10.0 ** short[1]
    if are_computed(weights):
        return np.add.reduceat(weights, starts)
    units, places = whole_units(weights)
    sums = np.add.reduceat(units.astype(object), starts)
    return sums * Fraction(1, 10**places) if places else sums
