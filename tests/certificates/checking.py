"""Tiny requests with every constraint, and their partitions by brute force, without the solver."""

import itertools
import math
import random
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from covercut import verify

# Each type of array is met near its edge: 32 bits, 64 bits, and Python's own integers.
_AMOUNTS = (
    *([1], [1, 2, 3], [1, 2, 3], [0, 1, 2, 5], range(1, 40), [2, 4, 6], [0.1, 0.25, 1.5]),
    *([1, 2**bits - 1, 2**bits + 1] for bits in (27, 29, 31, 59, 61, 63)),
    [1e-9, 3, 10**30],
)


class Case(NamedTuple):
    request: dict
    cuts: dict  # of each valid partition, as a tuple of parts

    @property
    def optimum(self):
        return min(self.cuts.values())

    def model(self):
        return verify.Model(verify.Problem(self.request))


def certificate(request, bound, root=None, **entries):
    proof = root and {"scale": [1, 1], "clip": 10**50, "root": root}
    claims = {"assignment": None, "cut": None, "lower_bound": bound}
    return {"version": 1, "problem": request, **claims, "proof": proof} | entries


def written(value):
    return int(value) if value.denominator == 1 or value > 10**6 else float(value)


def is_connected(request, labels):
    reached, edges = set(sorted(labels)[:1]), request["graph"]["edges"]
    for _ in labels:
        reached |= {v for edge in edges if reached & {*edge[:2]} for v in edge[:2] if v in labels}
    return reached == labels


@cache
def _read(text):
    return Fraction(text)


def read(number):
    return _read(repr(number))


def _by_name(value):
    return value if isinstance(value, dict) else {"size": value}


def nets_of(request):
    """Return the labels and the weight of each edge and net that the objective counts."""
    graph = request["graph"]
    nets = [(edge[:2], read(edge[2])) for edge in graph["edges"]]
    if request.get("objective") == "volume":
        return [([v, *(u for e, _ in nets if v in e for u in e)], 1) for v in graph["vertices"]]
    return nets + [(net["pins"], read(net["weight"])) for net in graph.get("nets", [])]


def times_cut(request, parts):
    """Return how often a net counts, given the part of each pin."""
    more = max(0, len({*parts}) - 1)
    return min(1, more) if request.get("objective", "cut") == "cut" else more


def cuts_of(request):
    """Return the cut of each valid partition, straight from the definitions."""
    labels, count = request["graph"]["vertices"], request["parts"]
    rows = np.indices((count,) * len(labels)).reshape(len(labels), -1).T
    column = {label: number for number, label in enumerate(labels)}
    for label, part in request.get("pin", {}).items():
        rows = rows[rows[:, column[label]] == part]
    for label, parts in request.get("allowed", {}).items():
        rows = rows[np.isin(rows[:, column[label]], parts)]
    for rule in ("together", "apart"):
        for group in request.get(rule, []):
            for u, v in itertools.combinations(group, 2):
                rows = rows[(rows[:, column[u]] == rows[:, column[v]]) == (rule == "together")]
    if "max_moves" in request:
        moves = [rows[:, column[label]] != home for label, home in request["initial"].items()]
        rows = rows[sum(moves) <= request["max_moves"]]
    needs = request.get("vertex_weights", dict.fromkeys(labels, 1))
    for name, most in _by_name(request["max_size"]).items():
        least, loads = _by_name(request.get("min_size", {})).get(name, 0), [0]
        for label in labels:
            loads += [load + read(_by_name(needs[label])[name]) for load in loads]
        for part in range(count):
            low, high = (read(x[part] if isinstance(x, list) else x) for x in (least, most))
            fits = np.array([low <= load <= high for load in loads])
            rows = rows[fits[(rows == part) @ (1 << np.arange(len(labels)))]]
    joined, cuts = cache(lambda members: is_connected(request, members)), {}
    nets = [([column[v] for v in pins], weight) for pins, weight in nets_of(request)]
    for row in rows.tolist():
        blocks = (frozenset(v for v in labels if row[column[v]] == part) for part in {*row})
        if not request.get("connected") or all(map(joined, blocks)):
            times = ((times_cut(request, [row[v] for v in pins]), w) for pins, w in nets)
            cuts[tuple(row)] = sum((w for count, w in times for _ in range(count)), Fraction(0))
    return cuts


@cache
def drawn(seed, has_nets=False):
    """Return a case that has a partition. Its constraints are drawn around a planted one."""
    rng = random.Random(seed)
    while not (cuts := cuts_of(request := (_with_nets if has_nets else _request)(rng))):
        pass
    return Case(request, cuts)


