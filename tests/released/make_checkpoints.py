"""Writes checkpoints of proofs that were stopped midway, which later versions must finish.

    python -m tests.released.make_checkpoints tests/released/samples/format-2

Run it once for each new format of the checkpoint. Never replace a released sample.
"""

import sys
from pathlib import Path

import solver

GRAPH = Path(__file__).with_name("samples") / "hubs.csv"
# Between them, these use every field of the fingerprint of format 1.
PROBLEMS = {
    "fpt": {"parts": 2, "max_size": [32, 30], "pin": {"h0": 1}, "apart": [["h1", "h2"]]},
    "blocks": {"parts": 4, "min_size": 2},
    "auto": {"parts": 3, "imbalance": 0.1, "together": [["h3", "h4"]]},
}


def solve(method, **options):
    return solver.partition(GRAPH, method=method, workers=1, **PROBLEMS[method], **options)


def main(folder):
    folder.mkdir()
    for method in PROBLEMS:
        path, seconds = folder / method, solve(method).seconds / 2
        while solve(method, checkpoint=path, time_limit=seconds).stopped != "time_limit":
            path.unlink()
            seconds *= 0.8
        print(method, "has the optimum", solve(method).cut)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
