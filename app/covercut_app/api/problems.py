"""Errors as RFC 9457 problem documents."""

import json
import logging
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.routing import compile_path

from covercut.base.errors import InputError, LimitError
from covercut_app.jobs.errors import (
    JobNotFoundError,
    JobStateError,
    MalformedError,
    QueueFullError,
    QuotaError,
    UnavailableError,
)
from covercut_app.jobs.logs import log

MEDIA_TYPE = "application/problem+json"
_RETRY_AFTER = {"Retry-After": "2"}
_STATUSES: dict[type[Exception], int] = {
    MalformedError: 400,
    ClientDisconnect: 400,
    JobNotFoundError: 404,
    JobStateError: 409,
    LimitError: 413,
    InputError: 422,
    QueueFullError: 429,
    QuotaError: 507,
}
_MEANINGS = {
    400: ("The body cannot be parsed", "the body is not valid JSON: Expecting value"),
    401: ("No valid API key", "send a key as `Authorization: Bearer KEY`"),
    403: ("A foreign Host or Origin", "requests from the origin 'null' are refused"),
    404: ("No such job for this key", "there is no such job"),
    409: ("The job's state does not allow it", "the job is running: cancel it first"),
    413: ("Past a limit on size or memory", "too many parts: 20000, and the limit is 10000"),
    415: ("The body has the wrong type", "send a form to /v1/jobs/upload"),
    422: ("A bad graph or option", "parts must be a whole number from 1 to 1000000000, not 0"),
    429: ("The queue is full; see Retry-After", "the queue is full: 2000 jobs are unfinished"),
    503: ("Try again later; see Retry-After", "the database is unavailable or full"),
    507: ("The storage quota is used up", "delete finished jobs"),
}


class Problem(BaseModel):
    """An error, by RFC 9457."""

    type: str
    title: str
    status: int
    detail: str = Field(description="The cause, for a person to read.")


def json_response(
    document: Any,
    status: int = 200,
    headers: Mapping[str, str] | None = None,
    media_type: str = "application/json",
) -> Response:
    """Escape all but ASCII, since users' text can hold lone surrogates, which UTF-8 cannot."""
    body = json.dumps(document, allow_nan=False, separators=(",", ":"))
    return Response(body, status, headers, media_type)


def problem(status: int, detail: str, headers: Mapping[str, str] | None = None) -> Response:
    headers = {**(_RETRY_AFTER if status in (429, 503) else {}), **(headers or {})}
    return json_response(_document(status, detail), status, headers, MEDIA_TYPE)


def problem_responses(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """Return the OpenAPI description of these errors, for a route's `responses`."""
    schema = {"$ref": "#/components/schemas/Problem"}
    return {
        status: {
            "description": meaning,
            "content": {MEDIA_TYPE: {"schema": schema, "example": _document(status, detail)}},
        }
        for status, (meaning, detail) in _MEANINGS.items()
        if status in statuses
    }


def install_handlers(app: FastAPI) -> None:
    for refusal in (*_STATUSES, HTTPException, RequestValidationError):
        app.add_exception_handler(refusal, _refuse)
    for shortage in (UnavailableError, OSError, MemoryError):
        app.add_exception_handler(shortage, _postpone)
    app.add_exception_handler(Exception, _apologise)


def _document(status: int, detail: str) -> dict[str, Any]:
    title = HTTPStatus(status).phrase
    return {"type": "about:blank", "title": title, "status": status, "detail": detail}


async def _refuse(request: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        faults = (f"{fault['loc'][-1]}: {fault['msg']}" for fault in error.errors())
        return problem(422, "; ".join(faults))
    if isinstance(error, HTTPException):
        allow = _allowed_methods(request) if error.status_code == 405 else None
        return problem(error.status_code, error.detail, allow or error.headers)
    status = next(status for kind, status in _STATUSES.items() if isinstance(error, kind))
    return problem(status, str(error))


def _allowed_methods(request: Request) -> dict[str, str] | None:
    # The router names only the methods of the first route that has the path.
    paths = request.app.openapi()["paths"]
    own_path = request.url.path.removeprefix(request.scope["root_path"])
    matching = [path for path in paths if compile_path(path)[0].match(own_path)]
    if not matching:
        return None
    return {"Allow": ", ".join(paths[min(matching, key=lambda path: path.count("{"))]).upper()}


async def _postpone(_request: Request, error: Exception) -> Response:
    log("a request cannot be served now", logging.ERROR, cause=repr(error))
    if isinstance(error, UnavailableError):
        return problem(503, "the database is unavailable or full; try again later")
    return problem(503, "the server is short of disk space or memory; try again later")


async def _apologise(_request: Request, _error: Exception) -> Response:
    return problem(500, "an internal error; the server's log has the details")
