"""The thread that owns the scheduler and its runs. It never waits for the database."""

import logging
import queue
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from covercut.base.errors import InputError
from covercut.base.files import gzipped
from covercut.runtime.pools import Pool
from covercut.runtime.process import WorkerLostError
from covercut.runtime.run import Run
from covercut.runtime.scheduler import Scheduler
from covercut_app.jobs import metrics
from covercut_app.jobs.answers import stored_form
from covercut_app.jobs.job import RESUMABLE_STOPS, Job, Snapshot, State
from covercut_app.jobs.logs import log

_TICK_SECONDS = 0.05  # the longest wait for a task, and so how late a due snapshot can be
_FIRST_SNAPSHOT_SECONDS = 0.1  # a job that ends sooner gets only its final snapshot
_NEWS_SECONDS = 0.25  # between snapshots while the answer or the bound improves
_SHARE_FOR_SNAPSHOTS = 0.1  # of this thread's time
_CANCEL_SECONDS = 5.0  # of wall time, for the ties and certifying that a run allows after a cancel


@dataclass(eq=False)
class _Active:
    job: Job
    run: Run[Any]
    saved_at: float = field(default_factory=time.monotonic)
    saved: tuple[float | None, float | None] | None = None  # value and bound
    cost: float = 0  # seconds that the last snapshot took
    is_answer_saved: bool = False  # whether a snapshot has been taken since certifying began
    cancelled_at: float | None = None


class Solving:
    """Runs jobs and hands their snapshots to `publish`. Any thread may call its methods."""

    def __init__(
        self, pool: Pool, checkpoint_seconds: float, publish: Callable[[Snapshot], None]
    ) -> None:
        self._scheduler = Scheduler(pool)
        self._checkpoint_seconds = checkpoint_seconds
        self._publish = publish
        self._active: dict[Run[Any], _Active] = {}
        self._orders: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._closing = False
        self._thread = threading.Thread(target=self._loop, name="solving", daemon=True)
        metrics.WORKERS.set_function(lambda: self.workers)
        metrics.BUSY_WORKERS.set_function(lambda: self._scheduler.busy_workers)

    @property
    def workers(self) -> int:
        """How many workers can take tasks."""
        return self._scheduler.ready_workers

    def start(self) -> None:
        self._thread.start()

    def add(self, job: Job, run: Run[Any]) -> None:
        self._order(partial(self._add, job, run))

    def cancel(self, run: Run[Any]) -> None:
        self._order(partial(self._cancel, run))

    def begin_closing(self) -> None:
        """Publish a last snapshot of every job, which hands it back, and end the workers."""
        self._closing = True
        self._scheduler.wake()

    def close(self) -> None:
        self.begin_closing()
        self._thread.join()

    def _order(self, order: Callable[[], None]) -> None:
        self._orders.put(order)
        self._scheduler.wake()

    def _add(self, job: Job, run: Run[Any]) -> None:
        self._active[run] = _Active(job, run)
        self._scheduler.add(run)

    def _cancel(self, run: Run[Any]) -> None:
        """The order repeats until the job ends, but a second cancel would end its certifying."""
        if (active := self._active.get(run)) and run.coordinator.certifies:
            if active.cancelled_at is None:
                active.cancelled_at = time.monotonic()
            elif time.monotonic() - active.cancelled_at < _CANCEL_SECONDS:
                return
        run.stop("cancelled")

    def _loop(self) -> None:
        while not self._closing:
            try:
                self._step()
            except Exception as error:  # such as no memory to start a worker
                log("the scheduler failed; trying again", logging.ERROR, error)
                time.sleep(1)
        self._follow_orders()
        for active in self._active.values():
            self._publish(_snapshot(active, "queued"))
        self._scheduler.close()

    def _follow_orders(self) -> None:
        while not self._orders.empty():
            self._orders.get()()

    def _step(self) -> None:
        self._follow_orders()
        for run in self._scheduler.step(_TICK_SECONDS):
            self._publish(_snapshot(self._active.pop(run), "running"))
        now = time.monotonic()
        pause = sum(active.cost for active in self._active.values()) / _SHARE_FOR_SNAPSHOTS
        for active in self._active.values():
            if self._is_due(active, now - active.saved_at, pause):
                snapshot = _snapshot(active, "running")
                if snapshot.state == "running":  # otherwise the next step retires it
                    self._publish(snapshot)

    def _is_due(self, active: _Active, waited: float, pause: float) -> bool:
        is_certifying = active.run.phase == "certifying"
        if is_certifying and not active.is_answer_saved:
            return True  # whatever becomes of certifying, the search's last answer is kept
        if waited < _FIRST_SNAPSHOT_SECONDS and active.saved is None:
            return False
        if active.run.progress().status == "infeasible" and not is_certifying:
            return False  # callers get that status together with its reason, which is on its way
        if active.saved is None:
            return True
        if waited < max(pause, min(_NEWS_SECONDS, self._checkpoint_seconds)):
            return False
        return waited >= self._checkpoint_seconds or active.run.history[-1][1:] != active.saved


def failure(job: Job, error: BaseException) -> Snapshot:
    """Return the snapshot that fails `job`. Its last checkpoint and result stay as they are."""
    if isinstance(error, InputError | WorkerLostError):
        return Snapshot(job, "failed", error=str(error))
    log("a job raised an error", logging.ERROR, error, job_id=job.id)
    reason = "out of memory" if isinstance(error, MemoryError) else f"internal error: {error!r}"
    return Snapshot(job, "failed", error=reason[:500])


def _snapshot(active: _Active, state_if_unfinished: State) -> Snapshot:
    job, run = active.job, active.run
    if run.error is not None:
        return failure(job, run.error)
    started = time.thread_time()
    try:
        result, repeated = stored_form(run, job)
        progress = run.progress()._asdict() | repeated
        checkpoint = run.checkpoint(job.is_large) if run.stopped in RESUMABLE_STOPS else None
    except Exception as error:
        run.fail(error)
        return failure(job, error)
    active.saved, active.saved_at = run.history[-1][1:], time.monotonic()
    active.cost = time.thread_time() - started
    active.is_answer_saved = run.phase == "certifying"
    snapshot = Snapshot(
        job, state_if_unfinished, run.stopped, None, run.seconds, progress, checkpoint, result
    )
    if run.finished:
        return _final(snapshot, run)
    return snapshot._replace(is_certifying=run.phase == "certifying")


def _final(snapshot: Snapshot, run: Run[Any]) -> Snapshot:
    try:
        certificate = (document := run.coordinator.certificate()) and gzipped(document)
    except Exception as error:  # the job keeps its answer, and a resume tries again
        reason = f"the certificate could not be written: {failure(snapshot.job, error).error}"
        with suppress(Exception):  # a run that is proved has none yet
            snapshot = snapshot._replace(checkpoint=run.checkpoint(snapshot.job.is_large))
        return snapshot._replace(state="failed", stopped=None, error=reason)
    state: State = "cancelled" if run.stopped == "cancelled" else "succeeded"
    return snapshot._replace(state=state, certificate=certificate)
