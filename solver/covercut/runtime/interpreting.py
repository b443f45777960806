"""Running kernels as plain Python while they compile, which answers a small problem at once."""

import os
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np

from covercut.runtime.process import WorkerProcess

MOST_INTERPRETED = 5000  # vertices and edges; Python is a hundred times slower
_CPU_SECONDS = 8  # past this, the interpreter would only hold up the compiler
_HASHING = r"covercut\.(base\.randomness|cover\.twins|local_search\.annealing)"


class Interpreter(WorkerProcess):
    def __init__(self) -> None:
        super().__init__(NUMBA_DISABLE_JIT="1")

    @property
    def is_ready(self) -> bool:
        return self.alive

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
        os._exit(1)  # the task counts as lost, so it runs again in compiled code


@cache
def _limit_own_life() -> None:
    def watch() -> None:
        while time.process_time() < _CPU_SECONDS:
            time.sleep(0.1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
