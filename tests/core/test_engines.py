"""The table of engines, and what a new engine or constraint can count on."""

from dataclasses import dataclass

import networkx as nx
import numpy as np
import pytest

from covercut import InputError
from covercut.formats.objects import as_graph
from covercut.model.engine import Engine
from covercut.model.incumbent import Incumbent
from covercut.model.options import EngineOptions
from covercut.model.problem import Problem, path_problem
from covercut.partitioning.engines import ENGINES, METHODS, resolve
from covercut.partitioning.portfolio import Portfolio
from covercut.partitioning.presolve import presolve
from covercut.partitioning.upgrading import reduced_hash
from tests.cases import make_graph
from tests.core.stepping import solve, start
from tests.oracle import brute_force

PATH = path_problem(6)
GRID = as_graph(nx.grid_2d_graph(12, 12))


@dataclass(frozen=True, eq=False)
class LaterProblem(Problem):
    colours: np.ndarray | None = None


def later(**fields):
    return LaterProblem(**PATH.__getstate__(), **fields)


def without(monkeypatch, name, feature):
    spec = ENGINES[name]
    monkeypatch.setitem(ENGINES, name, spec._replace(supports=spec.supports - {feature}))


@pytest.mark.parametrize("spec", ENGINES.values(), ids=ENGINES)
def test_a_row_names_code_that_exists(spec):
    assert issubclass(resolve(spec.home), Engine)
    assert all(callable(resolve(name)) for name in (spec.refusal, spec.warm_up) if name)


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