def _with_nets(rng):
    """Nets may repeat themselves and their pins, or have none; and two vertices may be twins."""
    request, objective = _request(rng, 4), rng.choice(["cut", "connectivity", "volume"])
    request = {key: request[key] for key in request if key != "connected"}
    if objective != "volume":
        graph, amounts = request["graph"], rng.choice(_AMOUNTS)
        *labels, twin = graph["vertices"]
        nets = [rng.choices(labels, k=rng.choice([0, 2, 3, 4, 5, 6])) for _ in range(5)]
        is_twin = rng.random() < 0.5
        nets = [n + [twin] * (labels[0] in n if is_twin else rng.randint(0, 1)) for n in nets]
        graph["nets"] = [{"pins": n, "weight": rng.choice(amounts)} for n in [*nets, nets[0]]]
        graph["edges"] = graph["edges"][: rng.choice([0, 2, 9])]
    return request | {"objective": objective}


def _request(rng, fewest=2):
    parts = rng.choice([2, 2, 3, 3, 4])
    labels = [f"v{number}" for number in range(rng.randint(fewest, 8 - parts))]
    hubs, amounts = rng.randint(1, len(labels)), rng.choice(_AMOUNTS)
    pairs = [two for two in itertools.combinations(labels, 2) if two[0] in labels[:hubs]]
    pairs = [two for two in pairs if rng.random() < 0.8] + [rng.choices(labels, k=2)]
    edges = [[*rng.sample(two, 2), rng.choice(amounts)] for two in pairs]
    planted = {label: rng.randrange(parts) for label in labels}
    request = {"graph": {"vertices": labels, "edges": edges}, "parts": parts}
    request |= {"vertex_weights": {label: {} for label in labels}, "max_size": {}, "min_size": {}}
    for name in ("cpu", "disk")[: rng.choice([1, 1, 2])]:
        amounts, loads = rng.choice([[1], rng.choice(_AMOUNTS)]), [Fraction(0)] * parts
        for label in labels:
            request["vertex_weights"][label][name] = size = rng.choice(amounts)
            loads[planted[label]] += read(size)
        roomy = [written(load + rng.choice([0, 0, 1, 2])) for load in loads]
        request["max_size"][name] = rng.choice([max(roomy), max(roomy), roomy])
        request["min_size"][name] = rng.choice([0, written(min(loads)), [*map(written, loads)]])
    some = [rng.sample(labels, rng.randint(1, min(3, len(labels)))) for _ in range(4)]
    homes = {label: rng.randrange(parts) for label in rng.sample(labels, len(labels) - 1)}
    rules = [
        {"pin": {label: planted[label] for label in some[0]}},
        {"allowed": {v: sorted({planted[v], rng.randrange(parts)}) for v in some[1]}},
        {"together": [[v for v in some[2] if planted[v] == planted[some[2][0]]]]},
        {"apart": [[*{planted[v]: v for v in some[3]}.values()]]},
        {"initial": homes, "max_moves": sum(planted[v] != home for v, home in homes.items())},
        {"connected": True},
    ]
    for rule in rules:
        request |= rule if rng.random() < 0.3 else {}
    return request


def weighing(rng, model):
    """Return a scale and a clip, which mostly change nothing."""
    heaviest = max(model.true_weights.tolist(), default=1)
    scale = rng.choice([[1, 1], [1, 1], [4, 1], [rng.randint(1, 9), rng.randint(1, 9)]])
    return {"scale": scale, "clip": rng.choice([heaviest, heaviest, rng.randint(0, heaviest)])}


def merged_partitions(case, model):
    """Return the valid partitions in the model's vertices, and their cuts in its weights."""
    rows = np.array([*case.cuts])[:, np.unique(model.merged, return_index=True)[1]]
    is_cut = rows[:, model.ends[:, 0]] != rows[:, model.ends[:, 1]]
    cuts = [sum(itertools.compress(model.weights.tolist(), row)) for row in is_cut]
    for pins, weight in zip(model.nets, model.net_weights, strict=True):
        for place, parts in enumerate(rows[:, pins].tolist()):
            cuts[place] += weight * times_cut(case.request, parts)
    return rows, cuts


def numbers(rng, count, reach, low=-1):
    """Return whole numbers from `low` times `reach` to `reach`, many of them 0."""
    return [rng.choice([0, rng.randint(low * reach, reach)]) for _ in range(count)]


def reach_for(rng, model):
    """Return a size for prices: near the weights, or far beyond them."""
    return rng.choice([2, 2, 1 + model.total_weight // 4, 2 ** rng.randint(20, 66)])


def just_above(cut, model):
    """Return the least bound that a partition with this cut refutes."""
    return (math.floor(cut / model.unit) + 1) * model.unit
