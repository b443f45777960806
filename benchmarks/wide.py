"""Gaps and proofs on graphs with neither a small cover nor a small width."""

import statistics
import time
from itertools import count

import numpy as np

import covercut
from benchmarks.data import Listed, listed
from benchmarks.heuristic.peers import mt_kahypar_quality
from benchmarks.mip_peers import cp_sat, highs, run_peer
from benchmarks.processes import measure_solve
from benchmarks.report import heading, row
from covercut.model.formulation import Formulation
from covercut.model.options import ProblemOptions
from covercut.partitioning.warming import warm_up

_GAP_SECONDS, _PROOF_SECONDS, _CUT_SECONDS = 30, 120, 5
_SEEDS = 3


def gaps() -> None:
    ours = ("Cut", "Bound", "Gap", "Seconds", "Method")
    peers = [f"{peer} {what}" for peer in ("HiGHS", "CP-SAT") for what in ("cut", "gap")]
    heading(f"Wide graphs, {_GAP_SECONDS} s on one worker", "Problem", "Known", *ours, *peers)
    found = []
    for problem in listed("wide"):
        result, cells = _solve(problem, _GAP_SECONDS), []
        found.append(result.gap)
        for peer in (highs, cp_sat):
            outcome = run_peer(peer, problem.path, _GAP_SECONDS, **problem.options)
            cells += [outcome.cut, outcome.gap]
        gap = "proved" if result.status == "optimal" else f"{result.gap:.1%}"
        figures = result.cut, result.lower_bound, gap, result.seconds, result.method
        row(problem.name, problem.cut, *figures, *cells)
    print(f"\nThe median gap is {statistics.median(found):.1%}, and the worst {max(found):.1%}.")


def bisections() -> None:
    columns = ("Vertices", "Known", "Cut", "Bound", "Method", "Seconds", "MiB")
    heading("Bisections, by the command on two workers", "Graph", *columns)
    for problem in [*listed("wide"), *listed("meshes")]:
        if problem.options["parts"] == 2 and problem.notes["standing"] != "best known":
            words = problem.path, "-k", 2, "--workers", 2, "--time-limit", _PROOF_SECONDS
            result, _, mib = measure_solve(*words)
            figures = (result[name] for name in ("cut", "lower_bound", "method", "seconds"))
            row(problem.path.stem, result["graph"]["vertices"], problem.cut, *figures, mib)


def bounds() -> None:
    heading(f"Meshes, {_GAP_SECONDS} s on one worker", "Problem", "Cut", "Bound", "Ratio")
    ratios = []
    for problem in _meshes():
        result = _solve(problem, _GAP_SECONDS)
        ratios.append(result.lower_bound / result.cut)
        row(problem.name, result.cut, result.lower_bound, ratios[-1])
    row("Median", None, None, statistics.median(ratios))


def cuts() -> None:
    seeds = (f"Seed {seed}" for seed in range(_SEEDS))
    heading(f"Meshes, {_CUT_SECONDS} s on one worker", "Problem", "Known", *seeds, "Mt-KaHyPar")
    ratios = []
    for problem in _meshes():
        found = [_solve(problem, _CUT_SECONDS, seed).cut for seed in range(_SEEDS)]
        found.append(_best_of_mt_kahypar(problem))
        ratios.append(np.array(found) / problem.cut)
        row(problem.name, problem.cut, *found)
    for name, summary in (("Mean", np.mean), ("Worst", np.max)):
        row(f"{name} ratio to known", None, *(f"{each:.3f}" for each in summary(ratios, axis=0)))


def _meshes() -> list[Listed]:
    return [problem for problem in listed("meshes") if problem.options["parts"] > 2]


def _solve(problem: Listed, seconds: float, seed: int = 0) -> covercut.Result:
    warm_up()
    return covercut.partition(
        problem.path, **problem.options, workers=1, time_limit=seconds, seed=seed
    )


def _best_of_mt_kahypar(listed: Listed) -> int:
    """It restarts until time is up, and its last run may end late."""
    problem = Formulation(
        covercut.read_graph(listed.path), ProblemOptions(**listed.options)
    ).problem
    peer, best = mt_kahypar_quality(problem, listed.options["imbalance"]), problem.total_weight
    end = time.perf_counter() + _CUT_SECONDS
    for seed in count():
        if problem.allows(parts := np.array(peer(seed), np.int32)):
            best = min(best, problem.cut(parts))
        if time.perf_counter() > end:
            break
    return best


MEASURES = {"gaps": gaps, "bisections": bisections, "bounds": bounds, "cuts": cuts}
