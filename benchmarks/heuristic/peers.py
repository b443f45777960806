"""METIS, KaHIP and Mt-KaHyPar, each restarted with new seeds until time is up."""

import itertools
import multiprocessing
import os
import time
from collections.abc import Callable
from multiprocessing.connection import Connection, wait
from typing import NamedTuple

import numpy as np

from covercut.graphs.graph import Graph
from covercut.model.formulation import Formulation
from covercut.model.options import ProblemOptions
from covercut.model.problem import Problem

Peer = Callable[[int], object]  # from a seed to the part of each vertex


class Showing(NamedTuple):
    cut: float | None = None  # the best within the size limit
    first_seconds: float | None = None  # until its first answer, valid or not


def metis(problem: Problem) -> Peer:
    """Even seeds use the k-way method, odd ones recursive bisection; 0.1% is the least slack."""
    import pymetis

    indptr, indices, weights = problem.adjacency
    adjacency = pymetis.CSRAdjacency(indptr, indices.astype(np.int64))

    def run(seed: int) -> object:
        options = pymetis.Options(seed=seed, ufactor=1)
        return pymetis.part_graph(
            problem.parts, adjacency, eweights=weights, recursive=seed % 2 == 1, options=options
        ).vertex_part

    return run


def kahip_strong(problem: Problem) -> Peer:
    import kahip

    indptr, indices, weights = (array.tolist() for array in problem.adjacency)
    arguments = (problem.sizes.tolist(), indptr, weights, indices, problem.parts)
    return lambda seed: kahip.kaffpa(*arguments, 0.0, True, seed, kahip.STRONG)[1]


def mt_kahypar_quality(problem: Problem, imbalance: float) -> Peer:
    import mtkahypar

    library = mtkahypar.initialize(1, False)  # one thread, and no warnings
    context = library.context_from_preset(mtkahypar.PresetType.QUALITY)
    context.set_partitioning_parameters(problem.parts, imbalance, mtkahypar.Objective.CUT)
    context.logging = False
    edges = list(zip(problem.sources.tolist(), problem.targets.tolist(), strict=True))
    graph = library.create_graph(
        context,
        problem.vertices,
        len(edges),
        edges,
        problem.sizes.tolist(),
        problem.weights.tolist(),
    )

    def run(seed: int) -> object:
        mtkahypar.set_seed(seed)
        return graph.partition(context).get_partition()

    return run


def _restart_forever(formulation: Formulation, peer: Peer, answers: Connection) -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    for seed in itertools.count():
        parts = np.array(peer(seed), np.int32)
        cut = float(formulation.scale.weight(formulation.problem.cut(parts)))
        answers.send(cut if formulation.problem.allows(parts) else None)


def run_peers(graph: Graph, parts: int, seconds: float, grace: float = 0) -> list[Showing]:
    """Return the showings of METIS and KaHIP, run side by side on a core each.

    A peer that has given no answer after `seconds` gets until `grace` seconds for its first.
    """
    formulation, context = (
        Formulation(graph, ProblemOptions(parts=parts)),
        multiprocessing.get_context("fork"),
    )
    processes = {}
    for peer in [metis(formulation.problem), kahip_strong(formulation.problem)]:
        reader, writer = context.Pipe(duplex=False)
        processes[reader] = context.Process(
            target=_restart_forever, args=(formulation, peer, writer)
        )
        processes[reader].start()
        writer.close()
    showings, running = dict.fromkeys(processes, Showing()), list(processes)
    started = time.perf_counter()
    while running:
        ready = wait(running, 0.01)
        elapsed = time.perf_counter() - started
        for reader in list(running):
            alive = True
            try:
                if reader in ready:
                    cuts = [cut for cut in (showings[reader].cut, reader.recv()) if cut is not None]
                    first = showings[reader].first_seconds or elapsed
                    showings[reader] = Showing(min(cuts, default=None), first)
            except EOFError:  # a peer may crash, but an exception is a fault of ours
                alive = False
                processes[reader].join()
                assert processes[reader].exitcode != 1, "the peer was not run properly"
            allowed = seconds if showings[reader].first_seconds else max(seconds, grace)
            if not alive or elapsed >= allowed:
                processes[reader].kill()
                processes[reader].join()
                running.remove(reader)
    return list(showings.values())
