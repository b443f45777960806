"""What a certificate proves, and what it costs beside the plain solve."""

import os
import statistics
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import covercut
from benchmarks.data import instances, listed
from benchmarks.processes import COVERCUT, run_quietly
from benchmarks.report import heading, row, timed
from covercut import verify
from covercut.partitioning.warming import warm_up

_CAP = 60
_COLUMNS = ("Cut", "Bound", "Certified", "Plain s", "With it s", "Check s", "Check MiB", "kB")
Case = tuple[str, Path, dict[str, Any]]


class _Line(NamedTuple):
    cut: float
    bound: float
    certified: float
    plain_seconds: float | None  # None if it is not measured
    seconds: float
    check_seconds: float
    check_mib: int
    packed_kb: int


def thesis() -> None:
    _table("The thesis's optima", _optima("cover10", "series"))


def real() -> None:
    _table("Real graphs with small covers", _optima("real"))


def narrow() -> None:
    _table("Narrow graphs", [problem[:3] for problem in listed("narrow")])


def counties() -> None:
    _table("Counties", [problem[:3] for problem in listed("districts") if "county" in problem.name])


def million() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph.txt")
        run_quietly(*COVERCUT, "generate", "cover", "--vertices", 1_000_000, "-o", path)
        _table("A million vertices round 10 hubs", [("million/5", path, {"parts": 5})])


def wide() -> None:
    """Half of these use their whole minute either way, so there is no plain solve to compare."""
    _table("Wide graphs", [problem[:3] for problem in listed("wide")], is_compared=False)


def _optima(*groups: str) -> list[Case]:
    proved = (each for each in instances(*groups) if each.proved)
    return [(f"{each.name}/{each.parts}", each.path, {"parts": each.parts}) for each in proved]


def _table(title: str, cases: Iterable[Case], is_compared: bool = True) -> None:
    warnings.simplefilter("ignore", covercut.CovercutWarning)
    warm_up()
    heading(title, "Problem", *_COLUMNS)
    lines = []
    for name, path, options in cases:
        lines.append(_measured(covercut.read_graph(path), options, is_compared))
        row(name, *lines[-1])
    _summarise(lines)


def _measured(graph: Any, options: dict[str, Any], is_compared: bool) -> _Line:
    """Both solves are timed to their return, so the second includes writing the packed file."""
    options = options | {"time_limit": _CAP}
    plain = timed(lambda: covercut.partition(graph, **options))[1] if is_compared else None
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "certificate.json.gz")
        result, seconds = timed(lambda: covercut.partition(graph, **options, certificate=path))
        mib, check_seconds = timed(lambda: _checked(path))
        bounds = result.cut, result.lower_bound, result.certified_bound
        return _Line(*bounds, plain, seconds, check_seconds, mib, path.stat().st_size // 1000)


def _checked(path: Path) -> int:
    """Run the checker by itself, and return its peak MiB."""
    # A child's peak starts from its parent's, so a small process stands between.
    between = "import subprocess as s, sys; status = s.call(sys.argv[1:], stdout=s.DEVNULL); "
    between += "import resource as r; print(r.getrusage(r.RUSAGE_CHILDREN).ru_maxrss); exit(status)"
    command = [
        sys.executable,
        "-c",
        between,
        sys.executable,
        "-I",
        verify.__file__,
        os.fspath(path),
    ]
    return int(subprocess.run(command, check=True, capture_output=True).stdout) >> 10


def _summarise(lines: list[_Line]) -> None:
    columns = ("In full", "Median share", "Median ratio", "Median s more", "Within 3× or 1 s")
    heading("Together", *columns, "Median check s", "Worst check s", "Worst MiB", "Worst kB")
    pairs = [(line.seconds, line.plain_seconds) for line in lines if line.plain_seconds]
    costs = [None] * 3
    if pairs:
        costs = [
            statistics.median(ours / plain for ours, plain in pairs),
            statistics.median(ours - plain for ours, plain in pairs),
            sum(ours <= max(3 * plain, plain + 1) for ours, plain in pairs),
        ]
    row(
        f"{sum(line.certified == line.cut for line in lines)} of {len(lines)}",
        f"{statistics.median(line.certified / line.cut if line.cut else 1 for line in lines):.1%}",
        *costs,
        statistics.median(line.check_seconds for line in lines),
        *(max(column) for column in [*zip(*lines, strict=True)][-3:]),
    )


MEASURES = {each.__name__: each for each in (thesis, real, narrow, counties, million, wide)}
