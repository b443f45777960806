"""Compiling and loading the partitioning kernels before any clock starts."""

from functools import cache, partial
from importlib import import_module

import numpy as np

from covercut.base.compiling import compile_once
from covercut.base.randomness import random_state
from covercut.graphs.adjacency import both_ways
from covercut.model.problem import FREE, Problem
from covercut.partitioning.options import PartitionOptions
from covercut.partitioning.presolve import open_problem
from covercut.runtime.pools import usable_cores
from covercut.runtime.process import WorkerProcess

# Each room's function runs its kernels on tiny input. The slowest to compile comes first.
_ROOMS = {
    "genetic": ("covercut.genetic.warming", "warm_up"),
    "search": (__name__, "_prove_a_ring"),
    "extras": (__name__, "_run_extras"),
    "blocks": ("covercut.exact.blocks.warming", "warm_up"),
    "thesis": ("covercut.genetic.warming", "warm_up_thesis"),
}


def warm_up() -> None:
    """Compile or load every kernel."""
    load(*_ROOMS)


def prepare(options: PartitionOptions) -> None:
    """Compile what a run with these options may need, and load what it surely will."""
    compile_once("partitioning", compile_in_parallel)
    if options.uses_thesis_operators:
        compile_once("thesis operator", partial(load, "thesis"))
    load(*sure_needs(options))


def sure_needs(options: PartitionOptions) -> list[str]:
    """Return the rooms to load ahead; a quick proof should not wait for the others."""
    rooms = ["search"]
    if options.method not in ("auto", "fpt") or options.time_limit is not None:
        rooms.append("thesis" if options.uses_thesis_operators else "genetic")
    return [*rooms, "blocks"] if options.method == "blocks" else rooms


def load(*rooms: str) -> None:
    for room in rooms:
        _load_once(room)


@cache
def _load_once(room: str) -> None:
    module, function = _ROOMS[room]
    getattr(import_module(module), function)()


def compile_in_parallel() -> None:
    """Compile the kernels of the default settings, a process for each room."""
    first, *others = (room for room in _ROOMS if room != "thesis")
    if usable_cores() == 1:
        load(first, *others)
        return
    workers = [WorkerProcess() for _ in others]
    try:
        futures = [worker.submit(load, room) for worker, room in zip(workers, others, strict=True)]
        load(first)
        for future in futures:
            future.result()
    finally:
        for worker in workers:
            worker.shutdown()


def _prove_a_ring() -> None:
    ring = Problem(
        sources=np.array([0, 0, 1, 2], np.int32),
        targets=np.array([1, 3, 2, 3], np.int32),
        weights=np.ones(4, np.int64),
        sizes=np.ones(4, np.int64),
        max_size=np.full(2, 2, np.int64),
        min_size=np.zeros(2, np.int64),
        pins=np.full(4, FREE, np.int32),
        conflicts=np.zeros((0, 2), np.int32),
    )
    open_problem(ring, "fpt", "flow", None)


def _run_extras() -> None:
    """Run the kernels that only large covers and vertex weights need."""
    from covercut.assignment.fitting import anneal
    from covercut.bounds.routing.trees import route_to_root

    one, no_entries = np.ones(1, np.int64), np.zeros(0, np.int32)
    route_to_root(both_ways(1, no_entries, no_entries, one[:0]), np.ones(0), one, 0, one.copy())
    table, limits = np.ones((1, 1), np.int64), np.ones((3, 1), np.int64)
    anneal(table, one, limits, 0 * one, 0 * one, 1, 1.0, 1, random_state(0))
