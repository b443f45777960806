"""The routes that ask about a stored job, and change nothing."""

from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from covercut.communities.result import CommunityVerdict
from covercut.model.checking import Verdict
from covercut_app.api.dependencies import NO_QUERY, CallersJob, CurrentService, Tenant
from covercut_app.api.problems import json_response, problem_responses
from covercut_app.api.request_schemas import CHECK_BODY
from covercut_app.jobs.checking import check_assignment
from covercut_app.jobs.comparing import Comparison, compare
from covercut_app.jobs.finding import FoundVertex, find_vertex

router = APIRouter(responses=problem_responses(404, 413))


@router.post(
    "/v1/jobs/{id}/check",
    response_model=Verdict | CommunityVerdict,
    responses=problem_responses(400, 415),
    openapi_extra=CHECK_BODY,
    dependencies=[NO_QUERY],
)
async def check_job(request: Request, service: CurrentService, job: CallersJob) -> Response:
    """Score the body's `assignment` on the job's graph and constraints."""
    verdict = await service.bodies.read(request, partial(check_assignment, service.intake), job)
    return Response(verdict, media_type="application/json")


@router.get("/v1/jobs/{id}/comparison", response_model=Comparison, responses=problem_responses(409))
async def compare_jobs(
    service: CurrentService,
    tenant: Tenant,
    job: CallersJob,
    before: Annotated[str, Query(description="The id of another job with the same vertices.")],
) -> Response:
    """Compare the job's best answer so far with that of the job `before`."""
    other = await service.store.fetch(tenant, before)

    async def fetch() -> tuple[Any, ...]:
        return *await service.store.fetch_answer(other), *await service.store.fetch_answer(job)

    return json_response(
        await service.offloader.run(compare, fetch, job.is_large or other.is_large)
    )


@router.get("/v1/jobs/{id}/vertex", response_model=FoundVertex, responses=problem_responses(409))
async def get_vertex(
    service: CurrentService,
    job: CallersJob,
    find: Annotated[str, Query(description="A label, or some of one.")],
) -> Response:
    """Return the part of one vertex in the best answer so far."""
    fetch = partial(service.store.fetch_answer, job)
    return json_response(
        await service.offloader.run(partial(find_vertex, find), fetch, job.is_large)
    )
