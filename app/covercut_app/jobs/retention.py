"""Deletes the jobs that finished long ago, on a thread of its own."""

import threading

from covercut_app.jobs.logs import Chores, log
from covercut_app.jobs.store import JobStore

_PAUSE_SECONDS = 2.0  # between batches of deletions, so that other writers get their turn


def start_retention(store: JobStore, days: float, closed: threading.Event) -> None:
    def loop() -> None:
        chores = Chores()
        while not closed.wait(_PAUSE_SECONDS):
            with chores.surviving("purge"):
                if count := store.purge(days * 24 * 3600):
                    log("old jobs deleted", count=count)

    threading.Thread(target=loop, name="retention", daemon=True).start()
