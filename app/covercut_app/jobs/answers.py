"""A result as it is stored, and as it is sent.

A small job's is its JSON. A large job's is an archive of that JSON without the assignment, and
an array of parts: the labels are in the stored graph, and no snapshot has to write them again.
"""

import json
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from covercut.base import archive
from covercut.base.arrays import Int32s
from covercut.formats.writers.writing import partition_pieces
from covercut.graphs.graph import Graph
from covercut.runtime.run import Run
from covercut_app.jobs.errors import JobStateError
from covercut_app.jobs.job import Job

_LABELS_IN_A_PIECE = 2**15


def stored_form(run: Run[Any], job: Job) -> bytes:
    parts = run.coordinator.assignment() if job.is_large else None
    document = (run.result() if parts is None else run.unlabelled_result()).to_dict()
    del document["stopped"]  # cancel and resume change it
    document["options"] = document["options"] | {"time_limit": job.time_limit}
    if parts is None:
        return compact_json(document)
    del document["assignment"]
    return archive.pack("result", {"document": document, "parts": parts}, compress=True)


class StoredResult(NamedTuple):
    stopped: str | None
    data: bytes

    @property
    def is_json(self) -> bool:
        return self.data.startswith(b"{")

    def as_json(self) -> bytes:
        """Return the whole document, if it `is_json`."""
        return b'{"stopped":%s,%s' % (compact_json(self.stopped), self.data[1:])

    def unpacked(self) -> tuple[dict[str, Any], Int32s | None]:
        """Return the document without its assignment, and the parts in the graph's order."""
        if not self.is_json:
            state = archive.unpack("result", self.data)
            return {"stopped": self.stopped, **state["document"]}, state["parts"]
        document = json.loads(self.as_json())
        assignment = document.pop("assignment")
        return document, assignment and np.fromiter(assignment.values(), np.int32)


def loads_of(
    result: dict[str, Any], parts: Sequence[int | None]
) -> dict[str, list[dict[str, float | None]]]:
    """Return the loads and limits of `parts`. Communities and older results have only sizes."""
    loads = result.get("loads") or {
        "size": [{"load": size, "limit": None} for size in result["sizes"]]
    }
    return {
        resource: [{"load": None, "limit": None} if p is None else entries[p] for p in parts]
        for resource, entries in loads.items()
    }


def result_pieces(result: StoredResult, stored_graph: bytes, output_format: str) -> Iterator[bytes]:
    document, parts = result.unpacked()
    if parts is None:
        raise JobStateError(f"there is no partition to write: {document['reason']}")
    graph = Graph.from_bytes(stored_graph)
    if output_format == "json":
        return _json_pieces(document, graph.labels, parts)
    return partition_pieces(graph, parts, output_format, document.get("part_names"))


def _json_pieces(document: dict[str, Any], labels: Sequence[str], parts: Int32s) -> Iterator[bytes]:
    yield compact_json(document)[:-1] + b',"assignment":{'
    for start in range(0, len(labels), _LABELS_IN_A_PIECE):
        some = slice(start, start + _LABELS_IN_A_PIECE)
        pairs = compact_json(dict(zip(labels[some], parts[some].tolist(), strict=True)))[1:-1]
        yield b"," + pairs if start else pairs
    yield b"}}"


def compact_json(value: Any) -> bytes:
    return json.dumps(value, allow_nan=False, separators=(",", ":")).encode()
