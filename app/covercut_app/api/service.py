"""The parts of a running server, put together."""

from covercut.base.errors import InputError
from covercut.base.limits import Limits
from covercut.runtime.pools import ProcessPool
from covercut.runtime.worker import yield_to_parent
from covercut_app.api.access import Access
from covercut_app.api.bodies import BodyReader
from covercut_app.api.watching import Watcher
from covercut_app.jobs.database import Database
from covercut_app.jobs.intake import Intake
from covercut_app.jobs.kernels import PreparablePool
from covercut_app.jobs.runner import Runner
from covercut_app.jobs.settings import Settings
from covercut_app.jobs.store import JobStore


class Service:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.intake = Intake(settings, Limits.from_environment())
        self.bodies = BodyReader(self.intake.limits.max_bytes)
        self.access = Access(settings)
        url = settings.database_url
        self.database = Database(None if url is None else url.get_secret_value())
        self.store = JobStore(self.database, settings.max_queue)
        self.watcher = Watcher(self.store)
        self.runner = Runner(self.database, _open_pool(settings), settings, self.watcher.notify)

    def close(self) -> None:
        self.runner.close()
        self.database.close()


def _open_pool(settings: Settings) -> PreparablePool:
    if settings.dask_scheduler is None:
        return ProcessPool(settings.workers, yield_to_parent)
    try:
        from covercut_app.jobs.dask_pool import DaskPool
    except ImportError:
        raise InputError("COVERCUT_DASK_SCHEDULER needs the `dask` extra of covercut") from None
    return DaskPool(settings.dask_scheduler)
