"""Whether the database takes writes, which only a write can tell."""

import os
import threading
import time
from concurrent.futures import Future, ThreadPoolExecutor

import sqlalchemy as sa

from covercut_app.jobs.database import Database
from covercut_app.jobs.errors import UnavailableError
from covercut_app.jobs.job import SMALL_BYTES
from covercut_app.jobs.space import Space
from covercut_app.jobs.tables import write_probe

_FRESH_SECONDS = 0.5  # the routes that ask need no key, so callers share a write
_PATIENCE_SECONDS = 3.0  # a slower write counts as failed, so a hung database cannot hang the probe


class WriteProbe:
    def __init__(self, database: Database, space: Space) -> None:
        self._database, self._space = database, space
        self._thread = ThreadPoolExecutor(1, "probe")
        self._lock = threading.Lock()
        self._latest: Future[bool] | None = None
        self._started = 0.0

    def succeeds(self) -> bool:
        with self._lock:
            is_stale = time.monotonic() - self._started > _FRESH_SECONDS
            if self._latest is None or (
                self._latest.done() and (is_stale or not self._latest.result())
            ):
                self._latest, self._started = self._thread.submit(self._write), time.monotonic()
            latest, deadline = self._latest, self._started + _PATIENCE_SECONDS
        try:
            return latest.result(max(0, deadline - time.monotonic()))
        except TimeoutError:
            return False

    def _write(self) -> bool:
        # As much as a small job: a shorter write could still fit on a disk that is full.
        try:
            with self._database.writing() as connection:
                connection.execute(write_probe.update().values(filler=os.urandom(SMALL_BYTES)))
            return self._space.has_room_for(SMALL_BYTES)
        except (UnavailableError, sa.exc.SQLAlchemyError, OSError):
            return False
