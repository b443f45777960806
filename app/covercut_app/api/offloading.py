"""Work that would hold up the event loop: small on a thread, large in a helper process."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import AsyncExitStack, asynccontextmanager
from typing import Any, TypeVar

from fastapi import HTTPException

from covercut.base.errors import LimitError
from covercut.runtime.process import WorkerLostError
from covercut.runtime.worker import yield_to_parent
from covercut_app.jobs.memory import MemoryGuard

T = TypeVar("T")
Fetch = Callable[[], Awaitable[tuple[Any, ...]]]
"""Returns a call's arguments. It is awaited only in its turn, so waiting takes no memory."""

_THREADS_AT_ONCE = 3  # small calls in the server's process; each competes with it for the GIL
_HELPERS_AT_ONCE = 2  # processes for large calls; more shorten the queue but take more memory
_CLOSING_POLL_SECONDS = 0.2  # how soon a request that awaits a helper notices a shutdown


class Offloader:
    """A helper neither holds the server's GIL nor, if it takes too much memory, ends the server."""

    def __init__(self, guard: MemoryGuard) -> None:
        self.closing = False  # set by a signal handler
        self._guard = guard
        self._threads = asyncio.Semaphore(_THREADS_AT_ONCE)
        self._helpers = asyncio.Semaphore(_HELPERS_AT_ONCE)
        self._line = asyncio.Lock()

    async def run(self, function: Callable[..., T], fetch: Fetch, is_large: bool) -> T:
        return await (self.in_helper if is_large else self.on_thread)(function, fetch)

    async def on_thread(self, function: Callable[..., T], fetch: Fetch) -> T:
        async with self._threads:
            return await asyncio.to_thread(function, *await fetch())

    async def in_helper(
        self,
        function: Callable[..., T],
        fetch: Fetch,
        on_report: Callable[[Any], None] | None = None,
    ) -> T:
        """Run `function`, and once more alone if two helpers together passed the limit."""
        for places in (1, _HELPERS_AT_ONCE):
            async with self._places(places):
                self._check_open()
                with self._guard.process() as helper:
                    helper.process.on_report = on_report
                    helper.process.submit(yield_to_parent)
                    try:
                        future = helper.process.submit(function, *await fetch())
                        return await self._unless_closing(asyncio.wrap_future(future))
                    except WorkerLostError as error:
                        if not helper.is_evicted:
                            raise MemoryError(str(error)) from None
            if not helper.had_company:
                break
        if self._guard.has_jobs:
            raise HTTPException(503, f"beside the running jobs, this needs {self._guard.excess}")
        raise LimitError(f"this request needs {self._guard.excess}")

    @asynccontextmanager
    async def _places(self, count: int) -> AsyncIterator[None]:
        async with AsyncExitStack() as held:
            async with self._line:
                for _ in range(count):
                    await held.enter_async_context(self._helpers)
            yield

    async def _unless_closing(self, outcome: "asyncio.Future[T]") -> T:
        try:
            while not outcome.done():
                self._check_open()
                await asyncio.wait([outcome], timeout=_CLOSING_POLL_SECONDS)
            return outcome.result()
        finally:
            outcome.cancel()

    def _check_open(self) -> None:
        if self.closing:
            raise HTTPException(503, "the server is stopping")
