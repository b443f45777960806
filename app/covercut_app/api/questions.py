"""The routes that ask about a stored job, and change nothing."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from covercut.communities.result import CommunityVerdict
from covercut.model.checking import Verdict
from covercut_app.api.dependencies import NO_QUERY, CallersJob, CurrentService, Tenant
from covercut_app.api.problems import json_response, problem_responses
from covercut_app.api.request_schemas import CHECK_BODY
from covercut_app.api.service import Service
from covercut_app.jobs.checking import check_assignment
from covercut_app.jobs.comparing import Comparison, compare, compare_with_initial
from covercut_app.jobs.finding import FoundVertex, VertexPage, find_vertex, vertex_page
from covercut_app.jobs.job import Job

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
    before: Annotated[
        str, Query(description="The id of another job with the same vertices, or `initial`.")
    ],
) -> Response:
    """Compare the job's best answer so far with that of the job `before`, or with its `initial`."""
    if before == "initial":
        return await _answer(service, compare_with_initial, job)
    return await _answer(service, compare, await service.store.fetch(tenant, before), job)


@router.get("/v1/jobs/{id}/vertex", response_model=FoundVertex, responses=problem_responses(409))
async def get_vertex(
    service: CurrentService,
    job: CallersJob,
    find: Annotated[str, Query(description="A label, or some of one.")],
) -> Response:
    """Return the part of one vertex in the best answer so far."""
    return await _answer(service, partial(find_vertex, find), job)


@router.get("/v1/jobs/{id}/vertices", response_model=VertexPage, responses=problem_responses(409))
async def list_vertices(
    service: CurrentService,
    job: CallersJob,
    find: Annotated[str, Query(description="Some of a label, or of a part's name.")] = "",
    offset: Annotated[int, Query(ge=0, le=2**53)] = 0,
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
) -> Response:
    """List the vertices and their parts in the best answer so far, in the graph's order."""
    return await _answer(service, partial(vertex_page, find, offset, limit), job)


async def _answer(service: Service, question: Callable[..., Any], *jobs: Job) -> Response:
    fetch = partial(service.store.fetch_answered, *jobs)
    is_large = any(job.is_large for job in jobs)
    return json_response(await service.offloader.run(question, fetch, is_large))
