"""Whole proofs with the pricer of tree decompositions, and when it is chosen."""

from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import covercut
from covercut.cover.elimination import MOST_VERTICES, eliminate_problem
from covercut.exact.blocks import bundle, search
from covercut.exact.blocks.sets import packer
from covercut.exact.blocks.sets.packing import pack
from covercut.exact.blocks.sets.tabu import search_from
from covercut.exact.blocks.trees import pricing, program
from covercut.exact.blocks.trees.engine import refusal, warm_up
from covercut.exact.blocks.trees.labels import fill_labels
from covercut.exact.blocks.trees.relaxation import pass_down, pass_up, rule_out
from covercut.exact.blocks.trees.tracing import trace_blocks
from covercut.model.incumbent import Incumbent
from covercut.partitioning.portfolio import Portfolio
from covercut.partitioning.presolve import presolve
from tests.blocks.driving import (
    OPTIONS,
    check_against_brute_force,
    make_problem,
    never_above,
    planted_problem,
    prove,
    skeleton_of,
)
from tests.cases import SIDE_CONSTRAINTS, make_graph
from tests.effort import enough, seeds


@pytest.fixture
def short_tasks(monkeypatch):
    """Makes small problems take the paths of large ones."""
    for module in (bundle, search):
        monkeypatch.setattr(module, "TASK_WORK", 5_000_000)
    monkeypatch.setattr(pricing, "TASK_WORK", 1_000_000)
    monkeypatch.setattr(pricing, "_QUICK_WORK", 1)
    monkeypatch.setattr(pricing, "MOST_ENTRIES", 300)
    monkeypatch.setattr(pricing, "_ENTRIES_WORTH_RELAXING", 300)
    monkeypatch.setattr(pricing, "_RELAXED_WIDTH", 2)
    monkeypatch.setattr(pricing, "_MOST_ENUMERATED", 40)
    monkeypatch.setattr(program, "ROUGH_LABELS", 2)
    monkeypatch.setattr(packer, "PACKING_WORK", 1000)


