"""Several resources, few moves and connected parts."""

import json
import math
import shutil
import subprocess
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np

import covercut
from benchmarks.data import Listed, instances, listed
from benchmarks.heuristic.graphs import grid
from benchmarks.mip_peers import Outcome, cp_sat_on_booleans, in_own_process
from benchmarks.processes import measure_solve
from benchmarks.report import heading, row, timed
from benchmarks.seeds import over_seeds, proof_cells
from covercut.formats.writers.writing import write_graph
from covercut.graphs.graph import Graph
from covercut.model.formulation import Formulation
from covercut.model.measures import closest_numbering
from covercut.model.moves import Moves
from covercut.model.repartitioning import with_anchors
from covercut.partitioning.option_files import FILE_OPTIONS, problem_options
from covercut.partitioning.warming import warm_up

_MINUTE = 60
_SERVICES_PEER_CAP = 20
_DISTRICTS_CAP = 120
_DISTRICTS_PEER_CAP = 15
_METIS_SEEDS = 20
_LARGE_SIDE = 317
_LARGE_CAP = 10
_STRAYING = 0.2  # the share of the vertices that start in a random part
_MOVES_PEER_CAP = 10
_MOST_FOR_PEER = 10_000  # vertices


def services() -> None:
    columns = ("Best known", "Cut", "Median s", "Worst s", "CP-SAT cut", "Its s")
    heading("Placing services", "Problem", *columns)
    for problem in listed("placement"):
        if problem.name.startswith("services"):
            ours = over_seeds(covercut.read_graph(problem.path), _options(problem), _MINUTE)
            peer = _cp_sat(problem, _SERVICES_PEER_CAP)
            row(problem.name, problem.cut, *proof_cells(ours), peer.cut, peer.cell)


def moves() -> None:
    columns = ("Renumbered", "Local search", "Moves", "Proof s", "Ties s", "CP-SAT moves", "Its s")
    heading("The fewest moves at the least cut", "Problem", *columns)
    warm_up()
    warnings.filterwarnings("ignore", "initial is only a hint")
    for instance in instances("real")[::5]:
        graph, parts = covercut.read_graph(instance.path), instance.parts
        plain, random = covercut.partition(graph, parts), np.random.default_rng(0)
        today = covercut.partition(graph, parts, method="genetic", generations=1, workers=1)
        strays = random.integers(parts, size=len(graph.labels))
        initial = np.where(random.random(len(strays)) < _STRAYING, strays, today.membership)
        ours = covercut.partition(graph, parts, initial=initial)
        local = covercut.partition(graph, parts, initial=initial, method="genetic", target=ours.cut)
        stated = Formulation(*problem_options(graph, {"parts": parts, "initial": initial}))
        renumbered = closest_numbering(plain.membership, initial, stated.constraints)
        factor = (before := stated.constraints.moves(renumbered)) + 1
        peer_cells = None, None
        if len(graph.labels) <= _MOST_FOR_PEER:
            anchored = with_anchors(stated.problem, Moves.of(initial.astype(np.int32), 0), factor)
            peer = in_own_process(cp_sat_on_booleans, anchored, _MOVES_PEER_CAP)
            is_least = peer.cut is not None and peer.cut // factor == stated.problem.cut(renumbered)
            peer_cells = peer.cut % factor if is_least else "higher cut", peer.cell
        counts = before, local.moves if local.cut == ours.cut else "higher cut", ours.moves
        seconds = ours.history[-1]["seconds"], _tie_seconds(ours)
        row(f"{instance.name}/{parts}", *counts, *seconds, *peer_cells)


