"""No bound passes the optimum, under any constraints and after any task."""

from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

from covercut.bounds.bisection import engine as bisection
from covercut.bounds.bisection import groups
from covercut.bounds.routing import engine as routing
from covercut.bounds.semidefinite import engine as semidefinite
from covercut.bounds.semidefinite import splitting
from covercut.formats.objects import as_graph
from covercut.model.formulation import Formulation
from covercut.partitioning.options import PartitionOptions
from tests.bounds.driving import run_bound, valid_partitions
from tests.cases import CONSTRAINTS, SIDE_CONSTRAINTS, random_case
from tests.effort import enough, seeds
from tests.extremes import SCALE, all_cuts, extreme_case, with_side_constraints
from tests.oracle import brute_force

BOUNDS = ["routing", "semidefinite", "bisection"]


@pytest.fixture(autouse=True)
def short_tasks(monkeypatch):
    """Stops each bound early and often, and makes small graphs take groups."""
    monkeypatch.setattr(routing, "_MOST_STEPS", 300)
    monkeypatch.setattr(semidefinite, "_MOST_ITERATIONS", 6)
    monkeypatch.setattr(splitting, "ROUND", 3)
    monkeypatch.setattr(bisection, "TASK_WORK", 1)
    monkeypatch.setattr(groups, "_SHALLOW", 3)
    monkeypatch.setattr(groups, "_MOST_GROUPS", 7)
    monkeypatch.setattr(groups, "_make_smaller_tree", lambda *_: True)


def check(name, graph, options, optimum, seed):
    """Return what the run came upon. Most runs start from a partition that is not the best."""
    formulation = Formulation(graph, PartitionOptions(**options))
    if formulation.obstacle:
        return set()
    problem, seen = formulation.problem, set()
    rows, _ = valid_partitions(problem)
    start = next(filter(problem.allows, rows[len(rows) // 20 :][:50]), None) if seed % 4 else None
    settings = {"width": 1 + seed % 3, "restarts": 0.1 * (seed % 2)}
    settings["most_tasks"] = 10_000 if name == "bisection" else 8
    for incumbent, engine in run_bound(name, problem, start, seed, **settings):
        seen |= problem.features
        if optimum is not None:
            bound = formulation.scale.weight(incumbent.bound)
            assert bound <= Fraction(str(optimum)), seed
            seen |= {"tight"} if 0 < float(bound) == float(optimum) else set()
        if name == "bisection" and (dealt := engine.state()["groups"]):
            seen |= {"groups"} if dealt["dealt"] and not len(dealt["uses"]) else set()
    return seen


def check_extreme(name, seed):
    document, options = extreme_case(seed)
    if seed % 3 == 0:
        document, options = with_side_constraints(seed, document, options)
    if name == "bisection" and options["parts"] != 2:
        return set()
    cuts = all_cuts(document, options).values()
    optimum = Fraction(min(cuts), SCALE) if cuts else None
    return check(name, as_graph(document), options, optimum, seed)


@pytest.mark.parametrize("name", BOUNDS)
def test_under_every_constraint(name):
    seen = Counter()
    for seed in seeds(330):
        constraints = ((), CONSTRAINTS, CONSTRAINTS + SIDE_CONSTRAINTS)[min(2, seed % 5)]
        graph, options = random_case(seed, constraints, most_vertices=9)
        if name != "bisection" or options["parts"] == 2:
            seen.update(check(name, graph, options, brute_force(graph, options), seed))
    wanted = {"sizes", "unequal limits", "min_size", "pin", "apart", *SIDE_CONSTRAINTS}
    assert wanted - {"allowed"} <= seen.keys() and seen["tight"] >= enough(16), seen
    assert seen["groups"] >= enough(6) if name == "bisection" else seen["allowed"], seen


@pytest.mark.parametrize("name", BOUNDS)
def test_with_extreme_weights_and_sizes(name):
    seen = Counter()
    for seed in seeds(150):
        seen.update(check_extreme(name, seed))
    assert seen["unrounded"] >= enough(6) and seen["tight"] >= enough(6), seen


def test_any_multipliers_certify_a_true_bound(monkeypatch):
    """What the search hands over is disturbed, so only the certificate keeps the bound true."""
    random, certify, bounds = np.random.default_rng(0), splitting.certified_bound, []

    def disturbed(relaxation, dual):
        noise = random.choice([0.001, 0.05, 1, 1e12])
        factor, rows, forces = (
            np.rint(values * random.normal(1, noise, values.shape))
            for values in (dual.factor, dual.rows, dual.forces)
        )
        dual = dual._replace(factor=factor, rows=rows, forces=forces.clip(0))
        bounds.append(certify(relaxation, dual))
        return bounds[-1]

    monkeypatch.setattr(splitting, "certified_bound", disturbed)
    for seed in range(80):
        graph, options = random_case(seed, CONSTRAINTS, most_vertices=9)
        check("semidefinite", graph, options, brute_force(graph, options), seed)
    assert None in bounds and sum(bound > 0 for bound in filter(None, bounds)) > 30
