"""The routes for those who run the service. They need no key."""

from contextlib import suppress
from typing import Literal

from fastapi import APIRouter, HTTPException, Response
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from pydantic import BaseModel

from covercut_app.api.dependencies import CurrentService
from covercut_app.api.problems import problem_responses
from covercut_app.jobs import metrics
from covercut_app.jobs.errors import UnavailableError

router = APIRouter()


class Health(BaseModel):
    status: Literal["ok"]


@router.get("/healthz")
async def check_liveness() -> Health:
    """Answer whenever the server is up."""
    return Health(status="ok")


@router.get("/readyz", responses=problem_responses(503))
def check_readiness(service: CurrentService) -> Health:
    """Answer 200 if a job would start now: the database, the compiled code and a worker are up."""
    if not service.write_probe.succeeds():
        raise HTTPException(503, "the database is unavailable, or cannot be written")
    if reason := "the server is stopping" if service.watcher.closing else service.runner.not_ready:
        raise HTTPException(503, reason)
    return Health(status="ok")


@router.get("/metrics", response_class=Response, responses={200: {"content": {"text/plain": {}}}})
def get_metrics(service: CurrentService) -> Response:
    """Return metrics for Prometheus."""
    metrics.DATABASE_UP.set(service.write_probe.succeeds())
    with suppress(UnavailableError):
        for state, count in service.store.count_unfinished().items():
            metrics.JOBS.labels(state).set(count)
    return Response(generate_latest(), media_type=CONTENT_TYPE_LATEST)
