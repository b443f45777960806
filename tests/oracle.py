"""The optimum of a small problem, by brute force."""

import itertools
import math
from decimal import Decimal
from fractions import Fraction

import numpy as np


def decimal_sum(values):
    return sum(Fraction(str(value)) for value in values.tolist())


def allowed(graph, options, partitions):
    """Return which rows of `partitions` meet the options, straight from their definitions."""
    parts, number = options["parts"], {label: i for i, label in enumerate(graph.labels)}
    sizes = np.ones(len(number)) if graph.vertex_weights is None else graph.vertex_weights
    places = max(-Decimal(str(size)).normalize().as_tuple().exponent for size in sizes.tolist())
    step = Fraction(1, 10**places) if sizes.max() < 1 else 1
    share = math.ceil(decimal_sum(sizes) / parts / step)
    default = float(step * math.floor((1 + Fraction(str(options.get("imbalance", 0)))) * share))
    loads = np.stack([(partitions == part) @ sizes for part in range(parts)], axis=1)
    loads = loads.round(6)  # sizes have few decimals
    within = (loads >= options.get("min_size", 0)) & (loads <= options.get("max_size", default))
    valid = within.all(axis=1)
    for label, part in options.get("pin", {}).items():
        valid &= partitions[:, number[label]] == part
    for name, same in (("together", True), ("apart", False)):
        for group in options.get(name, []):
            for first, second in itertools.combinations(group, 2):
                valid &= (partitions[:, number[first]] == partitions[:, number[second]]) == same
    return valid


def cuts(graph, partitions):
    return (partitions[:, graph.sources] != partitions[:, graph.targets]) @ graph.weights


def brute_force(graph, options):
    """Return the least cut, or None if no partition is allowed."""
    count = len(graph.labels)
    partitions = np.indices((options["parts"],) * count, np.int8).reshape(count, -1).T
    partitions = partitions[allowed(graph, options, partitions)]
    if not len(partitions):
        return None
    best = partitions[cuts(graph, partitions).argmin()]
    return float(decimal_sum(graph.weights[best[graph.sources] != best[graph.targets]]))


def assert_consistent(graph, options, result):
    """The result's partition meets the options and has the cut that it claims."""
    partition = np.array([[result.assignment[label] for label in graph.labels]])
    assert allowed(graph, options, partition)[0]
    assert math.isclose(cuts(graph, partition)[0], result.cut, rel_tol=1e-12)
