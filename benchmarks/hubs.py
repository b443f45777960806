"""Small covers under several resources, few moves and connected parts, beside CP-SAT."""

import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from statistics import geometric_mean, median
from typing import Any

import numpy as np

import covercut
from benchmarks.data import data_path, listed
from benchmarks.mip_peers import Outcome, cp_sat_on_booleans, in_own_process
from benchmarks.report import heading, row
from benchmarks.seeds import over_seeds, proof_cells
from covercut.graphs.generators import CoverOptions, planted_cover
from covercut.graphs.graph import Graph
from covercut.model.allowed import Allowed
from covercut.model.conflicts import Conflicts
from covercut.model.formulation import Formulation
from covercut.model.links import Links
from covercut.model.moves import Moves
from covercut.model.problem import FREE, Problem
from covercut.model.sizes import Sizes
from covercut.partitioning.option_files import FILE_OPTIONS, problem_options

_MINUTE, _PEER_CAP = 60, 20
_RANDOM_GRAPHS = 20
_LARGE = 100_000
_MIXES, _MIX_CAP, _MIX_PEER_CAP = 1000, 5, 0.6


def routes() -> None:
    columns = ("Best known", "Cut", "Median s", "Worst s", "CP-SAT cut", "Its s")
    heading("Route maps", "Problem", *columns)
    for problem in listed("constrained"):
        given = problem.options
        options = given | {
            n: data_path(f"constrained/{given[n]}") for n in FILE_OPTIONS if n in given
        }
        graph = covercut.read_graph(problem.path)
        results, peer = over_seeds(graph, options, _MINUTE), _cp_sat(graph, options)
        row(problem.name, problem.cut, *proof_cells(results), peer.cut, peer.cell)


def random_hub_graph(seed: int) -> tuple[Graph, int]:
    """Return 70 to 600 vertices, a cover of 5 to 10, two or three resources, and 2 to 6 parts."""
    random = np.random.default_rng(seed)
    count = round(np.exp(random.uniform(np.log(70), np.log(600))))
    hubs, parts = int(random.integers(5, 11)), int(random.integers(2, 7))
    is_edge = np.triu(random.random((hubs, count)) < random.uniform(0.12, 0.35), 1)
    is_edge[random.integers(hubs, size=count - hubs), np.arange(hubs, count)] = True
    sources, targets = np.array(np.nonzero(is_edge), np.int32)
    weights = random.integers((1, 9, 100)[seed % 3], size=len(sources)) + 1.0
    needs = random.integers(random.choice([10, 100, 1000]), size=(2 + seed % 2, count)) + 1.0
    resources = dict(zip(("cpu", "memory", "disk"), needs, strict=False))
    labels = [*map(str, range(count))]
    return Graph(labels, sources, targets, weights, needs[0], resources=resources), parts


def random_graphs() -> None:
    columns = (
        "Vertices",
        "Resources",
        "Parts",
        "Cut",
        "Median s",
        "Worst s",
        "CP-SAT cut",
        "Its s",
    )
    heading("Random hub graphs", "Seed", *columns)
    ratios = []
    for seed in range(_RANDOM_GRAPHS):
        graph, parts = random_hub_graph(seed)
        options = {"parts": parts, "imbalance": 0.05}
        results, peer = over_seeds(graph, options, _MINUTE), _cp_sat(graph, options)
        ratios.append(peer.seconds / median(result.seconds for result in results))
        shape = len(graph.labels), 2 + seed % 2, parts
        row(seed, *shape, *proof_cells(results), peer.cut, peer.cell)
    print(f"\nCP-SAT's time over ours, with its cap for no proof: {geometric_mean(ratios):.3g}")


def large() -> None:
    heading(
        f"{_LARGE} vertices round 10 hubs, in 4 parts", "Constraint", "Cut", "Median s", "Worst s"
    )
    graph, random = planted_cover(CoverOptions(vertices=_LARGE)).graph, np.random.default_rng(0)
    lonely = np.setdiff1d(np.arange(10, _LARGE, dtype=np.int32), graph.targets)
    sources = np.append(graph.sources, random.integers(10, size=len(lonely), dtype=np.int32))
    graph = replace(graph, sources=sources, targets=np.append(graph.targets, lonely))
    options, (cpu, memory) = (
        {"parts": 4, "imbalance": 0.05},
        random.integers(1, 5, (2, _LARGE)) * 1.0,
    )
    strays, best = random.integers(4, size=_LARGE), covercut.partition(graph, **options).membership
    today, moves = np.where(random.random(_LARGE) < 0.3, strays, best), _LARGE // 10
    sized = replace(graph, vertex_weights=cpu)
    for title, own, more in (
        ("None", graph, {}),
        ("Connected", graph, {"connected": True}),
        ("Moves, from a worn optimum", graph, {"initial": today, "max_moves": moves}),
        ("Moves, from a random start", graph, {"initial": strays, "max_moves": moves}),
        ("One resource", sized, {}),
        ("Two resources", replace(sized, resources={"cpu": cpu, "memory": memory}), {}),
    ):
        row(title, *proof_cells(over_seeds(own, options | more, _MINUTE)))


