"""The parts of a running server, put together."""

import asyncio
from collections.abc import Callable
from typing import TypeVar

from app.api.access import Access
from app.api.watching import Watcher
from app.jobs.database import Database
from app.jobs.intake import Intake
from app.jobs.kernels import PreparablePool
from app.jobs.runner import Runner
from app.jobs.settings import Settings
from app.jobs.store import JobStore
from solver.errors import InputError
from solver.limits import Limits
from solver.runtime.pools import ProcessPool
from solver.runtime.process import WorkerLostError, WorkerProcess

Given = TypeVar("Given")
Read = TypeVar("Read")

_LARGE_REQUEST_BYTES = 2**21
_SMALL_AT_ONCE = 3
_LARGE_AT_ONCE = 2


class Service:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.intake = Intake(settings, Limits.from_environment())
        self.access = Access(settings)
        url = settings.database_url
        self.database = Database(None if url is None else url.get_secret_value())
        self.store = JobStore(self.database, settings.max_queue)
        self.watcher = Watcher(self.store)
        self.runner = Runner(self.database, _open_pool(settings), settings, self.watcher.notify)
        self._small_turns = asyncio.Semaphore(_SMALL_AT_ONCE)
        self._large_turns = asyncio.Semaphore(_LARGE_AT_ONCE)

    async def read(self, reader: Callable[[Given], Read], request: Given, size: int) -> Read:
        """Call a method of `intake`, off the event loop.

        A large request gets a process, so that it neither holds the GIL nor, if it takes all
        the memory, ends the server.
        """
        if size < _LARGE_REQUEST_BYTES:
            async with self._small_turns:
                return await asyncio.to_thread(reader, request)
        async with self._large_turns:
            process = WorkerProcess()
            try:
                return await asyncio.wrap_future(process.submit(reader, request))
            except WorkerLostError as error:
                raise MemoryError(f"reading a request: {error}") from error
            finally:
                process.shutdown(wait=False)

    def close(self) -> None:
        self.runner.close()
        self.database.close()


def _open_pool(settings: Settings) -> PreparablePool:
    if settings.dask_scheduler is None:
        return ProcessPool(settings.workers)
    try:
        from app.jobs.dask_pool import DaskPool
    except ImportError:
        raise InputError("COVERCUT_DASK_SCHEDULER needs the `dask` extra of covercut") from None
    return DaskPool(settings.dask_scheduler)
