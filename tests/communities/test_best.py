import networkx as nx
import numpy as np
import pytest

from benchmarks.data import table
from covercut import find_communities
from covercut.communities.best import search
from covercut.communities.best.operators import Breeder
from covercut.communities.kernels.leiden import contract, move_vertices
from covercut.communities.kernels.network import modularity
from covercut.communities.networks import singletons
from tests.communities.support import (
    best_modularity,
    communities_of,
    coordinator_of,
    karate,
    network_of,
    random_graph,
    run_tasks,
    sets_of,
    solve,
)


@pytest.mark.parametrize("seed", range(12))
def test_small_graphs_reach_the_optimum(seed):
    directed, resolution = seed % 2 == 1, (1, 0.5, 2)[seed % 3]
    graph = random_graph(seed, directed=directed, weights="whole")

    result = solve(graph, directed=directed, resolution=resolution)

    assert result.modularity == pytest.approx(best_modularity(graph, resolution), abs=1e-12)


@pytest.mark.parametrize("name", ["karate", "dolphins", "lesmis", "football", "netscience"])
def test_standard_networks_reach_their_proved_optima(shared, name):
    known = next(row for row in table("communities/index.csv") if row["name"] == name)

    result = solve(shared / f"data/communities/{name}.csv")

    assert result.modularity == pytest.approx(float(known["modularity"]), abs=1e-6)


def test_communities_are_connected_and_beat_louvain():
    graph = nx.barabasi_albert_graph(300, 2, seed=1)

    result = run_tasks(coordinator_of(graph), 3)

    assert all(nx.is_connected(graph.subgraph(group)) for group in communities_of(result))
    louvain = nx.community.louvain_communities(graph, seed=0)
    assert result.modularity > nx.community.modularity(graph, louvain)


@pytest.mark.parametrize("seed", range(6))
def test_once_moving_settles_no_single_move_gains(seed):
    graph = random_graph(seed, 14, 0.2, directed=seed % 2 == 1, weights="real")
    network, groups, before = network_of(graph), singletons(14), None
    while not np.array_equal(before, groups):
        before = groups.copy()
        move_vertices(network, groups, singletons(14))

    score = nx.community.modularity(graph, sets_of(groups))
    for vertex, group in np.ndindex(14, 15):
        moved = np.where(np.arange(14) == vertex, group, groups)
        assert nx.community.modularity(graph, sets_of(moved)) <= score + 1e-10


def test_contraction_keeps_every_difference_in_modularity():
    graph = random_graph(2, 20, directed=True, weights="real")
    network, blocks = network_of(graph, 1.3), singletons(20) % 6
    coarse = np.array([0, 1, 0, 2, 1, 1], np.int32)

    small = contract(network, blocks, 6)

    fine = [
        nx.community.modularity(graph, sets_of(g), resolution=1.3) for g in (coarse[blocks], blocks)
    ]
    gain = modularity(small, coarse) - modularity(small, singletons(6))
    assert gain == pytest.approx(fine[0] - fine[1], abs=1e-12)


def test_a_child_is_no_worse_than_its_first_parent():
    breeder = Breeder(network_of(random_graph(0, 80, 0.06)), 0, 0)
    for _ in range(20):
        first, second = next(breeder.found()), next(breeder.found())
        assert breeder.cross(first.groups, second.groups).score >= first.score - 1e-12


def test_a_time_limit_makes_the_search_more_patient_but_not_endless():
    quick, patient = solve(karate()), solve(karate(), time_limit=3600)

    assert patient.stopped == "converged"
    assert patient.stats["epochs"] > quick.stats["epochs"]


def test_a_search_whose_modularity_has_stalled_stops(monkeypatch):
    graph = nx.gnm_random_graph(1000, 4000, seed=0)
    patient = find_communities(graph, workers=1)
    monkeypatch.setattr(search, "_FEWEST_ARCS_TO_STALL", 0)
    stalled = find_communities(graph, workers=1)

    assert stalled.stopped == "converged"
    assert patient.modularity - 0.02 < stalled.modularity < patient.modularity


def test_a_target_stops_the_search():
    result = find_communities(karate(), target=0.3, workers=1)

    assert (result.stopped, result.stats["epochs"]) == ("target", 0)
    assert result.modularity >= 0.3


def test_the_time_limit_stops_a_hard_search_on_two_workers():
    graph = nx.gnm_random_graph(3000, 12000, seed=0)
    seen = []

    result = find_communities(graph, time_limit=1.5, workers=2, on_progress=seen.append)

    assert result.stopped == "time_limit"
    values = [progress.value for progress in seen]
    assert values == sorted(values)
    assert result.modularity >= values[-1]


def test_the_tasks_of_a_huge_graph_run_in_processes_and_report(monkeypatch):
    monkeypatch.setattr(search, "_LONG_TASK_ARCS", 0)

    result = find_communities(karate(), workers=1)

    assert result.modularity == pytest.approx(0.419790, abs=1e-6)
