"""Runs a coordinator one task at a time, so that a test can look between the tasks."""

from unittest.mock import patch

from covercut.partitioning.coordinator import PartitionCoordinator
from covercut.partitioning.engines import ENGINES
from covercut.partitioning.options import PartitionOptions
from covercut.runtime.run import Run


def without(*names):
    """Return a context in which these engines decline every problem."""
    return patch.dict(ENGINES, {n: ENGINES[n]._replace(supports=frozenset()) for n in names})


def start(graph, options, checkpoint=None):
    return Run(PartitionCoordinator(graph, PartitionOptions(**options)), checkpoint=checkpoint)


def steps(run, width=1, random=None):
    """Yield after each task. With a `width`, tasks return in a random order."""
    in_flight = []
    while not run.finished:
        while len(in_flight) < width and (task := run.coordinator.next_task(width)):
            in_flight.append(task)
        if in_flight:
            task = in_flight.pop(random.integers(len(in_flight)) if random else 0)
            task.on_done(task.function(task.shared.value, *task.args))
        else:
            assert run.coordinator.stopped
        run.record()
        yield run


def solve(graph, options):
    run = start(graph, options)
    for _ in steps(run):
        pass
    return run.result()
