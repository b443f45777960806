"""Looks a vertex up in a job's answer."""

from typing import Any

from pydantic import BaseModel, Field

from covercut.graphs.graph import Graph
from covercut_app.jobs.answers import StoredResult
from covercut_app.jobs.errors import JobStateError


class FoundVertex(BaseModel):
    """The vertex with this label, or else the first whose label holds the text, in any case."""

    vertex: str | None = Field(description="Null if there is none.")
    part: int | None
    matches: int = Field(description="How many labels hold the text; 1 if one is exactly it.")


def find_vertex(text: str, result: StoredResult, graph: bytes) -> dict[str, Any]:
    """Return the fields of a `FoundVertex`."""
    document, parts = result.unpacked()
    if parts is None:
        raise JobStateError(f"there is no partition to look in: {document['reason']}")
    labels, folded = Graph.from_bytes(graph).labels, text.casefold()
    if text in labels:
        found = [labels.index(text)]
    else:
        found = [vertex for vertex, label in enumerate(labels) if folded in label.casefold()]
    if not found:
        return {"vertex": None, "part": None, "matches": 0}
    return {"vertex": labels[found[0]], "part": int(parts[found[0]]), "matches": len(found)}
