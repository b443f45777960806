"""The table of engines, and what a new engine or constraint can count on."""

from dataclasses import dataclass, replace
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

from covercut import InputError
from covercut.bounds.counting import most_kept
from covercut.formats.objects import as_graph
from covercut.model.engine import Engine
from covercut.model.features import REDUCTIONS
from covercut.model.formulation import Formulation
from covercut.model.incumbent import Incumbent
from covercut.model.moves import Moves
from covercut.model.objective import Objective
from covercut.model.options import EngineOptions, ProblemOptions
from covercut.model.problem import Problem, path_problem
from covercut.model.repartitioning import with_anchors
from covercut.partitioning.engines import ENGINES, METHODS, resolve
from covercut.partitioning.portfolio import Portfolio
from covercut.partitioning.presolve import presolve
from covercut.partitioning.upgrading import reduced_hash
from tests.blocks.driving import planted_problem, skeleton_of
from tests.cases import make_graph
from tests.core.stepping import solve, start
from tests.oracle import brute_force

PATH = path_problem(6)
GRID = as_graph(nx.grid_2d_graph(12, 12))


@dataclass(frozen=True, eq=False)
class LaterProblem(Problem):
    colours: np.ndarray | None = None


def later(**fields):
    return LaterProblem(**PATH.__getstate__() | fields)


def without(monkeypatch, name, feature):
    spec = ENGINES[name]
    monkeypatch.setitem(ENGINES, name, spec._replace(supports=spec.supports - {feature}))


@pytest.mark.parametrize("spec", ENGINES.values(), ids=ENGINES)
def test_a_row_names_code_that_exists(spec):
    assert issubclass(resolve(spec.home), Engine)
    assert spec.warm_up is None or callable(resolve(spec.warm_up))
    assert spec.method in (*METHODS, None)


def test_an_unknown_name_is_no_engine():
    with pytest.raises(KeyError, match="simplex"):
        Portfolio(Incumbent(PATH), EngineOptions())["simplex"]
    with pytest.raises(InputError, match="method must be"):
        start(GRID, {"parts": 2, "method": "routing"})


def test_the_hash_of_older_checkpoints_stays_that_of_format_1():
    released = "6898cf5621b62163893b70b95c3703257c781e246438d92500ea8ca835882b73"
    assert reduced_hash(PATH) == reduced_hash(later()) == released


@pytest.mark.parametrize("method", METHODS)
def test_a_new_constraint_is_refused_until_an_engine_is_taught_it(method):
    Portfolio(Incumbent(later()), EngineOptions(method=method))
    with pytest.raises(InputError, match="no method can honour colours"):
        Portfolio(Incumbent(later(colours=np.ones(6))), EngineOptions(method=method))


class Heaviest(Objective):
    name = "heaviest cut edge"
    dearest = 1

    def levels(self, first, second):
        raise NotImplementedError("it is no sum over edges")

    def value(self, edges, assignment):
        return int(edges[2][assignment[edges[0]] != assignment[edges[1]]].max(initial=0))

    def worst(self, edges):
        return int(edges[2].max())


UNKNOWN = {"colours": {"colours": np.ones(6)}, "heaviest cut edge": {"objective": Heaviest()}}


@pytest.mark.parametrize("feature", UNKNOWN)
def test_every_engine_declines_an_unknown_feature_that_another_is_taught(feature, monkeypatch):
    problem = later(**UNKNOWN[feature])
    for taught, spec in [*ENGINES.items()][:-4]:  # a bound alone is no method
        if "edge cut" not in spec.supports:
            continue
        with monkeypatch.context() as patch:
            patch.setitem(ENGINES, taught, spec._replace(supports=spec.supports | {feature}))
            engines = Portfolio(Incumbent(problem), EngineOptions())

            refusals = {engines.refusal(name) for name in ENGINES if name != taught}
            assert all(feature in reason for reason in refusals)


def formulation_of(problem):
    formulation = Formulation(make_graph(3, [(0, 1, 10**9), (1, 2, 1)]), ProblemOptions(parts=2))
    formulation.problem = replace(problem, weights=problem.weights * 10**9)
    return formulation


# Each is true if the reduction has changed anything.
REDUCED = {
    "twins": lambda problem: len(set(problem.vertex_classes)) < problem.vertices,
    "part symmetry": lambda problem: len(set(problem.part_classes)) < problem.parts,
    "clipping": lambda problem: formulation_of(problem).is_worth_clipping(Fraction(1)),
    "anchors": lambda problem: with_anchors(problem, Moves.of(np.zeros(6, np.int32), 0), 7),
    "counting bound": lambda p: most_kept(p, skeleton_of(p)) < p.worst,
}


@pytest.mark.parametrize("feature", UNKNOWN)
@pytest.mark.parametrize("name", REDUCTIONS)
def test_every_reduction_declines_an_unknown_feature(name, feature):
    pairs = {"max_size": np.full(3, 2), "min_size": np.zeros(3, np.int64)}

    assert REDUCED[name](replace(later(), **pairs))
    assert not REDUCED[name](replace(later(**UNKNOWN[feature]), **pairs))


def test_the_incumbent_judges_by_the_objective():
    incumbent = Incumbent(later(objective=Heaviest()))
    assert (incumbent.cut, incumbent.kept) == (2, -1)

    incumbent.offer(np.array([0, 1, 0, 1, 0, 1], np.int32))

    assert (incumbent.cut, incumbent.kept) == (1, 0)


def test_the_edge_cut_is_a_sum_over_blocks():
    problem = planted_problem(0, 8, 20, 4, 0.5, heaviest=10**12)
    assignment = np.random.default_rng(0).integers(4, size=20)

    kept = problem.objective.kept_by(problem.adjacency, assignment == np.arange(4)[:, None])

    assert 0 < problem.cut(assignment) == problem.worst - kept.sum()


def test_the_presolve_does_not_try_a_problem_that_fpt_would_misread():
    assert presolve(later(), EngineOptions(), None).tried
    assert presolve(later(colours=np.ones(6)), EngineOptions(), None).tried is None


def test_auto_leaves_out_the_engines_that_lack_a_feature(monkeypatch, tasks_done):
    without(monkeypatch, "fpt", "pin")
    without(monkeypatch, "genetic", "pin")
    graph = make_graph(8, [(u, v, 1 + u * v % 3) for u in range(3) for v in range(3, 8)])
    options = {"parts": 2, "pin": {"v0": 0, "v1": 1}}

    result = solve(graph, options)

    assert (result.status, result.cut) == ("optimal", brute_force(graph, options))
    assert (result.method, set(tasks_done)) == ("blocks", {"blocks"})
