"""What routes ask for: the service, the caller, and the caller's job."""

from typing import Annotated

from fastapi import Depends, HTTPException, Path, Request
from fastapi.security import HTTPBearer

from covercut.base.errors import InputError, quote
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


async def _refuse_query(request: Request, _: Tenant) -> None:
    for name in request.query_params:
        raise InputError(f"this route reads only its body, so {quote(name)} cannot go in the URL")


NO_QUERY = Depends(_refuse_query)
"""Refuses query parameters such as `?parts=3`, which the route would silently ignore."""
