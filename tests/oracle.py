"""The optimum of a small problem, by brute force."""

import itertools
import math
from decimal import Decimal
from fractions import Fraction

import numpy as np


def decimal_sum(values):
    return sum(Fraction(str(value)) for value in values.tolist())


def _within_limits(sizes, partitions, parts, imbalance, least, most):
    places = max(-Decimal(str(size)).normalize().as_tuple().exponent for size in sizes.tolist())
    step = Fraction(1, 10**places) if sizes.max() < 1 else 1
    share = math.ceil(decimal_sum(sizes) / parts / step)
    default = float(step * math.floor((1 + Fraction(str(imbalance))) * share))
    loads = np.stack([(partitions == part) @ sizes for part in range(parts)], axis=1)
    loads = loads.round(6)  # sizes have few decimals
    return ((loads >= (least or 0)) & (loads <= (default if most is None else most))).all(axis=1)


def _are_connected(graph, partitions):
    """Spread the lowest vertex number along uncut edges; each part must end up with just one."""
    lowest = np.broadcast_to(np.arange(partitions.shape[1]), partitions.shape).T.copy()
    parts, before = partitions.T, None
    while not np.array_equal(lowest, before):
        before = lowest.copy()
        for u, v in zip(graph.sources, graph.targets, strict=True):
            joined = parts[u] == parts[v]
            lowest[u, joined] = lowest[v, joined] = np.minimum(lowest[u], lowest[v])[joined]
    return ((parts[:, None] == parts) == (lowest[:, None] == lowest)).all(axis=(0, 1))


def meet_side_constraints(graph, options, partitions):
    """Return which rows meet `allowed`, `max_moves`, `connected` and `apart_zones`."""
    number = {label: i for i, label in enumerate(graph.labels)}
    valid = np.ones(len(partitions), bool)
    for label, choices in options.get("allowed", {}).items():
        valid &= np.isin(partitions[:, number[label]], choices)
    if "max_moves" in options:
        moved = [partitions[:, number[label]] != home for label, home in options["initial"].items()]
        valid &= np.sum(moved, axis=0) <= options["max_moves"]
    for group in options.get("apart_zones", []):
        zones = np.array(options["zones"])
        for first, second in itertools.combinations(group, 2):
            valid &= zones[partitions[:, number[first]]] != zones[partitions[:, number[second]]]
    if options.get("connected"):
        valid[valid] = _are_connected(graph, partitions[valid])
    return valid


def allowed(graph, options, partitions):
    """Return which rows of `partitions` meet the options, straight from their definitions."""
    parts, number = options["parts"], {label: i for i, label in enumerate(graph.labels)}
    sizes = np.ones(len(number)) if graph.vertex_weights is None else graph.vertex_weights
    valid = np.ones(len(partitions), bool)
    for name, values in (graph.resources or {None: sizes}).items():
        limits = [options.get(what) for what in ("min_size", "max_size")]
        limits = [(limit or {}).get(name) if name else limit for limit in limits]
        valid &= _within_limits(values, partitions, parts, options.get("imbalance", 0), *limits)
    for label, part in options.get("pin", {}).items():
        valid &= partitions[:, number[label]] == part
    for name, same in (("together", True), ("apart", False)):
        for group in options.get(name, []):
            for first, second in itertools.combinations(group, 2):
                valid &= (partitions[:, number[first]] == partitions[:, number[second]]) == same
    valid[valid] = meet_side_constraints(graph, options, partitions[valid])
    return valid


def unit_costs(options):
    """Return what a unit of weight costs between each two parts, as fractions."""
    zones = np.array(options.get("zones") or [0] * options["parts"])
    costs = np.where(
        zones[:, None] == zones, Fraction(1), Fraction(str(options.get("zone_cost", 1)))
    )
    np.fill_diagonal(costs, 0)
    return costs


def cuts(graph, partitions, options=None):
    ends = partitions[:, graph.sources], partitions[:, graph.targets]
    if options and "zones" in options:
        return unit_costs(options).astype(float)[ends] @ graph.weights
    return (ends[0] != ends[1]) @ graph.weights


def valid_partitions(graph, options):
    count = len(graph.labels)
    partitions = np.indices((options["parts"],) * count, np.int8).reshape(count, -1).T
    return partitions[allowed(graph, options, partitions)]


def brute_force(graph, options):
    """Return the least cut, or None if no partition is allowed."""
    partitions = valid_partitions(graph, options)
    if not len(partitions):
        return None
    best = partitions[cuts(graph, partitions, options).argmin()]
    costs = unit_costs(options)[best[graph.sources], best[graph.targets]]
    return float(
        sum(cost * Fraction(str(w)) for cost, w in zip(costs, graph.weights.tolist(), strict=True))
    )


def assert_consistent(graph, options, result):
    """The result's partition meets the options and has the cut that it claims."""
    partition = np.array([[result.assignment[label] for label in graph.labels]])
    assert allowed(graph, options, partition)[0]
    assert math.isclose(cuts(graph, partition, options)[0], result.cut, rel_tol=1e-12)
