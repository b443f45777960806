"""The server's side of a large job, which runs in a process of its own: its host."""

import logging
import threading
from collections.abc import Callable
from typing import Any

from covercut.base.errors import LimitError
from covercut.runtime.process import WorkerLostError
from covercut_app.jobs import hosted
from covercut_app.jobs.errors import UnavailableError
from covercut_app.jobs.job import Job, Snapshot, StoredInput
from covercut_app.jobs.logs import log
from covercut_app.jobs.memory import PROCESS_BYTES, MemoryGuard, Watched
from covercut_app.jobs.settings import Settings
from covercut_app.jobs.solving import failure

_MOST_DEATHS = 3  # of a job's process before the job fails, in case the job is what kills it


class Host:
    """Relays orders and snapshots on a thread of its own, and restarts a host that dies."""

    def __init__(
        self,
        job: Job,
        load: Callable[[Job], StoredInput],
        settings: Settings,
        guard: MemoryGuard,
        publish: Callable[[Snapshot], None],
    ) -> None:
        self.width = settings.workers  # the job's share of the cores, which the runner sets
        self._job, self._load, self._publish = job, load, publish
        self._settings, self._guard = settings, guard
        self._order: hosted.Order = "go on"
        self._latest: Snapshot | None = None
        self._shortage: hosted.Shortage | None = None
        self._watched: Watched | None = None
        self._thread = threading.Thread(target=self._keep_running, name="host", daemon=True)
        self._thread.start()

    def cancel(self) -> None:
        self._order = "cancel"

    def begin_closing(self) -> None:
        """Ask for a last snapshot, which hands the job back."""
        self._order = "close"

    def close(self, seconds: float) -> None:
        """Wait up to `seconds` for the last snapshot, then kill the job's process."""
        self._thread.join(max(0, seconds))
        if self._watched is not None:
            self._watched.kill()

    def _keep_running(self) -> None:
        try:
            for deaths in range(1, _MOST_DEATHS + 1):
                try:
                    return self._run()
                except WorkerLostError as error:
                    if self._order == "close":
                        return
                    if deaths == _MOST_DEATHS:
                        raise WorkerLostError(f"the job died {deaths} times: {error}") from None
                    log("a job's process died", logging.WARNING, job_id=self._job.id)
        except UnavailableError:
            self._publish(self._with_latest(Snapshot(self._job, "queued")))
        except Exception as error:
            self._publish(self._with_latest(failure(self._job, error)))

    def _run(self) -> None:
        workers = max(
            1, min(self._settings.workers, self._guard.processes_that_fit(self._job.memory))
        )
        settings = self._settings.without_secrets().model_copy(update={"workers": workers})
        reserved = self._job.memory + PROCESS_BYTES * (1 + settings.local_workers)
        with self._guard.process(reserved) as host:
            self._watched = host
            try:
                self._call(hosted.start, *self._starting_point(), settings, self._shortage)
                return self._relay()
            except WorkerLostError:
                if not host.is_evicted:
                    raise
        if self._shortage or self._latest is None or not self._latest.is_certifying:
            raise LimitError(f"the job needed {self._guard.excess}")
        # The answer is found, so another process writes it with what has been proved so far.
        self._shortage = hosted.Shortage(f"it needed {self._guard.excess}", self._order == "cancel")
        return self._run()

    def _starting_point(self) -> tuple[Job, StoredInput]:
        job, stored = self._job, self._load(self._job)
        if (latest := self._latest) is None:
            return job, stored
        return job._replace(seconds=latest.seconds), stored._replace(checkpoint=latest.checkpoint)

    def _relay(self) -> None:
        while True:
            snapshot: Snapshot | None = self._call(hosted.exchange, self._order, self.width)
            if snapshot is not None:
                self._publish(self._with_latest(snapshot))
                if snapshot.state != "running":
                    return
                self._latest = snapshot

    def _with_latest(self, ending: Snapshot) -> Snapshot:
        """Add the latest answer, which may be unsaved, to a final snapshot that has none."""
        if ending.progress is not None or self._latest is None:
            return ending
        return self._latest._replace(state=ending.state, error=ending.error)

    def _call(self, function: Callable[..., Any], *args: Any) -> Any:
        assert self._watched is not None
        return self._watched.process.submit(function, *args).result()
