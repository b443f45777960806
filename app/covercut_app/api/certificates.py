"""The route that returns a job's certificate."""

import gzip
import re
from collections.abc import Iterator
from contextlib import ExitStack
from tempfile import SpooledTemporaryFile
from typing import IO, Annotated

from fastapi import APIRouter, Query, Request, Response
from fastapi.responses import StreamingResponse

from covercut.base.errors import check_choice
from covercut_app.api.attachments import CHUNK_BYTES, attachment, read_and_close
from covercut_app.api.dependencies import CallersJob, CurrentService
from covercut_app.api.problems import problem_responses
from covercut_app.jobs.job import Job
from covercut_app.jobs.store import JobStore

_FORMATS = {
    "json": ("application/json", "-certificate.json"),
    "gz": ("application/gzip", "-certificate.json.gz"),
}
_TAKES_GZIP = re.compile(r"(^|,)\s*gzip\s*(;\s*q=(1|0\.0*[1-9])|,|$)", re.I)

router = APIRouter()


@router.get(
    "/v1/jobs/{id}/certificate",
    responses={
        200: {"content": {media_type: {} for media_type, _ in _FORMATS.values()}},
        **problem_responses(404, 409),
    },
)
async def get_certificate(
    request: Request,
    service: CurrentService,
    job: CallersJob,
    output_format: Annotated[str, Query(json_schema_extra={"enum": list(_FORMATS)})] = "json",
) -> Response:
    """Return the file that `covercut verify` checks, once a job with `certificate` has ended."""
    media_type, extension = _FORMATS[check_choice("output_format", output_format, _FORMATS)]

    async def fetch() -> tuple[JobStore, Job]:
        return service.store, job

    file, size = await service.offloader.on_thread(_spooled, fetch)
    headers = attachment(job, extension)
    if output_format == "json":
        headers["Vary"] = "Accept-Encoding"
        if not _TAKES_GZIP.search(request.headers.get("Accept-Encoding", "")):
            return StreamingResponse(_unpack_and_close(file), 200, headers, media_type)
        headers["Content-Encoding"] = "gzip"
    headers["Content-Length"] = str(size)
    return StreamingResponse(read_and_close(file), 200, headers, media_type)


def _spooled(store: JobStore, job: Job) -> tuple[IO[bytes], int]:
    """A large one waits in a file, so that slow callers hold no memory."""
    with ExitStack() as on_failure:
        file = on_failure.enter_context(SpooledTemporaryFile(CHUNK_BYTES))
        size = file.write(store.certificate(job))
        file.seek(0)
        on_failure.pop_all()
    return file, size


def _unpack_and_close(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        yield from read_and_close(gzip.GzipFile(fileobj=file, mode="rb"))
