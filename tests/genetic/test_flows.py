"""Refining a partition by minimum cuts."""

from collections import Counter

import networkx as nx
import numpy as np

from covercut.base.randomness import RandomStreams, random_state
from covercut.formats.objects import as_graph
from covercut.local_search.flow_refinement import refine, suits_flows
from covercut.local_search.level import Level
from covercut.local_search.repair import repair
from covercut.model.formulation import Formulation
from covercut.partitioning.options import PartitionOptions
from tests.cases import CONSTRAINTS, random_case
from tests.core.stepping import solve


def refined(problem, parts, seed=0):
    parts = parts.copy()
    refine(Level.of(problem), parts, 1e9, RandomStreams(random_state(seed)))
    return parts


def test_it_keeps_every_constraint_and_never_cuts_more():
    seen = Counter()
    for seed in range(400):
        graph, options = random_case(seed, (*CONSTRAINTS, "allowed"), most_vertices=16)
        formulation = Formulation(graph, PartitionOptions(**options))
        if formulation.obstacle:
            continue
        problem, rng = formulation.problem, RandomStreams(random_state(seed))
        parts = rng.numpy.integers(problem.parts, size=problem.vertices, dtype=np.int32)
        parts = np.where(problem.pins < 0, parts, problem.pins)
        if repair(Level.of(problem), parts, 10_000, rng):
            after = refined(problem, parts, seed)
            assert problem.allows(after) and problem.cut(after) <= problem.cut(parts), seed
            if problem.cut(after) < problem.cut(parts):
                seen.update({"better", *problem.features})
    assert seen["better"] > 30 and {"sizes", "min_size", "pin", "apart", "allowed"} < seen.keys()


def test_it_straightens_a_ragged_border_with_no_room_to_spare():
    problem = Formulation(as_graph(nx.grid_2d_graph(12, 40)), PartitionOptions(parts=2)).problem
    rows, columns = np.divmod(np.arange(480), 40)
    parts = (columns >= 18 + 4 * (rows // 3 % 2)).astype(np.int32)

    after = refined(problem, parts)

    assert (problem.cut(parts), problem.cut(after), problem.allows(after)) == (24, 12, True)


def test_it_is_left_out_where_it_would_break_a_constraint():
    graph, initial = as_graph(nx.path_graph(4)), dict.fromkeys(range(4), 0)
    for options in ({"connected": True}, {"initial": initial, "max_moves": 2}):
        problem = Formulation(graph, PartitionOptions(parts=2, **options)).problem
        assert not suits_flows(Level.of(problem))


def test_the_genetic_algorithm_refines_the_children_of_a_mesh(monkeypatch):
    saved = []

    def counted(level, parts, work, rng):
        before = parts.copy()
        saved.append(refine(level, parts, work, rng) and (parts != before).any())
        return 0

    monkeypatch.setattr("covercut.genetic.improvement.refine", counted)
    options = {"parts": 5, "method": "genetic", "generations": 0, "imbalance": 0.03}

    assert solve(as_graph(nx.grid_2d_graph(30, 30)), options).cut < 90
    assert any(saved)
