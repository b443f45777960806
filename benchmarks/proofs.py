"""Proofs of graphs with small covers."""

import compileall
import os
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any
from unittest import mock

import numpy as np

import covercut
from benchmarks.data import Instance, instances, table
from benchmarks.mip_peers import highs, run_peer
from benchmarks.processes import COVERCUT, await_compilers, measure_solve, run_quietly
from benchmarks.report import heading, row, timed
from covercut.partitioning.result import Result
from covercut.partitioning.warming import warm_up

_ROOT = Path(__file__).parents[1]
_SOLVE_EXAMPLE = (*COVERCUT, "solve", _ROOT / "examples/services.csv", "-k", 4)
_HIGHS_CAP = 20


def prove(instance: Instance, **options: Any) -> Result:
    warm_up()
    result = covercut.partition(instance.path, instance.parts, **options)
    if (
        result.status != "optimal"
        or result.cut > instance.cut
        or (instance.proved and result.cut != instance.cut)
    ):
        raise SystemExit(f"{instance.name}, {instance.parts} parts: {result}")
    return result


def named(name: str, parts: int) -> Instance:
    every = instances("cover10", "real", "open")
    return next(each for each in every if (each.name, each.parts) == (name, parts))


def optima() -> None:
    heading("Known optima", "Instances", "Proved", "Seconds in all", "Slowest")
    for title, groups in (("Published", ("cover10", "series")), ("Real graphs", ("real",))):
        times = [prove(each).seconds for each in instances(*groups) if each.proved]
        row(title, len(times), sum(times), max(times))
    heading("Many distinct rows", "Graph", "Parts", "Cut", "Seconds")
    for name in ("babynames_decade", "nyc_carrier_tailnum"):
        for parts in (2, 4, 8):
            result = prove(named(name, parts))
            row(name, parts, result.cut, result.seconds)


def against_highs() -> None:
    heading("Cover 10, against HiGHS", "Instance", "covercut s", "HiGHS s", "HiGHS gap", "Ratio")
    ratios = []
    for instance in instances("cover10"):
        ours = prove(instance).seconds
        theirs = run_peer(highs, instance.path, _HIGHS_CAP, parts=instance.parts)
        seconds = min(theirs.seconds, _HIGHS_CAP)
        ratios.append(seconds / ours)
        row(instance.name, ours, seconds, theirs.gap, ratios[-1])
    row("Geometric mean", None, None, None, geometric_mean(ratios))


def against_enumeration() -> None:
    heading("Against enumeration", "Instance", "auto s", "enumerate s", "LPs", "Ratio")
    instance = named("n200-c10-p30-d5", 5)
    ours, baseline = prove(instance), prove(instance, method="enumerate")
    ratio = baseline.seconds / ours.seconds
    row(instance.name, ours.seconds, baseline.seconds, baseline.stats["lp_solves"], ratio)


def workers() -> None:
    heading("Two workers against one, fpt", "Graph", "Parts", "One s", "Two s", "Speed-up")
    path = named("easyjet", 4).path
    for parts in (4, 5):
        one, two = (
            measure_solve(path, "-k", parts, "--method", "fpt", "--workers", count).result[
                "seconds"
            ]
            for count in (1, 2)
        )
        row("easyjet", parts, one, two, one / two)


def scale() -> None:
    heading("Cover 10, 5 parts", "Vertices", "Edges", "Status", "Solving s", "Command s", "MiB")
    with tempfile.TemporaryDirectory() as folder:
        for vertices in (100_000, 1_000_000):
            path = Path(folder, "graph.txt")
            run_quietly(*COVERCUT, "generate", "cover", "--vertices", vertices, "-o", path)
            result, seconds, mib = measure_solve(path, "-k", 5)
            row(
                vertices,
                result["graph"]["edges"],
                result["status"],
                result["seconds"],
                seconds,
                mib,
            )


def start_up() -> None:
    heading(
        "Start-up",
        "Small solve s",
        "Imports s",
        "Ratio",
        "First run s",
        "Ratio",
        "Compiled after s",
    )
    for package in ("app", "solver"):
        compileall.compile_dir(_ROOT / package, quiet=1)  # as an installer does
    commands = (_SOLVE_EXAMPLE, (sys.executable, "-c", "import numba, highspy, networkx"))
    with (
        tempfile.TemporaryDirectory() as cache,
        mock.patch.dict(os.environ, COVERCUT_CACHE_DIR=cache),
    ):
        started = time.perf_counter()
        _, first = timed(partial(run_quietly, *_SOLVE_EXAMPLE))
        await_compilers(cache)
        compiled = time.perf_counter() - started
        rounds = [[timed(partial(run_quietly, *words))[1] for words in commands] for _ in range(7)]
    ours, imports = (median(times) for times in zip(*rounds, strict=True))
    row(ours, imports, ours / imports, first, first / ours, compiled)


def constraints() -> None:
    heading(
        "Seconds under constraints",
        "Graph",
        "Parts",
        "Plain",
        "Imbalance 3%",
        "min_size 1",
        "Five pins",
    )
    small = {line["name"] for line in table("real/index.csv") if int(line["min_cover"]) <= 16}
    for instance in (each for each in instances("real") if each.name in small):
        graph, random = covercut.read_graph(instance.path), np.random.default_rng(0)
        pinned = random.choice(len(graph.labels), 5, replace=False)
        pins = {graph.labels[vertex]: turn % instance.parts for turn, vertex in enumerate(pinned)}
        results = [prove(instance)] + [
            covercut.partition(graph, instance.parts, time_limit=120, **options)
            for options in ({"imbalance": 0.03}, {"min_size": 1}, {"pin": pins})
        ]
        cells = [each.seconds if each.status == "optimal" else "not proved" for each in results]
        row(instance.name, instance.parts, *cells)


MEASURES = {
    "optima": optima,
    "highs": against_highs,
    "enumerate": against_enumeration,
    "workers": workers,
    "scale": scale,
    "start-up": start_up,
    "constraints": constraints,
}
