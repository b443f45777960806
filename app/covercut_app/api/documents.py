"""The documents that describe jobs."""

from typing import Any, Literal

from fastapi import Response
from pydantic import BaseModel, ConfigDict, Field

from covercut.runtime.tasks import Arithmetic, Progress, Status, Stopped
from covercut_app.api.problems import json_response
from covercut_app.jobs.job import Job, State
from covercut_app.jobs.kinds import KINDS
from covercut_app.jobs.logs import timestamp

_MEASURES = [name for kind in KINDS.values() for name in (kind.value_field, kind.bound_field)]
_EXAMPLE = Job(
    number=1,
    id="5f0c1d0e8a7b4c52a1e3b6d97c24f810",
    kind="partition",
    state="succeeded",
    stopped="proof",
    summary={
        "name": "edges.csv",
        "options": {"parts": 2},
        "files": {"file": "edges.csv"},
        "rerun_of": None,
        "changes": {},
        "warm_start": False,
        "graph": {"format": "edgelist", "vertices": 6, "edges": 7},
        "warnings": [],
        "parts": 2,
        "method": "auto",
    },
    progress=Progress("optimal", 1, 1, 0.0, "fpt")._asdict(),
    error=None,
    memory=0,
    time_limit=3600,
    seconds=0.012,
    revision=2,
    attempt=1,
    strikes=0,
    created_at=1.8e9,
    started_at=1.8e9,
    finished_at=1.8e9 + 0.02,
)


def job_document(job: Job) -> dict[str, Any]:
    progress, kind = job.progress or {}, KINDS[job.kind]
    has_ended_by_itself = job.state == "succeeded" and job.stopped != "time_limit"
    return {
        "id": job.id,
        "kind": job.kind,
        "state": job.state,
        "status": progress.get("status"),
        "stopped": job.stopped,
        **dict.fromkeys(_MEASURES),
        kind.value_field: progress.get("value"),
        kind.bound_field: progress.get("bound"),
        "gap": progress.get("gap"),
        "zone_cut": progress.get("zone_cut"),
        "moves": progress.get("moves"),
        "certified_bound": progress.get("certified_bound"),
        "arithmetic": progress.get("arithmetic"),
        "progress": 1.0 if has_ended_by_itself else progress.get("fraction") or 0.0,
        **job.summary,
        "origin": job.origin,
        "origin_files": job.summary.get("origin_files", {}),
        "method": progress.get("method") or job.summary["method"],
        "seconds": round(job.seconds, 4),
        "time_limit": round(job.time_limit, 4),
        "attempts": job.attempt,
        "created_at": timestamp(job.created_at),
        "started_at": job.started_at and timestamp(job.started_at),
        "finished_at": job.finished_at and timestamp(job.finished_at),
        "error": job.error,
    }


def job_response(job: Job) -> Response:
    return json_response(job_document(job))


def accepted_response(job: Job, root_path: str) -> Response:
    return json_response(job_document(job), 202, {"Location": f"{root_path}/v1/jobs/{job.id}"})


def _time() -> Any:
    return Field(json_schema_extra={"format": "date-time"})


class GraphSummary(BaseModel):
    """How the graph was read."""

    format: str | None
    vertices: int
    edges: int
    nets: int | None = Field(default=None, description="Only of a hypergraph; repeats count.")


class JobDocument(BaseModel):
    """A job, as of its last checkpoint."""

    model_config = ConfigDict(json_schema_extra={"examples": [job_document(_EXAMPLE)]})

    id: str
    kind: str = Field(json_schema_extra={"enum": list(KINDS)})
    state: State
    status: Status | None = Field(description="How good the answer is; null before the first.")
    stopped: Stopped | None = Field(description="Why the search ended.")
    cut: float | None = Field(description="The value of the `objective`; with `zones`, the cost.")
    lower_bound: float | None
    modularity: float | None
    upper_bound: float | None
    gap: float | None
    zone_cut: float | None = Field(description="With `zones`, the plain weight between zones.")
    moves: int | None = Field(description="As in the result.")
    certified_bound: float | Literal["infeasible"] | None = Field(
        description="With `certificate`, the bound that the certificate proves."
    )
    arithmetic: Arithmetic | None = Field(description="What the bound, and so a proof, rests on.")
    progress: float = Field(description="A rough share of the work that is done, from 0 to 1.")
    name: str | None = Field(description="Its title; by default, the name of the uploaded file.")
    options: dict[str, Any] = Field(
        description="Those that differ from their defaults. A long one is a `count` and a `sha256`."
    )
    files: dict[str, str] = Field(description="The names of the uploaded files, by field.")
    rerun_of: str | None = Field(description="The job that it ran again, which may be deleted.")
    origin: str = Field(description="The first job in its line of reruns; it may be this one.")
    origin_files: dict[str, str] = Field(description="For a rerun, the `files` of that job.")
    changes: dict[str, dict[str, Any]] = Field(
        description="Each option's value `from` that job `to` this one."
    )
    warm_start: bool = Field(description="Whether it started from the answer of `rerun_of`.")
    graph: GraphSummary
    warnings: list[str] = Field(description="From reading the graph and the options.")
    parts: int | None
    method: str
    seconds: float = Field(description="Spent solving, in all attempts.")
    time_limit: float = Field(description="The value of `seconds` at which the job stops.")
    attempts: int = Field(description="How often a server has started it.")
    created_at: str = _time()
    started_at: str | None = _time()
    finished_at: str | None = _time()
    error: str | None = Field(description="Why the job failed.")


class JobPage(BaseModel):
    jobs: list[JobDocument] = Field(description="Newest first.")
    next_cursor: int | None = Field(description="The `cursor` of the next page; null on the last.")
