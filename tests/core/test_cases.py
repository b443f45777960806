"""The random problems must hold what the property tests rely on them for."""

from collections import Counter

from covercut.cover.finding import find_cover
from covercut.cover.skeleton import build_skeleton
from covercut.model.formulation import Formulation
from covercut.partitioning.options import PartitionOptions
from tests.cases import CONSTRAINTS, random_case
from tests.oracle import brute_force


def traits(graph, options):
    formulation = Formulation(graph, PartitionOptions(**options))
    if formulation.obstacle:
        return {"refused before a search": True}
    problem, rules = formulation.problem, formulation.constraints
    skeleton = build_skeleton(problem, find_cover(problem.adjacency).vertices)
    has_edges = skeleton.rows.indptr[1:] > skeleton.rows.indptr[:-1]
    initial = options.get("initial")
    is_broken = initial and bool(rules.broken_by(rules.assignment("initial", initial)))
    return dict.fromkeys(problem.features, True) | {
        "infeasible": brute_force(graph, options) is None,
        "twins": (skeleton.row_counts[has_edges] > 1).any(),
        "three together": any(len(group) > 2 for group in options.get("together", [])),
        "three apart": any(len(group) > 2 for group in options.get("apart", [])),
        "valid initial": is_broken is False,
        "broken initial": is_broken,
        "zero weight": (graph.weights == 0).any(),
        "decimal weight": (graph.weights % 1).any(),
        "zero size": (problem.sizes == 0).any(),
        "decimal size": graph.vertex_weights is not None and (graph.vertex_weights % 1).any(),
    }


def test_constrained_cases_have_every_trait_and_reach_the_search():
    seen = Counter()
    for seed in range(400):
        found = traits(*random_case(seed, CONSTRAINTS))
        seen.update({name: int(bool(is_there)) for name, is_there in found.items()})
    assert 0 < seen.pop("refused before a search") < 40
    assert len(seen) == 15
    assert min(seen.values()) >= 5, seen
