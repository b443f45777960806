"""Sets of workers. Each is an executor that the scheduler gives one task at a time."""

import threading
import time
import uuid
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from typing import Any, Protocol

from covercut.runtime.process import WorkerLostError, WorkerProcess
from covercut.runtime.thread import WorkerThread
from covercut.runtime.worker import run_aside

_SOLO_SECONDS = 0.25  # of work on the thread alone, so that a quick run starts no process
_RESTART_PAUSE_SECONDS = 1.0  # between starts of one worker, so a crash at start-up cannot spin
_WARMING_POLL_SECONDS = 0.05  # between asking the workers whether a warm-up has ended


class Pool(Protocol):
    is_cold: bool  # its kernels are being compiled, so no clock runs

    @property
    def size(self) -> int:
        """How many workers there are when all have started."""

    def ready(self) -> Sequence[Executor]:
        """Return the workers that can take tasks now. A lost task raises WorkerLostError."""

    def close(self) -> None: ...


def _nothing() -> None:
    pass


def _run_each(calls: list[Callable[[], object]]) -> None:
    for call in calls:
        call()


def _is_settled(worker: WorkerProcess, key: str, warm_up: Callable[[], object]) -> bool:
    try:
        return bool(worker.submit(run_aside, key, warm_up).result())
    except WorkerLostError:
        return True  # its replacement runs every warm-up first


class ProcessPool:
    """Local worker processes, replaced when they die. Each runs `warm_up` before any task."""

    is_cold = False

    def __init__(self, size: int, warm_up: Callable[[], object] = _nothing) -> None:
        self.size = size
        self._warm_ups = [warm_up]
        self._lock = threading.Lock()
        self._workers = [self._start() for _ in range(size)]

    def prepare(self, warm_up: Callable[[], object]) -> None:
        """Add a warm-up, and wait while today's workers run it beside their tasks.

        Unlike the other methods, it may be called from any thread.
        """
        with self._lock:
            self._warm_ups.append(warm_up)
            cold = [worker for worker, _, _ in self._workers]
        key = uuid.uuid4().hex
        try:
            while cold := [worker for worker in cold if not _is_settled(worker, key, warm_up)]:
                time.sleep(_WARMING_POLL_SECONDS)
        except Exception:
            self._warm_ups.remove(warm_up)
            raise

    def ready(self) -> Sequence[Executor]:
        for index, (worker, warm, started) in enumerate(self._workers):
            broken = not worker.alive or (warm.done() and warm.exception() is not None)
            if broken and time.monotonic() - started > _RESTART_PAUSE_SECONDS:
                with self._lock:
                    self._workers[index] = self._start()
                worker.shutdown(wait=False)
        return [
            worker
            for worker, warm, _ in self._workers
            if worker.alive and warm.done() and warm.exception() is None
        ]

    def close(self) -> None:
        for worker, _, _ in self._workers:
            worker.shutdown()

    def _start(self) -> tuple[WorkerProcess, Future[Any], float]:
        worker = WorkerProcess()
        return worker, worker.submit(_run_each, list(self._warm_ups)), time.monotonic()


class CallerPool:
    """A thread of the calling process, joined by worker processes if the work lasts.

    Kernels release the GIL, so the thread is a full worker, and small problems start no process.
    """

    is_cold = False

    def __init__(self, size: int, warm_up: Callable[[], object] = _nothing) -> None:
        self.size = size
        self._warm_up = warm_up
        self._thread = WorkerThread()
        self._others: ProcessPool | None = None
        self._first_used: float | None = None

    def ready(self) -> Sequence[Executor]:
        if self._others is None:
            self._first_used = self._first_used or time.monotonic()
            if time.monotonic() - self._first_used < _SOLO_SECONDS:
                return [self._thread]
            self._others = ProcessPool(self.size - 1, self._warm_up)
        return [self._thread, *self._others.ready()]

    def close(self) -> None:
        if self._others is not None:
            self._others.close()
        self._thread.shutdown()
