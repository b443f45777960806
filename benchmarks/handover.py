"""Many small parts: base stations to assign to controllers."""

import math
import statistics

import covercut
from benchmarks.data import Listed, listed
from benchmarks.mip_peers import Outcome, cp_sat_on_booleans, in_own_process
from benchmarks.report import heading, row, timed
from covercut.model.formulation import Formulation
from covercut.model.options import ProblemOptions
from covercut.partitioning.warming import warm_up

_CAP_SECONDS, _PEER_CAP_SECONDS = 120, 30
_SEEDS = 5


def small() -> None:
    heading("Up to 100 base stations, on two workers", "Stations", "Proved", "Median s", "Worst s")
    for stations in (40, 100):
        outcomes = [_solve(problem, 0) for problem in _with(stations)]
        seconds = [outcome.seconds for outcome in outcomes]
        proved = f"{sum(outcome.gap == 'proved' for outcome in outcomes)} of {len(outcomes)}"
        row(stations, proved, statistics.median(seconds), max(seconds))


def medium() -> None:
    _beside_cp_sat(200, _SEEDS)


def large() -> None:
    _beside_cp_sat(400, 1)


def _beside_cp_sat(stations: int, seeds: int) -> None:
    """Runs are ranked by their gap, and proofs by their time."""
    title = f"{stations} base stations, {_CAP_SECONDS} s on two workers"
    heading(title, "Problem", "Known", "Solver", "Cut", "Bound", "Seconds or gap")
    for problem in _with(stations):
        ours = [_solve(problem, seed) for seed in range(seeds)]
        ours.sort(key=lambda run: (1 - run.bound / (run.cut or math.inf), run.seconds))
        runs = {"covercut": ours[0]}
        if seeds > 1:
            runs = {f"covercut, median of {seeds}": ours[seeds // 2], "covercut, worst": ours[-1]}
        stated = Formulation(covercut.read_graph(problem.path), ProblemOptions(**problem.options))
        runs["CP-SAT"] = in_own_process(cp_sat_on_booleans, stated.problem, _PEER_CAP_SECONDS)
        for solver, run in runs.items():
            row(problem.name, problem.cut, solver, run.cut, run.bound, run.cell)


def _with(stations: int) -> list[Listed]:
    return [problem for problem in listed("handover") if problem.name.startswith(f"{stations}_")]


def _solve(problem: Listed, seed: int) -> Outcome:
    warm_up()
    options = problem.options | {"workers": 2, "seed": seed, "time_limit": _CAP_SECONDS}
    result, seconds = timed(lambda: covercut.partition(problem.path, **options))
    if result.cut is not None and not covercut.check(problem.path, result, **problem.options).valid:
        raise SystemExit(f"{problem.name}: the answer breaks a constraint")
    return Outcome(result.cut, math.ceil(result.lower_bound), seconds)


MEASURES = {"small": small, "medium": medium, "large": large}
