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
_DISTRICTS_CAP = 120
_DISTRICTS_PEER_CAP = 15
_PEERS = ("HiGHS", "CP-SAT")


def graphs() -> None:
    heading(
        "Narrow graphs", "Problem", "Cover", "Width", "Known", "Cut", "Seconds", *_PEERS, "Ratio"
    )
    ratios = []
    _solve(listed("narrow")[0], _NARROW_CAP)  # the peers' imports are not timed either
    for problem in listed("narrow"):
        shape = covercut.vertex_cover(problem.path, time_limit=1)
        ours, peers = _solve(problem, _NARROW_CAP), _peers(problem, _NARROW_CAP)
        times = [o.seconds if o.gap == "proved" else _NARROW_CAP for o in (ours, *peers)]
        ratios.append(min(times[1:]) / times[0])
        cells = (each.cell for each in (ours, *peers))
        row(problem.name, shape.size, shape.width, problem.cut, ours.cut, *cells, ratios[-1])
    row("Geometric mean", *[None] * 7, statistics.geometric_mean(ratios))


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


def _solve(problem: Listed, cap: float) -> Outcome:
    warm_up()
    result, seconds = timed(
        lambda: covercut.partition(problem.path, **problem.options, workers=1, time_limit=cap)
    )
    return Outcome(int(result.cut), math.ceil(result.lower_bound), seconds)


def _peers(problem: Listed, cap: float) -> list[Outcome]:
    return [run_peer(peer, problem.path, cap, **problem.options) for peer in (highs, cp_sat)]


MEASURES = {"graphs": graphs, "districts": districts, "open": open_districts, "workers": workers}
