"""What routes ask for: the service, the caller, and the caller's job with its graph and result."""

import json
from typing import Annotated, Any

from fastapi import Depends, HTTPException, Path, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from app.api.service import Service
from app.jobs.job import Job
from solver.graph import Graph

_BEARER = HTTPBearer(auto_error=False, description="One of COVERCUT_API_KEYS, if that is set.")


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


CurrentService = Annotated[Service, Depends(_service)]
JobId = Annotated[str, Path(alias="id", description="The job's id.")]


async def _tenant(
    request: Request, key: Annotated[HTTPAuthorizationCredentials | None, Depends(_BEARER)]
) -> str:
    tenant = (await _service(request)).access.tenant(key.credentials if key else None)
    if tenant is None:
        detail = (
            "this key is not valid" if key else "send an API key as `Authorization: Bearer KEY`"
        )
        raise HTTPException(401, detail, {"WWW-Authenticate": "Bearer"})
    return tenant


Tenant = Annotated[str, Depends(_tenant)]


async def _job(service: CurrentService, tenant: Tenant, job_id: JobId) -> Job:
    return await service.store.fetch(tenant, job_id)


CallersJob = Annotated[Job, Depends(_job)]
"""The job at `{id}` in the path; 401 or 404 unless it is the caller's."""


def _graph(service: CurrentService, job: CallersJob) -> Graph:
    return service.store.graph(job)


def _result(service: CurrentService, job: CallersJob) -> dict[str, Any]:
    document: dict[str, Any] = json.loads(service.store.result(job))
    return document


JobGraph = Annotated[Graph, Depends(_graph)]
JobResult = Annotated[dict[str, Any], Depends(_result)]
"""The result document, or the best so far; 409 before there is one."""
