"""Tiny problems with extreme weights and sizes, and an oracle in Python's own integers.

    python -m tests.extremes 0 100000

solves that range of seeds, with the methods in turn, and prints each fault.
"""

import contextlib
import itertools
import math
import random
import sys
from collections import Counter
from fractions import Fraction
from functools import cache
from unittest.mock import patch

import numpy as np

from covercut.formats.objects import as_graph
from covercut.graphs.needs import needs_by_resource
from covercut.partitioning.engines import ENGINES
from tests.core.stepping import start, steps, without
from tests.oracle import meet_side_constraints

METHODS = ("auto", "fpt", "subsets", "trees", "enumerate", "milp", "genetic", "linear")
SCALE = 10**9  # every number here is a whole number of 10**-9
_MOST_VERTICES = {2: 12, 3: 8, 4: 7}


def extreme_numbers(rng, count):
    """Return numbers from 10**-9 to 2**63 that belong together in one of several ways."""
    base = rng.choice([10**5, 10**7, 10**10, 10**14, 2**53, 10**18, 2**62])

    def short():
        return float(f"{rng.randint(1, 99)}e{rng.randint(-9, 16)}")

    kinds = [
        lambda: rng.randint(1, 9),
        lambda: rng.randint(1, base),
        lambda: base + rng.randint(0, 3),
        lambda: min(2**63, base * rng.randint(1, 3) + rng.randint(0, 9)),
        lambda: rng.choice([2**63 - 1, 2**63, base]),
        lambda: float(f"{rng.randint(1, 30)}e-9"),
        lambda: rng.randint(1, 19) / 20,
        short,
    ]
    chosen = rng.sample(kinds, rng.choice([1, 1, 2, 2, 3])) * 3 + [lambda: 0] * rng.randint(0, 1)
    return [rng.choice(chosen)() for _ in range(count)]


def _units(number):
    return int(Fraction(repr(number)) * SCALE)


