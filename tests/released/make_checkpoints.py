"""Writes checkpoints of proofs that were stopped midway, which later versions must finish.

    python -m tests.released.make_checkpoints tests/released/samples/format-3 [NAME...]

Run it once for each new format of the checkpoint. Never replace a released sample.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import covercut

GRAPH = Path(__file__).with_name("samples") / "hubs.csv"
# Between them, these use every field of the fingerprint of format 1.
PROBLEMS = {
    "fpt": {"parts": 2, "max_size": [32, 30], "pin": {"h0": 1}, "apart": [["h1", "h2"]]},
    "blocks": {"parts": 4, "min_size": 2},
    "auto": {"parts": 3, "imbalance": 0.1, "together": [["h3", "h4"]]},
    # Format 1 rounded these weights, placed these sizes by a MIP, and gave shares a whole limit.
    "computed": {"parts": 3},
    "heavy": {"parts": 3},
    "sized": {"parts": 3, "imbalance": 0.02},
    "shares": {"parts": 3, "imbalance": 0.02},
    "trees": {"parts": 7},  # since format 3
    "side": {"parts": 3, "imbalance": 0.2, "connected": True, "max_moves": 12},  # since format 6
    "bisection": {"parts": 2},  # since format 7
    "flows": {"parts": 10},
}
TANGLES = {"bisection": (127, 2), "flows": (109, 2)}


def strip(width=8, length=26):
    steps = [(v, v + 1) for v in range(width * length) if (v + 1) % width]
    steps += [(v, v + width) for v in range(width * (length - 1))]
    return [(u, v, 1 + (u * u + 3 * v) % 7) for u, v in steps]


def tangle(count, steps):
    """A graph that is neither narrow nor has a small cover."""
    pairs = ((v, (v * v + step * (v + 7)) % count) for v in range(count) for step in range(steps))
    return sorted({(min(pair), max(pair)) for pair in pairs if pair[0] != pair[1]})


def solve(name, **options):
    if name == "trees":
        return covercut.partition(strip(), workers=1, **PROBLEMS[name], **options)
    if name in ("bisection", "flows"):
        return covercut.partition(tangle(*TANGLES[name]), workers=1, **PROBLEMS[name], **options)
    if name == "side":
        needs = {v: {"cpu": 1 + v % 3, "memory": 1 + v * v % 11} for v in range(80)}
        options |= {"vertex_weights": needs, "initial": {v: v * 3 // 80 for v in range(80)}}
        options |= {"allowed": {30: [0, 2], 45: [1, 2]}, "method": "blocks"}
        return covercut.partition(strip(8, 10), workers=1, **PROBLEMS[name], **options)
    graph = covercut.read_graph(GRAPH)
    numbers = np.arange(len(graph.sources))
    changes = {
        "computed": {"weights": graph.weights / 7},
        "heavy": {"weights": np.where(numbers == 0, 1e30, graph.weights * 1e13 + numbers)},
        "sized": {"vertex_weights": 10.0 + np.arange(len(graph.labels)) * 37 % 90},
        "shares": {"vertex_weights": (10 + np.arange(len(graph.labels)) * 37 % 90) / 100},
    }
    graph, method = replace(graph, **changes.get(name, {})), "auto" if name in changes else name
    return covercut.partition(graph, method=method, workers=1, **PROBLEMS[name], **options)


def main(folder, *names):
    folder.mkdir()
    for name in names or PROBLEMS:
        path, seconds = folder / name, solve(name).seconds / 2
        while solve(name, checkpoint=path, time_limit=seconds).stopped != "time_limit":
            path.unlink()
            seconds *= 0.8
        print(name, "has the optimum", solve(name).cut)


if __name__ == "__main__":
    main(Path(sys.argv[1]), *sys.argv[2:])
