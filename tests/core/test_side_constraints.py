"""Every method against brute force, with resources, allowed parts, few moves and connectivity."""

from collections import Counter

import numpy as np
import pytest

from tests.cases import CONSTRAINTS, SIDE_CONSTRAINTS, random_case
from tests.core.stepping import solve, start, steps
from tests.core.test_optimum import assert_solved
from tests.effort import enough, seeds
from tests.extremes import check
from tests.oracle import assert_consistent, brute_force


@pytest.fixture(autouse=True)
def no_explanations(monkeypatch):
    monkeypatch.setattr("covercut.partitioning.coordinator._MOST_EXPLAINED", 0)


def case(seed, side=SIDE_CONSTRAINTS):
    return random_case(seed, (CONSTRAINTS if seed % 3 else ("room",)) + side, 7)


@pytest.mark.parametrize("method", ["fpt", "enumerate", "blocks", "milp"])
def test_a_method_honours_them_or_hands_over(method, no_heuristic, tasks_done):
    seen = Counter()
    for seed in seeds({"blocks": 120, "milp": 100}.get(method, 25)):
        graph, options = case(seed)
        run = start(graph, options | {"method": method})
        features = run.coordinator._incumbent.problem.features
        tasks_done.clear()
        for _ in steps(run):
            pass
        assert_solved(graph, options, result := run.result(), seed)
        if method in ("fpt", "enumerate") and features & {"resources", "max_moves", "connected"}:
            assert not tasks_done[method]
            seen["warned"] += any("cannot honour" in warning for warning in result.warnings)
        elif tasks_done[method]:
            seen.update(features & set(SIDE_CONSTRAINTS))
    wanted = SIDE_CONSTRAINTS if method in ("blocks", "milp") else ["warned"]
    assert min(seen[name] for name in wanted) >= enough(10), seen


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
    monkeypatch.setattr("covercut.exact.milp.engine.first_guess", lambda *_: 0.05)
    stops = 0
    for seed in range(500, 540):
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
    assert stops > 3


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


@pytest.mark.parametrize("method", ["auto", "milp", "genetic"])
def test_they_are_exact_with_extreme_numbers(method):
    seen = Counter(check(seed, method, has_side_constraints=True).status for seed in seeds(5, 45))
    assert min(seen["optimal"] + seen["feasible"], seen["infeasible"]) >= enough(6), seen
