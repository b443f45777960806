"""Gets the compiled code of each kind of job ready, without holding up anything else."""

import gc
import logging
import threading
import time
from collections.abc import Callable
from functools import partial
from pkgutil import resolve_name
from typing import Protocol

from covercut.runtime.cold_start import ColdPool
from covercut.runtime.compiler import compile_all, missing
from covercut.runtime.interpreting import Interpreter
from covercut.runtime.pools import Pool
from covercut.runtime.tasks import call_by_name
from covercut_app.jobs.kinds import ALL_CODE, KINDS, PARTITION, JobKind
from covercut_app.jobs.logs import log

_LONGEST_PAUSE_SECONDS = 60  # between tries to prepare the solver; the pause doubles up to this


class PreparablePool(Pool, Protocol):
    def prepare(self, warm_up: Callable[[], object]) -> None:
        """Run `warm_up` on today's workers and wait for them; later ones run it first."""


class Kernels:
    """A kind is `ready` once its code is compiled and the workers have loaded it.

    Attributes
    ----------
    pool
        The workers; while the partitioning code compiles, a process that runs it as plain Python.
    """

    def __init__(self, pool: PreparablePool, on_ready: Callable[[], None]) -> None:
        self.ready: frozenset[str] = frozenset()
        self._pool = pool
        self.pool = ColdPool(pool, lambda: PARTITION.name in self.ready)
        self._on_ready = on_ready
        self._requested: set[str] = set()
        self._lock = threading.Lock()

    def request(self, name: str) -> None:
        """Start to prepare a kind, unless that has begun."""
        if name in KINDS and name not in self._requested:
            self._requested.add(name)
            threading.Thread(target=self._prepare, args=(KINDS[name],), daemon=True).start()

    def _prepare(self, kind: JobKind) -> None:
        if kind is PARTITION and missing(kind.code):
            self.pool.stand_in = Interpreter()
        _persist(kind, partial(compile_all, kind.code))
        _persist(kind, partial(self._load, kind))
        log("ready for jobs", kind=kind.name)
        with self._lock:
            self.ready |= {kind.name}
        self._on_ready()
        if kind is PARTITION:  # the rest is compiled now, but loaded only for its first job
            _persist(kind, partial(compile_all, ALL_CODE))

    def _load(self, kind: JobKind) -> None:
        self._pool.prepare(partial(call_by_name, kind.warm_up_path))
        resolve_name(kind.coordinator_path)
        gc.freeze()  # or each full collection would walk all that was imported, and stall polls


def _persist(kind: JobKind, step: Callable[[], None]) -> None:
    pause = 1
    while True:
        try:
            return step()
        except Exception as error:
            log("cannot prepare the solver; trying again", logging.ERROR, error, kind=kind.name)
            time.sleep(pause)
            pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)
