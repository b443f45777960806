"""Hypergraphs: proofs beside CP-SAT, and cuts beside Mt-KaHyPar."""

import statistics
import time
import warnings
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

import covercut
from benchmarks.data import Listed, listed
from benchmarks.mip_peers import Outcome, cp_sat_on_booleans, in_own_process
from benchmarks.report import heading, row
from covercut.model.formulation import Formulation
from covercut.model.options import ProblemOptions
from covercut.model.problem import Problem
from covercut.partitioning.result import Result
from covercut.partitioning.warming import warm_up
from covercut.runtime.machine import usable_cores

_CAP, _LONG_CAP, _PEER_CAP = 30, 600, 10


class _Group(NamedTuple):
    name: str
    cp_sat_cap: float
    mt_kahypar_seconds: float


def _problems(group: str) -> list[Listed]:
    return [problem for problem in listed("hypergraphs") if problem.notes["group"] == group]


def _contest(group: _Group) -> list[tuple[Listed, Result, Outcome]]:
    warnings.simplefilter("ignore", covercut.CovercutWarning)
    warm_up()
    columns = "Best known", "Cut", "Bound", "s", "CP-SAT cut", "Its s, or gap", "Mt-KaHyPar cut"
    heading(group.name.capitalize(), "Problem", *columns)
    rows = []
    for problem in _problems(group.name):
        graph = covercut.read_graph(problem.path)
        own = covercut.partition(graph, **problem.options, time_limit=_CAP)
        model = Formulation(graph, ProblemOptions(**problem.options)).problem
        peer = in_own_process(cp_sat_on_booleans, model, group.cp_sat_cap)
        guess = in_own_process(_mt_kahypar, model, group.mt_kahypar_seconds)
        ours = own.cut, own.lower_bound, own.seconds
        row(problem.name, problem.cut, *ours, peer.cut, peer.cell, guess.cut)
        rows.append((problem, own, peer))
    proved = sum(own.status == "optimal" for _, own, _ in rows)
    by_peer = sum(peer.gap == "proved" for *_, peer in rows)
    worst = max((own.cut or np.inf) / problem.cut for problem, own, _ in rows)
    print(
        f"\nProved {proved} of {len(rows)}; CP-SAT {by_peer}. Worst cut: {worst:.3f} of the best."
    )
    return rows


def matrices() -> None:
    """A peer that gives no proof is charged only its cap."""
    rows = _contest(_Group("small matrices", _PEER_CAP, 1))
    ratio = statistics.geometric_mean(peer.seconds / own.seconds for _, own, peer in rows)
    print(f"CP-SAT takes at least {ratio:.0f} times as long, in the geometric mean.")


def hard_proofs() -> None:
    heading(f"Hard matrices in {_LONG_CAP} s", "Problem", "Cut", "Bound", "s", "MP's s")
    for problem in _problems("hard matrices"):
        own = covercut.partition(problem.path, **problem.options, time_limit=_LONG_CAP)
        row(problem.name, own.cut, own.lower_bound, own.seconds, problem.notes["published_seconds"])


def _mt_kahypar(problem: Problem, seconds: float) -> Outcome:
    """Return the least recounted cut within the limits, of as many runs as the time allows."""
    import mtkahypar

    assert problem.net_cut is not None
    library = mtkahypar.initialize(usable_cores(), False)
    # Its highest quality crashes on many of these.
    context = library.context_from_preset(mtkahypar.PresetType.QUALITY)
    objective = mtkahypar.Objective.KM1 if problem.net_cut.counts_parts else mtkahypar.Objective.CUT
    context.set_partitioning_parameters(problem.parts, 0.03, objective)
    context.set_individual_target_block_weights(problem.max_size.tolist())
    context.logging = False
    nets = problem.all_nets
    weights = problem.sizes.tolist(), nets.weights.tolist()
    graph = library.create_hypergraph(
        context, problem.vertices, len(nets.weights), nets.lists(), *weights
    )
    cuts, started = [], time.perf_counter()
    for seed in count():
        mtkahypar.set_seed(seed)
        parts = np.array(graph.partition(context).get_partition(), np.int32)
        if problem.allows(parts):
            cuts.append(problem.cut(parts))
        if time.perf_counter() - started > seconds:
            break
    return Outcome(min(cuts, default=None), 0, seconds)


MEASURES = {
    "matrices": matrices,
    "applications": partial(_contest, _Group("applications", _PEER_CAP, 2)),
    "hard": partial(_contest, _Group("hard matrices", _PEER_CAP / 2, _PEER_CAP / 2)),
    "hard_proofs": hard_proofs,
    "large": partial(_contest, _Group("large", _CAP, _CAP)),
}
