"""Small random problems with constraints, and their optimum by brute force."""

import itertools
import math
from fractions import Fraction

import numpy as np

from covercut.graphs.graph import Graph

CONSTRAINTS = ("room", "min_size", "sizes", "pin", "together", "apart")


def make_graph(vertices, edges, vertex_weights=None):
    """`edges` are (source, target, weight) triples of vertex numbers."""
    sources, targets, weights = np.array(edges, float).reshape(-1, 3).T
    return Graph(
        labels=[f"v{vertex}" for vertex in range(vertices)],
        sources=sources.astype(np.int32),
        targets=targets.astype(np.int32),
        weights=weights.copy(),
        vertex_weights=None if vertex_weights is None else np.array(vertex_weights, float),
    )


def random_case(seed, constraints=(), most_vertices=10):
    """Return (graph, options). Each of `constraints` is used with probability one half."""
    random = np.random.default_rng(seed)
    parts = int(random.choice([1, 2, 2, 2, 3, 3, 3, 4, 4, 5]))
    largest = min(most_vertices, int(math.log(70_000, max(parts, 2))))
    count = int(max(random.integers(1, largest + 1, 3)))
    hubs, density = random.integers(1, count + 1), random.uniform(0.2, 0.9)
    heaviest = random.choice([1, 1, 3, 1000])
    order = random.permutation(count)
    edges = [
        (order[first], order[second], random.integers(1, heaviest + 1))
        for first, second in itertools.combinations(range(count), 2)
        if first < hubs and random.random() < density
    ]
    used = {name for name in constraints if random.random() < 0.5}
    sizes = random.integers(random.integers(2), random.choice([2, 4, 30]), count, endpoint=True)
    graph = make_graph(count, edges, sizes if "sizes" in used else None)
    share = -(-int(sizes.sum() if "sizes" in used else count) // parts)

    def some_labels(most):
        return random.permutation(graph.labels)[: random.integers(2, most + 1)].tolist()

    options = {"parts": parts}
    if "room" in used:
        limits = random.integers(share // 2, 2 * share + 2, parts).tolist()
        choices = [("imbalance", 0.4), ("max_size", share + 1), ("max_size", limits)]
        options.update([choices[random.integers(3)]])
    if "min_size" in used:
        options["min_size"] = random.integers(0, share + 1, parts).tolist() if seed % 2 else 1
    if "pin" in used:
        options["pin"] = {label: int(random.integers(parts)) for label in some_labels(3)[1:]}
    if "together" in used:
        options["together"] = [some_labels(2) for _ in range(random.integers(1, 3))]
    if "apart" in used:
        options["apart"] = [some_labels(max(2, parts)) for _ in range(random.integers(1, 3))]
    return graph, options


def allowed(graph, options, partitions):
    """Return which rows of `partitions` meet the options, straight from their definitions."""
    parts, number = options["parts"], {label: i for i, label in enumerate(graph.labels)}
    sizes = np.ones(len(number)) if graph.vertex_weights is None else graph.vertex_weights
    share = math.ceil(sizes.sum() / parts)
    default = math.floor((1 + Fraction(str(options.get("imbalance", 0)))) * share)
    loads = np.stack([(partitions == part) @ sizes for part in range(parts)], axis=1)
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
    values = cuts(graph, partitions[allowed(graph, options, partitions)])
    return values.min() if len(values) else None


def assert_consistent(graph, options, result):
    """The result's partition meets the options and has the cut that it claims."""
    partition = np.array([[result.assignment[label] for label in graph.labels]])
    assert allowed(graph, options, partition)[0]
    assert math.isclose(cuts(graph, partition)[0], result.cut, rel_tol=1e-12)
