"""Solving one problem to its end on this machine."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from covercut.base.errors import InputError
from covercut.base.files import write_atomically
from covercut.base.options import RunOptions
from covercut.runtime.pools import CallerPool, usable_cores
from covercut.runtime.run import Run
from covercut.runtime.scheduler import Scheduler
from covercut.runtime.tasks import AnswerT, Coordinator, Progress

_TICK_SECONDS = 0.1
_CHECKPOINT_SECONDS = 3.0

ProgressCallback = Callable[[Progress], object]


def drive(
    build: Callable[[], Coordinator[AnswerT]],
    options: RunOptions,
    *,
    warm_up: Callable[[], object],
    prepare: Callable[[], object] | None = None,
    on_progress: ProgressCallback | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> AnswerT:
    """Run the coordinator that `build` returns until it stops, time is up, or Ctrl-C.

    Parameters
    ----------
    warm_up
        Loads the kernels in each new worker process; they must already be compiled.
    prepare
        Compiles the kernels, off the clock, once `build` has accepted the input.
    checkpoint
        A file to resume from, if it exists, and to save to every few seconds and at the end.
    """
    started = time.monotonic()
    path = None if checkpoint is None else Path(checkpoint)
    coordinator, stored = build(), _load(path)
    if prepare is not None and not coordinator.stopped:
        paused = time.monotonic()
        prepare()
        started += time.monotonic() - paused
    run = Run(coordinator, time_limit=options.time_limit, checkpoint=stored, started=started)
    _save(run, path)
    scheduler = Scheduler(CallerPool(options.workers or usable_cores(), warm_up))
    scheduler.add(run)
    shown = saved = started
    try:
        with _interruption(scheduler) as interrupted:
            while not scheduler.step(_TICK_SECONDS):
                now = time.monotonic()
                if interrupted:
                    run.stop("cancelled")
                if on_progress is not None and now - shown >= _TICK_SECONDS:
                    shown = now
                    on_progress(run.progress())
                if now - saved >= _CHECKPOINT_SECONDS:
                    _save(run, path)
                    saved = time.monotonic()
    finally:
        scheduler.close()
    if run.error is not None:
        raise run.error
    _save(run, path)
    return run.result()


@contextmanager
def _interruption(scheduler: Scheduler) -> Iterator[list[int]]:
    """Turn Ctrl-C into an entry in a list, so that it cannot land amid an update of the state."""
    received: list[int] = []

    def note(number: int, _frame: object) -> None:
        received.append(number)
        scheduler.wake()

    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield received
        return
    signal.signal(signal.SIGINT, note)
    try:
        yield received
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _load(path: Path | None) -> bytes | None:
    try:
        return (path.read_bytes() or None) if path is not None and path.exists() else None
    except OSError as error:
        raise InputError(f"cannot read the checkpoint {path}: {error.strerror}") from error


def _save(run: Run[Any], path: Path | None) -> None:
    if path is not None:
        write_atomically(path, run.checkpoint())
