"""Runs one bound alone, the way a scheduler with several workers would."""

import numpy as np

from covercut.base import archive
from covercut.formats.objects import as_graph
from covercut.model.formulation import Formulation
from covercut.model.incumbent import Incumbent
from covercut.model.options import EngineOptions
from covercut.partitioning.options import PartitionOptions
from covercut.partitioning.portfolio import Portfolio


def problem_of(graph, **options):
    return Formulation(as_graph(graph), PartitionOptions(**options)).problem


def run_bound(name, problem, start=None, seed=0, *, width=1, restarts=0.0, most_tasks=10_000):
    """Yield the incumbent and the engine after each task. Tasks end in random order.

    With the chance `restarts`, the run loses those in flight and resumes from a checkpoint.
    """
    random, incumbent, in_flight = np.random.default_rng(seed), Incumbent(problem), []
    if start is not None:
        incumbent.offer(start)
    engines = Portfolio(incumbent, EngineOptions())
    for _ in range(0 if engines.refusal(name) else most_tasks):
        while len(in_flight) < width and (task := engines[name].next_task(width)):
            in_flight.append(task)
        if incumbent.closed or not in_flight:
            return
        task = in_flight.pop(random.integers(len(in_flight)))
        task.on_done(task.function(task.shared.value, *task.args))
        yield incumbent, engines[name]
        if random.random() < restarts:
            saved = {"incumbent": incumbent.state(), "engines": engines.states()}
            saved = archive.unpack("checkpoint", archive.pack("checkpoint", saved))
            incumbent, in_flight = Incumbent(problem), []
            incumbent.restore(saved["incumbent"])
            engines = Portfolio(incumbent, EngineOptions())
            engines.saved = saved["engines"]


def last_incumbent(*arguments, **settings):
    return [incumbent for incumbent, _ in run_bound(*arguments, **settings)][-1]


def valid_partitions(problem):
    """Return every valid partition of a tiny problem in whole numbers, and their cuts."""
    count, parts = problem.vertices, problem.parts
    rows = np.indices((parts,) * count, np.int32).reshape(count, -1).T
    loads = np.stack([(rows == part) @ problem.sizes for part in range(parts)], axis=1)
    rows = rows[((problem.min_size <= loads) & (loads <= problem.max_size)).all(axis=1)]
    cuts = (rows[:, problem.sources] != rows[:, problem.targets]) @ problem.weights
    return rows[np.argsort(cuts)], np.sort(cuts)
