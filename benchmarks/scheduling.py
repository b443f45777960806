"""What sharing the workers costs: `auto` beside single methods, and beside an earlier release."""

import json
import math
import os
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from statistics import geometric_mean, median
from typing import Any

from benchmarks.data import Listed, instances, listed
from benchmarks.report import heading, row

_CAP = 12
_SEEDS = 3
_SINGLE_METHODS = ("fpt", "blocks", "milp")
_TABLES = ("initial", "vertex_weights")  # options that name a file beside the graph
# It runs under an earlier release too. Seconds end with the last change of the cut or the bound.
_SOLVER = """
import json, sys, warnings, covercut
from covercut.partitioning.warming import warm_up
warnings.simplefilter("ignore")
warm_up()
for line in sys.stdin:
    result = covercut.partition(**json.loads(line))
    print(json.dumps([result.status, result.cut, result.history[-1]["seconds"]]), flush=True)
"""

Solve = Callable[..., float]


def _named(*groups: str) -> list[Listed]:
    return [Listed(i.name, i.path, {"parts": i.parts}, i.cut, {}) for i in instances(*groups)]


def _districts(are_connected: bool) -> list[Listed]:
    proved = [each for each in listed("districts") if each.notes["standing"] == "proved"]
    return [each for each in proved if ("connected" in each.options) == are_connected]


def _handover() -> list[Listed]:
    return [each for each in listed("handover") if each.name.startswith(("40_10", "40_15"))]


def _bisections() -> list[Listed]:
    both = [*listed("wide"), *listed("meshes")]
    return [p for p in both if p.options["parts"] == 2 and p.notes["standing"] != "best known"]


# Each has as many workers as on its own page.
_SETS: dict[str, tuple[Callable[[], list[Listed]], int]] = {
    "handover": (_handover, 1),
    "real": (lambda: _named("real"), 2),
    "narrow": (lambda: listed("narrow"), 1),
    "districts": (lambda: _districts(False), 1),
    "published": (lambda: _named("cover10", "series", "classic"), 2),
    "hard": (lambda: _named("open", "cover30"), 2),
    "connected": (lambda: _districts(True), 2),
    "placement": (lambda: [p for p in listed("placement") if p.notes["standing"] == "proved"], 2),
    "bisections": (_bisections, 2),
}


def methods() -> None:
    """A single method gets only the time that the best so far has taken, so no ratio is below 1."""
    columns = "Problems", "auto s", "Best single s", "Ratio of totals", "Geometric mean", "Worst"
    heading("auto beside the best single method", "Set", *columns)
    with _solver(sys.executable) as solve:
        for name in ("handover", "real", "narrow", "districts"):
            (problems, workers), pairs = _SETS[name], []
            for problem in problems():
                best = auto = solve(problem, workers=workers)
                for method in _SINGLE_METHODS:
                    best = solve(problem, best, workers=workers, method=method)
                pairs.append((auto, best))
            row(name, *_compared(pairs))


def release(names: Iterable[str] = _SETS) -> None:
    if not (python := os.environ.get("COVERCUT_EARLIER_PYTHON")):
        print("skipped: set COVERCUT_EARLIER_PYTHON to a Python that has the earlier release")
        return
    columns = "Problems", "Now s", "Earlier s", "Ratio of totals", "Geometric mean", "Worst"
    heading(f"Beside an earlier release, medians of {_SEEDS} seeds", "Set", *columns)
    with _solver(sys.executable) as now, _solver(python) as earlier:
        for name in names:
            (problems, workers), pairs = _SETS[name], []
            for problem in problems():
                runs: list[list[float]] = []
                # Two runs of three that reach the cap settle the median.
                while len(runs) < _SEEDS and runs.count([_CAP, _CAP]) <= _SEEDS // 2:
                    runs.append(
                        [f(problem, workers=workers, seed=len(runs)) for f in (now, earlier)]
                    )
                pairs.append((median(run[0] for run in runs), median(run[1] for run in runs)))
                print(problem.name, problem.options["parts"], *pairs[-1], file=sys.stderr)
            row(name, *_compared(pairs))


def _compared(pairs: list[tuple[float, float]]) -> tuple[float, ...]:
    ours, theirs = map(math.fsum, zip(*pairs, strict=True))
    ratios = [own / other for own, other in pairs]
    return len(pairs), ours, theirs, ours / theirs, geometric_mean(ratios), max(ratios)


@contextmanager
def _solver(python: str) -> Iterator[Solve]:
    """Yield a function for the seconds to a proof in that Python, or else its cap."""
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([python, "-c", _SOLVER], **pipes) as process:

        def solve(problem: Listed, cap: float = _CAP, **more: Any) -> float:
            options = problem.options | more | {"graph": problem.path, "time_limit": cap}
            options |= {n: problem.path.with_name(options[n]) for n in _TABLES if n in options}
            print(json.dumps(options, default=str), file=process.stdin, flush=True)
            status, cut, seconds = json.loads(process.stdout.readline())
            if status == "optimal" and cut > problem.cut:
                raise SystemExit(f"{problem.name}: {cut} is above a known cut")
            return min(cap, seconds) if status == "optimal" else cap

        yield solve


MEASURES = {"methods": methods, "release": release}
