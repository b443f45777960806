"""Every method against brute force."""

from collections import Counter

import numpy as np
import pytest

from covercut.exact import leaves
from covercut.partitioning import dispatcher, presolve
from covercut.partitioning.engines import ENGINES
from tests.cases import CONSTRAINTS, make_graph, random_case
from tests.core.stepping import solve, start, steps
from tests.effort import enough, seeds
from tests.oracle import assert_consistent, brute_force

METHODS = {"fpt": 400, "enumerate": 60, "blocks": 100, "milp": 60}


def assert_solved(graph, options, result, seed):
    optimum = brute_force(graph, options)
    if optimum is None:
        assert (result.status, result.assignment) == ("infeasible", None), seed
        assert result.reason
    else:
        assert (result.status, result.stopped) == ("optimal", "proof"), seed
        assert result.cut == result.lower_bound == optimum, seed
        assert_consistent(graph, options, result)


@pytest.mark.parametrize("constraints", [(), CONSTRAINTS], ids=["plain", "constrained"])
@pytest.mark.parametrize("method", METHODS)
def test_exact_method_agrees_with_brute_force(method, constraints, no_heuristic, tasks_done):
    searched = 0
    for seed in seeds(METHODS[method]):
        tasks_done.clear()
        graph, options = random_case(seed, constraints, 7 if method == "enumerate" else 10)
        solver = ("lp", "flow")[seed % 2]
        result = solve(graph, options | {"method": method, "assignment_solver": solver})
        assert_solved(graph, options, result, seed)
        assert result.stats["flow_fallbacks"] == 0
        assert solver == "lp" or result.stats["lp_solves"] == 0
        searched += bool(tasks_done[method] or result.stats["nodes"])
    assert searched > len(seeds(METHODS[method])) / 2


@pytest.mark.parametrize("method", METHODS)
def test_tight_colourings_and_packings_are_decided_by_search(method, no_heuristic):
    reasons = Counter()
    for seed in range(40):
        random = np.random.default_rng(seed)
        graph, options = random_case(seed, ("sizes",) * (seed % 2), 7)
        if len(graph.labels) > 2:
            pairs = [random.permutation(graph.labels)[:2].tolist() for _ in graph.labels]
            options["apart"] = pairs[:: 1 + seed % 2]
        result = solve(graph, options | {"method": method})
        assert_solved(graph, options, result, seed)
        reasons[result.reason and result.reason.partition(":")[0]] += 1
    assert min(reasons[None], reasons["these cannot all hold"]) >= 5


def test_auto_agrees_with_brute_force(tiny_tasks, tasks_done, monkeypatch):
    """The turns are drawn at random, so that every engine joins in on small problems."""
    order = np.random.default_rng(0).permutation
    monkeypatch.setattr(dispatcher, "in_turn", lambda reports, _: order([*reports]).tolist())
    monkeypatch.setattr(presolve, "_FEW_HUBS", 0)
    cases = Counter()
    for seed in seeds(1000, 1200):
        tasks_done.by_engine.clear()
        graph, options = random_case(seed, CONSTRAINTS)
        run = start(graph, options | {"population": 4})
        for _ in steps(run, 3, np.random.default_rng(seed)):
            pass
        assert_solved(graph, options, run.result(), seed)
        cases.update(tasks_done.by_engine.keys())
    assert set(cases) == set(ENGINES) - {"enumerate", "milp", "levels", "nets"}
    assert min(cases.values()) >= enough(15), cases


@pytest.mark.parametrize("method", ["fpt", "enumerate", "blocks"])
def test_twins_of_many_sizes_are_packed_exactly(method, no_heuristic, monkeypatch):
    monkeypatch.setattr("covercut.cover.skeleton._FEW_IN_A_PART", 0)  # or trees would do it
    monkeypatch.setattr("covercut.cover.skeleton._MOST_ODD_HUBS", 0)
    packed = 0
    for seed in seeds(120 if method == "fpt" else 30):
        graph, options = random_case(seed, ("sizes", "room", "min_size", "pin"), 8)
        result = solve(graph, options | {"method": method})
        assert_solved(graph, options, result, seed)
        packed += result.stats.get("packings", 0)
    assert packed


