"""The web page and what only it needs."""

from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Query, Response
from fastapi.responses import FileResponse

from covercut.base.errors import check_choice
from covercut.drawing.files import PICTURE_FORMATS
from covercut_app.api.attachments import attachment
from covercut_app.api.dependencies import CallersJob, CurrentService
from covercut_app.api.page.page_setup import setup_document
from covercut_app.api.pictures import PictureDocument
from covercut_app.api.problems import json_response, problem_responses
from covercut_app.jobs.errors import JobStateError

_FOLDER = Path(__file__).parent
# Stated here because some systems map .js to text/plain, and browsers then refuse the module.
_MEDIA_TYPES = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".csv": "text/csv",
}
# A request can only name one of these, never a path of its own.
_FILES = {
    path.relative_to(_FOLDER / "static").as_posix(): path
    for path in (_FOLDER / "static").rglob("*")
    if path.is_file()
}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'"
    ),
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-cache",  # modules of two releases must never mix
}
_OUTPUT_FORMATS = ["json", *PICTURE_FORMATS]
_PICTURE_TYPES: dict[str, Any] = {
    entry.media_type.partition(";")[0]: {} for entry in PICTURE_FORMATS.values()
}

router = APIRouter()


@router.api_route("/", methods=["GET", "HEAD"], include_in_schema=False)
async def get_page() -> Response:
    return await get_static_file("index.html")


@router.api_route("/static/{name:path}", methods=["GET", "HEAD"], include_in_schema=False)
async def get_static_file(name: str) -> Response:
    if (path := _FILES.get(name)) is None:
        raise HTTPException(404, "there is no such file")
    media_type = _MEDIA_TYPES.get(path.suffix, "text/plain")
    return FileResponse(path, headers=_HEADERS, media_type=media_type)


@router.get("/setup.json", include_in_schema=False)
async def get_setup(service: CurrentService) -> Response:
    return json_response(setup_document(service), headers=_HEADERS)


@router.get(
    "/v1/jobs/{id}/picture",
    tags=["jobs"],
    response_model=PictureDocument,
    responses={200: {"content": _PICTURE_TYPES}, **problem_responses(401, 404, 409, 413, 422, 503)},
)
async def get_picture(
    service: CurrentService,
    job: CallersJob,
    output_format: Annotated[str, Query(json_schema_extra={"enum": _OUTPUT_FORMATS})] = "json",
) -> Response:
    """Return the picture of the best answer so far, which is small whatever the graph's size."""
    check_choice("output_format", output_format, _OUTPUT_FORMATS)
    document = await service.pictures.fetch(job)
    if output_format == "json":
        return json_response(document.model_dump())
    if document.picture is None:
        raise JobStateError(f"there is no partition to draw: {document.reason}")
    media_type, write = PICTURE_FORMATS[output_format]
    headers = _HEADERS | attachment(job, f".{output_format}")
    return Response(write(document.picture), 200, headers, media_type)
