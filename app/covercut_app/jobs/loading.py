"""Builds the run of a claimed job."""

import json
import threading
import time
from collections.abc import Callable
from typing import Any

from covercut.graphs.graph import Graph
from covercut.runtime.run import Run
from covercut_app.jobs.job import Job, Prebuilt, StoredInput, Submission
from covercut_app.jobs.kinds import KINDS

_MOST_EXPECTED = 64  # prebuilt coordinators kept; more take memory, fewer must be built again
_FRESH_SECONDS = 1.0  # a coordinator's own clocks start when it is built


class Loader:
    """Any thread may call its methods."""

    def __init__(self, load: Callable[[Job], StoredInput]) -> None:
        self._load = load
        self._expected: dict[str, tuple[Prebuilt, float]] = {}
        self._lock = threading.Lock()

    def expect(self, submission: Submission) -> None:
        """Keep what was built for a job that is about to be stored, in case it runs here."""
        if submission.prebuilt is not None:
            with self._lock:
                self._expected[submission.id] = (submission.prebuilt, time.monotonic())
                if len(self._expected) > _MOST_EXPECTED:
                    del self._expected[next(iter(self._expected))]

    def prebuilt(self, job: Job) -> Run[Any] | None:
        """Return the run at once, if the job has only just arrived at this server."""
        with self._lock:
            built, built_at = self._expected.pop(job.id, (None, 0))
        if built is None or job.attempt > 1 or time.monotonic() - built_at > _FRESH_SECONDS:
            return None
        return Run(built.coordinator, time_limit=job.time_limit, workers=built.workers)

    def restore(self, job: Job) -> Run[Any]:
        return restore_run(job, self._load(job))


def restore_run(job: Job, stored: StoredInput) -> Run[Any]:
    """Build the run from the stored graph, options and checkpoint."""
    kind = KINDS[job.kind]
    graph, options = Graph.from_bytes(stored.graph), kind.options(**json.loads(stored.options))
    started = time.monotonic()
    return Run(
        kind.coordinator(graph, options),
        time_limit=max(0, job.time_limit - job.seconds),
        workers=options.workers,
        checkpoint=stored.checkpoint,
        is_own=True,
        started=started,
    )
