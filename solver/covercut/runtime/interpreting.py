"""Running kernels as plain Python while they compile, which answers a small problem at once."""

import os
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np

from covercut.runtime.pools import Pool
from covercut.runtime.process import WorkerProcess

MOST_INTERPRETED = 5000  # vertices and edges; Python is a hundred times slower
_CPU_SECONDS = 8  # past this, the interpreter would only hold up the compiler
_HASHING = r"covercut\.(base\.randomness|cover\.twins|local_search\.annealing)"


class ColdPool:
    """Stands in for `pool` until `is_warm()`, with one interpreter if it `interprets`."""

    def __init__(self, pool: Pool, is_warm: Callable[[], bool], interprets: bool = True) -> None:
        self._pool, self._is_warm, self.interprets = pool, is_warm, interprets
        self._interpreter: _Interpreter | None = None
        self.is_cold = True

    @property
    def size(self) -> int:
        return self._pool.size

    def ready(self) -> Sequence[Executor]:
        if self.is_cold and self._is_warm():
            self.is_cold = False
            self._end_interpreter()  # its task runs again, compiled
        if not self.is_cold:
            return self._pool.ready()
        if self._interpreter is None and self.interprets:
            self._interpreter = _Interpreter(NUMBA_DISABLE_JIT="1")
        return [self._interpreter] if self._interpreter and self._interpreter.alive else []

    def close(self) -> None:
        self._end_interpreter()
        self._pool.close()

    def _end_interpreter(self) -> None:
        if self._interpreter is not None:
            self._interpreter.shutdown(wait=False)


class _Interpreter(WorkerProcess):
    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return super().submit(_interpret, fn, args)


@contextmanager
def strict_overflow() -> Iterator[None]:
    """Raise where NumPy's 32-bit scalars overflow, since numba's would widen. Hashes may wrap."""
    with warnings.catch_warnings(), np.errstate(all="ignore", over="warn"):
        warnings.filterwarnings("error", "overflow")
        warnings.filterwarnings("ignore", "overflow", module=_HASHING)
        yield


def _interpret(function: Callable[..., Any], args: tuple[Any, ...]) -> Any:
    _limit_own_life()
    try:
        with strict_overflow():
            return function(*args)
    except Exception:
        os._exit(1)  # the task is lost, and compiled code gives the verdict


@cache
def _limit_own_life() -> None:
    def watch() -> None:
        while time.process_time() < _CPU_SECONDS:
            time.sleep(0.1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
