"""The counting bound."""

import networkx as nx

from covercut.bounds.counting import most_kept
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


def test_it_is_never_above_the_optimum():
    tight = 0
    for seed in range(300):
        graph, options = random_case(seed, CONSTRAINTS * (seed % 2))
        if (optimum := brute_force(graph, options)) is not None:
            formulation = Formulation(graph, PartitionOptions(**options))
            bound = float(formulation.scale.weight(counting_bound(formulation.problem)))
            assert bound <= optimum, seed
            tight += 0 < bound == optimum
    assert tight > 10


def test_it_is_exact_on_a_clique():
    problem = Formulation(as_graph(nx.complete_graph(12)), PartitionOptions(parts=3)).problem
    assert counting_bound(problem) == 66 - 3 * 6
