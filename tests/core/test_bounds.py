"""The bounds that need no search."""

import networkx as nx
import numpy as np
import pytest

from covercut.bounds.counting import most_kept
from covercut.bounds.routing import engine as routing
from covercut.cover.finding import find_cover
from covercut.cover.skeleton import build_skeleton
from covercut.formats.objects import as_graph
from covercut.model.formulation import Formulation
from covercut.partitioning.options import PartitionOptions
from tests.cases import CONSTRAINTS, random_case
from tests.oracle import brute_force


def counting_bound(problem):
    skeleton = build_skeleton(problem, find_cover(problem.adjacency).vertices)
    return problem.total_weight - most_kept(problem, skeleton)


def routing_bound(problem):
    traffic = routing.Traffic(np.zeros(len(problem.sources), np.int64))
    return (
        routing.route_more(routing.RoutingGraph(problem), traffic).bound
        if problem.total_weight
        else 0
    )


@pytest.mark.parametrize("bound_of", [counting_bound, routing_bound])
def test_bound_is_never_above_the_optimum(bound_of, monkeypatch):
    monkeypatch.setattr(routing, "_TASK_ARCS", 40_000)
    tight = 0
    for seed in range(300):
        graph, options = random_case(seed, CONSTRAINTS * (seed % 2))
        if (optimum := brute_force(graph, options)) is not None:
            formulation = Formulation(graph, PartitionOptions(**options))
            bound = float(formulation.scale.weight(bound_of(formulation.problem)))
            assert bound <= optimum, seed
            tight += 0 < bound == optimum
    assert tight > 10


def test_counting_is_exact_on_a_clique():
    problem = Formulation(as_graph(nx.complete_graph(12)), PartitionOptions(parts=3)).problem
    assert counting_bound(problem) == 66 - 3 * 6


def test_routing_is_exact_on_the_bisection_of_a_grid():
    problem = Formulation(as_graph(nx.grid_2d_graph(12, 12)), PartitionOptions(parts=2)).problem
    assert routing_bound(problem) == 12
