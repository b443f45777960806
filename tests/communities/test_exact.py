import networkx as nx
import numpy as np
import pytest

from covercut import find_communities
from covercut.base import archive
from covercut.communities.exact import proving, relaxation
from covercut.communities.exact.proving import prove
from covercut.communities.networks import singletons
from covercut.runtime.run import Run
from tests.communities.support import (
    best_modularity,
    coordinator_of,
    karate,
    network_of,
    random_graph,
    run_tasks,
    sets_of,
    solve,
)

WEIGHTS = (None, "whole", "real", "wild")
RESOLUTIONS = (1, 0.5, 1, 1.8, 40)


@pytest.mark.parametrize("seed", range(20))
def test_the_optimum_agrees_with_brute_force(seed):
    directed, resolution = seed % 3 == 0, RESOLUTIONS[seed % 5]
    graph = random_graph(seed, 9, 0.15 + seed / 50, directed, WEIGHTS[seed % 4])
    coordinator = coordinator_of(graph, method="exact", directed=directed, resolution=resolution)
    first_bound = coordinator.progress().bound

    result = run_tasks(coordinator)

    optimum = best_modularity(graph, resolution)
    assert (result.status, result.stopped) == ("optimal", "proof")
    assert result.modularity == result.upper_bound == pytest.approx(optimum, abs=1e-9)
    assert first_bound >= optimum - 1e-12


@pytest.mark.parametrize("route", ["stars", "branching", "rough"])
@pytest.mark.parametrize("seed", range(30))
def test_from_a_bad_start_every_bound_is_true_and_the_optimum_is_found(seed, route, monkeypatch):
    if route == "branching":
        monkeypatch.setattr(proving, "_MOST_LEAVES", 2)
    if route == "rough":
        monkeypatch.setitem(relaxation._SOLVERS["brief"], "simplex_iteration_limit", 1 + seed % 9)
    resolution = RESOLUTIONS[seed % 5]
    graph = random_graph(seed, 10, 0.02 * seed, seed % 3 == 0, WEIGHTS[seed % 4])
    graph.add_edges_from(nx.random_labeled_tree(10, seed=seed).edges)
    findings = []

    last = prove(network_of(graph, resolution), singletons(10), resolution, findings.append)

    optimum = best_modularity(graph, resolution)
    assert last.proved
    assert last.score == pytest.approx(optimum, abs=1e-9)
    for finding in [*findings, last]:
        assert finding.bound >= optimum - 1e-9
        score = nx.community.modularity(graph, sets_of(finding.groups), resolution=resolution)
        assert finding.score == pytest.approx(score, abs=1e-9)


@pytest.mark.parametrize("spread", [0, 1e-12, 1e-8, 1e-6, 0.3])
def test_branching_settles_nearly_equal_weights(spread, monkeypatch):
    monkeypatch.setattr(proving, "_MOST_LEAVES", 2)
    nodes, solve_node = [], proving._Proof._solve_node
    monkeypatch.setattr(proving._Proof, "_solve_node", lambda *a: nodes.append(a) or solve_node(*a))
    for seed in range(12):
        graph, random = nx.random_regular_graph(3 + seed % 3, 10, seed), np.random.default_rng(seed)
        for edge in graph.edges.values():
            edge["weight"] = 1 + spread * random.integers(4)
        findings, optimum = [], best_modularity(graph)

        last = prove(network_of(graph, 1), singletons(10), 1, findings.append)

        assert last.score == pytest.approx(optimum, abs=1e-9)
        assert all(finding.bound >= optimum - 1e-9 for finding in findings)
    assert any(len(decisions) > 1 for _, _, decisions in nodes)


def test_the_proof_in_an_older_checkpoint_is_done_again():
    first = coordinator_of(karate(), method="exact")
    assert run_tasks(first).arithmetic == "floating"
    stored = archive.unpack("checkpoint", Run(first).checkpoint())
    stored["fingerprint"] = stored.pop("problem")

    run = Run(
        coordinator_of(karate(), method="exact"), checkpoint=archive.pack("checkpoint", stored)
    )

    progress = run.progress()
    assert progress.status == "feasible" and progress.bound > progress.value > 0.4197
    assert run_tasks(run.coordinator).status == "optimal"


@pytest.mark.parametrize("size", [7, 10, 11])
def test_cycles_whose_relaxation_is_fractional_are_proved(size):
    result = solve(nx.cycle_graph(size), method="exact")

    assert result.modularity == pytest.approx(best_modularity(nx.cycle_graph(size)), abs=1e-12)


def test_karate_is_proved_in_a_worker_process():
    result = find_communities(karate(), method="exact", workers=1)

    assert result.status == "optimal"
    assert result.modularity == pytest.approx(0.419790, abs=1e-6)
    bounds = [point["upper_bound"] for point in result.history]
    assert bounds == sorted(bounds, reverse=True)
    assert len(set(bounds)) > 2


def test_dolphins_is_proved(shared):
    result = solve(shared / "data/communities/dolphins.csv", method="exact")

    assert (result.status, round(result.modularity, 6)) == ("optimal", 0.528519)


def test_when_time_runs_out_there_is_a_bound_and_no_claim_of_a_proof():
    graph = nx.gnm_random_graph(200, 900, seed=0)

    result = find_communities(graph, method="exact", time_limit=1, workers=1)

    assert (result.status, result.stopped) == ("feasible", "time_limit")
    assert result.modularity < result.upper_bound < 1