def mixed_request(seed: int) -> tuple[Graph, dict[str, Any], Problem, list[list[int]]]:
    """Return a request, and for CP-SAT the same with no reduction, and its `together` groups."""
    random = np.random.default_rng(seed)
    count, parts = int(random.integers(14, 46)), int(random.integers(2, 6))
    hubs = count if seed % 3 == 0 else int(random.integers(3, 13))
    is_edge = np.triu(random.random((count, count)) < random.uniform(1, 3) / hubs, 1)
    is_edge[random.integers(np.minimum(hubs, np.arange(1, count))), np.arange(1, count)] = True
    sources, targets = np.array(np.nonzero(is_edge[:hubs]), np.int32)
    weights = random.integers(seed % 5 > 0, random.choice([2, 10, 1000]), len(sources))
    needs = 1 + random.integers(random.choice([1, 5, 100]), size=(random.integers(1, 4), count))
    uses = dict(
        zip(
            ("min", "pin", "together", "apart", "allowed"),
            (random.random(5) < 0.3).tolist(),
            strict=True,
        )
    )
    shares = needs.sum(axis=1)[:, None] / parts * np.ones(parts)
    slack = random.choice([0.02, 0.1, 0.3, 0.6]) + random.choice([0, 0.4]) * random.random(parts)
    most, least = (
        np.ceil(shares * (1 + slack)).astype(int),
        (0.7 * shares * uses["min"]).astype(int),
    )
    names, labels = ("cpu", "memory", "disk")[: len(needs)], [*map(str, range(count))]
    options: dict[str, Any] = {"parts": parts}
    options["max_size"], options["min_size"] = (
        dict(zip(names, a.tolist(), strict=True)) for a in (most, least)
    )
    first, *further = map(Sizes, needs, least, most)
    picks, pins = random.permutation(count).tolist(), np.full(count, FREE, np.int32)
    pins[picks[: 2 * uses["pin"]]] = random.integers(parts, size=2 * uses["pin"])
    together = [picks[2:4], picks[4:7]] * uses["together"]
    apart = [picks[6:8], picks[8 : 8 + min(3, parts)]] * uses["apart"]
    lists = {v: random.permutation(parts)[: max(1, parts // 2)].tolist() for v in picks[10:14]}
    options["pin"] = {labels[v]: int(pins[v]) for v in np.flatnonzero(pins != FREE)}
    for name, groups in (("together", together), ("apart", apart)):
        options[name] = [[labels[v] for v in group] for group in groups]
    limits = first.sizes, first.max_size, first.min_size
    problem = Problem(sources, targets, weights, *limits, pins, Conflicts.of(apart))
    problem = replace(problem, resources=tuple(further) or None)
    if uses["allowed"]:
        options["allowed"] = {labels[v]: own for v, own in lists.items()}
        problem = replace(problem, allowed=Allowed.of(lists, count))
    if random.random() < 0.35:
        today, moves = random.permutation(count) % parts, int(random.integers(2, count * 2 // 3))
        options |= {"initial": today, "max_moves": moves}
        problem = replace(problem, max_moves=Moves.of(today.astype(np.int32), moves))
    if random.random() < 0.35:
        options["connected"] = True
        problem = replace(problem, connected=Links(sources, targets, np.arange(count)))
    resources = dict(zip(names, needs * 1.0, strict=True))
    graph = Graph(labels, sources, targets, weights * 1.0, needs[0] * 1.0, resources=resources)
    return graph, options, problem, together


def agreement() -> None:
    """Each solver has a core of its own. This compares answers, not times."""
    heading(f"{_MIXES} requests of 14 to 45 vertices", "covercut", "CP-SAT", "Requests")
    warnings.simplefilter("ignore")
    counts, requests = Counter[tuple[str, str]](), [*map(mixed_request, range(_MIXES))]
    worker = ProcessPoolExecutor(1, get_context("spawn"))
    answers = [worker.submit(cp_sat_on_booleans, p, _MIX_PEER_CAP, t, 1) for *_, p, t in requests]
    for seed, (graph, options, *_) in enumerate(requests):
        ours = covercut.partition(graph, **options, time_limit=_MIX_CAP, workers=1)
        peer, is_infeasible = answers[seed].result(), ours.status == "infeasible"
        is_ours_refuted = peer.cut is not None and (is_infeasible or peer.cut < ours.lower_bound)
        is_theirs_refuted = ours.cut is not None and (peer.is_infeasible or ours.cut < peer.bound)
        if is_ours_refuted or is_theirs_refuted or ours.arithmetic != "exact":
            worker.shutdown(cancel_futures=True)
            raise SystemExit(f"seed {seed}: {ours.status} {ours.cut} ({ours.arithmetic}), {peer}")
        counts[ours.status, "proved" if peer.gap == "proved" else "no proof"] += 1
    worker.shutdown()
    for outcomes, count in sorted(counts.items()):
        row(*outcomes, count)


def _cp_sat(graph: Graph, options: dict[str, Any]) -> Outcome:
    problem = Formulation(*problem_options(graph, options)).problem
    return in_own_process(cp_sat_on_booleans, problem, _PEER_CAP)


MEASURES = {"routes": routes, "random": random_graphs, "large": large, "agreement": agreement}
