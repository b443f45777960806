"""The time to a proof, as the median and the worst of several seeds."""

from dataclasses import replace
from typing import Any

import covercut
from covercut.graphs.graph import Graph
from covercut.partitioning.warming import warm_up

_SEEDS = 3


def over_seeds(graph: Graph, options: dict[str, Any], cap: float) -> list[covercut.Result]:
    """The seconds leave out the breaking of ties, as no peer does that. A miss is not repeated."""
    warm_up()
    results = []
    for seed in range(_SEEDS):
        result = covercut.partition(graph, **options, time_limit=cap, seed=seed)
        if result.cut is not None and not covercut.check(graph, result, **options).valid:
            raise SystemExit("an answer breaks a constraint")
        if result.status == "optimal":
            result = replace(result, seconds=result.history[-1]["seconds"])
        results.append(result)
        if results[0].stopped != "proof":
            break
    return results


def proof_cells(results: list[covercut.Result]) -> tuple[Any, ...]:
    """Return the cut, the median and the worst; a run without an exact proof shows its gap."""
    ranked = sorted(results, key=lambda result: (result.gap or 0, result.seconds))
    cells = [_cell(result) for result in (ranked[len(ranked) // 2], ranked[-1])]
    return ranked[0].cut if ranked[0].status != "infeasible" else "infeasible", *cells


def _cell(result: covercut.Result) -> float | str:
    if result.stopped == "proof":
        return result.seconds if result.arithmetic == "exact" else "floating"
    return "no answer" if result.cut is None else f"{result.gap:.1%}"
