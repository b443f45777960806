"""The pictures of jobs, made off the event loop and kept for the next caller."""

import asyncio
import json
from concurrent.futures import ThreadPoolExecutor
from functools import lru_cache

from pydantic import BaseModel, Field

from covercut.drawing.picture import Picture
from covercut.graphs.graph import Graph
from covercut.runtime.process import WorkerLostError, WorkerProcess
from covercut_app.jobs.job import Job
from covercut_app.jobs.kinds import COMMUNITIES
from covercut_app.jobs.store import JobStore

_LARGE_GRAPH = 200_000  # vertices and edges
_PICTURES_KEPT = 16
# One at a time in each lane bounds the memory, and a small graph never waits for a large one.
_SMALL_LANE = ThreadPoolExecutor(1, "small-pictures")
_LARGE_LANE = ThreadPoolExecutor(1, "large-pictures")


class PictureDocument(BaseModel):
    """A picture, with what a viewer needs of the result that it shows."""

    picture: Picture | None = Field(description="Null if the result has no partition.")
    reason: str | None = Field(description="Why there is no partition.")
    sizes: list[float | None] = Field(description="The size of the part in each of the groups.")
    history: list[dict[str, float | None]] = Field(description="As in the result.")
    warnings: list[str]


async def fetch_picture(store: JobStore, tenant: str, job: Job) -> PictureDocument:
    lane = _LARGE_LANE if _is_large(job) else _SMALL_LANE
    return await asyncio.wrap_future(lane.submit(_load, store, tenant, job.id, job.revision))


def _is_large(job: Job) -> bool:
    return bool(job.summary["graph"]["vertices"] + job.summary["graph"]["edges"] > _LARGE_GRAPH)


@lru_cache(_PICTURES_KEPT)
def _load(store: JobStore, tenant: str, job_id: str, _revision: int) -> PictureDocument:
    job = store.get(tenant, job_id)
    inputs = (store.result(job), store.graph(job), job.kind == COMMUNITIES.name)
    if not _is_large(job):
        return _compose(*inputs)
    # There it neither holds the GIL nor, if it takes all the memory, ends the server.
    with WorkerProcess() as process:
        try:
            document: PictureDocument = process.submit(_compose, *inputs).result()
        except WorkerLostError as error:
            raise MemoryError(f"drawing a picture: {error}") from error
    return document


def _compose(stored_result: bytes, graph: Graph, communities: bool) -> PictureDocument:
    from covercut.drawing.composing import compose_picture  # the server starts without numba

    result, picture, sizes = json.loads(stored_result), None, []
    if result["assignment"] is not None:
        picture = compose_picture(graph, result["assignment"], communities=communities)
        sizes = [None if g.part is None else result["sizes"][g.part] for g in picture.groups]
    return PictureDocument(
        picture=picture,
        reason=result.get("reason"),
        sizes=sizes,
        history=result["history"],
        warnings=result["warnings"],
    )
