"""Small random hypergraphs, and their optima by brute force in exact numbers."""

import random
from dataclasses import replace
from fractions import Fraction

import numpy as np

from covercut.base.decimals import as_written
from covercut.graphs.nets import Nets
from tests.cases import CONSTRAINTS, random_case
from tests.extremes import extreme_numbers
from tests.oracle import allowed, valid_partitions

OBJECTIVES = ("cut", "connectivity", "volume")
NET_CONSTRAINTS = (*CONSTRAINTS, "resources", "allowed", "max_moves")
_WEIGHTS = ([1], [1], [1, 2, 3], range(1, 1001), [0, 1, 2], [0.1, 0.2, 0.3, 12.5])


def net_case(seed, constraints=NET_CONSTRAINTS, most_vertices=9, extreme=False):
    """Return (graph, options), with each objective in turn. Sizes of 0 come with "sizes".

    Under `volume` it is a graph. Otherwise it has nets, with repeats, repeated pins and often
    twins, and half the time edges too.
    """
    rng, objective = random.Random(seed), OBJECTIVES[seed % 5 % 3]
    constraints = [name for name in constraints if name in ("room", "sizes") or rng.random() < 0.6]
    for attempt in range(100):
        graph, options = random_case([seed, attempt], constraints, most_vertices)
        if (count := len(graph.labels)) > 3 and options["parts"] > 1:
            break

    def weights(count):
        if extreme:
            return as_written(extreme_numbers(rng, count))
        return np.array(rng.choices(rng.choice(_WEIGHTS), k=count), float)

    options["objective"] = objective
    if objective == "volume":
        volumes = weights(count) if extreme or rng.random() < 0.3 else None
        return replace(graph, weights=None, volumes=volumes), options
    nets = [rng.choices(range(count), k=rng.randint(1, 6)) for _ in range(rng.randint(2, 9))]
    nets += rng.sample(nets, rng.choice([0, 0, 2]))
    if rng.random() < 0.5:  # the last two vertices are twins
        nets = [
            [v for v in net if v < count - 1] + [count - 1] * (count - 2 in net) for net in nets
        ]
    kept = np.array([rng.random() < 0.5 * (seed % 2) for _ in graph.sources], bool)
    edges, own = np.split(weights(kept.sum() + len(nets)), [kept.sum()])
    ends = {"sources": graph.sources[kept], "targets": graph.targets[kept]}
    return replace(graph, **ends, weights=edges, nets=Nets.of(nets, own)), options


def costs(graph, objective, partitions):
    """Return the cost of each row of `partitions` as a fraction, straight from the definitions."""
    pairs = [*zip(graph.sources.tolist(), graph.targets.tolist(), strict=True)]
    if objective == "volume":
        nets = [
            [v, *(a + b - v for a, b in pairs if v in (a, b))] for v in range(len(graph.labels))
        ]
        weights = [1] * len(nets) if graph.volumes is None else graph.volumes.tolist()
    else:
        nets = pairs + ([] if graph.nets is None else graph.nets.lists())
        weights = [1] * len(pairs) if graph.weights is None else graph.weights.tolist()
        weights += [] if graph.nets is None else graph.nets.weights.tolist()
    totals = np.zeros(len(partitions), object)
    for net, weight in zip(nets, weights, strict=True):
        changes = np.count_nonzero(np.diff(np.sort(partitions[:, list(net)])), axis=1)
        times = changes.clip(max=1) if objective == "cut" else changes
        totals += times.astype(object) * int(Fraction(repr(weight)) * 10**9)
    known = {total: Fraction(total, 10**9) for total in set(totals.tolist())}
    return np.array([known[total] for total in totals.tolist()], object)


def optimum(graph, options):
    """Return the least cost, or None if no partition is allowed."""
    partitions = valid_partitions(graph, options)
    return min(set(costs(graph, options["objective"], partitions).tolist()), default=None)


def true_cost(graph, options, result):
    """Return that of the result's partition, which must be allowed and cost what it claims."""
    partition = np.array([[result.assignment[label] for label in graph.labels]])
    assert allowed(graph, options, partition)[0]
    cost = costs(graph, options["objective"], partition)[0]
    assert result.cut == (cost if cost.denominator == 1 else float(cost))
    return cost


def assert_solved(graph, options, result, seed):
    if (best := optimum(graph, options)) is None:
        assert (result.status, result.assignment) == ("infeasible", None), seed
    else:
        assert (result.status, result.lower_bound) == ("optimal", result.cut), seed
        assert true_cost(graph, options, result) == best, seed
