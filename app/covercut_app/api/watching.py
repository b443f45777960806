"""Waiting for a job to change, for long polls and event streams."""

import asyncio
import time
from collections.abc import AsyncGenerator, Iterator
from contextlib import aclosing, contextmanager, suppress

from fastapi import Request

from covercut_app.jobs.job import Job
from covercut_app.jobs.store import JobStore

_POLL_SECONDS = 0.5  # how soon another server's change is seen


class Watcher:
    def __init__(self, store: JobStore) -> None:
        self.closing = False  # set by a signal handler: every wait ends within one poll
        self._store = store
        self._waiting: dict[str, set[asyncio.Event]] = {}
        self._loop: asyncio.AbstractEventLoop | None = None

    def notify(self, job_id: str) -> None:
        """Wake those who wait for this job. Safe from any thread."""
        if self._loop is not None and job_id in self._waiting:
            with suppress(RuntimeError):  # the loop has closed
                self._loop.call_soon_threadsafe(self._wake, job_id)

    async def follow(
        self, tenant: str, job_id: str, seconds: float = float("inf")
    ) -> AsyncGenerator[Job, None]:
        """Yield the job now, at each change and at each poll, until it ends or time is up."""
        deadline = time.monotonic() + seconds
        with self._subscription(job_id) as changed:
            while True:
                changed.clear()
                job = await self._store.fetch(tenant, job_id)
                yield job
                left = deadline - time.monotonic()
                if job.finished or self.closing or left <= 0:
                    return
                with suppress(TimeoutError):
                    async with asyncio.timeout(min(left, _POLL_SECONDS)):
                        await changed.wait()

    async def wait(self, tenant: str, job_id: str, seconds: float, request: Request) -> Job:
        """Return the job when it ends, after `seconds`, or when the caller has gone."""
        started = time.monotonic()
        async with aclosing(self.follow(tenant, job_id, seconds)) as versions:
            async for job in versions:
                is_long = time.monotonic() - started > _POLL_SECONDS
                if is_long and not job.finished and await request.is_disconnected():
                    break
        return job

    @contextmanager
    def _subscription(self, job_id: str) -> Iterator[asyncio.Event]:
        self._loop = asyncio.get_running_loop()
        changed = asyncio.Event()
        self._waiting.setdefault(job_id, set()).add(changed)
        try:
            yield changed
        finally:
            self._waiting[job_id].remove(changed)
            if not self._waiting[job_id]:
                del self._waiting[job_id]

    def _wake(self, job_id: str) -> None:
        for changed in self._waiting.get(job_id, ()):
            changed.set()
