"""The routes that list, poll, cancel, resume and delete jobs."""

import asyncio
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from covercut.base.errors import InputError, quote
from covercut_app.api.dependencies import CallersJob, CurrentService, JobId, Tenant
from covercut_app.api.documents import (
    JobDocument,
    JobPage,
    accepted_response,
    job_document,
    job_response,
)
from covercut_app.api.problems import json_response, problem_responses
from covercut_app.api.request_schemas import RESUME_BODY, ResumeRequest
from covercut_app.jobs import metrics
from covercut_app.jobs.fields import fields_of
from covercut_app.jobs.job import State
from covercut_app.jobs.logs import log

_CANCEL_WAIT_SECONDS = 2  # for a running job to stop; after that the reply shows it still running
_LONGEST_WAIT_SECONDS = 24 * 3600  # how long one long poll may hold its connection

router = APIRouter()


@router.get("/v1/jobs", response_model=JobPage)
async def list_jobs(
    service: CurrentService,
    tenant: Tenant,
    state: State | None = None,
    origin: Annotated[str | None, Query(description="Only this job and its reruns.")] = None,
    limit: Annotated[int, Query(ge=1, le=1000)] = 50,
    cursor: Annotated[int | None, Query(ge=0, le=2**53, description="A `next_cursor`.")] = None,
) -> Response:
    """List the caller's jobs, newest first."""
    found = await asyncio.to_thread(service.store.page, tenant, state, cursor, limit + 1, origin)
    next_cursor = found[limit - 1].number if len(found) > limit else None
    return json_response(
        {"jobs": list(map(job_document, found[:limit])), "next_cursor": next_cursor}
    )


@router.get("/v1/jobs/{id}", response_model=JobDocument, responses=problem_responses(404))
async def get_job(
    request: Request,
    service: CurrentService,
    tenant: Tenant,
    job_id: JobId,
    wait: Annotated[
        float,
        Query(ge=0, le=_LONGEST_WAIT_SECONDS, description="Seconds to wait for the job to end."),
    ] = 0,
) -> Response:
    """Return a job's state and its best figures so far."""
    return job_response(await service.watcher.wait(tenant, job_id, wait, request))


@router.post("/v1/jobs/{id}/cancel", response_model=JobDocument, responses=problem_responses(404))
async def cancel_job(
    request: Request, service: CurrentService, tenant: Tenant, job_id: JobId
) -> Response:
    """Stop a job, and keep its best answer and checkpoint. A finished job stays as it is."""
    job, was_queued = await asyncio.to_thread(service.store.cancel, tenant, job_id)
    if was_queued:
        metrics.FINISHED.labels(job.kind, job.state).inc()
        log("job cancelled", job_id=job.id)
        service.watcher.notify(job.id)
    elif not job.finished:
        service.runner.notice_cancel()
        job = await service.watcher.wait(tenant, job_id, _CANCEL_WAIT_SECONDS, request)
    return job_response(job)


@router.post(
    "/v1/jobs/{id}/resume",
    status_code=202,
    response_model=JobDocument,
    responses=problem_responses(400, 404, 409, 413, 429),
    openapi_extra=RESUME_BODY,
)
async def resume_job(
    request: Request,
    service: CurrentService,
    tenant: Tenant,
    job: CallersJob,
    time_limit: Annotated[float | None, Query(gt=0, description="As in the body.")] = None,
) -> Response:
    """Continue a cancelled, failed or timed-out job from its checkpoint, for `time_limit` more."""
    asked = await service.bodies.read_bytes(request, _asked_time_limit) or time_limit
    seconds = service.settings.time_limit(asked)
    job = await asyncio.to_thread(
        service.store.resume, tenant, job.id, seconds, is_asked=bool(asked)
    )
    log("job resumed", job_id=job.id)
    service.runner.wake()
    return accepted_response(job, service.settings.root_path)


@router.delete("/v1/jobs/{id}", status_code=204, responses=problem_responses(404, 409))
async def delete_job(service: CurrentService, tenant: Tenant, job_id: JobId) -> None:
    """Delete a finished job with its graph, result, certificate and checkpoint."""
    await asyncio.to_thread(service.store.delete, tenant, job_id)


def _asked_time_limit(body: bytes, in_server: bool) -> float | None:
    values = fields_of(body)
    if others := sorted(values.keys() - ResumeRequest.model_fields):
        raise InputError(f"resume takes only time_limit, not {quote(others[0])}")
    return ResumeRequest(**values).time_limit
