"""Small random problems with constraints."""

import itertools
import math
from dataclasses import replace

import numpy as np

from covercut.graphs.graph import Graph

CONSTRAINTS = ("room", "min_size", "sizes", "pin", "together", "apart", "initial")
SIDE_CONSTRAINTS = ("resources", "allowed", "max_moves", "connected")
_WEIGHTS = ([1], [1], [1, 2, 3], range(1, 1001), [0, 0, 1, 2], [0.1, 0.2, 0.3, 0.07, 12.5])
_SIZES = ([0, 1, 2], [1, 2], range(5), range(1, 31), [0.1, 0.2, 0.7, 1, 1.5])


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
    """Return (graph, options). Each of `constraints` is used with probability one half.

    Constraints drawn blindly tend to contradict each other so plainly that no search starts.
    Most cases therefore draw them around a planted partition.
    """
    random = np.random.default_rng(seed)
    parts = int(random.choice([1, 2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 5]))
    largest = min(most_vertices, int(math.log(70_000, max(parts, 2))))
    count = int(max(random.integers(1, largest + 1, 4)))
    used = {name for name in constraints if random.random() < 0.5}
    sizes = random.choice(_pick(random, _SIZES), count) if "sizes" in used else None
    graph = make_graph(count, _random_edges(random, count), sizes)
    sizes = np.ones(count) if sizes is None else sizes
    planted = _planted_partition(random, sizes, parts)
    loads = np.bincount(planted, sizes, parts).round(9)
    options = {"parts": parts} | _limits(random, used, loads)
    is_blind = random.random() < 0.3
    for name in ("pin", "together", "apart", "initial"):
        if name in used:
            around = random.integers(parts, size=count) if is_blind else planted
            options[name] = _rule(random, name, np.array(graph.labels), around, parts)
    if "resources" in used:
        graph = _with_resources(random, graph, options, planted)
    around = random.integers(parts, size=count) if is_blind else planted
    for name in ("allowed", "max_moves", "connected"):
        if name in used:
            options |= _side_rule(random, name, graph.labels, around, parts)
    return graph, options


def zoned_case(seed, constraints=CONSTRAINTS + SIDE_CONSTRAINTS, most_vertices=8):
    """Return a case with zones, often unequal and in no order, and half the time `apart_zones`.

    It has fewer other constraints than a `random_case`, so that most can be met.
    """
    random = np.random.default_rng([seed, 1])
    constraints = [name for name in constraints if name == "room" or random.random() < 0.5]
    for attempt in itertools.count():
        graph, options = random_case([seed, attempt], constraints, most_vertices)
        if options["parts"] > 2 or (options["parts"] == 2 and seed % 8 == 0):
            break
    parts = options["parts"]
    zones = random.permutation(parts) % _pick(random, [2, 2, 2, 3, parts])
    options |= {"zones": [f"z{zone}" for zone in zones]}
    options["zone_cost"] = _pick(random, [1, 1.5, 2, 3, 10, 10, 1000.25])
    if random.random() < 0.5:
        sizes = random.choice([2, 2, 2, 3], random.integers(1, 3))
        options["apart_zones"] = [random.permutation(graph.labels)[:n].tolist() for n in sizes]
    return graph, options


def _pick(random, choices):
    return choices[random.integers(len(choices))]


def _random_edges(random, count):
    hubs, density = random.integers(1, count + 1), random.uniform(0.2, 0.9)
    shape = (count, count)
    is_edge = np.triu(random.random(shape) < density, 1) & (np.arange(count) < hubs)[:, None]
    weights = random.choice(_pick(random, _WEIGHTS), shape)
    if random.random() < 0.5:  # twins, which the constraints may then tell apart
        for vertex in range(hubs + 1, count):
            model = random.integers(hubs, vertex + 1)
            is_edge[:, vertex], weights[:, vertex] = is_edge[:, model], weights[:, model]
    order = random.permutation(count)
    pairs = itertools.combinations(range(count), 2)
    return [(order[u], order[v], weights[u, v]) for u, v in pairs if is_edge[u, v]]


