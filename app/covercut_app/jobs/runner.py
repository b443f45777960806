"""Moves jobs between the database and the solving thread."""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

from covercut.runtime.run import Run
from covercut_app.jobs import metrics
from covercut_app.jobs.database import Database
from covercut_app.jobs.errors import UnavailableError
from covercut_app.jobs.hosting import Host
from covercut_app.jobs.job import SMALL_BYTES, UNFINISHED, Job, Snapshot
from covercut_app.jobs.kernels import Kernels, PreparablePool
from covercut_app.jobs.kinds import PARTITION
from covercut_app.jobs.loading import Loader
from covercut_app.jobs.logs import Chores, log
from covercut_app.jobs.memory import PROCESS_BYTES, MemoryGuard
from covercut_app.jobs.queue import SUSPECT_STRIKES, JobQueue, Room
from covercut_app.jobs.settings import Settings
from covercut_app.jobs.solving import Solving, failure

_POLL_SECONDS = 0.2  # how soon this server notices what another has written
_RECOVERY_SECONDS = 1.0  # between looks for the jobs of dead servers; each look is a query
_LONG_JOB_SECONDS = 1.0  # an older job counts as holding a worker; a full server claims last
_LAST_SAVE_SECONDS = 3.0  # of trying again at shutdown, if the database refuses the last snapshots
_CLAIMED_AT_ONCE = 32  # jobs in one transaction; more save commits, but delay leases and saves
_LOADERS = 3  # threads that rebuild stored jobs, so that one slow job does not hold up the rest
_MOST_HOSTS = 8  # large jobs at once; each has its own processes, and they share the cores
_LAST_SNAPSHOT_SECONDS = 4.0  # with the last save, well within the 10 s that Docker allows
_INTERPRETED_MEMORY = 2**19  # about a thousand edges


@dataclass(eq=False)
class _Held:
    """A job that this server has claimed."""

    job: Job
    suspect: bool  # servers have died while running it, and it has saved no checkpoint since
    claimed_at: float = field(default_factory=time.monotonic)
    run: Run[Any] | None = None
    host: Host | None = None  # in place of the run, for a large job
    cancelled: bool = False
    unsaved: Snapshot | None = None  # the newest; it outlasts an outage of the database