def strip(seed, width, length, parts, largest=1):
    """A grid with some diagonals, random weights and sizes, and a little room."""
    random, count = np.random.default_rng(seed), width * length
    pairs = [(v, v + step) for v in range(count) for step in (1, width, width + 1)]
    pairs = [(u, v) for u, v in pairs if v < count and random.random() < 0.8]
    problem = make_problem([(*pair, random.integers(1, 6)) for pair in pairs], count, parts)
    sizes = random.integers(1, largest + 1, count)
    return replace(
        problem, sizes=sizes, max_size=np.full(parts, sizes.sum() * 1.06 // parts + 1, int)
    )


def solve(problem, **options):
    edges = np.stack([problem.sources, problem.targets, problem.weights], axis=1)
    graph, limits = make_graph(problem.vertices, edges, problem.sizes), problem.max_size.tolist()
    return covercut.partition(graph, problem.parts, max_size=limits, workers=1, **options)


def test_agrees_with_brute_force_under_constraints():
    assert sum(check_against_brute_force(seed, pricer="trees") for seed in seeds(200)) >= enough(
        121
    )


@pytest.mark.parametrize(("budget", "first"), [("64", 200), ("0.0005", 230)])
def test_stays_exact_with_any_budget_and_with_restarts(
    budget, first, monkeypatch, unaided, short_tasks
):
    monkeypatch.setenv("COVERCUT_POOL_MIB", budget)
    proved = 0
    for seed in seeds(first, first + 30):
        proved += check_against_brute_force(seed, width=1 + seed % 3, restarts=0.1, pricer="trees")
    assert proved >= enough(19)


@pytest.mark.parametrize(("budget", "first"), [("64", 330), ("0.0005", 360)])
def test_stays_exact_under_side_constraints(budget, first, monkeypatch, unaided, short_tasks):
    monkeypatch.setenv("COVERCUT_POOL_MIB", budget)
    monkeypatch.setattr(pricing, "_MOST_ENUMERATED", 6)
    seen, best_screened = Counter(), pricing.BranchPricer._best_screened

    def counted(*arguments):
        found = best_screened(*arguments)
        seen["gave up" if found is None else "screened"] += 1
        return found

    monkeypatch.setattr(pricing.BranchPricer, "_best_screened", counted)
    for seed in range(first, first + 30):
        seen["proved"] += check_against_brute_force(
            seed, SIDE_CONSTRAINTS, width=1 + seed % 3, restarts=0.1, pricer="trees"
        )
    assert seen["proved"] > 12 and min(seen["screened"], seen["gave up"]) > 0, seen


@pytest.mark.parametrize(
    ("name", "parts", "most", "cut"), [("ME", 2, 667501, 16), ("WV", 3, 620752, 23)]
)
def test_finds_the_published_cuts_of_connected_districts(shared, name, parts, most, cut):
    path, least = shared / f"data/districts/{name}_county.graph", {"ME": 660860, "WV": 614577}[name]
    result = covercut.partition(
        path, parts, min_size=least, max_size=most, connected=True, workers=1
    )

    assert (result.status, result.cut, result.pieces) == ("optimal", cut, [1] * parts)


def test_too_many_ties_at_a_gap_of_0_lead_to_branching(monkeypatch, unaided):
    monkeypatch.setattr(pricing, "_MOST_ENUMERATED", 10)

    assert prove(make_problem([], 6, 2), pricer="trees").cut == 0


def test_agrees_with_the_string_search_on_strips_when_stopped_and_resumed(monkeypatch, unaided):
    monkeypatch.setattr(bundle, "TASK_WORK", 5_000_000)
    monkeypatch.setattr(pricing, "_QUICK_WORK", 1)
    monkeypatch.setattr(pricing, "_MOST_ENUMERATED", 150)
    seen = Counter()
    for seed in range(6):
        problem = strip(seed, 3, 7, 3 + seed % 2, [1, 9, 10**6][seed % 3])
        sound = never_above(optimum := solve(problem, method="fpt").cut)

        def check(incumbent, engine, sound=sound):
            sound(incumbent, engine)
            state = engine.state()
            seen["trial"] += bool(state["cases"]["centres"])
            seen["list"] += bool(state["cases"]["listed"].any())
            seen["split"] += bool(state["cases"]["rules"].any())

        assert (
            prove(problem, seed, width=2, restarts=0.1, check=check, pricer="trees").cut == optimum
        )
    assert min(seen.values()) > 0, seen


def test_auto_proves_a_strip_with_no_small_cover():
    result = covercut.partition(nx.grid_2d_graph(5, 60), 6, workers=2)

    assert (result.status, result.cut, result.cover["size"]) == ("optimal", 25, 150)


@pytest.mark.parametrize(
    ("name", "parts", "cut"), [("classic/polbooks", 4, 105), ("narrow/U500.05", 8, 16)]
)
def test_finds_the_optima_of_narrow_graphs(shared, name, parts, cut):
    result = covercut.partition(shared / "data" / f"{name}.graph", parts, workers=1)

    assert (result.status, result.cut, result.method) == ("optimal", cut, "blocks")


@pytest.mark.parametrize(
    ("problem", "pricer"),
    [
        (strip(0, 4, 20, 4), "trees"),
        (strip(0, 4, 100, 4), "trees"),
        (planted_problem(0, 20, 200, 4, 0.3), "subsets"),
        (planted_problem(0, 100, 100, 4, 0.15), "flows"),
        (planted_problem(0, 100, 100, 4, 0.055), "flows"),
        (replace(planted_problem(0, 10, 200, 4, 0.3), sizes=np.arange(200)), "subsets"),
        (replace(planted_problem(0, 10, 40, 4, 0.3), sizes=np.arange(40)), "trees"),
    ],
)
def test_the_first_guess_of_a_pricer_follows_from_the_cover_and_the_width(problem, pricer):
    engines = Portfolio(Incumbent(problem), OPTIONS)
    engines.use_structure(presolve(problem, OPTIONS.replace(method="blocks"), None))
    usable = [name for name in ("subsets", "trees", "flows") if not engines.refusal(name)]

    assert min(usable, key=engines.seconds_left) == pricer


@pytest.mark.parametrize(
    ("graph", "cause"),
    [
        (nx.gnm_random_graph(501, 2500, seed=0), "decomposition of width 30.*at most 500 vertices"),
        (nx.path_graph(MOST_VERTICES + 1), f"at most {MOST_VERTICES} vertices"),
    ],
)
def test_a_graph_beyond_all_pricers_is_left_to_the_other_engines(graph, cause):
    with pytest.warns(UserWarning, match=f"replaced by auto.*in the cover.*{cause}"):
        result = covercut.partition(graph, 3, method="blocks", workers=1, target=10**4)

    assert result.assignment is not None and result.method != "blocks"


def test_thousands_of_parts_of_a_large_graph_are_declined():
    problem = make_problem([(v, v + 1, 1) for v in range(3999)], 4000, 2000)

    reason = refusal(problem, skeleton_of(problem), eliminate_problem(problem))

    assert "2000 parts are too many" in reason


def test_warming_up_compiles_all_that_a_proof_needs():
    warm_up()
    prove(strip(1, 4, 12, 4, 1000), restarts=0.3, pricer="trees")

    for kernel in (pass_up, pass_down, rule_out, fill_labels, trace_blocks, search_from, pack):
        assert len(kernel.signatures) == 1
