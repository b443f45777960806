"""All that is stored of a job, for the requests that build on it."""

import json
from dataclasses import replace
from typing import Any, NamedTuple

from covercut.base.arrays import Int32s
from covercut.formats.options import SHARED_OPTIONS
from covercut.graphs.graph import Graph
from covercut.model.naming import Naming
from covercut_app.jobs.answers import StoredResult
from covercut_app.jobs.errors import JobStateError, LargeWorkError
from covercut_app.jobs.job import SMALL_INPUT, Job


class StoredJob(NamedTuple):
    """The server passes these on without parsing them, unless they are small."""

    job: Job
    graph: bytes
    options: str
    result: StoredResult | None

    def open_graph(self, in_server: bool) -> Graph:
        """Call this first: it raises LargeWorkError if the server should parse none of the job."""
        size = len(self.graph) + len(self.options) + len(self.result.data if self.result else b"")
        if in_server and size > SMALL_INPUT.max_bytes:
            raise LargeWorkError
        shown = self.job.summary["options"]
        reading = {name: shown[name] for name in SHARED_OPTIONS if name in shown}
        return replace(Graph.from_bytes(self.graph), reading=reading)

    def asked_options(self) -> dict[str, Any]:
        """Return the options whole, without what a resumption or a warm start has added."""
        shown = self.job.summary["options"]
        stored = json.loads(self.options) | {"time_limit": shown.get("time_limit")}
        return {name: value for name, value in stored.items() if name in shown}

    def answer(self) -> Int32s | None:
        """Return the part of each vertex in the best answer so far."""
        return self.result.unpacked()[1] if self.result else None

    def partition(self, purpose: str) -> tuple[dict[str, Any], Int32s]:
        """Return the result without its assignment, and the parts. Refuse if there are none."""
        assert self.result is not None
        document, parts = self.result.unpacked()
        if parts is None:
            raise JobStateError(f"there is no partition to {purpose}: {document['reason']}")
        return document, parts

    def options_with_initial(self) -> dict[str, Any]:
        """Return the options in force. Refuse if they have no `initial`, even from a warm start."""
        options: dict[str, Any] = json.loads(self.options)
        if options.get("initial") is None:
            raise JobStateError("the job has no initial, the partition that moves are counted from")
        return options

    def initial(self, graph: Graph) -> Int32s:
        """Return the parts that the job's moves count from, with -1 for a new vertex."""
        options = self.options_with_initial()
        naming = Naming(graph.labels, self.job.summary["parts"], options.get("part_names"))
        return naming.earlier_assignment(options["initial"])[0]