class Runner:
    """Claims jobs, keeps their leases and writes their snapshots, all on one thread.

    `on_change` hears the id of each job that it has saved or recovered.
    """

    def __init__(
        self,
        database: Database,
        pool: PreparablePool,
        settings: Settings,
        guard: MemoryGuard,
        on_change: Callable[[str], None],
    ) -> None:
        self._settings = settings
        self._pool = pool
        self._guard = guard
        self._on_change = on_change
        self._has_peers = not database.is_sqlite
        self._queue = JobQueue(database, settings.lease_seconds)
        self.loader = Loader(self._queue.load)
        self._kernels = Kernels(pool, self.wake)
        self._solving = Solving(self._kernels.pool, settings.checkpoint_seconds, self._publish)
        self._loaders = ThreadPoolExecutor(_LOADERS, "loading")
        self._held: dict[tuple[str, int], _Held] = {}
        self._lock = threading.Lock()  # guards what other threads touch in `_Held`
        self._woken = threading.Event()
        self._due: dict[str, float] = {}
        self._chores = Chores()
        self._closing = False
        self._thread = threading.Thread(target=self._loop, name="runner", daemon=True)

    @property
    def not_ready(self) -> str | None:
        """Why a job would have to wait, or None."""
        if self._kernels.pool.is_cold:
            return "the solver is being compiled or loaded"
        return None if self._solving.workers else "no worker is available"

    def start(self) -> None:
        self._kernels.request(PARTITION.name)
        self._solving.start()
        self._thread.start()

    def wake(self) -> None:
        """Look at the queue now."""
        self._woken.set()

    def notice_cancel(self) -> None:
        """Look for cancelled jobs now."""
        self._due.pop("check", None)
        self.wake()

    def begin_closing(self) -> None:
        """Start what `close` waits for. Safe in a signal handler."""
        self._closing = True

    def close(self) -> None:
        """Checkpoint the running jobs and hand them back to the queue."""
        self.begin_closing()
        self.wake()
        self._thread.join()

    def _loop(self) -> None:
        while not self._closing:
            self._woken.clear()
            self._save_all()
            self._every("renew", min(2, self._settings.lease_seconds / 4), self._renew)
            self._every("check", _POLL_SECONDS, self._check_held)
            self._every("recover", _RECOVERY_SECONDS, self._recover)
            self._every("claim", 0, self._claim)
            for host in (hosts := self._hosts()):
                host.width = max(1, self._settings.workers // len(hosts))
            self._woken.wait(_POLL_SECONDS)
        self._hand_back()

    def _every(self, chore: str, seconds: float, do: Callable[[], None]) -> None:
        if (now := time.monotonic()) >= self._due.get(chore, 0):
            self._due[chore] = now + seconds
            with self._chores.surviving(chore):
                do()

    def _renew(self) -> None:
        self._queue.assert_presence()
        if self._held:
            self._queue.renew()

    def _check_held(self) -> None:
        """Stop the jobs that were cancelled or have passed to another server."""
        lost = set(self._held)
        for job, cancel_requested in self._queue.held():
            lost.discard(_key(job))
            if _key(job) not in self._held:  # the claim was stored, but its reply was lost
                self._queue.save(Snapshot(job, "queued"))
            elif cancel_requested:
                self._cancel(self._held[_key(job)])
        for key in lost:
            self._drop(self._held[key])

    def _recover(self) -> None:
        for job in self._queue.recover():
            log("job recovered from a dead server", logging.WARNING, job_id=job.id)
            metrics.RECOVERED.inc()
            self._announce(job, job.state, error=job.error)

    def _claim(self) -> None:
        kinds = self._queue.queued_kinds()
        for kind in kinds:
            self._kernels.request(kind)
        # A job's clock starts with its claim, so nothing is claimed that could not start.
        is_cold = self._kernels.pool.is_cold
        kinds &= {PARTITION.name} if is_cold else self._kernels.ready
        if not kinds or not self._solving.workers:
            return
        room = self._room(kinds)
        if is_cold:
            room = room._replace(memory=min(room.memory, _INTERPRETED_MEMORY), memory_for_large=0)
        claimed = self._queue.claim(room)
        for job in claimed:
            held = self._held[_key(job)] = _Held(job, job.strikes >= SUSPECT_STRIKES)
            log("job started", job_id=job.id, attempt=job.attempt)
            if job.is_large:
                held.host = Host(job, self._queue.load, self._settings, self._guard, self._publish)
            elif not self._start(held, self.loader.prebuilt):
                self._loaders.submit(self._start, held, self.loader.restore)
        if len(claimed) == _CLAIMED_AT_ONCE:
            self.wake()

    def _room(self, kinds: set[str]) -> Room:
        held = self._held.values()
        long_since = time.monotonic() - _LONG_JOB_SECONDS
        is_full = sum(entry.claimed_at < long_since for entry in held) >= self._pool.size
        memory = self._settings.max_memory - sum(entry.job.memory for entry in held)
        # The first large job may have all that was promised to it; others must fit their processes.
        hosts = len(self._hosts())
        processes = hosts * self._settings.local_workers + 1 if hosts else 0
        return Room(
            kinds=kinds,
            jobs=min(_CLAIMED_AT_ONCE, self._settings.max_running - len(held)),
            memory=memory,
            memory_for_large=memory - PROCESS_BYTES * processes if hosts < _MOST_HOSTS else 0,
            takes_suspect=not any(entry.suspect for entry in held),
            age=1.5 * _POLL_SECONDS if is_full and self._has_peers else 0,
        )

    def _hosts(self) -> list[Host]:
        return [held.host for held in self._held.values() if held.host is not None]

    def _start(self, held: _Held, build: Callable[[Job], Run[Any] | None]) -> bool:
        """Hand the job to the solving thread, or fail it. False if `build` has no run for it."""
        try:
            if (run := build(held.job)) is None:
                return False
        except UnavailableError:
            self._publish(Snapshot(held.job, "queued"))
        except Exception as error:
            self._publish(failure(held.job, error))
        else:
            with self._lock:
                held.run = run
                if held.cancelled:
                    run.stop("cancelled")
            self._solving.add(held.job, run)
        return True

    def _cancel(self, held: _Held) -> None:
        with self._lock:
            held.cancelled = True
            if held.run is not None:
                self._solving.cancel(held.run)
            if held.host is not None:
                held.host.cancel()

    def _drop(self, held: _Held) -> None:
        log("job passed to another server", logging.WARNING, job_id=held.job.id)
        del self._held[_key(held.job)]
        self._cancel(held)

    def _publish(self, snapshot: Snapshot) -> None:
        with self._lock:
            if held := self._held.get(_key(snapshot.job)):
                held.unsaved = snapshot
        self.wake()

    def _save_all(self) -> None:
        waiting = [held.unsaved for held in self._held.values() if held.unsaved]
        small = [snapshot for snapshot in waiting if snapshot.size < SMALL_BYTES]
        large = [snapshot for snapshot in waiting if snapshot.size >= SMALL_BYTES]
        with self._chores.surviving("save"):
            if small:
                self._save(*small)
            # Smallest first, so that a checkpoint too large for the disk blocks no other.
            for snapshot in sorted(large, key=lambda snapshot: snapshot.size):
                try:
                    self._save(snapshot)
                except UnavailableError:
                    raise
                except Exception as error:  # such as a value past the database's limit on size
                    self._cancel(self._held[_key(snapshot.job)])
                    self._save(failure(snapshot.job, error))

    def _save(self, *snapshots: Snapshot) -> None:
        for snapshot, is_saved in zip(snapshots, self._queue.save(*snapshots), strict=True):
            held = self._held[_key(snapshot.job)]
            if is_saved:
                self._note_saved(held, snapshot)
            else:
                self._drop(held)

    def _note_saved(self, held: _Held, snapshot: Snapshot) -> None:
        with self._lock:
            if held.unsaved is snapshot:
                held.unsaved = None
        held.suspect = False
        if snapshot.checkpoint is not None:
            metrics.CHECKPOINTS.inc()
        if snapshot.state != "running":
            del self._held[_key(held.job)]
        self._announce(held.job, snapshot.state, stopped=snapshot.stopped, error=snapshot.error)

    def _announce(self, job: Job, state: str, **details: str | None) -> None:
        if state not in UNFINISHED:
            metrics.FINISHED.labels(job.kind, state).inc()
            fields: dict[str, Any] = {name: text for name, text in details.items() if text}
            log(f"job {state}", job_id=job.id, **fields)
        self._on_change(job.id)

    def _hand_back(self) -> None:
        self._loaders.shutdown(wait=False, cancel_futures=True)
        deadline = time.monotonic() + _LAST_SNAPSHOT_SECONDS
        for host in self._hosts():
            host.begin_closing()
        self._solving.close()
        for host in self._hosts():
            host.close(deadline - time.monotonic())
        for held in self._held.values():
            last = held.unsaved or Snapshot(held.job, "running")
            held.unsaved = last._replace(state="queued") if last.state == "running" else last
        deadline = time.monotonic() + _LAST_SAVE_SECONDS
        self._save_all()
        while self._held and time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
            self._save_all()
        self._queue.close()


def _key(job: Job) -> tuple[str, int]:
    return job.id, job.attempt
