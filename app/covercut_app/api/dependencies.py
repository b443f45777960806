"""What routes ask for: the service, the caller, and the caller's job with its graph and result."""

import json
from typing import Annotated, Any

from fastapi import Depends, HTTPException, Path, Request
from fastapi.security import HTTPBearer

from covercut.graphs.graph import Graph
from covercut_app.api.service import Service
from covercut_app.jobs.job import Job


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


CurrentService = Annotated[Service, Depends(_service)]
JobId = Annotated[str, Path(alias="id", description="The job's id.")]


class _Authentication(HTTPBearer):
    async def __call__(self, request: Request) -> str:  # type: ignore[override]
        key = await super().__call__(request)
        tenant = (await _service(request)).access.tenant(key.credentials if key else None)
        if tenant is None:
            detail = "the key is not valid" if key else "send a key as `Authorization: Bearer KEY`"
            raise HTTPException(401, detail, {"WWW-Authenticate": "Bearer"})
        return tenant


_tenant = _Authentication(
    scheme_name="ApiKey", description="One of COVERCUT_API_KEYS, if that is set.", auto_error=False
)
Tenant = Annotated[str, Depends(_tenant)]


async def _job(request: Request, tenant: Tenant, job_id: JobId) -> Job:
    return await (await _service(request)).store.fetch(tenant, job_id)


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
