"""Deletes the jobs that finished long ago, on a thread of its own."""

import logging
import threading

from covercut_app.jobs.errors import UnavailableError
from covercut_app.jobs.logs import log
from covercut_app.jobs.store import JobStore

_PAUSE_SECONDS = 2.0


def start_retention(store: JobStore, days: float, closed: threading.Event) -> None:
    def loop() -> None:
        cause = None
        while not closed.wait(_PAUSE_SECONDS):
            try:
                if count := store.purge(days * 24 * 3600):
                    log("old jobs deleted", count=count)
                cause = None
            except Exception as error:
                if cause != (cause := str(error)):
                    trace = None if isinstance(error, UnavailableError) else error
                    log("the database failed", logging.ERROR, trace, chore="purge", cause=cause)

    threading.Thread(target=loop, name="retention", daemon=True).start()
