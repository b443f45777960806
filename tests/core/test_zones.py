"""Zones against brute force: the searches, the bound of the two levels, and the refusals."""

from collections import Counter
from fractions import Fraction
from itertools import islice

import networkx as nx
import numpy as np
import pytest

import covercut
from covercut.formats.objects import as_graph
from covercut.model.formulation import Formulation
from covercut.model.incumbent import Incumbent
from covercut.model.options import ProblemOptions
from covercut.partitioning import dispatcher
from covercut.partitioning.levels import LevelsEngine
from covercut.partitioning.options import PartitionOptions
from tests import extremes
from tests.cases import make_graph, zoned_case
from tests.core.stepping import solve, start, steps
from tests.core.test_optimum import assert_solved
from tests.effort import enough, seeds
from tests.oracle import brute_force, unit_costs, valid_partitions

SHOP = {"parts": 4, "zones": ["a", "a", "b", "b"], "zone_cost": 10}


@pytest.mark.parametrize(("method", "count"), [("fpt", 240), ("enumerate", 60)])
def test_a_search_of_the_cover_finds_the_least_cost(method, count, no_heuristic, no_stopgap):
    seen = Counter()
    for seed in seeds(count):
        graph, options = zoned_case(seed, most_vertices=6 if method == "enumerate" else 8)
        result = solve(graph, options | {"method": method})
        assert_solved(graph, options, result, seed)
        assert not any("replaced" in warning for warning in result.warnings)
        seen[result.status, "apart_zones" in options] += bool(result.stats["nodes"])
    assert min(seen["optimal", True], seen["optimal", False]) >= enough(count // 10)


def test_equal_zones_are_searched_in_one_order_only(no_heuristic, no_stopgap):
    graph = make_graph(8, [(*edge, 1) for edge in nx.gnp_random_graph(8, 0.7, seed=2).edges])
    alike = {"parts": 4, "zones": [*"abab"], "zone_cost": 3, "max_size": [2, 2, 3, 3]}
    unlike = alike | {"min_size": [0, 0, 0, 1]}
    results = [solve(graph, options | {"method": "fpt"}) for options in (alike, unlike)]
    for options, result in zip((alike, unlike), results, strict=True):
        assert_solved(graph, options, result, 0)
    assert results[0].stats["nodes"] < 0.8 * results[1].stats["nodes"]


def test_auto_keeps_a_true_bound_and_resumes_from_any_task(tiny_tasks, tasks_done, monkeypatch):
    order = np.random.default_rng(0).permutation
    monkeypatch.setattr(dispatcher, "in_turn", lambda reports, _: order([*reports]).tolist())
    for seed in seeds(500, 548):
        graph, options = zoned_case(seed)
        optimum, run = brute_force(graph, options), start(graph, options | {"population": 4})
        [*islice(steps(run), seed % 9)]
        run = start(graph, options | {"population": 4}, run.checkpoint())
        for _ in steps(run, 2, np.random.default_rng(seed)):
            assert optimum is None or run.progress().bound <= optimum, seed
        assert_solved(graph, options, run.result(), seed)
    assert tasks_done.by_engine["levels"] >= enough(20)


def levels_of(formulation):
    """Run the engine `levels` alone to its end, and return the incumbent."""
    incumbent = Incumbent(formulation.problem)
    engine = LevelsEngine(incumbent, PartitionOptions())
    while (task := engine.next_task(1)) is not None:
        task.on_done(task.function(task.shared.value, *task.args))
    assert engine.is_spent
    return incumbent


def test_the_two_levels_give_no_more_than_the_optimum_and_often_as_much():
    seen = Counter()
    for seed in seeds(160):
        graph, options = zoned_case(seed)
        formulation = Formulation(graph, ProblemOptions(**options))
        if formulation.obstacle or formulation.problem.zones is None:
            continue
        incumbent = levels_of(formulation)
        if (optimum := brute_force(graph, options)) is not None:
            bound = float(formulation.scale.weight(incumbent.bound))
            assert bound <= optimum and not incumbent.closed, seed
            seen[bound == optimum] += 1
    assert seen[True] >= enough(30) and seen[False]


def test_a_zone_holds_no_more_of_an_apart_group_than_it_has_parts():
    triangle = make_graph(3, [(0, 1, 1), (1, 2, 1), (0, 2, 1)])
    options = ProblemOptions(**SHOP, max_size=3, apart=[triangle.labels])
    assert levels_of(Formulation(triangle, options)).bound == 1 + 2 * 10


def test_a_level_without_a_partition_shows_that_there_is_none():
    triangle = {"apart_zones": [["v0", "v1"], ["v1", "v2"], ["v0", "v2"]]}
    formulation = Formulation(make_graph(4, [(0, 3, 1)]), ProblemOptions(**SHOP, **triangle))
    assert not formulation.obstacle and levels_of(formulation).closed


def test_extreme_weights_and_costs_give_the_exact_optimum():
    rounded = 0
    for seed in seeds(80):
        document, options = extremes.extreme_case(seed)
        zones = {
            "zones": [*"abba"][: options["parts"]],
            "zone_cost": [1e9, 1.00000001, 7][seed % 3],
        }
        costs, labels = unit_costs(options | zones), document["vertices"]
        edges = [
            (labels.index(u), labels.index(v), Fraction(repr(w))) for u, v, w in document["edges"]
        ]
        totals = {
            parts: sum(costs[parts[u], parts[v]] * weight for u, v, weight in edges)
            for parts in extremes.all_cuts(document, options)
        }
        graph, options = as_graph(document), options | zones
        result = solve(graph, options | {"population": 2})
        assert result.status == ("optimal" if totals else "infeasible"), seed
        if totals:
            assert totals[tuple(result.assignment.values())] == min(totals.values()), seed
            assert float(result.cut) == float(min(totals.values())), seed
        rounded += Formulation(graph, ProblemOptions(**options)).problem.unrounded is not None
    assert rounded >= enough(25)


def test_the_result_has_the_cost_and_the_plain_weight_between_zones():
    ring = make_graph(4, [(0, 1, 0.1), (1, 2, 0.2), (2, 3, 5), (3, 0, 7)])
    result = solve(ring, SHOP | {"zone_cost": 2.5})
    assert (result.cut, result.zone_cut, result.lower_bound) == (19.95, 5.1, 19.95)
    assert solve(ring, {"parts": 4}).zone_cut is None


def test_the_fewest_moves_are_sought_among_partitions_of_the_least_cost():
    for seed in seeds(40):
        graph, options = zoned_case(seed, ["room", "apart", "pin"], most_vertices=6)
        homes = np.random.default_rng(seed).integers(options["parts"], size=len(graph.labels))
        result = solve(
            graph, options | {"initial": dict(zip(graph.labels, homes.tolist(), strict=True))}
        )
        assert_solved(graph, options, result, seed)
        if result.cut is not None:
            valid = valid_partitions(graph, options)
            costs = unit_costs(options).astype(float)[
                valid[:, graph.sources], valid[:, graph.targets]
            ]
            best = valid[np.isclose(costs @ graph.weights, result.cut, rtol=1e-12)]
            assert result.moves == (best != homes).sum(axis=1).min(), seed


def test_a_method_that_knows_no_zones_says_so_and_hands_over():
    result = solve(as_graph(nx.karate_club_graph()), SHOP | {"method": "blocks"})
    assert result.status == "optimal"
    assert "blocks was replaced by auto: it cannot honour zones" in result.warnings[0]


def test_more_replicas_than_zones_are_named():
    result = solve(make_graph(4, [(0, 1, 1)]), SHOP | {"apart_zones": [["v0", "v1", "v3"]]})
    assert result.status == "infeasible"
    assert "'v0', 'v1', 'v3' cannot be apart in 2 zones" in result.reason


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"parts": 3}, "zones lists 4 zones for 3 parts"),
        ({"zone_cost": 0.5}, "zone_cost .*1"),
        ({"zone_cost": 10 / 3}, "at most 9 digits"),
        ({"zone_cost": None}, "zones needs zone_cost"),
        ({"zones": None}, "zone_cost needs zones"),
        ({"zones": None, "zone_cost": None, "apart_zones": [[0, 1]]}, "apart_zones needs zones"),
        ({"zones": ["a", "", "b", "b"]}, "a zone's name"),
        ({"apart_zones": [[0, 9]]}, "apart_zones names '9'"),
    ],
)
def test_zones_that_cannot_be_meant_are_refused(changes, words):
    with pytest.raises(covercut.InputError, match=words):
        covercut.partition([(0, 1), (1, 2), (2, 3)], **SHOP | changes)
