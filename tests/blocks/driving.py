"""Runs the engine alone, the way a scheduler with several workers would."""

import numpy as np

from covercut.base import archive
from covercut.base.decimals import written
from covercut.cover.elimination import eliminate_problem
from covercut.cover.finding import find_cover
from covercut.cover.skeleton import build_skeleton
from covercut.model.conflicts import Conflicts
from covercut.model.formulation import Formulation
from covercut.model.incumbent import Incumbent
from covercut.model.problem import FREE, Problem
from covercut.partitioning.engines import ENGINES, resolve
from covercut.partitioning.options import PartitionOptions
from tests.cases import CONSTRAINTS, random_case
from tests.oracle import brute_force

OPTIONS = PartitionOptions(assignment_solver="flow")


def make_problem(edges, vertices, parts, spare=0):
    """`edges` are rows of (source, target, weight), with source < target."""
    sources, targets, weights = np.array(sorted(map(tuple, edges)), np.int64).reshape(-1, 3).T
    return Problem(
        sources=sources.astype(np.int32),
        targets=targets.astype(np.int32),
        weights=weights.copy(),
        sizes=np.ones(vertices, np.int64),
        max_size=np.full(parts, -(-vertices // parts) + spare),
        min_size=np.zeros(parts, np.int64),
        pins=np.full(vertices, FREE, np.int32),
        conflicts=Conflicts.of(),
    )


def planted_problem(seed, hubs, vertices, parts, density, heaviest=1, spare=0):
    random = np.random.default_rng(seed)
    sources, targets = np.nonzero(np.triu(random.random((hubs, vertices)) < density, 1))
    weights = random.integers(1, heaviest + 1, len(sources))
    return make_problem(np.stack([sources, targets, weights], axis=1), vertices, parts, spare)


def skeleton_of(problem):
    return build_skeleton(problem, find_cover(problem.adjacency).vertices)


def engine_for(incumbent, pricer):
    problem = incumbent.problem
    needs = [skeleton_of(problem), *([eliminate_problem(problem)] if pricer == "trees" else [])]
    return resolve(ENGINES[pricer].home)(incumbent, OPTIONS, *needs)


def prove(problem, seed=0, *, width=1, restarts=0.0, offers=(), check=None, pricer="subsets"):
    """Return the closed incumbent. Tasks end in random order.

    After each, `check` is called, one of `offers` may arrive, and with the chance
    `restarts` the run loses its tasks in flight and resumes from a checkpoint.
    """
    random, offers = np.random.default_rng(seed), list(offers)
    incumbent, in_flight = Incumbent(problem), []
    engine = engine_for(incumbent, pricer)
    while not incumbent.closed:
        while len(in_flight) < width and (task := engine.next_task(width)):
            in_flight.append(task)
        task = in_flight.pop(random.integers(len(in_flight)))
        task.on_done(task.function(task.shared.value, *task.args))
        if offers and random.random() < 0.5:
            incumbent.offer(offers.pop(0))
        if check:
            check(incumbent, engine)
        if random.random() < restarts:
            saved = {"incumbent": incumbent.state(), "engine": engine.state()}
            saved = archive.unpack("checkpoint", archive.pack("checkpoint", saved))
            incumbent, in_flight = Incumbent(problem), []
            incumbent.restore(saved["incumbent"])
            engine = engine_for(incumbent, pricer)
            engine.restore(saved["engine"])
    return incumbent


def never_above(optimum):
    def check(incumbent, engine):
        assert incumbent.bound <= optimum
        assert engine.fraction is None or 0 <= engine.fraction <= 1

    return check


def check_against_brute_force(seed, more=(), **settings):
    """Return whether the case needed a proof."""
    graph, options = random_case(seed, (CONSTRAINTS if seed % 4 else ()) + more)
    formulation = Formulation(graph, PartitionOptions(**options))
    optimum = brute_force(graph, options)
    if formulation.obstacle:
        assert optimum is None
        return False
    units = None if optimum is None else formulation.scale.units(written(optimum))
    check = never_above(np.inf if units is None else units)
    incumbent = prove(formulation.problem, seed, check=check, **settings)
    assert (None if incumbent.best is None else incumbent.cut) == units
    return True
