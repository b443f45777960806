"""Measures on the 13 standard networks."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks.communities.peers import igraph_eigenvector, leiden_best, to_igraph
from benchmarks.data import data_path, table
from benchmarks.report import heading, row, timed
from covercut import find_communities, read_graph
from covercut.communities.methods import METHODS
from covercut.graphs.graph import Graph

_PRINTED = 5e-7  # the known values have six places


class Known(NamedTuple):
    name: str
    path: Path
    graph: Graph
    modularity: float
    proved: bool


def networks(*names: str) -> Iterator[Known]:
    for entry in table("communities/index.csv"):
        if not names or entry["name"] in names:
            path = data_path(f"communities/{entry['name']}.csv")
            proved = entry["standing"] == "proved optimum"
            yield Known(entry["name"], path, read_graph(path), float(entry["modularity"]), proved)


def beside_leiden() -> None:
    """Both sides get one core. Our search stops early once it has converged or is well ahead."""
    columns = ("Network", "leidenalg", "Seconds", "best", "Seconds", "Level after", "Met")
    heading("best, given the time of ten leidenalg runs (1 s at least)", *columns)
    for known in networks():
        theirs, seconds = timed(partial(leiden_best, to_igraph(known.graph), 10))
        limits = {"time_limit": max(1.0, seconds), "target": theirs + 1e-4}
        ours = find_communities(known.graph, workers=1, **limits)
        level = (p["seconds"] for p in ours.history if p["modularity"] >= theirs - 1e-12)
        after = next(level, None)
        figures = (_q(theirs), seconds, _q(ours.modularity), ours.seconds, after)
        row(known.name, *figures, _met(after is not None))


def best_known() -> None:
    """The search stops early once it has reached the best known value."""
    columns = ("Network", "Best known", "Proved", "best", "Seconds", "Stopped", "Met")
    heading("best, with 30 s", *columns)
    for known in networks():
        ours = find_communities(known.graph, time_limit=30, target=known.modularity)
        met = ours.modularity >= known.modularity - (_PRINTED if known.proved else 0.0005)
        figures = (_q(known.modularity), _met(known.proved), _q(ours.modularity), ours.seconds)
        row(known.name, *figures, ours.stopped, _met(met))


def without_a_limit() -> None:
    heading("best, with no time limit", "Network", "best", "Seconds")
    for known in networks():
        ours = find_communities(known.graph)
        row(known.name, _q(ours.modularity), ours.seconds)


def proofs() -> None:
    heading("exact, with 60 s", "Network", "Status", "Modularity", "Upper bound", "Seconds")
    names = ("karate", "dolphins", "lesmis", "polbooks", "football", "netscience")
    for known in networks(*names):
        ours = find_communities(known.graph, method="exact", time_limit=60)
        row(known.name, ours.status, _q(ours.modularity), _q(ours.upper_bound), ours.seconds)


def beside_igraph() -> None:
    heading("eigenvector", "Network", "igraph", "Seconds", "eigenvector", "Seconds", "Met")
    for known in networks():
        theirs, seconds = timed(partial(igraph_eigenvector, to_igraph(known.graph)))
        ours = find_communities(known.graph, method="eigenvector", workers=1)
        met = None if theirs is None else _met(ours.modularity >= theirs - 1e-12)
        row(known.name, _q(theirs), seconds, _q(ours.modularity), ours.seconds, met)
    words = ("communities", str(known.path), "--method", "eigenvector", "--workers", "1")
    print(f"\nPeak memory of the command on {known.name}: {_peak_mib(*words):.0f} MiB")


def all_methods() -> None:
    chosen = list(networks("karate", "football", "email"))
    heading("Every method: modularity (seconds)", "Method", *(known.name for known in chosen))
    for method in (method for method in METHODS if method != "exact"):
        results = [find_communities(known.graph, method=method, workers=1) for known in chosen]
        row(method, *(f"{result.modularity:.3f} ({result.seconds:.2g})" for result in results))


def _peak_mib(*words: str) -> float:
    """Return the peak memory of a command, read inside it: a fork inherits its parent's peak."""
    script = (
        "import sys; from covercut_app.cli.main import main; main(sys.argv[1:]); "
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    output = subprocess.check_output([sys.executable, "-c", script, *words])
    return int(output.split()[-1]) / 1024


def _q(modularity: float | None) -> str | None:
    return None if modularity is None else f"{modularity:.6f}"


def _met(holds: bool) -> str:
    return "yes" if holds else "no"
