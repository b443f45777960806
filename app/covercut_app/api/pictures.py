"""The pictures of jobs, made off the event loop and kept for the next caller."""

import asyncio
from collections import OrderedDict
from functools import partial
from heapq import nlargest
from operator import itemgetter
from typing import Any

from pydantic import BaseModel, Field

from covercut.drawing.picture import Picture
from covercut.graphs.graph import Graph
from covercut_app.api.offloading import Offloader
from covercut_app.jobs.answers import loads_of
from covercut_app.jobs.job import Job
from covercut_app.jobs.kinds import COMMUNITIES, KINDS
from covercut_app.jobs.store import JobStore
from covercut_app.jobs.stored import StoredJob

_PICTURES_KEPT = 16  # the most recently used; more take memory, fewer are drawn again more often
_MOST_PARTS = 48  # up to so many, a reply lists every part; with more, only those that are drawn
_MOST_PAIRS = 50  # of parts, those with the heaviest cut between them; keeps the reply small


class PictureDocument(BaseModel):
    """A picture, with what a viewer needs of the result that it shows."""

    picture: Picture | None = Field(
        default=None, description="Null if the result has no partition."
    )
    value: int | float | None = Field(description="The cut or modularity of the answer drawn.")
    reason: str | None = Field(description="Why there is no partition.")
    arithmetic: str | None = Field(default=None, description="As in the result.")
    sizes: list[float | None] = Field(
        default=[], description="The size of the part in each of the groups."
    )
    parts: list[int] = Field(
        default=[], description="Those drawn, and if they are few, the empty ones."
    )
    names: list[str] | None = Field(default=None, description="Those of `parts`, if they have any.")
    zones: list[str] | None = Field(default=None, description="Those of `parts`, with zones.")
    loads: dict[str, list[dict[str, float | None]]] = Field(
        default={}, description="By resource, the load and limit of each of `parts`."
    )
    between: list[dict[str, Any]] = Field(
        default=[], description="The heaviest of the result's, in order."
    )
    pairs: int = Field(default=0, description="How many entries the result's `between` has.")
    moves: int | None = Field(default=None, description="As in the result.")
    history: list[dict[str, float | None]] = Field(description="As in the result.")
    warnings: list[str]


class Pictures:
    def __init__(self, store: JobStore, offloader: Offloader) -> None:
        self._store, self._offloader = store, offloader
        self._kept: OrderedDict[tuple[str, int], PictureDocument] = OrderedDict()
        # Under a lock a picture is drawn only once; with two, small graphs never wait for large.
        self._lanes = {is_large: asyncio.Lock() for is_large in (False, True)}

    async def fetch(self, job: Job) -> PictureDocument:
        async with self._lanes[job.is_large]:
            if (key := (job.id, job.revision)) not in self._kept:
                fetch = partial(self._store.fetch_answered, job)
                self._kept[key] = await self._offloader.run(_compose, fetch, job.is_large)
            self._kept.move_to_end(key)
            if len(self._kept) > _PICTURES_KEPT:
                self._kept.popitem(last=False)
            return self._kept[key]


def _compose(stored: StoredJob) -> PictureDocument:
    from covercut.drawing.composing import compose_picture  # the server starts without numba

    assert stored.result is not None
    job, (result, parts) = stored.job, stored.result.unpacked()
    document = PictureDocument(
        value=result[KINDS[job.kind].value_field],
        reason=result.get("reason"),
        arithmetic=result.get("arithmetic"),
        moves=result.get("moves"),
        history=result["history"],
        warnings=result["warnings"],
    )
    if parts is None:
        return document
    document.picture = picture = compose_picture(
        Graph.from_bytes(stored.graph),
        parts,
        communities=job.kind == COMMUNITIES.name,
        claims=result | {"options": job.summary["options"]},
    )
    drawn, count = [group.part for group in picture.groups], len(result["sizes"])
    document.sizes = [None if part is None else result["sizes"][part] for part in drawn]
    document.parts = [p for p in (range(count) if count <= _MOST_PARTS else drawn) if p is not None]
    if names := result.get("part_names"):
        document.names = [names[part] for part in document.parts]
    if zones := result.get("zones"):
        document.zones = [zones[part] for part in document.parts]
    document.pairs = len(result.get("between") or ())
    document.loads = loads_of(result, document.parts)
    document.between = nlargest(_MOST_PAIRS, result.get("between") or (), itemgetter("weight"))
    return document
