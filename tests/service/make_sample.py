"""Writes the stored sample that later versions must still open.

    python -m tests.service.make_sample tests/service/samples/format-9.db.gz

Run it once for each new format of the database or the checkpoint. Never replace a released sample.
"""

import gzip
import signal
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from tests.service.graphs import (
    COMMUNITIES,
    ENDLESS,
    LARGE_ENDLESS,
    TRIANGLES_CSV,
    lengthy,
    random_graph,
)
from tests.service.servers import Server, accepted

KEY = "sample-key"
PROOF = lengthy(seed=7, vertices=13)
# Each is stopped midway, so that its checkpoint holds the state of its method.
MIDWAY = [
    LARGE_ENDLESS | {"apart": [[0, 1, 2], [2, 3]]},
    *(ENDLESS | {"method": method} for method in ("auto", "fpt", "milp")),
    ENDLESS | {"method": "genetic", "time_limit": 600},
    {"graph": random_graph(50, 0.5, seed=1), "parts": 5, "method": "blocks"},
    *(
        COMMUNITIES | {"graph": ENDLESS["graph"], "method": method, "time_limit": 600}
        for method in ("best", "exact")
    ),
    COMMUNITIES | {"graph": ENDLESS["graph"], "method": "ga-net", "generations": 10**9},
    ENDLESS | {"name": "größe", "vertex_weights": dict.fromkeys(range(120), 2)},
]


def fill(server):
    api = server.client(KEY)
    api.finish(accepted(api.upload("triangles.csv", TRIANGLES_CSV, parts="2")))
    for request in MIDWAY:
        api.answering(path := api.submit(request), after=0.5)
        api.cancel(path)
    api.answering(path := api.rerun(path, imbalance=0.1), after=0.5)
    api.cancel(path)
    api.answering(api.submit(PROOF), after=0.3)
    server.stop(signal.SIGKILL)  # which leaves the last job running


def main(target):
    with tempfile.TemporaryDirectory() as folder:
        live, packed = Path(folder, "live.db"), Path(folder, "packed.db")
        with Server(
            database_url=f"sqlite:///{live}", api_keys=KEY, checkpoint_seconds=0.1
        ) as server:
            fill(server)
        with closing(sqlite3.connect(live)) as connection:
            connection.execute("VACUUM INTO ?", [str(packed)])
        target.parent.mkdir(exist_ok=True)
        target.write_bytes(gzip.compress(packed.read_bytes(), mtime=0))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
