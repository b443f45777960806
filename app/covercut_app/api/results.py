"""The route that returns a job's result."""

from contextlib import ExitStack
from functools import partial
from tempfile import TemporaryFile
from typing import IO, Annotated

from fastapi import APIRouter, Query, Response
from fastapi.responses import StreamingResponse

from covercut.base.errors import check_choice
from covercut.communities.result import CommunityResult
from covercut.formats.writers.writing import OUTPUT_FORMATS
from covercut.partitioning.result import Result
from covercut.runtime.worker import report
from covercut_app.api.attachments import attachment, read_and_close
from covercut_app.api.dependencies import CallersJob, CurrentService
from covercut_app.api.problems import problem_responses
from covercut_app.jobs.downloading import result_pieces
from covercut_app.jobs.stored import StoredJob

_FORMATS = OUTPUT_FORMATS | {"moves": OUTPUT_FORMATS["csv"]._replace(extension="-moves.csv")}
_MEDIA_TYPES = [entry.media_type.partition(";")[0] for entry in OUTPUT_FORMATS.values()]

router = APIRouter()


@router.get(
    "/v1/jobs/{id}/result",
    response_model=Result | CommunityResult,
    responses={
        200: {"content": {name: {} for name in _MEDIA_TYPES}},
        **problem_responses(404, 409, 413),
    },
)
async def get_result(
    service: CurrentService,
    job: CallersJob,
    output_format: Annotated[str, Query(json_schema_extra={"enum": list(_FORMATS)})] = "json",
) -> Response:
    """Return the result, or while the job runs, the best so far; 409 before there is one."""
    check_choice("output_format", output_format, _FORMATS)
    media_type, extension = _FORMATS[output_format]
    result = await service.store.fetch_result(job)
    headers = attachment(job, extension, is_inline=output_format == "json")
    if output_format == "json" and result.is_json:
        return Response(result.as_json(), 200, headers, media_type)

    async def fetch() -> tuple[StoredJob, str]:
        return await service.store.fetch_inputs(job, result), output_format

    if not job.is_large:
        return Response(
            await service.offloader.on_thread(_join_pieces, fetch), 200, headers, media_type
        )
    # The file frees the helper at once, however slowly the caller reads.
    with ExitStack() as on_failure:
        file = on_failure.enter_context(TemporaryFile())
        await service.offloader.in_helper(_report_pieces, fetch, partial(_collect, file))
        headers["Content-Length"] = str(file.tell())
        file.seek(0)
        on_failure.pop_all()
    return StreamingResponse(read_and_close(file), 200, headers, media_type)


def _join_pieces(stored: StoredJob, output_format: str) -> bytes:
    return b"".join(result_pieces(stored, output_format))


def _report_pieces(stored: StoredJob, output_format: str) -> None:
    report(None)
    for piece in result_pieces(stored, output_format):
        report(piece)


def _collect(file: IO[bytes], piece: bytes | None) -> None:
    if piece is None:  # a helper begins, perhaps after one that was evicted
        file.seek(0)
        file.truncate()
    else:
        file.write(piece)
