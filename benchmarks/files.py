"""How fast large files load, beside pandas."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.report import heading, row
from covercut.formats.context import numbered_labels
from covercut.formats.writers.writing import write_graph
from covercut.graphs.graph import Graph

EDGES = 5_000_000
EDGES_PER_VERTEX = 5

# Run in a new process, so that the peak of memory is that of one load. The compiled code is
# loaded first, as pandas is imported first; the time is the best of three loads.
_MEASURE = """
import json, sys, time
if sys.argv[1] == "pandas":
    from pandas import read_csv as load
else:
    from covercut.formats.reading import read_file as load, warm_up
    warm_up()
def memory(name):
    return next(int(line.split()[1]) for line in open("/proc/self/status") if name in line) / 1024
open("/proc/self/clear_refs", "w").write("5")  # forget the peak so far
before, times = memory("VmRSS"), []
for attempt in range(3):
    started = time.perf_counter()
    result = load(sys.argv[2])
    times.append(time.perf_counter() - started)
    if attempt == 0:
        peak = memory("VmHWM") - before
    del result
print(json.dumps([min(times), peak]))
"""


def _pairs(edges: int) -> tuple[np.ndarray, np.ndarray]:
    """Return distinct pairs in random order, the hardest case for a cache."""
    count, random = edges // EDGES_PER_VERTEX, np.random.default_rng(0)
    sources = np.repeat(np.arange(count), EDGES_PER_VERTEX)
    band = count // (2 * EDGES_PER_VERTEX) - 1
    steps = 1 + band * (np.arange(edges) % EDGES_PER_VERTEX) + random.integers(band, size=edges)
    order = random.permutation(edges)
    return sources[order].astype(np.int32), ((sources + steps) % count)[order].astype(np.int32)


def _graph(edges: int, prefix: str = "", decimals: int | None = None) -> Graph:
    labels = [prefix + label for label in numbered_labels(edges // EDGES_PER_VERTEX)]
    weights = np.random.default_rng(1).uniform(1, 100, edges)
    return Graph(labels, *_pairs(edges), None if decimals is None else weights.round(decimals))


_KINDS: dict[str, tuple[Callable[[int], Graph], tuple[str, ...]]] = {
    "numbers": (_graph, (".csv", ".graph")),
    "numbers, whole weights": (lambda edges: _graph(edges, decimals=0), (".csv", ".graph")),
    "names, decimal weights": (lambda edges: _graph(edges, "user", decimals=3), (".csv",)),
}


def _measure(reader: str, path: Path) -> list[float]:
    command = [sys.executable, "-c", _MEASURE, reader, str(path)]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


def loading() -> None:
    heading(
        f"Loading {EDGES:,} edges",
        *("Labels and weights", "File", "MB", "pandas, CSV (s)", "covercut (s)", "Ratio"),
        *("Peak MiB", "Time, × a tenth", "Memory, × a tenth"),
    )
    with tempfile.TemporaryDirectory() as folder:
        for kind, (make, extensions) in _KINDS.items():
            graphs = {"large": make(EDGES), "small": make(EDGES // 10)}
            for extension in extensions:
                large, small = (Path(folder, size + extension) for size in graphs)
                for path in (large, small):
                    path.write_bytes(write_graph(graphs[path.stem], path))
                peer, _ = _measure("pandas", large.with_suffix(".csv"))
                seconds, peak = _measure("covercut", large)
                small_seconds, small_peak = _measure("covercut", small)
                row(
                    *(kind, extension, large.stat().st_size / 1e6, peer, seconds, seconds / peer),
                    *(peak, seconds / small_seconds, peak / small_peak),
                )


MEASURES = {"loading": loading}
