"""Each prover against brute force, and on what it is there for."""

import json
from collections import Counter

import networkx as nx
import pytest

from covercut import verify
from covercut.certifying import columns, hubs
from covercut.formats.objects import as_graph
from tests import extremes
from tests.cases import CONSTRAINTS, SIDE_CONSTRAINTS, make_graph, random_case
from tests.certificates.making import certified, steps_of
from tests.effort import enough, seeds
from tests.nets import cases as nets
from tests.oracle import brute_force


def proved(graph, options, prover=None):
    """Return the verdict, which the result must agree with, and the count of each rule."""
    result, certificate = certified(graph, options, prover)
    verdict = verify.check(certificate)
    assert verdict, verdict.reason
    assert (verdict.cut, verdict.lower_bound) == (result.cut, result.certified_bound)
    is_full = verdict.optimal or verdict.lower_bound == "infeasible"
    shortfalls = [warning for warning in result.warnings if "certificate" in warning]
    assert len(shortfalls) == (not is_full)
    assert not any("checker refused" in warning for warning in shortfalls)
    return verdict, Counter(step["rule"] for step in steps_of(certificate))


def extreme(seed):
    document, options = extremes.extreme_case(seed)
    if seed % 2:
        document, options = extremes.with_side_constraints(seed, document, options)
    cuts = extremes.all_cuts(document, options).values()
    return as_graph(document), options, extremes._reported(min(cuts)) if cuts else None


def mixed(seed):
    graph, options = random_case(seed, CONSTRAINTS + SIDE_CONSTRAINTS, most_vertices=8)
    return graph, options, brute_force(graph, options)


@pytest.mark.parametrize("case", [mixed, extreme])
@pytest.mark.parametrize("prover", ["hubs", "columns"])
def test_every_small_problem_is_certified_in_full(prover, case):
    seen = Counter()
    for seed in seeds(120):
        graph, options, optimum = case(seed)
        verdict, rules = proved(graph, options, prover)
        assert verdict.lower_bound == ("infeasible" if optimum is None else optimum), seed
        seen[optimum is None] += prover in rules
    assert min(seen[True], seen[False]) >= enough(20)


def test_every_small_hypergraph_is_certified_in_full():
    seen = Counter()
    for seed in [*seeds(100, 148), 1285]:  # the last is repriced twice, and must keep its toll
        graph, options = nets.net_case(seed, most_vertices=8, extreme=seed % 2)
        optimum, (verdict, rules) = nets.optimum(graph, options), proved(graph, options)
        expected = optimum and (optimum if optimum.denominator == 1 else float(optimum))
        assert verdict.lower_bound == ("infeasible" if optimum is None else expected), seed
        seen[options["objective"]] += "columns" in rules
    assert min(seen[objective] for objective in nets.OBJECTIVES) >= enough(6), seen


@pytest.mark.parametrize("case", [mixed, extreme])
def test_a_gram_matrix_proves_no_more_than_the_optimum(case):
    used = 0
    for seed in seeds(48):
        graph, options, optimum = case(seed)
        if optimum is not None:
            verdict, rules = proved(graph, options, "gram")
            assert verdict.lower_bound <= optimum, seed
            used += rules["gram"]
    assert used >= enough(15)


def dense(seed):
    """Return a graph whose first prices often leave a gap."""
    edges = nx.gnp_random_graph(10, 0.6, seed).edges
    return make_graph(10, [(u, v, 10 + (u * v + seed) % 7) for u, v in edges])


@pytest.mark.parametrize("most_pooled", [100_000, 0])
def test_blocks_are_branched_on_within_a_pool_and_before_one(monkeypatch, most_pooled):
    monkeypatch.setattr(columns, "_MOST_POOLED", most_pooled)
    homes = {"initial": {f"v{v}": v % 3 for v in range(10)}, "max_moves": 4}
    seen = Counter()
    for seed, options in [(6, {}), (7, {}), (6, homes), (7, homes)]:
        verdict, rules = proved(dense(seed), {"parts": 3} | options, "columns")
        assert verdict.optimal
        seen += rules
    assert seen["pair"] and seen["kind"]
    assert seen["prices"] if most_pooled else seen["columns"] > 4


