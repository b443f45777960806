"""Receiving and parsing request bodies, in bounded memory and off the event loop."""

import asyncio
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, suppress
from functools import partial
from tempfile import SpooledTemporaryFile
from typing import Any, BinaryIO, TypeVar, cast

from fastapi import HTTPException, Request
from starlette.datastructures import FormData, UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser

from covercut.base.errors import InputError, quote
from covercut.partitioning.option_files import FILE_OPTIONS
from covercut_app.api.offloading import Fetch, Offloader
from covercut_app.jobs.errors import LargeWorkError, MalformedError
from covercut_app.jobs.fields import File, Form
from covercut_app.jobs.job import SMALL_INPUT, Job
from covercut_app.jobs.store import JobStore

Parsed = TypeVar("Parsed")
Parse = Callable[..., Parsed]
"""Takes the body, and last `in_server`: if that is true, it may raise LargeWorkError."""

_TINY_BYTES = 2**15  # a smaller body has its own thread, so it never waits behind a larger one


class BodyReader:
    """A large body waits on disk for its turn, and is then parsed in a helper process.

    So is a small one that turns out to describe something large.
    """

    def __init__(self, max_bytes: int, offloader: Offloader, store: JobStore) -> None:
        self._store = store
        self._max_bytes = max_bytes
        self._offloader = offloader
        # One thread, since several would spend more on passing the GIL than on such bodies.
        self._tiny_lane = ThreadPoolExecutor(1, "parsing")

    async def read_bytes(self, request: Request, parse: Parse[Parsed]) -> Parsed:
        async with _received_bytes(request) as (fetch, size):
            if size >= _TINY_BYTES:
                return await self._parse(parse, fetch, size >= SMALL_INPUT.max_bytes)
            with suppress(LargeWorkError):
                return await asyncio.wrap_future(
                    self._tiny_lane.submit(parse, *await fetch(), True)
                )
            return await self._parse(parse, fetch, is_large=True)

    async def read(self, request: Request, parse: Parse[Parsed], job: Job | None = None) -> Parsed:
        """Parse a form or other bytes. With a `job`, `parse` also gets all that is stored of it."""
        receiving = self._received_form if is_form(request) else _received_bytes
        async with receiving(request) as (fetch_body, size):

            async def fetch() -> tuple[Any, ...]:
                stored = [await asyncio.to_thread(self._store.whole, job)] if job else []
                return *await fetch_body(), *stored

            is_large = size >= SMALL_INPUT.max_bytes or (job is not None and job.is_large)
            return await self._parse(parse, fetch, is_large)

    @asynccontextmanager
    async def _received_form(self, request: Request) -> AsyncIterator[tuple[Fetch, int]]:
        parts = await _FormParser(
            request.headers,
            request.stream(),
            max_files=2 + len(FILE_OPTIONS),
            max_part_size=self._max_bytes,
        ).parse()
        try:
            size = sum(len(p) if isinstance(p, str) else p.size or 0 for p in parts.values())
            yield partial(_fetch_form, parts), size
        finally:
            await parts.close()

    async def _parse(self, parse: Parse[Parsed], fetch: Fetch, is_large: bool) -> Parsed:
        if not is_large:
            with suppress(LargeWorkError):
                return await self._offloader.on_thread(partial(parse, in_server=True), fetch)
        return await self._offloader.in_helper(partial(parse, in_server=False), fetch)


def is_form(request: Request) -> bool:
    if request.headers.get("content-encoding", "identity") != "identity":
        raise HTTPException(415, "Content-Encoding is not supported: upload a compressed file")
    return request.headers.get("content-type", "").lower().startswith("multipart/form-data")


class _FormParser(MultiPartParser):
    """Refuses a form that is cut short, which Starlette's parser accepts without its last field."""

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


@asynccontextmanager
async def _received_bytes(request: Request) -> AsyncIterator[tuple[Fetch, int]]:
    with SpooledTemporaryFile(SMALL_INPUT.max_bytes) as spool:
        body = UploadFile(cast(BinaryIO, spool), size=0)
        async for chunk in request.stream():
            await body.write(chunk)
        yield partial(_fetch_bytes, body), body.size or 0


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
