"""The docs' chart of proof times, by cover and by width, with and without vertex sizes."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

import covercut
from benchmarks.report import heading, row
from covercut.formats.objects import as_graph
from covercut.graphs.generators import CoverOptions, planted_cover
from covercut.graphs.graph import Graph
from covercut.partitioning.warming import warm_up

_PATH = Path(__file__).parents[1] / "docs/images/proof-time.svg"
_CAP = 20
_PARTS = (2, 4, 8)

Family = list[tuple[int, Graph]]
Curves = dict[tuple[int, bool], dict[int, float]]  # by parts, and whether there are sizes


def chart() -> None:
    """Redraw it."""
    warm_up()
    hubs = [
        (cover, planted_cover(CoverOptions(vertices=150, cover_size=cover)).graph)
        for cover in range(10, 45, 5)
    ]
    strips = [_strip(rows, 400 // rows) for rows in range(3, 19, 3)]
    widths = [(covercut.vertex_cover(g, time_limit=0.1).width or 0, g) for g in strips]
    _draw(
        {
            ("Cover", "Hub graphs of 150 vertices"): _curves("cover", hubs),
            ("Width", "Planar strips of 400 vertices"): _curves("width", widths),
        }
    )


def _strip(rows: int, columns: int) -> Graph:
    """Return a grid in which half of the squares have a diagonal."""
    grid = np.arange(rows * columns).reshape(columns, rows)
    pairs = (grid[:-1], grid[1:]), (grid[:, :-1], grid[:, 1:]), (grid[:-1, :-1], grid[1:, 1:])
    along, across, diagonals = (np.stack(pair, axis=-1).reshape(-1, 2) for pair in pairs)
    diagonals = diagonals[np.random.default_rng(0).random(len(diagonals)) < 0.5]
    return as_graph([*map(tuple, np.concatenate([along, across, diagonals]).tolist())])


def _curves(measure: str, family: Family) -> Curves:
    heading(f"Seconds by {measure}", "Parts", "Sizes", *(str(x) for x, _ in family))
    curves = {}
    for parts, has_sizes in product(_PARTS, (False, True)):
        times = curves[parts, has_sizes] = dict(_proofs(family, parts, has_sizes))
        ending = [f"over {_CAP}"] * (len(times) < len(family))
        row(parts, "yes" if has_sizes else "no", *times.values(), *ending)
    return curves


def _proofs(family: Family, parts: int, has_sizes: bool) -> Iterator[tuple[int, float]]:
    for x, graph in family:
        sizes = np.random.default_rng(x).integers(500, 8000, len(graph.labels)).astype(float)
        sized = replace(graph, vertex_weights=sizes if has_sizes else None)
        imbalance = 0.03 * has_sizes
        result = covercut.partition(sized, parts, imbalance=imbalance, workers=2, time_limit=_CAP)
        if result.status != "optimal":
            return
        yield x, result.seconds


def _draw(panels: dict[tuple[str, str], Curves]) -> None:
    import matplotlib as mpl
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure = Figure(figsize=(8.4, 4), layout="constrained")
    both = figure.subplots(1, 2, sharey=True)
    for axes, ((label, title), curves) in zip(both, panels.items(), strict=True):
        for (parts, has_sizes), times in curves.items():
            index, name = _PARTS.index(parts), f"{parts} parts" + ", with sizes" * has_sizes
            style = f"C{index}{'os^'[index]}{'--' if has_sizes else '-'}"
            fill = "none" if has_sizes else "full"
            axes.plot([*times], [*times.values()], style, fillstyle=fill, label=name)
        axes.set(xlabel=label, yscale="log", title=title)
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.yaxis.set_major_formatter("{x:g}")
        axes.grid(alpha=0.3)
    both[0].set_ylabel("Seconds to a proof")
    figure.legend(*both[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "covercut"}):
        figure.savefig(_PATH, metadata={"Date": None, "Creator": None})
