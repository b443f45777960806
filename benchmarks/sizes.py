"""Proofs with vertex sizes and extreme weights, beside CP-SAT."""

import json
from collections.abc import Iterator
from dataclasses import replace
from statistics import median
from typing import Any

import numpy as np

import covercut
from benchmarks.data import data_path
from benchmarks.mip_peers import Outcome, cp_sat_on_booleans, in_own_process
from benchmarks.report import heading, row
from covercut.formats.objects import as_graph
from covercut.graphs.graph import Graph
from covercut.model.formulation import Formulation
from covercut.partitioning.option_files import problem_options
from covercut.partitioning.result import Result
from covercut.partitioning.warming import warm_up

_CAP = 10
_HUB_GRAPHS = 40
_PEER_EVERY = 5  # CP-SAT runs into its cap on most hub graphs
_REPEATS = 5


def _solve(graph: Graph, options: dict[str, Any], cap: float) -> Result:
    warm_up()
    return covercut.partition(graph, time_limit=cap, **options)


def _peer(graph: Graph, options: dict[str, Any], cap: float) -> Outcome:
    problem = Formulation(*problem_options(graph, options)).problem
    return in_own_process(cp_sat_on_booleans, problem, cap)


def _gap(result: Result) -> str:
    return "proved" if result.status == "optimal" else f"{result.gap:.1%}"


def _listed(folder: str, *names: str) -> Iterator[tuple[dict[str, Any], Graph]]:
    for line in data_path(f"{folder}/problems.jsonl").read_text().splitlines():
        if (entry := json.loads(line))["name"] in names:
            if table := entry["options"].get("vertex_weights"):
                entry["options"]["vertex_weights"] = data_path(f"{folder}/{table}")
            yield entry, covercut.read_graph(data_path(f"{folder}/{entry['file']}"))


def named() -> None:
    columns = "Problem", "Cut", "covercut s", "Gap", "CP-SAT s", "CP-SAT gap", "Ratio"
    heading(f"With sizes, medians of {_REPEATS}", *columns)
    problems = [
        *_listed("placement", "services100/3/cpu"),
        *_listed("weighted", "tenants/4", "tenants/8"),
    ]
    for entry, graph in problems:
        ours = [_solve(graph, entry["options"], _CAP) for _ in range(_REPEATS)]
        theirs = [_peer(graph, entry["options"], _CAP)]
        if theirs[0].seconds < _CAP:
            theirs += [_peer(graph, entry["options"], _CAP) for _ in range(_REPEATS - 1)]
        if any(result.lower_bound > entry["cut"] for result in ours):
            raise SystemExit(f"{entry['name']}: a bound passes the known cut")
        own, other = (median(each.seconds for each in runs) for runs in (ours, theirs))
        worst = max(ours, key=lambda result: result.gap)
        row(entry["name"], worst.cut, own, _gap(worst), other, theirs[0].gap, other / own)


def hub_graph(seed: int) -> tuple[Graph, int]:
    """Return a graph of 60 to 1,500 vertices with a cover of 8 to 13, and 3 to 8 parts."""
    random = np.random.default_rng(seed)
    count = round(np.exp(random.uniform(np.log(60), np.log(1500))))
    hubs, parts = int(random.integers(8, 14)), int(random.integers(3, 9))
    is_edge = np.triu(random.random((hubs, count)) < random.uniform(0.12, 0.35), 1)
    is_edge[random.integers(hubs, size=count - hubs), np.arange(hubs, count)] = True
    sources, targets = np.array(np.nonzero(is_edge), np.int32)
    weights = random.integers(random.choice([1, 9, 1000]), size=len(sources)) + 1.0
    sizes = random.lognormal(0, random.uniform(0.5, 1.5), count)
    sizes = np.minimum(sizes, sizes.sum() / 12)  # the largest must fit in a part
    labels = [*map(str, range(count))]
    return Graph(labels, sources, targets, weights, np.ceil(sizes / sizes.max() * 1e8)), parts


def hub_graphs() -> None:
    columns = "Seed", "Vertices", "Parts", "Sizes s", "Gap", "No sizes s", "Ratio"
    heading("Random hub graphs", *columns, "CP-SAT s", "CP-SAT gap")
    times, ratios = [], []
    for seed in range(_HUB_GRAPHS):
        graph, parts = hub_graph(seed)
        options = {"parts": parts, "imbalance": 0.03}
        sized, plain = (
            _solve(g, options, 60) for g in (graph, replace(graph, vertex_weights=None))
        )
        peer = _peer(graph, options, _CAP) if seed % _PEER_EVERY == 0 else None
        times.append(sized.seconds)
        ratios.append(sized.seconds / plain.seconds)
        cells = sized.seconds, _gap(sized), plain.seconds, ratios[-1]
        row(seed, len(graph.labels), parts, *cells, peer and peer.seconds, peer and peer.gap)
    row("Median", None, None, median(times), None, None, median(ratios), None, None)
    row("Most", None, None, max(times), None, None, max(ratios), None, None)


def tight() -> None:
    heading("Sizes that must fit exactly", "Parts", "First answer s", "Cut at 5 s", "CP-SAT cut")
    graph = covercut.read_graph(data_path("weighted/tight.csv"))
    for parts in (4, 8):
        options = {"parts": parts, "vertex_weights": data_path("weighted/tight-sizes.csv")}
        result = _solve(graph, options, 5)
        first = next((point["seconds"] for point in result.history if point["cut"]), None)
        row(parts, first, result.cut, _peer(graph, options, 5).cut)


def requests() -> None:
    heading("Extreme weights", "Request", "Status", "Cut", "Known cut", "Seconds")
    for line in data_path("weighted/requests.jsonl").read_text().splitlines():
        entry = json.loads(line)
        result = _solve(entry["request"].pop("graph"), entry["request"], 5)
        row(entry["name"], result.status, result.cut, entry["cut"], result.seconds)
    stars = [(f"hub{leaf % 2}", leaf, 10 ** (leaf % 2 * 8)) for leaf in range(200_000)]
    result = _solve(as_graph(stars), {"parts": 2, "imbalance": 0.1}, 5)
    row("two stars", result.status, result.cut, 0, result.seconds)


MEASURES = {"named": named, "hubs": hub_graphs, "tight": tight, "requests": requests}
