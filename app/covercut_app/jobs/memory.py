"""Keeps the processes that do large work within COVERCUT_MAX_MEMORY, by what they really use."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import psutil

from covercut.runtime.process import WorkerProcess

PROCESS_BYTES = 250 * 2**20  # Python with the solver loaded

_POLL_SECONDS = 0.01  # near the limit
_GROWTH_PER_SECOND = 2**33  # bytes; no helpers and jobs together are faster
_CENSUS_SECONDS = 0.25  # finding the children reads every process of the machine
_MARGIN_BYTES = 96 * 2**20  # what a process can take between two looks


@dataclass(eq=False)
class Watched:
    process: WorkerProcess
    reserved: int | None  # a job's own; helpers share the room of one process
    is_evicted: bool = False
    had_company: bool = False  # another helper was running when it was evicted

    def kill(self) -> None:
        """End a job's workers with it: one inside a native call would not notice for a minute."""
        workers = []
        if self.reserved is not None and self.process.alive:
            with suppress(psutil.Error):
                workers = psutil.Process(self.process.pid).children(recursive=True)
        self.process.shutdown(wait=False)
        for worker in workers:
            with suppress(psutil.Error):
                worker.kill()


class MemoryGuard:
    """Near the limit, kills the newest helper process, or else a job past its reservation."""

    def __init__(self, limit: int) -> None:
        self.limit = limit
        self._watched: list[Watched] = []
        self._has_work = threading.Event()
        threading.Thread(target=self._loop, name="memory", daemon=True).start()

    @property
    def has_jobs(self) -> bool:
        return any(entry.reserved is not None for entry in list(self._watched))

    @property
    def excess(self) -> str:
        return f"more memory than the limit of {self.limit / 2**20:,.1f} MiB (COVERCUT_MAX_MEMORY)"

    def processes_that_fit(self, data_bytes: int) -> int:
        """Return how many more processes the limit has room for, with that much data among them."""
        used = sum(map(_resident, _families(psutil.Process(), [])[None]))
        return (self.limit - used - data_bytes) // PROCESS_BYTES

    @contextmanager
    def process(self, reserved: int | None = None) -> Iterator[Watched]:
        """Yield a new process, which ends with the block."""
        entry = Watched(WorkerProcess(), reserved)
        self._watched.append(entry)
        self._has_work.set()
        try:
            yield entry
        finally:
            entry.kill()
            self._watched.remove(entry)

    def _loop(self) -> None:
        server, counted_at = psutil.Process(), 0.0
        families: dict[Watched | None, list[psutil.Process]] = {}
        while self._has_work.wait():
            self._has_work.clear()
            while watched := list(self._watched):
                pause = _POLL_SECONDS
                is_stale = time.monotonic() - counted_at > _CENSUS_SECONDS
                with suppress(psutil.Error, OSError):
                    if is_stale or families.keys() != {None, *watched}:
                        families, counted_at = _families(server, watched), time.monotonic()
                    used = {key: sum(map(_resident, members)) for key, members in families.items()}
                    if (room := self.limit - _MARGIN_BYTES - sum(used.values())) < 0:
                        self._evict_one(used)
                    pause = max(pause, min(_CENSUS_SECONDS, room / _GROWTH_PER_SECOND))
                time.sleep(pause)

    def _evict_one(self, used: dict[Watched | None, int]) -> None:
        entries = [entry for entry in used if entry is not None]
        if any(entry.is_evicted and used[entry] for entry in entries):
            return  # its memory is about to be free
        helpers = [entry for entry in entries if entry.reserved is None and not entry.is_evicted]
        greedy = [entry for entry in entries if entry.reserved and used[entry] > entry.reserved]
        if sum(used[entry] for entry in helpers) > PROCESS_BYTES:
            greedy = helpers
        if greedy:
            victim = greedy[-1]
            victim.is_evicted, victim.had_company = True, len(helpers) > 1
            victim.kill()


def _families(
    server: psutil.Process, watched: list[Watched]
) -> dict[Watched | None, list[psutil.Process]]:
    """Return the processes of each entry, in order, and under None the rest of the service."""
    families: dict[Watched | None, list[psutil.Process]] = {entry: [] for entry in [None, *watched]}
    owners: dict[int, Watched | None] = {entry.process.pid: entry for entry in watched}
    for process in [server, *server.children(recursive=True)]:  # parents come first
        with suppress(psutil.Error):
            owner = owners.setdefault(process.pid, owners.get(process.ppid()))
            families[owner].append(process)
    return families


def _resident(process: psutil.Process) -> int:
    try:
        return int(process.memory_info().rss)
    except psutil.Error:
        return 0