def _limit(units):
    """Return a number that a caller can write, at or just above so many units."""
    return units / SCALE if units < 10**15 else -(-units // SCALE)


def extreme_case(seed):
    """Return the API's form of a graph, and options."""
    rng = random.Random(seed)
    parts = rng.choice([2, 2, 3, 3, 4])
    count = rng.randint(3, _MOST_VERTICES[parts])
    hubs, density = rng.choice([1, 2, 2, 3, 3, count]), rng.uniform(0.4, 0.9)
    pairs = [pair for pair in itertools.combinations(range(count), 2) if pair[0] < hubs]
    pairs = [pair for pair in pairs if rng.random() < density]
    pairs += rng.sample(pairs, min(len(pairs), rng.choice([0, 0, 0, 2])))  # these add up
    labels = [f"v{vertex}" for vertex in range(count)]
    weights = extreme_numbers(rng, len(pairs))
    edges = [[labels[u], labels[v], weight] for (u, v), weight in zip(pairs, weights, strict=True)]
    sizes = extreme_numbers(rng, count) if rng.random() < 0.75 else [1] * count
    document = {"vertices": labels, "edges": edges}
    document["vertex_weights"] = dict(zip(labels, sizes, strict=True))

    planted = [vertex % parts for vertex in rng.sample(range(count), count)]
    loads = [0] * parts
    for part, size in zip(planted, sizes, strict=True):
        loads[part] += _units(size)
    nudge = rng.choice([0, 0, 0, -1, 1, -SCALE, SCALE])
    options = {"parts": parts} | rng.choice(
        [
            {},
            {"imbalance": rng.choice([0.03, 0.3, 0.5, 1])},
            {"max_size": _limit(max(0, max(loads) + nudge))},
            {"max_size": [_limit(load) for load in loads]},
            {"max_size": _limit(sum(loads)), "min_size": _limit(max(0, min(loads) + nudge))},
        ]
    )
    first, second = rng.sample(range(count), 2)
    if rng.random() < 0.15:
        options["pin"] = {labels[first]: planted[first]}
    if rng.random() < 0.25:
        rule = "together" if planted[first] == planted[second] else "apart"
        options[rule] = [[labels[first], labels[second]]]
    return document, options


def with_side_constraints(seed, document, options):
    """Return the case with some of a second extreme resource, allowed, max_moves and connected."""
    rng, labels, parts = random.Random(-seed), document["vertices"], options["parts"]
    options, planted = dict(options), [rng.randrange(parts) for _ in labels]
    if rng.random() < 0.7:
        first, second = document["vertex_weights"], extreme_numbers(rng, len(labels))
        needs = {v: {"size": first[v], "more": n} for v, n in zip(labels, second, strict=True)}
        document, loads = document | {"vertex_weights": needs}, [0] * parts
        for part, size in zip(planted, second, strict=True):
            loads[part] += _units(size)
        for what, load in (("max_size", max(loads)), ("min_size", min(loads) * rng.randint(0, 1))):
            own = {"size": options[what]} if what in options else {}
            options[what] = own | {"more": _limit(max(0, load + rng.choice([0, 0, -1, 1])))}
    if rng.random() < 0.3:
        options["allowed"] = {v: rng.sample(range(parts), parts - 1) for v in labels[1::2]}
    if rng.random() < 0.3:
        options["initial"] = dict(zip(labels, planted, strict=True))
        options["max_moves"] = rng.randint(1, len(labels) - 1)
    return document, options | {"connected": rng.random() < 0.3}


@cache
def _partitions(count, parts):
    """Return every partition, and each of its parts as a set of bits."""
    partitions = np.indices((parts,) * count).reshape(count, -1).T
    return partitions, [(partitions == part) @ (1 << np.arange(count)) for part in range(parts)]


def _limits(sizes, options, resource):
    for what in ("min_size", "max_size"):
        if isinstance(options.get(what), dict):
            options = options | {what: options[what].get(resource)}
    parts = options["parts"]
    step = SCALE
    while max(sizes) < SCALE and step > 1 and any(size % step for size in sizes):
        step //= 10
    share = -(-sum(sizes) // (parts * step))
    most = [step * math.floor(share * (1 + Fraction(repr(options.get("imbalance", 0)))))] * parts
    if (given := options.get("max_size")) is not None:
        most = [*map(_units, given if isinstance(given, list) else [given] * parts)]
    return _units(options.get("min_size") or 0), most


def all_cuts(document, options):
    """Return the cut of every valid partition, in units, by the partition."""
    number = {label: vertex for vertex, label in enumerate(document["vertices"])}
    partitions, members = _partitions(len(number), options["parts"])
    valid = np.ones(len(partitions), bool)
    for resource, column in needs_by_resource(document["vertex_weights"]).items():
        sizes, loads = [*map(_units, column)], [0]
        for size in sizes:
            loads += [load + size for load in loads]
        least, most = _limits(sizes, options, resource)
        for subsets, limit in zip(members, most, strict=True):
            valid &= np.array([least <= load <= limit for load in loads])[subsets]
    valid &= meet_side_constraints(as_graph(document), options, partitions)
    for label, part in options.get("pin", {}).items():
        valid &= partitions[:, number[label]] == part
    for rule, is_same in (("together", True), ("apart", False)):
        for u, v in options.get(rule, []):
            valid &= (partitions[:, number[u]] == partitions[:, number[v]]) == is_same
    partitions = partitions[valid]
    cuts = np.zeros(len(partitions), object)
    for u, v, weight in document["edges"]:
        cuts[partitions[:, number[u]] != partitions[:, number[v]]] += _units(weight)
    return dict(zip(map(tuple, partitions.tolist()), cuts, strict=True))


def _reported(units):
    return units // SCALE if units % SCALE == 0 else float(Fraction(units, SCALE))


def check(seed, method, has_side_constraints=False):
    """Assert that the method is right at every step, and return its result.

    Most seeds switch off what would hide a fault of the search: the heuristics, and making hubs
    of a few odd vertices.
    """
    document, options = extreme_case(seed)
    if has_side_constraints:
        document, options = with_side_constraints(seed, document, options)
    cuts = all_cuts(document, options)
    optimum = _reported(min(cuts.values())) if cuts else None
    is_pricer = method in PRICERS
    settings = options | {"method": "blocks" if is_pricer else method, "population": 2}
    settings |= {"method": "auto"} if method == "linear" else {}
    settings |= {"generations": 2} if method == "genetic" else {}
    is_bare = seed // 7 % 4 > 0 and method != "genetic"
    with contextlib.ExitStack() as stack:
        for name, value in _BARE.items() if is_bare else ():
            stack.enter_context(patch(f"covercut.{name}", value))
        if is_bare:
            stack.enter_context(without("genetic"))
        if is_pricer:
            stack.enter_context(patch("covercut.partitioning.presolve._FEW_HUBS", -1))
            stack.enter_context(without(*PRICERS - {method}))
        if method == "linear":
            stack.enter_context(without(*ENGINES.keys() - {"linear", "genetic"}))
        run = start(as_graph(document), settings)
        for _ in steps(run):
            bound = run.progress().bound
            assert optimum is None or float(bound) <= float(optimum), "the bound is too high"
    result = run.result()
    if result.assignment is not None:
        partition = tuple(result.assignment.values())
        assert partition in cuts, "the partition breaks a constraint"
        assert result.cut == _reported(cuts[partition]), "the cut is miscounted"
    if result.status == "optimal":
        assert cuts[partition] == min(cuts.values()), "the cut is not the least"
        assert result.lower_bound == optimum
    assert result.status != "infeasible" or not cuts, "there is a partition"
    assert (result.stopped == "proof") == (result.status in ("optimal", "infeasible"))
    assert result.stopped == "proof" or method == "genetic"
    return result


PRICERS = {"subsets", "trees", "flows", "knapsacks"}
_BARE = {
    "cover.skeleton._MOST_ODD_HUBS": 0,
    "partitioning.dispatcher.stopgap": lambda *arguments: None,
}


def main(first, last, methods=METHODS, side_constraints=True):
    outcomes = Counter()
    for seed in range(int(first), int(last)):
        method = methods[seed % len(methods)]
        is_constrained = side_constraints and seed // len(methods) % 2
        try:
            outcomes[check(seed, method, is_constrained).status] += 1
        except Exception as fault:
            outcomes["fault"] += 1
            print(seed, method, repr(fault), flush=True)
    print(dict(outcomes))
    return outcomes["fault"] > 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:3], sys.argv[3:] or METHODS))
