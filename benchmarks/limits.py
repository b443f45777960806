"""Whether whole commands keep to their time limit and to little memory, and the first run."""

import json
import os
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any
from unittest import mock

import numpy as np

from benchmarks.data import data_path
from benchmarks.heuristic.graphs import grid
from benchmarks.processes import COVERCUT, await_compilers, measure_solve, run_quietly
from benchmarks.report import heading, row, timed
from covercut.formats.writers.writing import write_graph

_SIDE, _PARTS, _RESOURCES, _CHOICES = 317, 300, 50, 11
_MOST_MIB = 1536
# What a command does before its clock starts.
_READ = """
import json, sys, covercut.partitioning.api as api, covercut_app.cli.solve
options = json.load(open(sys.argv[2]))
api.load(*api.sure_needs(api.as_graph(sys.argv[1]), api.PartitionOptions(**options)))
"""


def requests() -> None:
    columns = ("Limit s", "Reading s", "Whole s", "Of allowed", "MiB", "First answer s", "Met")
    heading("Whole commands under a time limit", "Request", *columns)
    run_quietly(*COVERCUT, "compile")
    with tempfile.TemporaryDirectory() as folder:
        settings = Path(folder, "options.json")
        for name, graph, limit, options in _requests(Path(folder, "grid.csv")):
            settings.write_text(json.dumps(options | {"time_limit": limit}))
            _, reading = timed(partial(run_quietly, sys.executable, "-c", _READ, graph, settings))
            result, seconds, mib = measure_solve(graph, "--options", settings)
            first = next((p["seconds"] for p in result["history"] if p["cut"] is not None), None)
            share = seconds / (1.1 * limit + reading)
            is_answered = first is not None or "allowed" not in options
            met = "yes" if share <= 1 and mib < _MOST_MIB and is_answered else "no"
            row(name, limit, reading, seconds, share, mib, first, met)


def _requests(path: Path) -> Iterator[tuple[str, Path, int, dict[str, Any]]]:
    options = json.loads(data_path("requests/budgets.json").read_text())
    yield "budgets", data_path("requests/budgets.csv"), 25, options

    mesh, random, count = grid(_SIDE), np.random.default_rng(0), _SIDE**2
    path.write_bytes(write_graph(mesh, path))
    names = [f"r{number}" for number in range(_RESOURCES)]
    needs = (
        dict(zip(names, each, strict=True))
        for each in random.integers(1, 10, (count, _RESOURCES)).tolist()
    )
    sized = {"parts": _PARTS, "vertex_weights": dict(zip(mesh.labels, needs, strict=True))}
    for imbalance in (0, 0.03, 0.1):
        yield f"resources, imbalance {imbalance}", path, 5, sized | {"imbalance": imbalance}

    planted = random.permutation(count)[:, None] % _PARTS
    shape, popularity = (count, _CHOICES - 1), 1 / np.arange(1, _PARTS + 1)
    for name, others in (
        ("even", random.integers(_PARTS, size=shape)),
        ("crowded", random.choice(_PARTS, shape, p=popularity / popularity.sum())),
        ("chain", np.minimum(planted + np.arange(1, _CHOICES), _PARTS - 1)),
    ):
        lists = dict(zip(mesh.labels, np.hstack([planted, others]).tolist(), strict=True))
        yield f"allowed, {name}", path, 10, {"parts": _PARTS, "allowed": lists}


def cold() -> None:
    columns = ("Cold s", "Warm s", "Ratio", "Cold MiB", "Compiled after s")
    heading("The first run", "Problem", *columns)
    for file, parts in (("real/united.csv", 8), ("real/easyjet.csv", 4), ("narrow/knn.graph", 4)):
        with (
            tempfile.TemporaryDirectory() as cache,
            mock.patch.dict(os.environ, COVERCUT_CACHE_DIR=cache),
        ):
            started, solve = (
                time.perf_counter(),
                partial(measure_solve, data_path(file), "-k", parts),
            )
            first = solve()
            await_compilers(cache)
            compiled = time.perf_counter() - started
            warm = median(solve().seconds for _ in range(5))
        name = f"{Path(file).stem}/{parts}"
        row(name, first.seconds, warm, first.seconds / warm, first.mib, compiled)


MEASURES = {"requests": requests, "cold": cold}