def test_coarse_sizes_that_let_too_many_blocks_through_still_give_a_bound(monkeypatch):
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(4, 6))
    graph = make_graph(24, [(*edge, 100) for edge in grid.edges], [1000 + v for v in range(24)])

    def refuse(*_):
        raise verify.BeyondLimitsError

    monkeypatch.setattr(columns.ColumnProver, "_listed", refuse)
    monkeypatch.setattr(columns, "_MOST_ELIMINATION_WORK", 0)
    monkeypatch.setattr(columns, "_RUNGS", ())
    verdict, rules = proved(graph, {"parts": 3, "imbalance": 0.01}, "columns")
    assert rules == {"columns": 1}
    assert verdict.cut / 2 < verdict.lower_bound <= verdict.cut


def test_a_tree_of_hubs_that_is_cut_short_proves_less(monkeypatch):
    monkeypatch.setattr(hubs, "MOST_NUMBERS", 300)
    result, certificate = certified(as_graph(nx.davis_southern_women_graph()), {"parts": 4}, "hubs")
    assert 0 < verify.check(certificate).lower_bound == result.certified_bound < result.lower_bound
    assert "too many placings" in result.warnings[-1]


def test_a_dense_graph_is_certified_by_its_gram_matrix():
    graph = as_graph(nx.gnp_random_graph(24, 0.5, seed=1))
    verdict, rules = proved(graph, {"parts": 2}, "gram")
    assert verdict.optimal and rules == {"gram": 1}


@pytest.mark.parametrize(
    "options",
    [
        {"parts": 3, "max_size": 10},
        {"parts": 12, "apart": [[*range(13)]], "max_size": [*range(40, 52)]},
        {"parts": 2, "apart": [[7 * i, 7 * ((i + 1) % 21)] for i in range(21)], "pin": {399: 0}},
        {"parts": 2, "initial": dict.fromkeys(range(400), 0), "max_moves": 10},
        {"parts": 4, "allowed": {vertex: [0, 1] for vertex in range(250)}},
        {"parts": 3, "imbalance": 1, "connected": True},
    ],
    ids=["capacity", "replicas", "odd cycle", "moves", "allowed", "pieces"],
)
def test_plain_impossibilities_are_certified_on_a_graph_with_a_large_cover(options):
    graph = as_graph(nx.disjoint_union_all([nx.grid_2d_graph(10, 10)] * 4))
    assert proved(graph, options, "hubs")[0].lower_bound == "infeasible"


def test_a_proof_that_the_checker_refuses_is_not_kept(monkeypatch):
    monkeypatch.setattr(hubs.HubProver, "root", lambda self: {"rule": "trust me"})
    result, certificate = certified(dense(0), {"parts": 2}, "hubs")
    assert result.certified_bound == verify.check(certificate).lower_bound == 0
    assert "the checker refused" in result.warnings[-1]


def test_computed_weights_are_certified_as_the_decimals_that_they_are_written_as():
    graph = make_graph(8, [(u, v, 1 / (3 + u * v)) for u in range(3) for v in range(u + 1, 8)])
    result, certificate = certified(graph, {"parts": 3})
    assert verify.check(certificate).optimal
    assert result.cut == result.lower_bound == result.certified_bound == certificate["cut"]


def test_a_sum_of_edges_with_too_many_digits_is_stated_exactly():
    document = {"edges": [["a", "b", 10**18], ["a", "b", 1e-9], ["b", "c", 10**18]]}
    result, certificate = certified(as_graph(document), {"parts": 2})
    assert json.dumps(certificate["problem"]["graph"]["edges"]) == json.dumps(document["edges"])
    assert verify.check(certificate).optimal and result.assignment["a"] == result.assignment["b"]
