"""The cost of meshes in zones, beside Mt-KaHyPar's process mapping in equal time."""

import time
from itertools import combinations, count
from pathlib import Path
from typing import Any

import numpy as np

import covercut
from benchmarks.data import listed
from benchmarks.report import heading, row
from covercut.model.formulation import Formulation
from covercut.model.options import ProblemOptions
from covercut.partitioning.warming import warm_up

_SECONDS, _SEEDS = 5, 3
_ZONES, _PARTS_IN_A_ZONE, _ZONE_COST, _IMBALANCE = 4, 8, 10, 0.03
_PARTS = _ZONES * _PARTS_IN_A_ZONE
_OPTIONS: dict[str, Any] = {
    "parts": _PARTS,
    "zones": [f"z{part // _PARTS_IN_A_ZONE}" for part in range(_PARTS)],
    "zone_cost": _ZONE_COST,
    "imbalance": _IMBALANCE,
}


def meshes() -> None:
    title = f"Meshes in {_ZONES} zones of {_PARTS_IN_A_ZONE} parts, {_SECONDS} s on one worker"
    seeds = (f"Seed {seed}" for seed in range(_SEEDS))
    heading(title, "Graph", *seeds, "Mt-KaHyPar", "Its runs", "Mean ratio")
    warm_up()
    ratios = []
    for path in dict.fromkeys(e.path for e in listed("meshes") if e.options["parts"] > 2):
        costs = [_solve(path, seed) for seed in range(_SEEDS)]
        peer, runs = _best_mapping(path)
        if peer is not None:
            ratios.append(np.mean(costs) / peer)
        row(path.stem, *costs, peer, runs, peer and f"{ratios[-1]:.3f}")
    row("Mean", *[None] * (_SEEDS + 2), f"{np.mean(ratios):.3f}")


def _solve(path: Path, seed: int) -> float:
    cost = covercut.partition(path, **_OPTIONS, workers=1, time_limit=_SECONDS, seed=seed).cut
    assert cost is not None
    return cost


def _best_mapping(path: Path) -> tuple[int | None, int]:
    """Return its least recounted cost within the limits, and its runs. The last may end late."""
    import mtkahypar

    problem = Formulation(covercut.read_graph(path), ProblemOptions(**_OPTIONS)).problem
    library = mtkahypar.initialize(1, False)  # one thread, and no warnings
    context = library.context_from_preset(mtkahypar.PresetType.QUALITY)
    context.set_mapping_parameters(_PARTS, _IMBALANCE)
    context.logging = False
    edges = list(zip(problem.sources.tolist(), problem.targets.tolist(), strict=True))
    weights = problem.sizes.tolist(), problem.weights.tolist()
    graph = library.create_graph(context, problem.vertices, len(edges), edges, *weights)
    zones, pairs = _OPTIONS["zones"], list(combinations(range(_PARTS), 2))
    distances = [1 if zones[first] == zones[second] else _ZONE_COST for first, second in pairs]
    target = library.create_target_graph(context, _PARTS, len(pairs), pairs, distances)

    costs, end = [], time.perf_counter() + _SECONDS
    for runs in count(1):
        mtkahypar.set_seed(runs)
        parts = np.array(graph.map_onto_graph(target, context).get_partition(), np.int32)
        if problem.allows(parts):
            costs.append(problem.cut(parts))
        if time.perf_counter() > end:
            break
    return min(costs, default=None), runs
