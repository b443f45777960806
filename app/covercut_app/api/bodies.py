"""Receiving and parsing request bodies, in bounded memory and off the event loop."""

import asyncio
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from tempfile import SpooledTemporaryFile
from typing import BinaryIO, TypeVar, cast

from fastapi import Request
from starlette.datastructures import FormData, UploadFile

from covercut.base.errors import InputError, quote
from covercut.partitioning.option_files import FILE_OPTIONS
from covercut.runtime.process import WorkerLostError, WorkerProcess
from covercut_app.jobs.intake import File, Form

Body = TypeVar("Body")
Parsed = TypeVar("Parsed")

_TINY_BYTES = 2**15
_LARGE_BYTES = 2**21
_SMALL_AT_ONCE = 3
_LARGE_AT_ONCE = 2
_PACKED = (b"\x1f\x8b", b"BZh", b"\xfd7zXZ", b"PK")  # gzip, bzip2, xz and ZIP
_PACKING_RATIO = 20


class BodyReader:
    """A large body waits on disk for its turn, and is then parsed in a process of its own.

    There it neither holds the GIL nor, if it takes all the memory, ends the server.
    """

    def __init__(self, max_bytes: int) -> None:
        self._max_bytes = max_bytes
        # One thread, since several would spend more on passing the GIL than on such bodies.
        self._tiny_lane = ThreadPoolExecutor(1, "parsing")
        self._small_turns = asyncio.Semaphore(_SMALL_AT_ONCE)
        self._large_turns = asyncio.Semaphore(_LARGE_AT_ONCE)

    async def read_bytes(self, request: Request, parse: Callable[[bytes], Parsed]) -> Parsed:
        with SpooledTemporaryFile(_LARGE_BYTES) as spool:
            body = UploadFile(cast(BinaryIO, spool), size=0)
            async for chunk in request.stream():
                await body.write(chunk)
            await body.seek(0)
            if (body.size or 0) < _TINY_BYTES:
                return await asyncio.wrap_future(self._tiny_lane.submit(parse, await body.read()))
            return await self._parse(parse, body.read, body.size or 0)

    async def read_form(self, request: Request, parse: Callable[[Form], Parsed]) -> Parsed:
        most_files = 2 + len(FILE_OPTIONS)
        async with request.form(max_files=most_files, max_part_size=self._max_bytes) as parts:
            size = sum([await _unpacked_size(part) for part in parts.values()])
            return await self._parse(parse, partial(_fetch_form, parts), size)

    async def _parse(
        self, parse: Callable[[Body], Parsed], fetch: Callable[[], Awaitable[Body]], size: int
    ) -> Parsed:
        if size < _LARGE_BYTES:
            async with self._small_turns:
                return await asyncio.to_thread(parse, await fetch())
        async with self._large_turns:
            process = WorkerProcess()
            try:
                return await asyncio.wrap_future(process.submit(parse, await fetch()))
            except WorkerLostError as error:
                raise MemoryError(f"parsing a request: {error}") from error
            finally:
                process.shutdown(wait=False)


async def _unpacked_size(part: str | UploadFile) -> int:
    """A guess, which decides only where the part is parsed."""
    if isinstance(part, str):
        return len(part)
    is_packed = (await part.read(8)).startswith(_PACKED)
    await part.seek(0)
    return (part.size or 0) * (_PACKING_RATIO if is_packed else 1)


async def _fetch_form(parts: FormData) -> Form:
    form: Form = {}
    for name, part in parts.multi_items():
        if name in form:
            raise InputError(f"the field {quote(name)} is given twice")
        form[name] = part if isinstance(part, str) else File(part.filename, await part.read())
    return form