def test_packings_that_outlast_their_first_try_are_settled_later(no_heuristic, monkeypatch):
    monkeypatch.setattr("covercut.cover.skeleton._MOST_ODD_HUBS", 0)
    monkeypatch.setattr("covercut.exact.leaves._MOST_WAITING", 1)
    monkeypatch.setattr(leaves, "_FIRST_EFFORT", 100_000)
    attempt, tries = leaves.LeafResults._try, Counter()
    monkeypatch.setattr(
        leaves.LeafResults,
        "_try",
        lambda self, placer, leaf: tries.update([leaf.tries]) or attempt(self, placer, leaf),
    )
    for seed in range(90):
        graph, options = random_case(seed, ("sizes", "room"), 7)
        method = ("fpt", "blocks")[seed % 2]
        assert_solved(graph, options, solve(graph, options | {"method": method}), seed)
    assert tries[2]


def test_vertex_weights_in_the_billions_are_exact(no_heuristic):
    for seed in range(40):
        graph, options = random_case(seed, most_vertices=7)
        sizes = np.random.default_rng(seed).integers(10**8, 10**9, len(graph.labels))
        edges = np.column_stack([graph.sources, graph.targets, graph.weights])
        graph, options = make_graph(len(sizes), edges, sizes), options | {"imbalance": 0.3}
        assert_solved(graph, options, solve(graph, options), seed)


@pytest.mark.parametrize("scale", [1e-300, 1e-9, 1 / 3, 1e15, 1e290])
def test_weights_of_any_magnitude_keep_the_bound_true(scale, no_heuristic):
    for seed in range(25):
        graph, options = random_case(seed)
        weights = scale * np.random.default_rng(seed).uniform(0.5, 2, len(graph.sources))
        graph = make_graph(len(graph.labels), np.column_stack([*graph_ends(graph), weights]))
        optimum, result = brute_force(graph, options), solve(graph, options)
        assert result.status == "optimal"
        assert result.cut == pytest.approx(optimum, rel=1e-9, abs=0)
        assert result.lower_bound <= optimum * (1 + 1e-15)


def graph_ends(graph):
    return graph.sources, graph.targets


@pytest.mark.parametrize("method", ["fpt", "enumerate", "auto"])
def test_a_run_stopped_and_resumed_anywhere_has_true_bounds(method, no_heuristic, tiny_tasks):
    early_stops = 0
    for seed in seeds(60 if method == "fpt" else 20):
        random = np.random.default_rng(seed)
        graph, options = random_case(
            seed, CONSTRAINTS * (seed % 2), 7 + 3 * (method != "enumerate")
        )
        optimum, settings = brute_force(graph, options), options | {"method": method}
        run, bound, cut = start(graph, settings), 0, np.inf
        while not run.finished:
            for _ in steps(run, 3, random):
                progress = run.progress()
                if optimum is not None:
                    assert bound <= progress.bound <= optimum, seed
                    assert optimum <= (np.inf if progress.value is None else progress.value) <= cut
                    bound, cut = (
                        progress.bound,
                        np.inf if progress.value is None else progress.value,
                    )
                if random.random() < 0.1:
                    break
            early_stops += not run.finished
            run = start(graph, settings, run.checkpoint())
        assert_solved(graph, options, run.result(), seed)
    assert early_stops >= enough(4)


def test_enumeration_visits_every_restricted_growth_string(no_heuristic):
    hubs = 6
    stars = [(hub, hubs + 3 * hub + leaf, 1) for hub in range(hubs) for leaf in range(3)]
    ring = [(hub, (hub + 1) % hubs, 1) for hub in range(hubs)]
    result = solve(make_graph(4 * hubs, stars + ring), {"parts": hubs, "method": "enumerate"})
    assert result.cut == hubs
    assert result.stats["nodes"] == 203  # the sixth Bell number
