"""The routes that accept jobs."""

from typing import Annotated

from fastapi import APIRouter, Header, HTTPException, Request, Response

from covercut_app.api.dependencies import CurrentService, Tenant
from covercut_app.api.documents import JobDocument, accepted_response
from covercut_app.api.problems import problem_responses
from covercut_app.api.request_schemas import FORM_BODY, JSON_BODY
from covercut_app.api.service import Service
from covercut_app.jobs import metrics
from covercut_app.jobs.job import Submission
from covercut_app.jobs.logs import log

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
    if _is_form(request):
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
    if not _is_form(request):
        raise HTTPException(415, "send a multipart form with the graph in `file`")
    submission = await service.bodies.read_form(request, service.intake.read_form)
    return await _accept(service, tenant, submission, idempotency_key)


def _is_form(request: Request) -> bool:
    if request.headers.get("content-encoding", "identity") != "identity":
        raise HTTPException(415, "Content-Encoding is not supported: upload a compressed file")
    return request.headers.get("content-type", "").lower().startswith("multipart/form-data")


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