def metis() -> None:
    if not shutil.which("gpmetis"):  # pymetis takes only one weight
        print("skipped: gpmetis is not installed; Debian has it in the package metis")
        return
    columns = ("Cut", "METIS median", "METIS best", "Its valid runs", "CP-SAT cut")
    heading("Two weights", "Problem", *columns)
    (problem,) = (each for each in listed("placement") if each.name.startswith("two-weights"))
    verdicts = [_gpmetis(problem, seed) for seed in range(_METIS_SEEDS)]
    cuts = sorted(verdict.cut for verdict in verdicts)
    valid = f"{sum(verdict.valid for verdict in verdicts)} of {len(cuts)}"
    ours = _solve(problem, 5)[0]
    row(problem.name, ours.cut, cuts[len(cuts) // 2], cuts[0], valid, _cp_sat(problem, 5).cut)


def districts() -> None:
    columns = ("Published", "Its s", "Cut", "Seconds", "CP-SAT cut", "Its s")
    heading("Connected districts", "Problem", *columns)
    for problem in _connected("proved"):
        ours, peer = _solve(problem, _DISTRICTS_CAP)[0], _cp_sat(problem, _DISTRICTS_PEER_CAP)
        published = problem.cut, problem.notes["published_seconds"]
        row(problem.name, *published, ours.cut, ours.cell, peer.cut, peer.cell)


def open_districts() -> None:
    columns = ("Published cut", "Its bound", "Cut", "Bound", "Seconds", "CP-SAT cut")
    heading("Open connected districts", "Problem", *columns)
    for problem in _connected("open"):
        published = problem.cut, problem.notes["published_bound"]
        row(problem.name, *published, *_solve(problem, _MINUTE)[0], _cp_sat(problem, _MINUTE).cut)


def large() -> None:
    columns = ("Imbalance", "First answer s", "Within 10% s", "Cut", "MiB")
    heading(f"A mesh of {_LARGE_SIDE**2} vertices in 16 parts", "Constraint", *columns)
    mesh, random = grid(_LARGE_SIDE, shuffled=True), np.random.default_rng(0)
    # Memory is needed mostly on one side, so that a part's place matters.
    column = np.argsort(np.random.default_rng(0).permutation(_LARGE_SIDE**2)) % _LARGE_SIDE
    cpu = random.integers(1, 20, len(column)).tolist()
    memory = random.integers(1, 20 + 60 * (column < _LARGE_SIDE // 4)).tolist()
    needs = [{"cpu": a, "memory": b} for a, b in zip(cpu, memory, strict=True)]
    for title, options in (
        ("One resource", {"vertex_weights": dict(zip(mesh.labels, cpu, strict=True))}),
        ("Two resources", {"vertex_weights": dict(zip(mesh.labels, needs, strict=True))}),
        ("None", {}),
        ("Connected", {"connected": True}),
    ):
        for imbalance in (0.03, 0):
            row(title, imbalance, *_measure_large(mesh, options | {"imbalance": imbalance}))


def _measure_large(mesh: Graph, options: dict[str, Any]) -> tuple[Any, ...]:
    with tempfile.TemporaryDirectory() as folder:
        graph, settings = Path(folder, "mesh.csv"), Path(folder, "options.json")
        graph.write_bytes(write_graph(mesh, graph))
        settings.write_text(json.dumps(options | {"parts": 16, "time_limit": _LARGE_CAP}))
        result, _, mib = measure_solve(graph, "--options", settings)
    answers = [point for point in result["history"] if point["cut"] is not None]
    good = [point for point in answers if point["cut"] <= 1.1 * result["cut"]]
    return *(each[0]["seconds"] if each else None for each in (answers, good)), result["cut"], mib


def _connected(standing: str) -> list[Listed]:
    problems = listed("districts")
    return [p for p in problems if p.notes["standing"] == standing and "connected" in p.options]


def _options(problem: Listed) -> dict[str, Any]:
    options = problem.options
    return options | {n: problem.path.with_name(options[n]) for n in FILE_OPTIONS if n in options}


def _solve(problem: Listed, cap: float) -> tuple[Outcome, covercut.Result]:
    warm_up()
    options = _options(problem)
    result, seconds = timed(lambda: covercut.partition(problem.path, **options, time_limit=cap))
    if result.cut is not None and not covercut.check(problem.path, result, **options).valid:
        raise SystemExit(f"{problem.name}: the answer breaks a constraint")
    seconds -= _tie_seconds(result) or 0  # no peer breaks ties
    return Outcome(result.cut, math.ceil(result.lower_bound), seconds), result


def _tie_seconds(result: covercut.Result) -> float | None:
    has_ties = result.status == "optimal" and result.moves is not None
    return result.seconds - result.history[-1]["seconds"] if has_ties else None


def _cp_sat(problem: Listed, cap: float) -> Outcome:
    stated = Formulation(*problem_options(covercut.read_graph(problem.path), _options(problem)))
    return in_own_process(cp_sat_on_booleans, stated.problem, cap)


def _gpmetis(problem: Listed, seed: int) -> Any:
    parts, tolerance = problem.options["parts"], round(1000 * problem.options["imbalance"])
    with tempfile.TemporaryDirectory() as folder:
        graph = shutil.copyfile(problem.path, Path(folder, "graph"))
        command = ["gpmetis", f"-seed={seed}", f"-ufactor={tolerance}", graph, str(parts)]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        return covercut.check(problem.path, Path(f"{graph}.part.{parts}"), **problem.options)


MEASURES = {
    "services": services,
    "moves": moves,
    "metis": metis,
    "districts": districts,
    "open": open_districts,
    "large": large,
}
