"""The routes that accept jobs."""

import asyncio
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Header, HTTPException, Request, Response

from covercut_app.api.bodies import is_form
from covercut_app.api.dependencies import NO_QUERY, CurrentService, JobId, Tenant
from covercut_app.api.documents import JobDocument, accepted_response
from covercut_app.api.problems import problem_responses
from covercut_app.api.request_schemas import FORM_BODY, JSON_BODY, RERUN_BODY
from covercut_app.api.service import Service
from covercut_app.jobs import metrics
from covercut_app.jobs.errors import JobNotFoundError
from covercut_app.jobs.job import Submission
from covercut_app.jobs.logs import log
from covercut_app.jobs.rerunning import read_rerun, rerun_digest

router = APIRouter(responses=problem_responses(400, 413, 415, 429, 507))

IdempotencyKey = Annotated[
    str | None,
    Header(
        max_length=255,
        description="Repeating a request under the same key returns the job that it made. "
        "A different request under that key gets 422.",
    ),
]


@router.post("/v1/jobs", status_code=202, response_model=JobDocument, openapi_extra=JSON_BODY)
async def submit_job(
    request: Request,
    service: CurrentService,
    tenant: Tenant,
    idempotency_key: IdempotencyKey = None,
) -> Response:
    """Submit a graph as JSON. A 202 means that the job is stored."""
    if is_form(request):
        raise HTTPException(415, "send a form to /v1/jobs/upload")
    submission = await service.bodies.read_bytes(request, service.intake.read_json)
    return await _accept(service, tenant, submission, idempotency_key)


@router.post(
    "/v1/jobs/upload", status_code=202, response_model=JobDocument, openapi_extra=FORM_BODY
)
async def upload_job(
    request: Request,
    service: CurrentService,
    tenant: Tenant,
    idempotency_key: IdempotencyKey = None,
) -> Response:
    """Submit a graph file, with options as form fields. A 202 means that the job is stored."""
    if not is_form(request):
        raise HTTPException(415, "send a multipart form with the graph in `file`")
    submission = await service.bodies.read(request, service.intake.read_form)
    return await _accept(service, tenant, submission, idempotency_key)


@router.post(
    "/v1/jobs/{id}/rerun",
    status_code=202,
    response_model=JobDocument,
    responses=problem_responses(404),
    openapi_extra=RERUN_BODY,
    dependencies=[NO_QUERY],
)
async def rerun_job(
    request: Request,
    service: CurrentService,
    tenant: Tenant,
    job_id: JobId,
    idempotency_key: IdempotencyKey = None,
) -> Response:
    """Submit the stored graph again, with the body's options over the old ones; null clears one.

    The new job starts from the earlier answer if that is still valid.
    """
    try:
        earlier = await service.store.fetch(tenant, job_id)
    except JobNotFoundError:
        if not idempotency_key:
            raise
        # A key lasts as long as the job that it made, which may outlive the earlier one.
        digest = await service.bodies.read(request, partial(rerun_digest, job_id))
        made = await asyncio.to_thread(service.store.made_under, tenant, idempotency_key, digest)
        return accepted_response(made, service.settings.root_path)
    submission = await service.bodies.read(request, partial(read_rerun, service.intake), earlier)
    return await _accept(service, tenant, submission, idempotency_key)


async def _accept(
    service: Service, tenant: str, submission: Submission, key: str | None
) -> Response:
    service.runner.loader.expect(submission)
    job, is_new = await service.store.add(tenant, submission, key)
    if is_new:
        service.runner.wake()
        metrics.SUBMITTED.labels(job.kind).inc()
        log("job accepted", job_id=job.id, kind=job.kind, **job.summary["graph"])
    return accepted_response(job, service.settings.root_path)
