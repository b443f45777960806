"""A checkpoint never makes the answer to another request differ from a fresh run's."""

import json
from collections import Counter
from dataclasses import replace
from itertools import islice

import networkx as nx
import numpy as np
import pytest

import covercut
from covercut.formats.objects import as_graph
from covercut.model.options import ProblemOptions
from covercut.partitioning.engines import METHODS
from tests.cases import CONSTRAINTS, SIDE_CONSTRAINTS, random_case
from tests.core.stepping import solve, start, steps
from tests.effort import IS_THOROUGH

EXACT_METHODS = [method for method in METHODS if method != "genetic"]


def some(random, graph, count):
    return random.permutation(graph.labels)[:count].tolist()


def part(random, options):
    return int(random.integers(options["parts"]))


def with_entry(name, key, value, options):
    return options | {name: options.get(name, {}) | {key: value}}


def with_group(name, group, options):
    return options | {name: [*options.get(name, []), group]}


def heavier(graph, place, weight):
    return replace(
        graph, weights=np.where(np.arange(len(graph.weights)) == place, weight, graph.weights)
    )


def without_limits(options):
    return {name: options[name] for name in options.keys() - {"max_size", "imbalance"}}


# Each takes (random, graph, options), and returns another graph or other options.
CHANGES = {
    "parts": lambda r, g, o: o | {"parts": o["parts"] + 1},
    "imbalance": lambda r, g, o: without_limits(o) | {"imbalance": r.choice([0.01, 0.7])},
    "shares": lambda r, g, o: without_limits(o) | {"shares": [*range(1, o["parts"] + 1)]},
    "max_size": lambda r, g, o: without_limits(o) | {"max_size": r.choice([0, 3, 1e3, 1e9])},
    "min_size": lambda r, g, o: o | {"min_size": r.choice([0.01, 1, 1e9])},
    "vertex_weights": lambda r, g, o: o | {"vertex_weights": {some(r, g, 1)[0]: 2}},
    "part_names": lambda r, g, o: o | {"part_names": [f"p{n}" for n in range(o["parts"])]},
    "pin": lambda r, g, o: with_entry("pin", some(r, g, 1)[0], part(r, o), o),
    "allowed": lambda r, g, o: with_entry("allowed", some(r, g, 1)[0], [part(r, o)], o),
    "together": lambda r, g, o: with_group("together", some(r, g, 2), o),
    "apart": lambda r, g, o: with_group("apart", some(r, g, 2), o),
    "objective": lambda r, g, o: o | {"objective": "volume"},
    "zones": lambda r, g, o: o | {"zones": [0] + [1] * (o["parts"] - 1)},
    "zone_cost": lambda r, g, o: o | {"zone_cost": 2.5},
    "apart_zones": lambda r, g, o: with_group("apart_zones", some(r, g, 2), o),
    "connected": lambda r, g, o: o | {"connected": not o.get("connected")},
    "initial": lambda r, g, o: with_entry("initial", some(r, g, 1)[0], part(r, o), o),
    "max_moves": lambda r, g, o: o | {"max_moves": int(r.integers(4))},
    "method": lambda r, g, o: o | {"method": r.choice(EXACT_METHODS).item()},
    "seed": lambda r, g, o: o | {"seed": 7},
    "assignment_solver": lambda r, g, o: o | {"assignment_solver": "flow"},
    "impossible apart": lambda r, g, o: with_group("apart", some(r, g, o["parts"] + 1), o),
    "barred pin": lambda r, g, o: with_entry("allowed", g.labels[0], [1], o),
    "scale": lambda r, g, o: replace(g, weights=g.weights * r.choice([1e-3, 2, 1000, 1e30])),
    "weight": lambda r, g, o: heavier(g, 0, r.choice([0, 5, 1e12, 1 / 7])),
    "sizes": lambda r, g, o: replace(g, vertex_weights=np.full(len(g.labels), 2.0), resources=None),
    "label": lambda r, g, o: replace(g, labels=[*g.labels[:-2], *g.labels[:-3:-1]]),
}
HARMLESS = {"part_names", "method", "seed", "assignment_solver"}


