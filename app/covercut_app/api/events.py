"""The route that streams a job's progress."""

import json
import time
from collections.abc import AsyncIterator
from contextlib import aclosing, suppress
from typing import Annotated

from fastapi import APIRouter, Header, Response
from fastapi.sse import KEEPALIVE_COMMENT, EventSourceResponse, format_sse_event

from covercut_app.api.dependencies import CallersJob, CurrentService, Tenant
from covercut_app.api.documents import job_document
from covercut_app.api.problems import problem_responses
from covercut_app.api.watching import Watcher
from covercut_app.jobs.errors import JobNotFoundError, UnavailableError
from covercut_app.jobs.job import Job

_KEEPALIVE_SECONDS = 15  # of silence before a comment is sent, so proxies keep the stream open
_UNBUFFERED = {"Cache-Control": "no-cache", "X-Accel-Buffering": "no"}
_EXAMPLE = 'event: done\ndata: {"id": "…", "state": "succeeded"}\nid: 5\n\n'

router = APIRouter()


@router.get(
    "/v1/jobs/{id}/events",
    response_class=Response,
    responses={
        200: {
            "description": "The data of each event is the job document.",
            "content": {"text/event-stream": {"example": _EXAMPLE}},
        },
        204: {"description": "`Last-Event-ID` is that of `done`: do not reconnect."},
        **problem_responses(404),
    },
)
async def stream_events(
    service: CurrentService,
    tenant: Tenant,
    job: CallersJob,
    last_event_id: Annotated[str, Header(description="Leave out this event and older ones.")] = "",
) -> Response:
    """Send a `progress` event now and at each change, then `done`."""
    seen = int(last_event_id) if last_event_id.isdecimal() and len(last_event_id) < 20 else -1
    newest, _ = _events_of(job)[-1]
    if seen == newest and job.finished:
        return Response(status_code=204)
    stream = _stream(service.watcher, tenant, job.id, seen if seen <= newest else -1)
    return EventSourceResponse(stream, headers=_UNBUFFERED)


def _events_of(job: Job) -> list[tuple[int, str]]:
    """Ids come from the stored revision, so they hold across restarts and servers."""
    progress, done = (2 * job.revision, "progress"), (2 * job.revision + 1, "done")
    return [progress, done] if job.finished else [progress]


async def _stream(watcher: Watcher, tenant: str, job_id: str, seen: int) -> AsyncIterator[bytes]:
    sent_at = time.monotonic()
    # Ending without `done` makes the client reconnect, and then it gets the error.
    with suppress(JobNotFoundError, UnavailableError):
        async with aclosing(watcher.follow(tenant, job_id)) as versions:
            async for job in versions:
                for number, name in _events_of(job):
                    if number > seen:
                        data = json.dumps(job_document(job))
                        yield format_sse_event(data_str=data, event=name, id=str(number))
                        seen, sent_at = number, time.monotonic()
                if time.monotonic() - sent_at > _KEEPALIVE_SECONDS:
                    yield KEEPALIVE_COMMENT
                    sent_at = time.monotonic()
