"""Every method against brute force, with resources, allowed parts, few moves and connectivity."""

from collections import Counter
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest

from covercut.assignment.constrained.program import Program
from covercut.exact.strings import diving
from covercut.partitioning.engines import ENGINES
from covercut.partitioning.presolve import presolve_again
from tests.cases import CONSTRAINTS, SIDE_CONSTRAINTS, make_graph, random_case
from tests.core.stepping import solve, start, steps, without
from tests.core.test_optimum import assert_solved
from tests.effort import IS_THOROUGH, enough, seeds
from tests.extremes import check
from tests.oracle import assert_consistent, brute_force


@pytest.fixture(autouse=True)
def no_explanations(monkeypatch):
    monkeypatch.setattr("covercut.partitioning.coordinator._MOST_EXPLAINED", 0)


def case(seed, side=SIDE_CONSTRAINTS):
    return random_case(seed, (CONSTRAINTS if seed % 3 else ("room",)) + side, 7)


def hub_case(seed):
    """Return two or three hubs with many twins, some of them on edges of weight 0."""
    random = np.random.default_rng(seed)
    parts = int(random.integers(2, 5))
    count, hubs = {2: 12, 3: 9, 4: 7}[parts], int(random.integers(2, 5))
    models = (random.random((3, hubs)) < 0.4) | (random.integers(hubs, size=(3, 1)) == range(hubs))
    weights, kinds = random.choice([0, 1, 1, 1, 2, 9], (3, hubs)), random.integers(3, size=count)
    edges = [(h, v, weights[kinds[v], h]) for v in range(hubs, count) for h in range(hubs)]
    edges = [edge for edge in edges if models[kinds[edge[1]], edge[0]]]
    edges += [(u, v, 1) for u in range(hubs) for v in range(u) if random.random() < 0.3]
    graph, options = make_graph(count, edges), {"parts": parts, "imbalance": 0.1 + seed % 4 / 5}
    if seed % 2:
        options["connected"] = True
    if seed % 3 == 0:
        options["initial"] = dict(
            zip(graph.labels, (np.arange(count) % parts).tolist(), strict=True)
        )
        options["max_moves"] = int(random.integers(1, count // 2 + 1))
    if seed % 6 in (2, 4, 5):
        cpu, memory = random.choice([0.0, 1, 2, 7], (2, 3))[:, kinds] + [[0], [1]]
        graph = replace(graph, vertex_weights=memory, resources={"memory": memory, "cpu": cpu + 1})
    return graph, options


def alone(engine):
    """Return a context in which only this engine proves, and the options that ask for it."""
    others = ENGINES.keys() - {engine, "fpt" if ENGINES[engine].role == "baseline" else ""}
    return without(*others), {"method": ENGINES[engine].method or "auto"}


@pytest.mark.parametrize("engine", ["fpt", "enumerate", "subsets", "trees", "linear", "milp"])
def test_an_engine_honours_them_when_stopped_and_resumed(
    engine, tiny_tasks, tasks_done, monkeypatch
):
    monkeypatch.setattr("covercut.partitioning.presolve._FEW_HUBS", -1)
    seen, (context, asked) = Counter(), alone(engine)
    with context:
        for seed in seeds({"fpt": 200, "subsets": 160}.get(engine, 100)):
            graph, options = hub_case(seed // 2) if seed % 2 else case(seed // 2)
            optimum, random = brute_force(graph, options), np.random.default_rng(seed)
            run = start(graph, options | asked)
            features = run.coordinator._incumbent.problem.features
            tasks_done.by_engine.clear()
            while not run.finished:
                for _ in steps(run, 2, random):
                    assert optimum is None or run.progress().bound <= optimum, seed
                    if engine != "milp" and random.random() < 0.1 / (1 + 9 * (seed > 12)):
                        break
                seen["stop"] += not run.finished
                run = start(graph, options | asked, run.checkpoint())
            assert_solved(graph, options, result := run.result(), seed)
            assert engine == "milp" or result.arithmetic == "exact"
            if tasks_done.by_engine[engine]:
                seen.update([*features, result.status])
    assert min(seen[name] for name in ("resources", "max_moves", "connected")) >= enough(12), seen
    assert seen["infeasible"] or not IS_THOROUGH, seen
    assert engine == "milp" or seen["stop"], seen


def test_a_suffix_with_rows_bounds_truly(monkeypatch, no_heuristic):
    monkeypatch.setattr("covercut.exact.strings.engine._TOP_OF_TREE", 0)
    suffixes = diving._suffix.cache_info().misses
    for seed in seeds(0, 360, 3):
        graph, options = hub_case(seed)
        options["max_moves"] = min(options["max_moves"], 3)
        assert_solved(graph, options, solve(graph, options | {"method": "fpt"}), seed)
    assert diving._suffix.cache_info().misses - suffixes >= enough(30)


def test_prices_from_a_sample_bound_truly(monkeypatch, no_heuristic):
    for name in ("exact.strings.constrained._SAMPLE", "assignment.constrained.solving._SAMPLE"):
        monkeypatch.setattr(f"covercut.{name}", 2 if "solving" in name else 1)
    monkeypatch.setattr("covercut.assignment.constrained.solving._FEWEST_SAMPLED", 2)
    with patch.object(Program, "sample", autospec=True, side_effect=Program.sample) as sample:
        for seed in seeds(100):
            graph, options = hub_case(seed)
            assert_solved(graph, options, solve(graph, options | {"method": "fpt"}), seed)
    assert sample.call_count >= enough(100)


def test_a_format_3_cover_that_misses_edges_of_weight_0_is_completed():
    graph = make_graph(5, [(0, 1, 1), (1, 2, 0), (2, 3, 0), (3, 4, 0)])
    problem = start(graph, {"parts": 2, "connected": True}).coordinator._incumbent.problem

    hubs = presolve_again(problem, np.array([0], np.int32), {}, "fpt").skeleton.hubs

    assert np.isin([graph.sources, graph.targets], hubs).any(axis=0).all()


@pytest.mark.parametrize("method", ["fpt", "enumerate"])
def test_the_cover_searches_honour_allowed_parts(method, no_heuristic):
    binding = 0
    for seed in seeds(200 if method == "fpt" else 60):
        graph, options = case(seed, ("allowed",))
        assert_solved(graph, options, result := solve(graph, options | {"method": method}), seed)
        assert not any("replaced" in warning for warning in result.warnings)
        binding += result.cut != brute_force(graph, options | {"allowed": {}})
    assert binding >= enough(3)


def test_auto_has_true_bounds_when_stopped_and_resumed_anywhere(tiny_tasks, monkeypatch):
    monkeypatch.setattr("covercut.exact.linear.engine.first_guess", lambda *_: 0.05)
    stops = 0
    for seed in seeds(500, 560):
        (graph, options), random = case(seed), np.random.default_rng(seed)
        optimum, settings = brute_force(graph, options), options | {"population": 2}
        run = start(graph, settings)
        while not run.finished:
            for _ in steps(run, 2, random):
                assert optimum is None or run.progress().bound <= optimum, seed
                if random.random() < 0.1:
                    break
            stops += not run.finished
            run = start(graph, settings, run.checkpoint())
        assert_solved(graph, options, run.result(), seed)
        assert run.result().arithmetic == "exact"
    assert stops


@pytest.mark.parametrize("preset", ["memetic", "thesis"])
def test_the_genetic_algorithm_keeps_them(preset):
    seen = Counter()
    for seed in seeds(60):
        graph, options = case(seed)
        settings = {"method": "genetic", "preset": preset, "population": 4, "generations": 2}
        optimum, result = brute_force(graph, options), solve(graph, options | settings)
        if optimum is not None:
            assert result.lower_bound <= optimum, seed
            seen["possible"] += 1
            seen["best"] += result.cut == optimum
        if result.assignment is not None:
            assert_consistent(graph, options, result)
            seen["valid"] += 1
    assert seen["valid"] >= 0.9 * seen["possible"] >= enough(26), seen
    assert preset == "thesis" or seen["best"] >= 0.9 * seen["possible"], seen


@pytest.mark.parametrize("method", ["auto", "fpt", "subsets", "linear", "milp", "genetic"])
def test_they_are_exact_with_extreme_numbers(method):
    seen = Counter(check(seed, method, has_side_constraints=True).status for seed in seeds(5, 45))
    assert min(seen["optimal"] + seen["feasible"], seen["infeasible"]) >= enough(6), seen
