"""Whole proofs: their answers, their bounds on the way, checkpoints and the memory budget."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import covercut
from covercut.base.errors import InputError
from covercut.cover.skeleton import build_skeleton
from covercut.exact.blocks import growth, search
from covercut.exact.blocks.subsets import packer, pricer
from covercut.exact.blocks.subsets.branching import explore
from covercut.exact.blocks.subsets.engine import SubsetEngine, refusal, warm_up
from covercut.exact.blocks.subsets.packing import pack
from covercut.exact.blocks.subsets.profits import appraise, keep_obedient
from covercut.exact.blocks.subsets.smoothing import descend
from covercut.model.conflicts import Conflicts
from covercut.model.incumbent import Incumbent
from tests.blocks.driving import (
    OPTIONS,
    check_against_brute_force,
    make_problem,
    never_above,
    planted_problem,
    prove,
    skeleton_of,
)
from tests.cases import make_graph
from tests.effort import enough, seeds

ONE_BLOCK = str(8 / 2**20)


@pytest.fixture
def short_tasks(monkeypatch):
    """Makes small problems take the paths of large ones."""
    monkeypatch.setattr(pricer, "_QUICK_WORK", 1)
    monkeypatch.setattr(growth, "_PARENTS", 2)
    monkeypatch.setattr(growth, "_LAST_PARENTS", 2)
    monkeypatch.setattr(search, "TASK_WORK", 1)
    monkeypatch.setattr(packer, "PACKING_WORK", 100_000)
    monkeypatch.setattr(search, "_LEADERS", 400)
    monkeypatch.setattr(pricer, "TASK_WORK", 30_000)


def by_string_search(problem):
    edges = np.stack([problem.sources, problem.targets, problem.weights], axis=1)
    graph, limits = make_graph(problem.vertices, edges), problem.max_size.tolist()
    result = covercut.partition(graph, problem.parts, max_size=limits, method="fpt", workers=1)
    assert result.status == "optimal"
    return int(result.cut), np.array([result.assignment[label] for label in graph.labels], np.int32)


def near_miss(problem, best):
    """Return the best partition that is one swap away and cuts more."""
    swapped = []
    for first, second in itertools.combinations(range(problem.vertices), 2):
        swapped.append(best.copy())
        swapped[-1][[first, second]] = best[[second, first]]
    return min(
        (other for other in swapped if problem.cut(other) > problem.cut(best)), key=problem.cut
    )


def test_agrees_with_brute_force_under_constraints():
    assert sum(map(check_against_brute_force, seeds(200))) >= enough(121)


@pytest.mark.parametrize("budget", ["64", "0.0005", ONE_BLOCK])
def test_stays_exact_with_any_budget_and_with_restarts(budget, monkeypatch, unaided, short_tasks):
    monkeypatch.setenv("COVERCUT_POOL_MIB", budget)
    proved = [check_against_brute_force(s, width=1 + s % 3, restarts=0.2) for s in seeds(200, 250)]
    assert sum(proved) >= enough(31)


@pytest.mark.parametrize("seed", range(16))
def test_improves_on_a_near_miss_as_the_string_search_does(seed, monkeypatch, unaided, short_tasks):
    monkeypatch.setenv("COVERCUT_POOL_MIB", ["64", "0.002"][seed % 2])
    parts, density, heaviest = 2 + seed % 3, [0.15, 0.4][seed // 8], [1, 1, 9, 10**9][seed // 2 % 4]
    problem = planted_problem(seed, 16, 48, parts, density, heaviest, spare=seed % 5 // 3)
    optimum, best = by_string_search(problem)
    offers = [near_miss(problem, best)]

    incumbent = prove(
        problem, seed, width=3, restarts=0.05, offers=offers, check=never_above(optimum)
    )

    assert incumbent.cut == optimum


@pytest.mark.parametrize("seed", range(12))
def test_with_vertex_sizes_it_agrees_with_the_string_search(seed, unaided, short_tasks):
    problem = planted_problem(seed, 9, 36, 2 + seed % 3, 0.3, [1, 9, 10**6][seed // 4])
    sizes = np.random.default_rng(seed).integers(1, [5, 10**3, 10**11][seed % 3], 36)
    share = int(sizes.sum()) // problem.parts
    limits = {"max_size": share + share // 10, "min_size": seed % 2 * (share - share // 12)}
    problem = replace(
        problem, sizes=sizes, **{k: np.full(problem.parts, v) for k, v in limits.items()}
    )
    edges = np.stack([problem.sources, problem.targets, problem.weights], axis=1)
    result = covercut.partition(make_graph(36, edges, sizes), problem.parts, method="fpt", **limits)

    incumbent = prove(problem, seed, width=2, restarts=0.05, check=never_above(result.cut))

    assert incumbent.cut == result.cut and incumbent.stats["packings"]


@pytest.mark.parametrize("seed", range(4))
def test_uses_partitions_that_arrive_meanwhile(seed, unaided, short_tasks):
    problem = planted_problem(seed, 16, 40, 4, 0.3)
    optimum, best = by_string_search(problem)
    offers = [np.arange(40, dtype=np.int32) % 4, near_miss(problem, best), best]

    assert prove(problem, seed, width=2, offers=offers, check=never_above(optimum)).cut == optimum


def test_the_waiting_nodes_keep_to_the_budget(monkeypatch, unaided):
    monkeypatch.setenv("COVERCUT_POOL_MIB", "0.125")
    sizes = []

    def note(incumbent, engine):
        sizes.append(len(engine.state()["cases"]["blocks"]))

    prove(planted_problem(1, 15, 40, 4, 0.3), check=note)

    assert 0 < 8 * max(sizes) <= 0.125 * 2**20


@pytest.mark.parametrize("parts", [2, 3, 7])
def test_twins_by_the_hundred_thousand(parts):
    random = np.random.default_rng(parts)
    edges, vertex = [(0, 1, 500), (2, 3, 70_000)], 6
    for count in random.integers(1, 30_000, 8):
        for hub in random.choice(6, 2, replace=False):
            weight = random.integers(1, 4)
            edges += [(hub, twin, weight) for twin in range(vertex, vertex + count)]
        vertex += count
    problem = make_problem(edges, vertex, parts)
    optimum, _ = by_string_search(problem)

    assert prove(problem, check=never_above(optimum)).cut == optimum


def test_weights_that_differ_below_the_resolution_of_fixed_point():
    small = planted_problem(3, 6, 12, 3, 0.6, heaviest=5)
    problem = replace(small, weights=small.weights + 2**46)
    optimum, _ = by_string_search(problem)

    assert prove(problem, check=never_above(optimum)).cut == optimum


def test_far_more_parts_than_vertices():
    triangles = [(a + 3 * t, b + 3 * t, 1) for t in range(3) for a, b in [(0, 1), (0, 2), (1, 2)]]

    assert prove(make_problem(triangles, 9, 5000, spare=1)).cut == 6


def test_proves_that_conflicts_leave_no_partition():
    ring = np.array([(0, 1), (1, 2), (2, 3), (3, 4), (0, 4)], np.int32)

    incumbent = prove(replace(planted_problem(0, 8, 20, 2, 0.4), conflicts=Conflicts.of(ring)))

    assert incumbent.closed and incumbent.best is None


@pytest.mark.parametrize(("name", "parts", "cut"), [("air_china", 4, 161), ("united", 8, 269)])
def test_finds_known_optima_of_route_maps(shared, name, parts, cut):
    path = shared / "data" / "real" / f"{name}.csv"

    result = covercut.partition(covercut.read_graph(path), parts, method="blocks", workers=2)

    assert (result.status, result.cut, result.method) == ("optimal", cut, "blocks")


def test_warming_up_compiles_all_that_a_proof_needs():
    warm_up()
    prove(planted_problem(0, 17, 40, 3, 0.3), restarts=0.5)

    for kernel in (appraise, keep_obedient, descend, explore, pack):
        assert len(kernel.signatures) == 1


def test_names_what_it_cannot_take():
    wide = planted_problem(0, 60, 130, 2, 0.9)
    assert "60 vertices in the cover" in refusal(wide, build_skeleton(wide, np.arange(130) < 60))
    many, few = (planted_problem(0, 20, vertices, 2, 0.5) for vertices in (2500, 100))
    assert "differ in edges" in refusal(many, skeleton_of(many))
    assert refusal(few, skeleton_of(few)) is None


@pytest.mark.parametrize("text", ["0", "-1", "lots", "nan", "inf"])
def test_refuses_a_senseless_budget(text, monkeypatch):
    monkeypatch.setenv("COVERCUT_POOL_MIB", text)
    problem = planted_problem(0, 3, 8, 2, 0.5)

    with pytest.raises(InputError, match="COVERCUT_POOL_MIB"):
        SubsetEngine(Incumbent(problem), OPTIONS, skeleton_of(problem))
