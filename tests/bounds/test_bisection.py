"""The search for the least cut into two parts."""

from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import covercut
from covercut.bounds.bisection import engine, groups
from tests.blocks.driving import planted_problem
from tests.bounds.driving import last_incumbent, problem_of, run_bound, valid_partitions
from tests.effort import enough, seeds


def random_problem(seed):
    """Sparse or dense, with extreme weights and sizes, unequal limits and pins."""
    random, count = np.random.default_rng(seed), 14
    density, heaviest = random.choice([0.15, 0.3, 0.6]), random.choice([1, 1, 4, 10**13])
    problem = planted_problem(seed, count, count, 2, density, heaviest)
    largest = random.choice([0, 0, 3, 100, 10**14])
    sizes = random.integers(largest, size=count) if largest else problem.sizes
    total, pins = int(sizes.sum()), problem.pins.copy()
    first = total * random.choice([50, 50, 30]) // 100
    most = np.array([first, total - first]) + total // random.choice([10, 100])
    pins[: seed % 6 // 2] = random.permutation(2)[: seed % 6 // 2]
    return replace(problem, sizes=sizes, max_size=most, pins=pins)


@pytest.mark.parametrize("uses_groups", [False, True])
def test_it_finds_and_proves_the_optimum(uses_groups, monkeypatch):
    monkeypatch.setattr(engine, "TASK_WORK", 1)
    monkeypatch.setattr(groups, "_SHALLOW", -1 if uses_groups else 99)
    monkeypatch.setattr(groups, "_MOST_GROUPS", 9)
    monkeypatch.setattr(groups, "_make_smaller_tree", lambda *_: True)
    seen = Counter()
    for seed in seeds(60):
        problem = random_problem(seed)
        rows, cuts = valid_partitions(problem)
        keeps_pins = ((rows == problem.pins) | (problem.pins < 0)).all(axis=1)
        rows, cuts = rows[keeps_pins], cuts[keeps_pins]
        optimum = cuts[0] if len(cuts) else problem.total_weight + 1
        start = next(iter(rows[cuts > optimum]), None) if seed % 3 else None
        for incumbent, search in run_bound(
            "bisection", problem, start, seed, width=1 + seed % 3, restarts=0.05
        ):
            assert incumbent.bound <= optimum, seed
            seen["between"] += 0 < incumbent.bound < optimum
            seen["open nodes"] += any(nodes for _, nodes in search.state()["cases"])
        assert incumbent.bound == incumbent.cut == optimum, seed
    assert seen["open nodes"] >= enough(51) and (
        seen["between"] >= enough(51) or not uses_groups
    ), seen


@pytest.mark.parametrize("heaviest", [1, 3, 1000])
def test_an_edge_is_in_no_more_groups_than_its_weight_pays_for(heaviest):
    problem = problem_of(nx.grid_2d_graph(30, 30), parts=2)
    weights = np.random.default_rng(0).integers(1, heaviest + 1, len(problem.weights))
    problem = replace(problem, weights=weights)
    dealt = groups.begin_groups(problem, 15 * (heaviest + 1))
    while len(dealt.uses):
        dealt = groups.deal_more(problem, dealt)

    uses = np.bincount(dealt.members[dealt.members >= 0], minlength=len(weights))
    assert (uses * dealt.quantum <= weights).all()
    assert uses.sum() > len(weights) / 2 and len(dealt.members) * dealt.quantum >= dealt.ceiling


def test_a_cut_that_breaks_another_constraint_only_caps_the_bound():
    problem = problem_of(nx.path_graph(6), parts=2, apart=[[0, 1]])

    incumbent = last_incumbent("bisection", problem)

    assert (incumbent.bound, incumbent.best) == (1, None)


def test_it_declines_a_search_that_would_be_too_deep():
    problem = problem_of(nx.random_regular_graph(6, 3000, seed=0), parts=2)

    assert not list(run_bound("bisection", problem, np.arange(3000, dtype=np.int32) % 2))


def test_it_gives_up_before_its_open_nodes_fill_the_memory(monkeypatch):
    monkeypatch.setattr(engine, "_MOST_OPEN_BYTES", 100)
    problem = problem_of(nx.gnp_random_graph(60, 0.3, seed=0), parts=2)

    ((incumbent, search),) = run_bound("bisection", problem, most_tasks=1)

    assert search.state()["cases"] == [] and not incumbent.closed


@pytest.mark.parametrize(("name", "cut"), [("meshes/power", 12), ("wide/celegans_metabolic", 365)])
def test_auto_proves_published_bisections(shared, name, cut):
    result = covercut.partition(shared / "data" / f"{name}.graph", 2, workers=1)

    assert (result.status, result.cut, result.method) == ("optimal", cut, "bisection")
