"""The pictures of jobs, made off the event loop and kept for the next caller."""

import asyncio
from collections import OrderedDict

from pydantic import BaseModel, Field

from covercut.drawing.picture import Picture
from covercut.graphs.graph import Graph
from covercut_app.api.offloading import Offloader
from covercut_app.jobs.answers import StoredResult
from covercut_app.jobs.job import Job
from covercut_app.jobs.kinds import COMMUNITIES
from covercut_app.jobs.store import JobStore

_PICTURES_KEPT = 16


class PictureDocument(BaseModel):
    """A picture, with what a viewer needs of the result that it shows."""

    picture: Picture | None = Field(description="Null if the result has no partition.")
    reason: str | None = Field(description="Why there is no partition.")
    sizes: list[float | None] = Field(description="The size of the part in each of the groups.")
    history: list[dict[str, float | None]] = Field(description="As in the result.")
    warnings: list[str]


class Pictures:
    def __init__(self, store: JobStore, offloader: Offloader) -> None:
        self._store, self._offloader = store, offloader
        self._kept: OrderedDict[tuple[str, int], PictureDocument] = OrderedDict()
        # Callers of one picture draw it once, and a small graph never waits for a large one.
        self._lanes = {is_large: asyncio.Lock() for is_large in (False, True)}

    async def fetch(self, job: Job) -> PictureDocument:
        async def inputs() -> tuple[StoredResult, bytes, bool]:
            result = await self._store.fetch_result(job)
            return (
                result,
                await asyncio.to_thread(self._store.graph, job),
                job.kind == COMMUNITIES.name,
            )

        run = self._offloader.in_helper if job.is_large else self._offloader.on_thread
        async with self._lanes[job.is_large]:
            if (key := (job.id, job.revision)) not in self._kept:
                self._kept[key] = await run(_compose, inputs)
            self._kept.move_to_end(key)
            if len(self._kept) > _PICTURES_KEPT:
                self._kept.popitem(last=False)
            return self._kept[key]


def _compose(stored: StoredResult, graph: bytes, communities: bool) -> PictureDocument:
    from covercut.drawing.composing import compose_picture  # the server starts without numba

    (result, parts), picture, sizes = stored.unpacked(), None, []
    if parts is not None:
        picture = compose_picture(Graph.from_bytes(graph), parts, communities=communities)
        sizes = [None if g.part is None else result["sizes"][g.part] for g in picture.groups]
    return PictureDocument(
        picture=picture,
        reason=result.get("reason"),
        sizes=sizes,
        history=result["history"],
        warnings=result["warnings"],
    )
