"""The route that returns a job's result."""

import asyncio
import json
import re
from pathlib import PurePosixPath
from typing import Annotated
from urllib.parse import quote

from fastapi import APIRouter, Query, Response

from covercut.base.errors import check_choice
from covercut.communities.result import CommunityResult
from covercut.formats.writers.writing import OUTPUT_FORMATS, write_partition
from covercut.partitioning.result import Result
from covercut_app.api.dependencies import CallersJob, CurrentService
from covercut_app.api.problems import problem_responses
from covercut_app.jobs.errors import JobStateError
from covercut_app.jobs.job import Job
from covercut_app.jobs.store import JobStore

_MEDIA_TYPES = [entry.media_type.partition(";")[0] for entry in OUTPUT_FORMATS.values()]
_LONGEST_STEM = 80

router = APIRouter()


@router.get(
    "/v1/jobs/{id}/result",
    response_model=Result | CommunityResult,
    responses={
        200: {"content": {name: {} for name in _MEDIA_TYPES}},
        **problem_responses(404, 409),
    },
)
async def get_result(
    service: CurrentService,
    job: CallersJob,
    output_format: Annotated[str, Query(json_schema_extra={"enum": list(OUTPUT_FORMATS)})] = "json",
) -> Response:
    """Return the result, or while the job runs, the best so far; 409 before there is one."""
    check_choice("output_format", output_format, OUTPUT_FORMATS)
    media_type, extension = OUTPUT_FORMATS[output_format]
    body = await service.store.fetch_result(job)
    if output_format == "json":
        return Response(body, media_type=media_type)
    body = await asyncio.to_thread(_convert, service.store, job, body, output_format)
    return Response(body, 200, {"Content-Disposition": _attachment(job, extension)}, media_type)


def _convert(store: JobStore, job: Job, result: bytes, output_format: str) -> bytes:
    document = json.loads(result)
    if document["assignment"] is None:
        raise JobStateError(f"there is no partition to write: {document['reason']}")
    return write_partition(store.graph(job), document["assignment"], output_format)


def _attachment(job: Job, extension: str) -> str:
    """Name the download after the upload, whose name is the caller's text (RFC 6266)."""
    stem = PurePosixPath((job.summary["name"] or "").replace("\\", "/")).name.partition(".")[0]
    stem = re.sub(r"[^\w -]", "_", stem[:_LONGEST_STEM]) or job.id
    name = f"{stem}-{job.kind}{extension}"
    plain = re.sub(r"[^ -~]", "_", name)
    return f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(name)}"