def two_requests(seed, change):
    random = np.random.default_rng(seed)
    graph, options = random_case(
        seed, (CONSTRAINTS + SIDE_CONSTRAINTS)[seed % 3 :: 1 + seed % 4], 8
    )
    options["method"] = random.choice(EXACT_METHODS).item()
    if seed % 3 == 0:  # so that it is clipped
        graph = heavier(graph, len(graph.weights) - 1, 1e7)
    if change == "barred pin":
        options = with_entry("pin", graph.labels[0], 0, options)
    if "zone" in change:
        options |= {"zones": [part % 2 for part in range(options["parts"])], "zone_cost": 3}
    if change == "max_moves":
        options = with_entry("initial", graph.labels[0], 0, options)
    changed = CHANGES[change](random, graph, options)
    other = (graph, changed) if isinstance(changed, dict) else (changed, options)
    return [(graph, options), other][:: random.choice([1, -1])]


def claims(result):
    return result.status, result.cut, result.lower_bound, result.reason, result.part_names


def test_every_option_of_a_problem_is_among_the_changes():
    assert CHANGES.keys() >= ProblemOptions.model_fields.keys()


@pytest.mark.parametrize("change", CHANGES)
def test_a_changed_request_refuses_the_checkpoint_or_ends_like_a_fresh_run(change, tiny_tasks):
    seen = Counter()
    for seed in range(12 if IS_THOROUGH else 6):
        first, second = two_requests(seed, change)
        try:
            run, _ = start(*first), start(*second)
        except covercut.InputError:  # such as limits for another number of parts
            continue
        list(islice(steps(run), [2, None][seed % 2]))
        seen[run.progress().status] += 1
        try:
            resumed = start(*second, run.checkpoint())
        except covercut.InputError as error:
            assert "another graph or other constraints" in str(error)
            seen["refused"] += 1
            continue
        list(steps(resumed))
        assert claims(resumed.result()) == claims(solve(*second)), seed
        seen["resumed"] += 1
    assert seen["optimal"] and bool(seen["refused"]) == (change not in HARMLESS), seen
    assert seen["resumed"] or change not in HARMLESS
    assert seen["infeasible"] or change not in ("impossible apart", "barred pin")


def test_requests_that_believed_another_checkpoint_leave_it_untouched(shared, tmp_path):
    for line in (shared / "data/requests/checkpoints.jsonl").read_text().splitlines():
        case, path = json.loads(line), tmp_path / "checkpoint"
        path.unlink(missing_ok=True)
        covercut.partition(**case["checkpoint_from"], checkpoint=path)
        stored = path.read_bytes()
        with pytest.raises(covercut.InputError, match="another graph or other constraints"):
            covercut.partition(**case["request"], checkpoint=path)
        assert path.read_bytes() == stored
        assert covercut.partition(**case["request"]).cut == case["cut"]


def test_the_order_of_a_requests_entries_plays_no_part():
    graph, options = as_graph(nx.cycle_graph(6)), {"parts": 3, "pin": {0: 0, 3: 1}}
    first = start(graph, options | {"apart": [[1, 2], [4, 5]], "allowed": {1: [0, 2], 4: [1, 2]}})
    second = options | {"apart": [[5, 4], [2, 1]], "allowed": {4: [2, 1], 1: [2, 0]}}
    assert start(graph, second, first.checkpoint()).progress() == first.progress()


@pytest.mark.parametrize("method", ["blocks", "auto"])
def test_a_proof_in_floats_is_not_passed_off_as_that_of_an_exact_method(method):
    graph = as_graph(nx.cycle_graph(12))
    list(steps(first := start(graph, {"parts": 3, "method": "milp"})))
    list(steps(second := start(graph, {"parts": 3, "method": method}, first.checkpoint())))
    ends = [(run.result().status, run.result().arithmetic) for run in (first, second)]
    assert ends == [("optimal", "floating"), ("optimal", "exact")]


def test_the_method_that_raised_the_bound_stays_over_restarts():
    graph = as_graph(nx.grid_2d_graph(7, 8))
    run = next(steps(start(graph, {"parts": 6, "method": "blocks"})))
    assert next(steps(start(graph, {"parts": 6}))).progress().method == "fpt"
    for _ in range(2):
        run = start(graph, {"parts": 6}, run.checkpoint())
        assert [run.progress().method, next(steps(run)).progress().method] == ["blocks"] * 2
