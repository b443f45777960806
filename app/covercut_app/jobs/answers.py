"""A result as it is stored.

A small job's is its JSON. A large job's is an archive of that JSON without `assignment` and
`moved`, and an array of parts: the labels are in the stored graph, and `initial` in the stored
options, so no snapshot has to write them again.
"""

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from covercut.base import archive
from covercut.base.arrays import Int32s
from covercut.base.files import compact_json
from covercut.runtime.run import Run
from covercut_app.jobs.job import Job

REPEATED = ("moves", "certified_bound", "zone_cut")  # of the result, in the job's document too


def stored_form(run: Run[Any], job: Job) -> tuple[bytes, dict[str, Any]]:
    """Return the result as it is stored, and its `REPEATED` fields."""
    parts = run.coordinator.assignment() if job.is_large else None
    document = (run.result() if parts is None else run.unlabelled_result()).to_dict()
    del document["stopped"]  # cancel and resume change it
    document["options"] = document["options"] | {"time_limit": job.time_limit}
    repeated = {name: document.get(name) for name in REPEATED}
    if parts is None:
        return compact_json(document), repeated
    del document["assignment"]
    packed = archive.pack("result", {"document": document, "parts": parts}, compress=True)
    return packed, repeated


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
