"""The parts of a running server, put together."""

import threading

from covercut.base.errors import InputError
from covercut.base.limits import Limits
from covercut.runtime.pools import ProcessPool
from covercut.runtime.worker import yield_to_parent
from covercut_app.api.access import Access
from covercut_app.api.bodies import BodyReader
from covercut_app.api.offloading import Offloader
from covercut_app.api.pictures import Pictures
from covercut_app.api.watching import Watcher
from covercut_app.jobs.database import Database
from covercut_app.jobs.health import WriteProbe
from covercut_app.jobs.intake import Intake
from covercut_app.jobs.kernels import PreparablePool
from covercut_app.jobs.memory import MemoryGuard
from covercut_app.jobs.retention import start_retention
from covercut_app.jobs.runner import Runner
from covercut_app.jobs.settings import Settings
from covercut_app.jobs.store import JobStore


class Service:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.intake = Intake(settings.without_secrets(), Limits.from_environment())
        guard = MemoryGuard(settings.max_memory)
        self.offloader = Offloader(guard)
        self.access = Access(settings)
        url = settings.database_url
        self.database = Database(None if url is None else url.get_secret_value())
        self.store = JobStore(self.database, settings.max_queue, settings.max_storage)
        self.bodies = BodyReader(self.intake.limits.max_bytes, self.offloader, self.store)
        self.write_probe = WriteProbe(self.database, self.store.space)
        self.pictures = Pictures(self.store, self.offloader)
        self.watcher = Watcher(self.store)
        pool = _open_pool(settings)
        self.runner = Runner(self.database, pool, settings, guard, self.watcher.notify)
        self._closed = threading.Event()

    def start(self) -> None:
        self.runner.start()
        if self.settings.retention_days is not None:
            start_retention(self.store, self.settings.retention_days, self._closed)

    def begin_closing(self) -> None:
        """Start what `close` waits for. Safe in a signal handler."""
        self.watcher.closing = self.offloader.closing = self.store.space.closing = True
        self.runner.begin_closing()

    def close(self) -> None:
        self._closed.set()
        self.runner.close()
        self.database.close()


def _open_pool(settings: Settings) -> PreparablePool:
    if settings.dask_scheduler is None:
        return ProcessPool(settings.workers, yield_to_parent)
    try:
        from covercut_app.jobs.dask_pool import DaskPool
    except ImportError:
        raise InputError("COVERCUT_DASK_SCHEDULER needs the `dask` extra of covercut") from None
    return DaskPool(settings.dask_scheduler, settings.task_seconds)
