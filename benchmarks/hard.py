"""Proofs of graphs with covers of 25 and more."""

import time
from pathlib import Path
from typing import Any

import covercut
from benchmarks.data import Instance, instances
from benchmarks.mip_peers import cp_sat, highs, run_peer
from benchmarks.processes import measure_solve
from benchmarks.proofs import prove
from benchmarks.report import heading, row
from covercut.graphs.generators import CoverOptions, planted_cover
from covercut.partitioning.warming import warm_up

_CAP = 600
_PEER_CAP = 60
_QUICK_SECONDS = 2
_CHART = Path(__file__).parents[1] / "docs/images/proof-time.svg"
_CHART_CAP = 20


def proved() -> None:
    columns = (
        "Instance",
        "Cover",
        "Parts",
        "Best known",
        "Cut",
        "Bound",
        "Method",
        "Seconds",
        "MiB",
    )
    heading("auto on two workers", *columns)
    for instance in instances("open", "cover30"):
        words = (instance.path, "-k", instance.parts, "--workers", 2, "--time-limit", _CAP)
        result, _, mib = measure_solve(*words)
        figures = (result[name] for name in ("cut", "lower_bound", "method", "seconds"))
        row(instance.name, result["cover"]["size"], instance.parts, instance.cut, *figures, mib)


def classic() -> None:
    heading("Classic bisections", "Graph", "Cover", "Cut", "Method", "auto s", "HiGHS s")
    for instance in instances("classic"):
        ours, theirs = prove(instance, workers=2), run_peer(highs, instance, _PEER_CAP)
        row(instance.name, ours.cover["size"], ours.cut, ours.method, ours.seconds, theirs.seconds)


def choice() -> None:
    """Where auto takes over 2 s, no single method should finish in a third of its time."""
    heading("auto against single methods", "Instance", "Parts", "auto s", "Done in a third of it")
    quick = 0
    for instance in instances("real", "classic", "open", "cover30"):
        if (seconds := _solve(instance, time_limit=_CAP).seconds) <= _QUICK_SECONDS:
            quick += 1
            continue
        faster = [
            f"{method} ({result.seconds:.2f} s)"
            for method in ("fpt", "blocks", "milp")
            if (result := _solve(instance, method=method, time_limit=seconds / 3)).status
            == "optimal"
        ]
        row(instance.name, instance.parts, seconds, ", ".join(faster) or "none")
    row(f"{quick} others", None, f"at most {_QUICK_SECONDS}", None)


def peers() -> None:
    columns = [
        f"{name} {what}" for name in ("covercut", "HiGHS", "CP-SAT") for what in ("cut", "gap", "s")
    ]
    heading("A minute of processor time for each peer", "Instance", "Parts", *columns)
    for instance in instances("open"):
        warm_up()
        started = time.process_time()
        ours = covercut.partition(instance.path, instance.parts, workers=1, time_limit=6 * _CAP)
        gap = "proved" if ours.status == "optimal" else f"{ours.gap:.1%}"
        cells = [ours.cut, gap, time.process_time() - started]
        for peer in (highs, cp_sat):
            outcome = run_peer(peer, instance, _PEER_CAP)
            cells += [outcome.cut, outcome.gap, outcome.seconds]
        row(instance.name, instance.parts, *cells)


def chart() -> None:
    """Redraw the chart in the docs."""
    covers = range(10, 45, 5)
    heading("Seconds by cover, 150 vertices, edge probability 0.3", "Parts", *map(str, covers))
    warm_up()
    curves: dict[int, list[float]] = {}
    for parts in (2, 4, 8, 16):
        times = curves[parts] = []
        for cover in covers:
            graph = planted_cover(CoverOptions(vertices=150, cover_size=cover)).graph
            result = covercut.partition(graph, parts, workers=2, time_limit=_CHART_CAP)
            if result.status != "optimal":
                break
            times.append(result.seconds)
        row(parts, *times, *[f"over {_CHART_CAP}"] * (len(times) < len(covers)))
    _draw(covers, curves)


def _solve(instance: Instance, **options: Any) -> Any:
    warm_up()
    return covercut.partition(instance.path, instance.parts, workers=2, **options)


def _draw(covers: range, curves: dict[int, list[float]]) -> None:
    import matplotlib as mpl
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 3.8), layout="constrained")
    axes = figure.subplots()
    for (parts, times), marker in zip(curves.items(), "os^D", strict=True):
        axes.plot(covers[: len(times)], times, marker=marker, label=f"{parts} parts")
    axes.set(xlabel="Cover size", ylabel="Seconds to a proof", yscale="log")
    axes.set_title(
        f"150 vertices; a line ends before the first cover that takes over {_CHART_CAP} s",
        fontsize=10,
    )
    axes.yaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    axes.legend()
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "covercut"}):
        figure.savefig(_CHART, metadata={"Date": None, "Creator": None})


MEASURES = {"proved": proved, "classic": classic, "choice": choice, "peers": peers, "chart": chart}
