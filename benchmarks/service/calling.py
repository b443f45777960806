"""A server to measure, and a light client."""

import json
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http.client import HTTPConnection
from typing import Any

import psutil

from tests.service.graphs import SMALL
from tests.service.servers import Server


class Caller:
    """A client that takes little of the cores that it shares with the server."""

    def __init__(self, server: Server) -> None:
        self._connection = HTTPConnection(server.url.removeprefix("http://"))

    def call(self, method: str, path: str, body: Any = None) -> Any:
        self._connection.request(method, path, body and json.dumps(body).encode())
        reply = self._connection.getresponse()
        document = json.load(reply)
        if reply.status >= 400:
            raise RuntimeError(document)
        return document

    def submit(self, request: dict[str, Any]) -> str:
        return f"/v1/jobs/{self.call('POST', '/v1/jobs', request)['id']}"

    def solve(self, request: dict[str, Any]) -> Any:
        path = self.submit(request)
        self.call("GET", f"{path}?wait=120")
        return self.call("GET", f"{path}/result")

    def close(self) -> None:
        self._connection.close()


@contextmanager
def serving(**settings: Any) -> Iterator[Server]:
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(database_url=f"sqlite:///{folder}/jobs.db", **settings) as server,
    ):
        # The second kind of job compiles in the background on a first start.
        server.http.finish(server.http.submit({"kind": "communities", "graph": SMALL["graph"]}))
        yield server.ready()


def resident_mib(server: Server) -> float:
    total, root = 0, psutil.Process(server.process.pid)
    for process in (root, *root.children(recursive=True)):
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total / 2**20
