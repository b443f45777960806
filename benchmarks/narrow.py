"""Proofs of sparse graphs that have no small cover."""

import math
import statistics

import covercut
from benchmarks.data import Listed, listed
from benchmarks.mip_peers import Outcome, cp_sat, highs, run_peer
from benchmarks.processes import measure_solve
from benchmarks.report import heading, row, timed
from covercut.partitioning.warming import warm_up

_NARROW_CAP = 60
_SEEDS = 5
_DISTRICTS_CAP = 120
_DISTRICTS_PEER_CAP = 15
_PEERS = ("HiGHS", "CP-SAT")


def graphs() -> None:
    columns = ("Cover", "Width", "Known", "Cut", "Median s", "Worst s", *_PEERS, "Ratio")
    heading("Narrow graphs", "Problem", *columns)
    ratios = []
    _solve(listed("narrow")[0], _NARROW_CAP)  # the peers' imports are not timed either
    for problem in listed("narrow"):
        shape = covercut.vertex_cover(problem.path, time_limit=1)
        (ours, worst), peers = _median_and_worst(problem), _peers(problem, _NARROW_CAP)
        ratios.append(min(map(_time_to_proof, peers)) / _time_to_proof(ours))
        cells = (each.cell for each in (ours, worst, *peers))
        row(problem.name, shape.size, shape.width, problem.cut, ours.cut, *cells, ratios[-1])
    row("Geometric mean", *[None] * 8, statistics.geometric_mean(ratios))


def seeds() -> None:
    """The same runs of covercut as in `graphs`, without the slow peers."""
    heading(f"Narrow graphs, {_SEEDS} seeds", "Problem", "Known", "Cut", "Median s", "Worst s")
    for problem in listed("narrow"):
        median, worst = _median_and_worst(problem)
        row(problem.name, problem.cut, median.cut, median.cell, worst.cell)


def districts() -> None:
    heading("Districts", "Problem", "Published", "Its s", "Cut", "Seconds", *_PEERS)
    for problem in _districts("proved"):
        ours, peers = _solve(problem, _DISTRICTS_CAP), _peers(problem, _DISTRICTS_PEER_CAP)
        published = problem.cut, problem.notes["published_seconds"]
        row(problem.name, *published, ours.cut, *(each.cell for each in (ours, *peers)))


def open_districts() -> None:
    columns = ("Published cut", "Its bound", "Cut", "Bound", "Seconds", "MiB")
    heading("Open districts", "Problem", *columns, *(f"{peer} bound" for peer in _PEERS))
    for problem in _districts("open"):
        result, _, mib = measure_solve(*_words(problem), "--time-limit", _DISTRICTS_CAP)
        ours = (result[name] for name in ("cut", "lower_bound", "seconds"))
        bounds = (peer.bound for peer in _peers(problem, _DISTRICTS_PEER_CAP))
        row(problem.name, problem.cut, problem.notes["published_bound"], *ours, mib, *bounds)


def workers() -> None:
    heading("Two workers against one", "Problem", "One s", "Two s", "Ratio", "MiB")
    (problem,) = (each for each in listed("districts") if each.name == "AR_tract/4")
    one, two = (measure_solve(*_words(problem, count)) for count in (1, 2))
    seconds = one.result["seconds"], two.result["seconds"]
    row(problem.name, *seconds, seconds[0] / seconds[1], two.mib)


def _districts(standing: str) -> list[Listed]:
    problems = listed("districts")
    return [p for p in problems if p.notes["standing"] == standing and "connected" not in p.options]


def _words(problem: Listed, workers: int = 2) -> list[str]:
    options = problem.options | {"workers": workers}
    return [str(problem.path), *(f"--{k.replace('_', '-')}={v}" for k, v in options.items())]


def _median_and_worst(problem: Listed) -> tuple[Outcome, Outcome]:
    runs = sorted(
        (_solve(problem, _NARROW_CAP, seed) for seed in range(_SEEDS)), key=_time_to_proof
    )
    return runs[_SEEDS // 2], runs[-1]


def _time_to_proof(outcome: Outcome) -> float:
    return outcome.seconds if outcome.gap == "proved" else _NARROW_CAP


def _solve(problem: Listed, cap: float, seed: int = 0) -> Outcome:
    warm_up()
    options = problem.options | {"workers": 1, "time_limit": cap, "seed": seed}
    result, seconds = timed(lambda: covercut.partition(problem.path, **options))
    return Outcome(int(result.cut), math.ceil(result.lower_bound), seconds)


def _peers(problem: Listed, cap: float) -> list[Outcome]:
    return [run_peer(peer, problem.path, cap, **problem.options) for peer in (highs, cp_sat)]


MEASURES = {
    "graphs": graphs,
    "seeds": seeds,
    "districts": districts,
    "open": open_districts,
    "workers": workers,
}
