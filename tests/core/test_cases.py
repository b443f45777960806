"""The random problems must hold what the property tests rely on them for."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from covercut.cover.finding import find_cover
from covercut.cover.skeleton import build_skeleton
from covercut.model.formulation import Formulation
from covercut.partitioning.options import PartitionOptions
from tests.cases import CONSTRAINTS, SIDE_CONSTRAINTS, random_case
from tests.oracle import brute_force


def side_traits(graph, options):
    formulation = Formulation(graph, PartitionOptions(**options))
    problem = formulation.problem
    if formulation.obstacle or not problem.has_side_constraints:
        return {}
    skeleton = build_skeleton(problem, find_cover(problem.adjacency).vertices)
    plain = replace(problem, **dict.fromkeys(SIDE_CONSTRAINTS))
    alike = build_skeleton(plain, find_cover(problem.adjacency).vertices)
    links, moves = problem.connected, problem.max_moves
    return dict.fromkeys(problem.features & {*SIDE_CONSTRAINTS}, True) | {
        "infeasible": brute_force(graph, options) is None,
        "twins": (skeleton.twin_counts > 1).any(),
        "twins told apart": len(skeleton.twin_counts) > len(alike.twin_counts),
        "equal parts": problem.part_classes.max() + 1 < problem.parts,
        "parts told apart": problem.part_classes.max() > plain.part_classes.max(),
        "a link of weight 0": links is not None and (graph.weights == 0).any(),
        "a group in pieces": links is not None and len(links.owners) > problem.vertices,
        "a group with two homes": moves is not None and (np.diff(moves.vertices) == 0).any(),
        "a new vertex": moves is not None and moves.counts.sum() < len(graph.labels),
    }


@pytest.mark.thorough
def test_cases_with_side_constraints_have_every_trait():
    seen = Counter()
    for seed in range(400):
        found = side_traits(*random_case(seed, CONSTRAINTS + SIDE_CONSTRAINTS, 8))
        seen.update({name: int(bool(is_there)) for name, is_there in found.items()})
    assert len(seen) == 13
    assert min(seen.values()) >= 5, seen


def traits(graph, options):
    formulation = Formulation(graph, PartitionOptions(**options))
    if formulation.obstacle:
        return {"refused before a search": True}
    problem, rules = formulation.problem, formulation.constraints
    skeleton = build_skeleton(problem, find_cover(problem.adjacency).vertices)
    has_edges = skeleton.twin_edges.indptr[1:] > skeleton.twin_edges.indptr[:-1]
    initial = options.get("initial")
    is_broken = initial and bool(rules.broken_by(rules.initial))
    return dict.fromkeys(problem.features, True) | {
        "infeasible": brute_force(graph, options) is None,
        "twins": (skeleton.twin_counts[has_edges] > 1).any(),
        "three together": any(len(group) > 2 for group in options.get("together", [])),
        "three apart": any(len(group) > 2 for group in options.get("apart", [])),
        "valid initial": is_broken is False,
        "broken initial": is_broken,
        "zero weight": (graph.weights == 0).any(),
        "decimal weight": (graph.weights % 1).any(),
        "zero size": (problem.sizes == 0).any(),
        "decimal size": graph.vertex_weights is not None and (graph.vertex_weights % 1).any(),
    }


@pytest.mark.thorough
def test_constrained_cases_have_every_trait_and_reach_the_search():
    seen = Counter()
    for seed in range(400):
        found = traits(*random_case(seed, CONSTRAINTS))
        seen.update({name: int(bool(is_there)) for name, is_there in found.items()})
    assert 0 < seen.pop("refused before a search") < 40
    assert len(seen) == 16
    assert min(seen.values()) >= 5, seen
