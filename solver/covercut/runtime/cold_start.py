"""Solving while the kernels are being compiled."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from contextlib import suppress
from typing import Any

from covercut.base.cache import NotCompiledError, this_thread
from covercut.runtime.interpreting import Interpreter
from covercut.runtime.pools import Pool
from covercut.runtime.process import WorkerLostError
from covercut.runtime.thread import WorkerThread

_WORKING_SHARE = 1 / 3  # of one core; more ends an easy proof sooner, and holds up the compilers


class EarlyWorker(WorkerThread):
    """Runs a task on the kernels that are ready, else in its interpreter, else postpones it."""

    def __init__(self, interprets: bool) -> None:
        super().__init__()
        self._interpreter = Interpreter() if interprets else None
        self._started, self._worked = time.monotonic(), 0.0

    @property
    def is_ready(self) -> bool:
        return self._worked <= _WORKING_SHARE * (time.monotonic() - self._started)

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return super().submit(self._try, fn, args)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        if self._interpreter is not None:
            self._interpreter.shutdown(wait=False)
        if wait:  # without `wait` the run goes on, so the thread must finish its task
            super().shutdown()

    def _try(self, function: Callable[..., Any], args: tuple[Any, ...]) -> Any:
        this_thread.may_compile = False
        try:
            return function(*args)
        except NotCompiledError:
            if self._interpreter is not None:
                with suppress(WorkerLostError):
                    return self._interpreter.submit(function, *args).result()
            raise
        finally:
            self._worked = time.thread_time()


class ColdPool:
    """Gives the tasks to its `stand_in`, if it has one, until `is_warm()`; then to `pool`."""

    def __init__(
        self,
        pool: Pool,
        is_warm: Callable[[], bool],
        stand_in: EarlyWorker | Interpreter | None = None,
    ) -> None:
        self._pool, self._is_warm, self.stand_in = pool, is_warm, stand_in
        self.is_cold = True

    @property
    def size(self) -> int:
        return self._pool.size

    def ready(self) -> Sequence[Executor]:
        if self.is_cold and self._is_warm():
            self.is_cold = False
            if self.stand_in is not None:
                self.stand_in.shutdown(wait=False)  # an interpreter's task runs again, compiled
        if not self.is_cold:
            return self._pool.ready()
        return [self.stand_in] if self.stand_in and self.stand_in.is_ready else []

    def close(self) -> None:
        if self.stand_in is not None:
            self.stand_in.shutdown()
        self._pool.close()