def _planted_partition(random, sizes, parts):
    planted, loads = np.zeros(len(sizes), int), np.zeros(parts)
    for vertex in sorted(random.permutation(len(sizes)), key=lambda vertex: -sizes[vertex]):
        planted[vertex] = loads.argmin()
        loads[planted[vertex]] += sizes[vertex]
    return random.permutation(parts)[planted]


def _limits(random, used, loads):
    """Return limits near the planted loads. Without "room", these may be too tight to meet."""
    limits, fullest = {}, float(loads.max())
    if "room" in used:
        roomy = (loads + random.integers(0, fullest + 2, len(loads))).round(9).tolist()
        choices = [("imbalance", 0.4), ("max_size", fullest), ("max_size", fullest + 1)]
        limits.update([_pick(random, [*choices, ("max_size", roomy), ("max_size", roomy)])])
    if "min_size" in used:
        each = np.where(random.random(len(loads)) < 0.5, loads, loads // 2).tolist()
        limits["min_size"] = _pick(random, [each, float(loads.min()), min(1, float(loads.min()))])
    return limits


def _rule(random, name, labels, planted, parts):
    """Return a value of the option `name` that the planted partition meets."""
    if name == "pin":
        pinned = random.permutation(len(labels))[: random.integers(1, 4)]
        return dict(zip(labels[pinned].tolist(), planted[pinned].tolist(), strict=True))
    if name == "initial":  # or one that is probably only a hint
        initial = _pick(random, [planted, random.integers(parts, size=len(labels))])
        return dict(zip(labels.tolist(), initial.tolist(), strict=True))
    groups = []
    for size in random.choice([2, 2, 3, 3, 4], random.integers(1, 3)):
        order = random.permutation(len(labels))
        if name == "together":
            members = order[planted[order] == planted[order[0]]]
        else:
            members = order[np.sort(np.unique(planted[order], return_index=True)[1])]
        groups.append(labels[members[:size]].tolist())
    return groups


def _with_resources(random, graph, options, planted):
    """Name the sizes cpu, add one or two more resources, and put the limits by resource."""
    count = len(planted)
    resources = {"cpu": np.ones(count) if graph.vertex_weights is None else graph.vertex_weights}
    for what in {"max_size", "min_size"} & options.keys():
        options[what] = {"cpu": options[what]}
    for name in ("memory", "disk")[: random.choice([1, 1, 2])]:
        resources[name] = random.choice(_pick(random, _SIZES), count).astype(float)
        loads = np.bincount(planted, resources[name], options["parts"]).round(9)
        limits = _limits(random, {"room", _pick(random, ["", "min_size"])}, loads)
        for what in {"max_size", "min_size"} & limits.keys():
            options.setdefault(what, {})[name] = limits[what]
    if options.get("max_size", {}).keys() == resources.keys():
        options.pop("imbalance", None)
    return replace(graph, vertex_weights=resources["cpu"], resources=resources)


def _side_rule(random, name, labels, planted, parts):
    """Return options that the planted partition meets, but perhaps for `connected`."""
    if name == "connected":
        return {"connected": True}
    some = random.permutation(len(labels))[: random.integers(1, len(labels) + 1)].tolist()
    if name == "allowed":
        others = random.random((2, parts)) < 0.4  # few lists, so that some parts stay equal
        lists = {v: {int(planted[v]), *np.flatnonzero(others[v % 2]).tolist()} for v in some[:4]}
        return {"allowed": {labels[v]: sorted(lists[v]) for v in lists}}
    initial = planted.copy()
    initial[some] = random.integers(random.integers(1, parts + 1), size=len(some))
    is_known = (random.random(len(labels)) < 0.9) | (np.arange(len(labels)) == 0)
    moves = int(np.count_nonzero((initial != planted) & is_known))
    return {
        "initial": {labels[v]: int(initial[v]) for v in np.flatnonzero(is_known)},
        "max_moves": max(0, moves + int(random.integers(-1, 2))),
    }
