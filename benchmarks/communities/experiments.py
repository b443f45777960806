"""The experiments of the papers behind nicheshift and the distance methods."""

import os
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import Any

import networkx as nx
import numpy as np

from benchmarks.report import heading, row
from covercut import CovercutWarning, find_communities
from covercut.communities import generators
from covercut.communities.api import warm_up
from covercut.communities.comparison import to_networkx
from covercut.communities.truth import truth_scores
from covercut.graphs.generators import Generated
from covercut.runtime.machine import usable_cores

_ALGORITHMS = ("ga-net", "tasgin", "monolithic", "nicheshift", "best")
_DISTANCE_RUNS = {
    "moves": {"method": "distance-moves"},
    "merge": {"method": "distance-merge"},
    "moves, γ = 0.01": {"method": "distance-moves", "gamma": 0.01},
    "merge, γ = 0.01": {"method": "distance-merge", "gamma": 0.01},
    "merge, γ = 0.02": {"method": "distance-merge", "gamma": 0.02},
}


def shifting_niches(kind: str) -> None:
    """The paper's 17 set-ups. It averages 30 runs of each; set COVERCUT_RUNS to do the same."""
    runs = int(os.environ.get("COVERCUT_RUNS", 5))
    setups = [(groups, out) for groups in (4, 8, 16) for out in range(128 // groups // 4 + 1)]
    title = f"Normalised mismatch error on {kind} graphs, mean of {runs} runs"
    heading(title, "Groups", "Edges out", *_ALGORITHMS)
    for setup, means in _means(partial(_niche_errors, kind), setups, runs):
        row(*setup, *means)


def eroded_cliques() -> None:
    title = "Jaccard similarity on four eroded cliques of five, mean of 100 runs"
    heading(title, "Steps", "Greedy modularity", *_DISTANCE_RUNS)
    for setup, means in _means(_clique_scores, [(steps,) for steps in range(0, 21, 2)], 100):
        row(*setup, *means)


def _means(
    trial: Callable[..., list[float]], setups: Iterable[tuple[int, ...]], runs: int
) -> Iterable[tuple[tuple[int, ...], list[str]]]:
    warm_up()
    with ProcessPoolExecutor(usable_cores(), get_context("spawn")) as pool:
        pending = {setup: pool.map(partial(trial, *setup), range(runs)) for setup in setups}
        for setup, scores in pending.items():
            yield setup, [f"{mean:.2f}" for mean in np.mean(list(scores), axis=0)]


def _niche_errors(kind: str, groups: int, out: int, seed: int) -> list[float]:
    generator = generators.GENERATORS[kind]
    generated = generator.function(generator.options(groups=groups, out_degree=out, seed=seed))
    options = {"seed": seed, "directed": kind == "complete"}
    return [_score(generated, method=method, **options)["mismatch_error"] for method in _ALGORITHMS]


def _clique_scores(steps: int, seed: int) -> list[float]:
    generated = generators.eroded_ring(generators.RingOptions(steps=steps, seed=seed))
    greedy = np.empty(len(generated.graph.labels), np.int32)
    communities = nx.community.greedy_modularity_communities(to_networkx(generated.graph))
    for number, members in enumerate(communities):
        greedy[list(members)] = number
    ours = [_score(generated, **options) for options in _DISTANCE_RUNS.values()]
    return [scores["jaccard"] for scores in (truth_scores(greedy, generated.groups), *ours)]


def _score(generated: Generated, **options: Any) -> dict[str, float]:
    truth = dict(zip(generated.graph.labels, generated.groups.tolist(), strict=True))
    # Two baselines warn of weights and direction on every complete digraph, and bury the table.
    with warnings.catch_warnings(action="ignore", category=CovercutWarning):
        return find_communities(generated.graph, truth=truth, workers=1, **options).truth
