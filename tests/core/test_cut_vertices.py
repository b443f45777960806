"""Requests for connected parts that one cut vertex rules out."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from covercut.formats.objects import as_graph
from covercut.model import cut_vertices
from covercut.model.formulation import Formulation
from covercut.model.options import ProblemOptions
from tests.cases import make_graph
from tests.effort import enough, seeds
from tests.oracle import brute_force


def obstacle(graph, **options):
    return Formulation(as_graph(graph), ProblemOptions(connected=True, **options)).obstacle


@pytest.mark.parametrize("leaves", [12, 60_000])
def test_a_hub_with_too_many_pendant_vertices_is_named(leaves):
    edges = [("hub", f"leaf{n}") for n in range(leaves)] + [("hub", "a"), ("a", "b"), ("b", "hub")]

    reason = obstacle(edges, parts=3, max_size=leaves - 1)

    assert reason.startswith(f"'hub' has {leaves} neighbours that have no other")
    assert f"at least size {leaves}, but none holds more than {leaves - 1}" in reason
    assert obstacle(edges, parts=3, max_size=leaves) is None


def test_a_heavy_vertex_behind_a_cut_vertex_is_named():
    edges = [("heavy", "gate"), ("gate", "a"), ("gate", "b"), ("a", "b")]
    sizes = {"heavy": 6, "gate": 5, "a": 4, "b": 4}

    reason = obstacle(edges, parts=2, max_size=10, vertex_weights=sizes)

    assert reason.startswith("the only way to 'heavy' is through 'gate'")


def test_a_heavy_vertex_that_cuts_nothing_off_is_named():
    sizes = {0: 9} | dict.fromkeys(range(1, 6), 3)

    reason = obstacle(nx.cycle_graph(6), parts=3, min_size=8, max_size=10, vertex_weights=sizes)

    assert "the one with '0' has at least size 14" in reason


def test_the_branches_are_those_of_networkx():
    for seed in seeds(60):
        graph = nx.gnm_random_graph(14, 15, seed=seed)
        order, *branches = cut_vertices.find_branches(14, *np.array(graph.edges, np.int32).T)
        for owner, start, end in zip(*branches, strict=True):
            assert set(order[start:end]) in nx.connected_components(
                graph.subgraph({*graph} - {owner})
            )
        assert set(nx.articulation_points(graph)) <= set(branches[0])


@pytest.mark.parametrize("most_searched", [0, 100])
def test_no_request_that_can_be_met_is_refused(most_searched, monkeypatch):
    monkeypatch.setattr(cut_vertices, "_MOST_SEARCHED_EDGES", most_searched)
    found = 0
    for seed in seeds(400):
        random = np.random.default_rng(seed)
        edges = [(random.integers(max(1, v - seed % 5)), v, 1) for v in range(1, 7)]
        edges += [(*random.integers(7, size=2), 1)] * (seed % 3)  # also loops and repeats
        sizes, parts = random.choice([0.0, 1, 1, 2, 5], 7) + (np.arange(7) == 6), seed % 3 + 2
        graph = replace(make_graph(7, edges, sizes), repeats="sum")
        most = int(sizes.sum() // parts + random.integers(1, 4))
        options = {"parts": parts, "max_size": most, "min_size": int(random.integers(3))}
        if "the one with" in (obstacle(graph, **options) or ""):
            assert brute_force(graph, options | {"connected": True}) is None, seed
            found += 1
    assert found >= enough(30)
