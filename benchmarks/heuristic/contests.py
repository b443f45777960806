"""Equal time on one core for covercut, METIS and KaHIP strong."""

import covercut
from benchmarks.data import instances
from benchmarks.heuristic.graphs import grid, scale_free
from benchmarks.heuristic.peers import Showing, run_peers
from benchmarks.report import heading, row
from covercut.graphs.graph import Graph

PARTS = (2, 8, 32)
_LARGE_VERTICES = 50_000
_SECONDS, _LARGE_SECONDS, _GRACE_SECONDS = 1, 10, 30


def _best(showings: list[Showing]) -> float | None:
    return min((showing.cut for showing in showings if showing.cut is not None), default=None)


def on_hub_graphs(parts: int) -> None:
    """Every reference graph. Our run ends as soon as it matches the better peer."""
    groups = ("cover10", "series", "cover30", "real", "open", "classic")
    paths = dict.fromkeys(instance.path for instance in instances(*groups))
    without, above = [0, 0], []
    for path in paths:
        graph = covercut.read_graph(path)
        seconds = _LARGE_SECONDS if len(graph.labels) > _LARGE_VERTICES else _SECONDS
        showings = run_peers(graph, parts, seconds)
        best = _best(showings)
        without = [
            count + (each.cut is None) for count, each in zip(without, showings, strict=True)
        ]
        limits = {"time_limit": seconds, "target": best, "generations": 0 if best is None else None}
        cut = covercut.partition(graph, parts, method="genetic", workers=1, **limits).cut
        if cut is None or (best is not None and cut > best):
            above.append(f"{path.name}: {cut} for {best}")
    columns = ("graphs", "no valid METIS answer", "no valid KaHIP answer", "not above", "above")
    heading(f"Reference graphs, {parts} parts", *columns)
    row(len(paths), *without, len(paths) - len(above), "; ".join(above) or 0)


def _on_a_large_graph(title: str, graph: Graph) -> None:
    columns = (
        "parts",
        "covercut",
        "METIS",
        "KaHIP",
        "KaHIP's first answer, s",
        "ratio to the better",
    )
    heading(f"{title}, {_LARGE_SECONDS} s each", *columns)
    for parts in PARTS:
        by_metis, by_kahip = showings = run_peers(graph, parts, _LARGE_SECONDS, _GRACE_SECONDS)
        cut = covercut.partition(
            graph, parts, method="genetic", workers=1, time_limit=_LARGE_SECONDS
        ).cut
        best = _best(showings)
        ratio = None if cut is None or best is None else cut / best
        row(parts, cut, by_metis.cut, by_kahip.cut, by_kahip.first_seconds, ratio)


def on_a_grid() -> None:
    _on_a_large_graph("A 300×300 grid", grid(300))


def on_a_shuffled_grid() -> None:
    _on_a_large_graph("A 300×300 grid, numbered at random", grid(300, shuffled=True))


def on_a_scale_free_graph() -> None:
    _on_a_large_graph("A scale-free graph of 100,000 vertices", scale_free(100_000, 3))
