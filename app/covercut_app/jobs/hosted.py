"""What runs in a large job's process: its coordinator, its snapshots and workers of its own.

The server's workers thus stay free for small jobs, and its GIL for requests.
"""

import gc
import queue
import time
from contextlib import suppress
from functools import partial
from typing import Any, Literal, NamedTuple

from covercut.runtime.pools import CallerPool, Pool
from covercut.runtime.run import Run
from covercut.runtime.tasks import call_by_name
from covercut.runtime.worker import yield_to_parent
from covercut_app.jobs.job import Job, Snapshot, StoredInput
from covercut_app.jobs.kinds import KINDS
from covercut_app.jobs.loading import restore_run
from covercut_app.jobs.logs import configure_logging
from covercut_app.jobs.settings import Settings
from covercut_app.jobs.solving import Solving

Order = Literal["go on", "cancel", "close"]

_POLL_SECONDS = 0.05  # the longest wait for a snapshot, and so the delay of the server's next order
_DASK_WAIT_SECONDS = 10  # for a first Dask worker; after that the job's clock starts regardless


class Shortage(NamedTuple):
    """Why the job's last process was ended while it certified."""

    reason: str
    was_cancelled: bool


class _Hosted:
    def __init__(
        self, job: Job, stored: StoredInput, settings: Settings, shortage: Shortage | None
    ) -> None:
        pool = _open_pool(job, settings)
        self._is_local = settings.dask_scheduler is None
        self._run = restore_run(job, stored)
        if shortage is not None:
            _end_uncertified(self._run, shortage)
        self._asked_workers = self._run.workers
        self._snapshots: queue.SimpleQueue[Snapshot] = queue.SimpleQueue()
        self._solving = Solving(pool, settings.checkpoint_seconds, self._snapshots.put)
        self._solving.add(job, self._run)
        self._solving.start()

    def exchange(self, order: Order, width: int) -> Snapshot | None:
        if order == "cancel":
            self._solving.cancel(self._run)
        elif order == "close":
            self._solving.begin_closing()
        if self._is_local:
            self._run.workers = min(width, self._asked_workers or width)
        newest = None
        with suppress(queue.Empty):
            newest = self._snapshots.get(timeout=_POLL_SECONDS)
            while True:
                newest = self._snapshots.get_nowait()
        return newest


_hosted: _Hosted


def start(job: Job, stored: StoredInput, settings: Settings, shortage: Shortage | None) -> None:
    global _hosted
    configure_logging("warning")
    for _ in range(2):  # below the server's workers too
        yield_to_parent()
    _hosted = _Hosted(job, stored, settings, shortage)
    gc.freeze()  # or collections would walk millions of labels


def exchange(order: Order, width: int) -> Snapshot | None:
    """Carry out the server's order, and return the newest snapshot that it has not had."""
    return _hosted.exchange(order, width)


def _end_uncertified(run: Run[Any], shortage: Shortage) -> None:
    """End it with the answer and the proof of its checkpoint, whose search was over."""
    while not run.finished and run.phase != "certifying":
        run.stop("cancelled" if shortage.was_cancelled else "time_limit")
    run.fail(MemoryError(shortage.reason))


def _open_pool(job: Job, settings: Settings) -> Pool:
    warm_up = partial(call_by_name, KINDS[job.kind].warm_up_path)
    if settings.dask_scheduler is None:
        warm_up()
        return CallerPool(settings.workers, warm_up)
    from covercut_app.jobs.dask_pool import DaskPool

    pool = DaskPool(settings.dask_scheduler, settings.task_seconds)
    pool.prepare(warm_up)
    deadline = time.monotonic() + _DASK_WAIT_SECONDS  # connecting is off the job's clock
    while not pool.ready() and time.monotonic() < deadline:
        time.sleep(_POLL_SECONDS)
    return pool
