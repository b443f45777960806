"""An executor with one worker process of its own, so that a crash blames one task."""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future
from contextlib import suppress
from typing import Any

# multiprocessing would import the caller's main script again, which breaks a script that has
# no `if __name__ == "__main__"` guard.
_MAIN = (
    "import sys; sys.path[:] = sys.argv[2:]; import pkgutil; pkgutil.resolve_name(sys.argv[1])()"
)
_ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


class WorkerLostError(RuntimeError):
    """The worker died before it answered."""


class OverdueError(WorkerLostError):
    """The worker has not answered in time, which is not held against the task."""


def start_python(
    function: str, variables: dict[str, str] | None = None, **streams: Any
) -> "subprocess.Popen[bytes]":
    """Call `module:function` in a new process that Ctrl-C spares: the parent has yet to answer."""
    if sys.platform == "win32":
        streams["creationflags"] = subprocess.CREATE_NEW_PROCESS_GROUP
    else:
        streams["process_group"] = 0
    return subprocess.Popen(
        [sys.executable, "-c", _MAIN, function, *map(os.path.abspath, sys.path)],
        stdin=subprocess.PIPE,
        env=os.environ | _ONE_THREAD | (variables or {}),
        **streams,
    )


class WorkerProcess(Executor):
    """Runs calls in order in one child process. Once it is dead, every call fails."""

    def __init__(self, **variables: str) -> None:
        self.on_report: Callable[[Any], None] | None = None
        self._process = start_python(
            "covercut.runtime.worker:serve", variables, stdout=subprocess.PIPE
        )
        self.pid = self._process.pid
        self._calls: queue.SimpleQueue[tuple[Future[Any], Any] | None] = queue.SimpleQueue()
        self._is_shut = False
        self._lock = threading.Lock()
        self._thread = threading.Thread(target=self._relay, daemon=True)
        self._thread.start()

    @property
    def alive(self) -> bool:
        return not self._is_shut and self._process.poll() is None

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        with self._lock:
            if self._is_shut:
                future.set_exception(WorkerLostError("the worker process was shut down"))
            else:
                self._calls.put((future, (fn, args)))
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Kill the process, whatever it is doing."""
        self._process.kill()
        with self._lock:
            self._is_shut = True
            self._calls.put(None)
        if wait:
            self._thread.join()

    def _relay(self) -> None:
        while call := self._calls.get():
            future, request = call
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(self._exchange(request))
                except Exception as error:
                    future.set_exception(error)
            del call, future, request
        self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                assert pipe is not None
                pipe.close()

    def _exchange(self, request: Any) -> Any:
        requests, replies = self._process.stdin, self._process.stdout
        assert requests is not None and replies is not None
        try:
            pickle.dump(request, requests, protocol=pickle.HIGHEST_PROTOCOL)
            requests.flush()
            kind, value = pickle.load(replies)
            while kind == "report":
                if self.on_report:
                    self.on_report(value)
                kind, value = pickle.load(replies)
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            self._process.kill()
            status = self._process.wait()
            raise WorkerLostError(f"a worker process died (exit status {status})") from error
        if kind == "error":
            raise value
        return value
