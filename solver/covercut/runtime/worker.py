"""The worker's side: running tasks, and the main loop of a worker process."""

import os
import pickle
import queue
import threading
import time
import traceback
from collections import OrderedDict
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from covercut.runtime.tasks import Shared

_CACHED_PROBLEMS = 8  # shared inputs kept by a worker; more take memory, fewer are sent again
_cache: OrderedDict[str, Any] = OrderedDict()
_cache_lock = threading.Lock()
_replies: BinaryIO | None = None
_aside: dict[str, Future[object]] = {}


class Outcome(NamedTuple):
    value: Any
    seconds: float


def run_task(
    function: Callable[..., Any], shared: Shared | str, args: tuple[Any, ...]
) -> Outcome | None:
    """Run a task. Given only the key of shared input that is not cached here, return None."""
    with _cache_lock:
        if isinstance(shared, Shared):
            key = shared.key
            _cache[key] = shared.value
        elif (key := shared) not in _cache:
            return None
        _cache.move_to_end(key)
        value = _cache[key]
        if len(_cache) > _CACHED_PROBLEMS:
            _cache.popitem(last=False)
    started = time.perf_counter()
    return Outcome(function(value, *args), time.perf_counter() - started)


def forget(keys: set[str]) -> None:
    """Drop shared input from this process's cache."""
    with _cache_lock:
        for key in keys:
            _cache.pop(key, None)


def yield_to_parent() -> None:
    """Lower this worker's priority, so that a server stays quick while every core is busy."""
    if hasattr(os, "nice"):
        os.nice(5)


def run_aside(key: str, call: Callable[[], object]) -> bool:
    """Start `call` beside this worker's tasks, once per `key`; say whether it has returned."""
    if key not in _aside:
        _aside[key] = ThreadPoolExecutor(1).submit(call)
    if not _aside[key].done():
        return False
    _aside.pop(key).result()
    return True


def report(note: Any) -> None:
    """Send an interim result from a long task to its `on_report`."""
    if _replies is not None:
        _reply("report", note)


def _reply(kind: str, value: Any) -> None:
    assert _replies is not None
    _replies.write(pickle.dumps((kind, value), protocol=pickle.HIGHEST_PROTOCOL))
    _replies.flush()


def _listen(pipe: BinaryIO, requests: "queue.SimpleQueue[Any]") -> None:
    # The pipe closes however the parent dies, so no worker outlives it.
    try:
        while True:
            requests.put(pickle.load(pipe))
    except (EOFError, pickle.UnpicklingError):
        os._exit(0)
    except BaseException:
        traceback.print_exc()
        os._exit(1)


def serve() -> None:
    """Answer the calls that arrive on standard input until it closes."""
    global _replies
    nothing = os.open(os.devnull, os.O_RDWR)  # first, to fill a closed standard error
    pipe, _replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # Native libraries must not reach the pipes. They print to standard output, and on Windows,
    # loading one inspects standard input, which waits behind a pending read (NumPy issue 24290).
    os.dup2(nothing, 0)
    os.dup2(nothing, 1)
    with suppress(OSError):  # short of memory, Linux should end a worker rather than its parent
        Path("/proc/self/oom_score_adj").write_text("500")
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(pipe, requests), daemon=True).start()
    while True:
        function, args = requests.get()
        try:
            reply = ("result", function(*args))
        except Exception as error:
            error.add_note(traceback.format_exc())
            reply = ("error", error)
        try:
            _reply(*reply)
        except BrokenPipeError:
            os._exit(0)
        del function, args, reply
