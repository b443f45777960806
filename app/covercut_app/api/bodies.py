"""Receiving and parsing request bodies, in bounded memory and off the event loop."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from tempfile import SpooledTemporaryFile
from typing import Any, BinaryIO, TypeVar, cast

from fastapi import Request
from starlette.datastructures import FormData, UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser

from covercut.base.errors import InputError, quote
from covercut.partitioning.option_files import FILE_OPTIONS
from covercut_app.api.offloading import Fetch, Offloader
from covercut_app.jobs.errors import LargeWorkError, MalformedError
from covercut_app.jobs.intake import SMALL_INPUT, File, Form

Parsed = TypeVar("Parsed")
Parse = Callable[[Any, bool], Parsed]
"""Takes the body, and whether it runs in the server, where it may raise LargeWorkError."""

_TINY_BYTES = 2**15


class BodyReader:
    """A large body waits on disk for its turn, and is then parsed in a helper process.

    So is a small one that turns out to describe something large.
    """

    def __init__(self, max_bytes: int, offloader: Offloader) -> None:
        self._max_bytes = max_bytes
        self._offloader = offloader
        # One thread, since several would spend more on passing the GIL than on such bodies.
        self._tiny_lane = ThreadPoolExecutor(1, "parsing")

    async def read_bytes(self, request: Request, parse: Parse[Parsed]) -> Parsed:
        with SpooledTemporaryFile(SMALL_INPUT.max_bytes) as spool:
            body = UploadFile(cast(BinaryIO, spool), size=0)
            async for chunk in request.stream():
                await body.write(chunk)
            fetch = partial(_fetch_bytes, body)
            if (size := body.size or 0) >= _TINY_BYTES:
                return await self._parse(parse, fetch, size)
            with suppress(LargeWorkError):
                return await asyncio.wrap_future(
                    self._tiny_lane.submit(parse, *await fetch(), True)
                )
            return await self._offloader.in_helper(partial(_outside_server, parse), fetch)

    async def read_form(self, request: Request, parse: Parse[Parsed]) -> Parsed:
        parts = await _FormParser(
            request.headers,
            request.stream(),
            max_files=2 + len(FILE_OPTIONS),
            max_part_size=self._max_bytes,
        ).parse()
        try:
            size = sum(len(p) if isinstance(p, str) else p.size or 0 for p in parts.values())
            return await self._parse(parse, partial(_fetch_form, parts), size)
        finally:
            await parts.close()

    async def _parse(self, parse: Parse[Parsed], fetch: Fetch, size: int) -> Parsed:
        if size < SMALL_INPUT.max_bytes:
            with suppress(LargeWorkError):
                return await self._offloader.on_thread(lambda body: parse(body, True), fetch)
        return await self._offloader.in_helper(partial(_outside_server, parse), fetch)


class _FormParser(MultiPartParser):
    """Starlette's own takes a body that is cut short, and drops its last field."""

    _has_ended = False

    def on_end(self) -> None:
        self._has_ended = True

    async def parse(self) -> FormData:
        try:
            parts = await super().parse()
        except MultiPartException as error:
            raise MalformedError(error.message) from None
        if not self._has_ended:
            await parts.close()
            raise MalformedError("the form has no closing boundary, so it may be cut short")
        return parts


def _outside_server(parse: Parse[Parsed], body: Any) -> Parsed:
    return parse(body, False)


async def _fetch_bytes(file: UploadFile) -> tuple[bytes]:
    await file.seek(0)
    return (await file.read(),)


async def _fetch_form(parts: FormData) -> tuple[Form]:
    form: Form = {}
    for name, part in parts.multi_items():
        if name in form:
            raise InputError(f"the field {quote(name)} is given twice")
        form[name] = (
            part if isinstance(part, str) else File(part.filename, *await _fetch_bytes(part))
        )
    return (form,)
