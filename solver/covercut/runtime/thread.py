"""An executor with one thread of the calling process, whose task ends when it is shut down."""

import ctypes
import sys
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from concurrent.futures import wait as wait_for
from typing import Any

from covercut.base.cache import Abandoned, this_thread

_POLL_SECONDS = 0.01  # between looks at whether an abandoned task can be interrupted yet
_PATIENCE_SECONDS = 0.2  # for a native call to return; past it, the caller's answer comes first
_ENDER = "covercut-ending-a-task"
# A task is not interrupted inside these: a half-done import or kernel call would harm the process.
_FRAGILE = ("importlib", "numba", "threadpoolctl", "covercut.base.compiling")


class WorkerThread(Executor):
    def __init__(self) -> None:
        self._executor = ThreadPoolExecutor(1)
        self._futures: list[Future[Any]] = []
        self._busy: int | None = None  # the thread's identifier, while it is within a task
        self._lock, self._abandoned = threading.Lock(), threading.Event()

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future = self._executor.submit(self._run, fn, args)
        self._futures = [*(each for each in self._futures if not each.done()), future]
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        """End the task in hand at its next line of Python. A kernel first returns."""
        self._executor.shutdown(wait=False, cancel_futures=True)
        self._abandoned.set()  # first, so that a thread seen outside the kernels stays outside
        if running := [future for future in self._futures if not future.done()]:
            ender = threading.Thread(target=self._end, args=(running,), name=_ENDER, daemon=True)
            ender.start()
            ender.join(_PATIENCE_SECONDS if wait else 0)

    def _run(self, function: Callable[..., Any], args: tuple[Any, ...]) -> Any:
        self._busy, this_thread.abandoned = threading.get_ident(), self._abandoned
        try:
            return function(*args)
        finally:
            with self._lock:
                self._busy = None

    def _end(self, running: list[Future[Any]]) -> None:
        while wait_for(running, _POLL_SECONDS).not_done:
            with self._lock:
                if self._busy is not None and _can_be_interrupted(self._busy):
                    thread, error = ctypes.c_ulong(self._busy), ctypes.py_object(Abandoned)
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, error)
                    self._busy = None


def is_task_lingering() -> bool:
    """Tell whether an abandoned task is still within a native call, which an exit would await."""
    return any(thread.name == _ENDER for thread in threading.enumerate())


def _can_be_interrupted(thread: int) -> bool:
    stack = traceback.walk_stack(sys._current_frames()[thread])
    modules = (frame.f_globals.get("__name__", "") for frame, _ in stack)
    return not any(name.startswith(_FRAGILE) for name in modules)
