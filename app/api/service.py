"""The parts of a running server, put together."""

from app.api.access import Access
from app.api.bodies import BodyReader
from app.api.watching import Watcher
from app.jobs.database import Database
from app.jobs.intake import Intake
from app.jobs.kernels import PreparablePool
from app.jobs.runner import Runner
from app.jobs.settings import Settings
from app.jobs.store import JobStore
from solver.errors import InputError
from solver.limits import Limits
from solver.runtime.pools import ProcessPool
from solver.runtime.worker import yield_to_parent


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
        from app.jobs.dask_pool import DaskPool
    except ImportError:
        raise InputError("COVERCUT_DASK_SCHEDULER needs the `dask` extra of covercut") from None
    return DaskPool(settings.dask_scheduler)
