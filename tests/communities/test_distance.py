import itertools
import math

import networkx as nx
import numpy as np
import pytest

from tests.communities.support import communities_of, random_graph, sets_of, solve

both_methods = pytest.mark.parametrize("method", ["distance-moves", "distance-merge"])


def pair_terms(graph, gamma):
    """(1 − γ)·expected − γ·distance, straight from the definition; −∞ between components."""
    terms = np.full((len(graph),) * 2, -np.inf)
    distance = dict(nx.all_pairs_shortest_path_length(graph))
    for component in nx.connected_components(graph):
        lengths = range(1, nx.diameter(graph.subgraph(component)) + 1)
        degree = {(k, v): list(distance[v].values()).count(k) for k in lengths for v in component}
        ends = {k: sum(degree[k, v] for v in component) for k in lengths}
        for u, v in itertools.product(component, repeat=2):
            expected = sum(k * degree[k, u] / ends[k] * degree[k, v] / ends[k] for k in lengths)
            terms[u, v] = (1 - gamma) * expected - gamma * distance[u][v]
    return terms


def quality(terms, groups):
    return sum(terms[np.ix_(list(group), list(group))].sum() for group in groups)


@both_methods
@pytest.mark.parametrize("gamma", [0.004, 0.02, 0.5, "sweep", "edges"])
@pytest.mark.parametrize("seed", range(4))
def test_distance_quality_equals_its_definition(method, gamma, seed):
    graph = random_graph(seed, 24, 0.06 + 0.04 * seed)

    result = solve(graph, method=method, gamma=gamma)

    expected = quality(pair_terms(graph, result.gamma), communities_of(result))
    assert result.distance_quality == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("seed", range(8))
def test_merging_equals_the_plain_greedy_procedure(seed):
    graph = random_graph(seed, 20, 0.3)
    terms, groups = pair_terms(graph, 0.009), [[v] for v in range(20)]
    while len(groups) > 1:
        first, second = max(
            itertools.combinations(groups, 2), key=lambda p: terms[np.ix_(*p)].sum()
        )
        if terms[np.ix_(first, second)].sum() <= 0:
            break
        groups.remove(second)
        first += second

    result = solve(graph, method="distance-merge", gamma=0.009)

    assert 1 < result.communities < 20
    assert result.distance_quality == pytest.approx(quality(terms, groups))


@pytest.mark.parametrize("seed", range(4))
def test_after_moving_no_vertex_gains_by_joining_a_neighbour(seed):
    graph = random_graph(seed, 20, 0.2)
    terms = pair_terms(graph, 0.008)

    result = solve(graph, method="distance-moves", gamma=0.008)

    labels = np.array(list(result.assignment.values()))
    for vertex, neighbour in graph.to_directed().edges:
        moved = np.where(np.arange(20) == vertex, labels[neighbour], labels)
        assert quality(terms, sets_of(moved)) <= result.distance_quality + 1e-12


@pytest.mark.parametrize(("count", "size"), [(9, 9), (4, 15), (20, 6), (2, 13)])
def test_the_sweep_finds_the_cliques_of_a_ring_at_any_scale(count, size):
    result = solve(nx.ring_of_cliques(count, size), method="distance-moves")

    assert communities_of(result) == sets_of(np.arange(count * size) // size)


@both_methods
def test_at_one_half_every_vertex_stands_alone(method):
    assert solve(nx.ring_of_cliques(2, 4), method=method, gamma=0.5).communities == 8


def test_the_two_fits_are_offered_by_name():
    ring = nx.ring_of_cliques(4, 5)

    by_size = solve(ring, method="distance-merge", gamma="size", community_size=5)
    by_edges = solve(nx.ring_of_cliques(4, 6), method="distance-merge", gamma="edges")

    assert by_size.gamma == pytest.approx(0.16165585 * math.exp(-0.45005476 * 5))
    assert by_size.sizes == [5] * 4
    assert by_edges.gamma == pytest.approx(5.9541728 * math.exp(-0.27474530 * 64))
    assert "gamma=sweep suits larger graphs" in by_edges.warnings[0]
