"""Looks vertices up in a job's answer."""

from typing import Any

from pydantic import BaseModel, Field

from covercut_app.jobs.kinds import PARTITION
from covercut_app.jobs.stored import StoredJob


class FoundVertex(BaseModel):
    """The vertex with this label, or else the first whose label holds the text, in any case."""

    vertex: str | None = Field(description="Null if there is none.")
    part: int | None
    matches: int = Field(description="How many labels hold the text; 1 if one is exactly it.")


class PlacedVertex(BaseModel):
    vertex: str
    part: int
    part_name: str | None


class VertexPage(BaseModel):
    """Those whose label or part's name holds the text, in any case; "part 2" also finds a part."""

    vertices: list[PlacedVertex]
    matches: int = Field(description="How many there are on all pages.")


def find_vertex(text: str, stored: StoredJob) -> dict[str, Any]:
    """Return the fields of a `FoundVertex`."""
    parts = stored.partition("look in")[1]
    labels, folded = stored.open_graph(in_server=False).labels, text.casefold()
    if text in labels:
        found = [labels.index(text)]
    else:
        found = [vertex for vertex, label in enumerate(labels) if folded in label.casefold()]
    if not found:
        return {"vertex": None, "part": None, "matches": 0}
    return {"vertex": labels[found[0]], "part": int(parts[found[0]]), "matches": len(found)}


def vertex_page(text: str, offset: int, limit: int, stored: StoredJob) -> dict[str, Any]:
    """Return the fields of a `VertexPage`."""
    document, parts = stored.partition("look in")
    labels, folded = stored.open_graph(in_server=False).labels, text.casefold()
    if names := document.get("part_names"):
        is_named = [folded in name.casefold() for name in names]
    else:
        noun = "part" if stored.job.kind == PARTITION.name else "community"
        is_named = [folded == f"{noun} {part}" for part in range(len(document["sizes"]))]
    placed = enumerate(zip(labels, parts.data, strict=True))
    found = [v for v, (label, part) in placed if is_named[part] or folded in label.casefold()]
    shown = [(labels[vertex], int(parts[vertex])) for vertex in found[offset : offset + limit]]
    entries = [{"vertex": v, "part": p, "part_name": names and names[p]} for v, p in shown]
    return {"vertices": entries, "matches": len(found)}
