"""What every request passes: the access check, the limit on its size, the log and the metrics."""

import logging
import time

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from covercut.base.errors import LimitError
from covercut_app.api.access import Access
from covercut_app.api.problems import problem
from covercut_app.jobs import metrics
from covercut_app.jobs.logs import log
from covercut_app.jobs.store import JOB_ID

_METHODS = ("GET", "HEAD", "POST", "DELETE")
_FORM_ALLOWANCE = 2**16  # for the boundaries and fields around a file of the largest size


class Gate:
    def __init__(self, app: ASGIApp, access: Access, max_bytes: int) -> None:
        self._app = app
        self._access = access
        self._max_bytes = max_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        started, headers = time.perf_counter(), Headers(scope=scope)
        _restore_prefix(scope, scope["root_path"])

        async def send_and_record(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], (b"x-content-type-options", b"nosniff")]
                _record(scope, message["status"], time.perf_counter() - started)
            await send(message)

        objection = self._access.objection(headers)
        app = self._app if objection is None else problem(403, objection)
        await app(scope, self._limited(receive, headers), send_and_record)

    def _limited(self, receive: Receive, headers: Headers) -> Receive:
        is_form = headers.get("content-type", "").startswith("multipart/")
        most = self._max_bytes + (_FORM_ALLOWANCE if is_form else 0)
        declared, received = int(headers.get("content-length", 0)), 0

        async def receive_within_limit() -> Message:
            nonlocal received
            if declared <= most:
                message = await receive()
                received += len(message.get("body", b""))
                if received <= most:
                    return message
            raise LimitError(f"the body is over {self._max_bytes} bytes (COVERCUT_MAX_BYTES)")

        return receive_within_limit


def _restore_prefix(scope: Scope, prefix: str) -> None:
    """Put back the prefix that a proxy has stripped, since routes and redirects expect it."""
    path = scope["path"]
    if prefix and (path.startswith("/v1/jobs") or not f"{path}/".startswith(f"{prefix}/")):
        scope["path"] = prefix + path


def _record(scope: Scope, status: int, seconds: float) -> None:
    # Only the route's pattern is kept: the URL is the caller's text, and could hold a key.
    route = getattr(scope.get("route"), "path", "other")
    method = scope["method"] if scope["method"] in _METHODS else "other"
    metrics.REQUESTS.labels(method, route, status).inc()
    metrics.REQUEST_SECONDS.labels(method, route).observe(seconds)
    job_id = scope.get("path_params", {}).get("id", "")
    fields = {"job_id": job_id} if status < 400 and JOB_ID.fullmatch(job_id) else {}
    level = logging.DEBUG if status < 400 and method != "DELETE" else logging.INFO
    seconds = round(seconds, 4)
    log(
        "request", level, None, method=method, route=route, status=status, seconds=seconds, **fields
    )
