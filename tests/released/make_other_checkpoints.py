"""Requests whose checkpoints of format 3 pass for those of other requests.

The samples in `samples/others-3` were written by the last release of that format:

    python -m tests.released.make_other_checkpoints tests/released/samples/others-3
"""

import sys
from pathlib import Path

import covercut

RING = [(v, (v + 5) % 12, 1 + v % 3) for v in range(12)]
PLAIN = {"graph": RING, "parts": 2, "pin": {0: 0}}
HEAVY = PLAIN | {"graph": [(0, 6, 10**7), *RING]}
# The requests that share a file, in turn.
WRITERS = {
    "apart": [PLAIN | {"apart": [[1, 2, 3]]}],
    "allowed": [PLAIN | {"allowed": {0: [1]}}],
    "believed": [PLAIN | {"apart": [[1, 2, 3]]}, PLAIN | {"method": "blocks"}],
    "finished": [PLAIN],
    "clipped": [HEAVY],
}


def scaled(request, factor):
    return request | {"graph": [(u, v, weight * factor) for u, v, weight in request["graph"]]}


if __name__ == "__main__":
    (folder := Path(sys.argv[1])).mkdir()
    for name, requests in WRITERS.items():
        for request in requests:
            result = covercut.partition(**request, checkpoint=folder / name)
        print(name, result.status, result.cut)
