"""Solving one problem to its end on this machine."""

import logging
import os
import time
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from covercut.base.errors import InputError
from covercut.base.files import gzipped, write_atomically
from covercut.base.options import RunOptions
from covercut.base.warning import warn_caller
from covercut.runtime.cold_start import ColdPool, EarlyWorker
from covercut.runtime.compiler import Code, keep_compiling, missing
from covercut.runtime.interpreting import MOST_INTERPRETED
from covercut.runtime.machine import usable_cores
from covercut.runtime.pools import CallerPool, Pool
from covercut.runtime.run import MACHINE_TROUBLE, Run
from covercut.runtime.scheduler import Scheduler
from covercut.runtime.signals import signal_scope
from covercut.runtime.tasks import Answer, AnswerT, Coordinator, Progress

_TICK_SECONDS = 0.1  # between calls of `on_progress`, and the longest wait for a task
_CHECKPOINT_SECONDS = 3.0  # between saves; about the most work that a crash can lose

ProgressCallback = Callable[[Progress], object]

logger = logging.getLogger(__name__)


def drive(
    build: Callable[[], Coordinator[AnswerT]],
    options: RunOptions,
    *,
    code: Sequence[Code],
    needed_code: Callable[[], Sequence[Code]] | None = None,
    warm_up: Callable[[], object],
    on_progress: ProgressCallback | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    certificate: str | os.PathLike[str] | None = None,
    nodes: Sequence[Hashable] | None = None,
) -> AnswerT:
    """Run the coordinator that `build` returns until it stops, time is up, or a signal comes.

    Trouble with the machine ends in a result with a warning. Any other exception, such as one
    from `on_progress`, is raised with the best answer so far as its `result`.

    Parameters
    ----------
    code, warm_up
        The kernels, and what loads them in a process. Neither counts on the clock.
    needed_code
        Asked on a cold cache for what this run waits for, the most urgent first; by default all
        of `code`. The rest is compiled afterwards, for later runs.
    checkpoint
        A file to resume from, if it exists, and to save to every few seconds and at the end.
    certificate
        A file for the coordinator's certificate.
    nodes
        The caller's own value for each vertex.
    """
    started = time.monotonic()
    path = None if checkpoint is None else Path(checkpoint)
    coordinator, stored = build(), _load(path)
    paused = time.monotonic()
    warn_caller(told := list(coordinator.warnings))  # before the wait, while it is of use
    needed = [] if coordinator.stopped else missing(code)
    if needed and needed_code is not None:
        needed = missing(needed_code())
    is_cold = bool(needed)
    if not coordinator.stopped and not is_cold:
        warm_up()
    started += time.monotonic() - paused
    run = Run(coordinator, time_limit=options.time_limit, checkpoint=stored, started=started)
    if path is not None:
        write_atomically(path, run.checkpoint())
    pool: Pool = CallerPool(options.workers or usable_cores(), warm_up)
    if is_cold:
        is_small = sum(coordinator.graph_summary.values()) <= MOST_INTERPRETED
        pool = ColdPool(pool, partial(_is_warm, needed, code, warm_up), EarlyWorker(is_small))
    result: AnswerT = _Driver(run, on_progress, path, nodes).finish(Scheduler(pool))
    if certificate is not None:
        _write_certificate(certificate, coordinator, result)
    warn_caller([warning for warning in result.warnings if warning not in told], result)
    return result


class _Driver:
    def __init__(
        self,
        run: Run[Any],
        on_progress: ProgressCallback | None,
        path: Path | None,
        nodes: Sequence[Hashable] | None,
    ) -> None:
        self._run, self._on_progress, self._path, self._nodes = run, on_progress, path, nodes
        self._troubles: dict[str, str] = {}

    def finish(self, scheduler: Scheduler) -> Any:
        run = self._run
        scheduler.add(run)
        with signal_scope() as signals:
            signals.hold(scheduler.wake)
            try:
                self._follow(scheduler, signals.received)
            except Exception as error:
                run.fail(error)
            finally:
                scheduler.close()
            return self._conclude()

    def _follow(self, scheduler: Scheduler, signals: list[int]) -> None:
        shown = saved = time.monotonic()
        heard = 0
        while not scheduler.step(_TICK_SECONDS):
            now = time.monotonic()
            if len(signals) > heard:
                heard = len(signals)
                self._run.stop("cancelled")
            if now - shown >= _TICK_SECONDS:
                shown = now
                self._show()
            if now - saved >= _CHECKPOINT_SECONDS:
                self._save()
                saved = time.monotonic()

    def _conclude(self) -> Any:
        error = self._run.error
        if isinstance(error, MACHINE_TROUBLE):
            self._troubles["run"] = f"the run ended early: {str(error) or 'out of memory'}"
        elif error is not None:  # the state may be unsound, so the last checkpoint stays
            with suppress(Exception):
                error.result = self._run.result().with_nodes(self._nodes)  # type: ignore[attr-defined]
            raise error
        self._save()
        result = self._run.result().with_nodes(self._nodes)
        result.warnings.extend(self._troubles.values())
        return result

    def _show(self) -> None:
        try:
            if self._on_progress is not None:
                self._on_progress(self._run.progress())
        except OSError as error:  # such as a closed terminal or pipe
            self._on_progress = None
            self._troubles["progress"] = f"progress could no longer be shown: {error}"

    def _save(self) -> None:
        if self._path is None:
            return
        try:
            write_atomically(self._path, self._run.checkpoint())
        except (InputError, MemoryError) as error:
            trouble = f"the checkpoint is out of date: {str(error) or 'out of memory'}"
            if "checkpoint" not in self._troubles and not self._run.finished:
                logger.warning("The run goes on, but %s", trouble)
            self._troubles["checkpoint"] = trouble
        else:
            self._troubles.pop("checkpoint", None)


def _write_certificate(
    path: str | os.PathLike[str], coordinator: Coordinator[Any], result: Answer
) -> None:
    is_packed = os.fspath(path).lower().endswith(".gz")
    try:
        if (document := coordinator.certificate()) is not None:
            write_atomically(path, gzipped(document) if is_packed else document)
    except (InputError, MemoryError) as cause:
        error = cause if isinstance(cause, InputError) else InputError(f"no memory to write {path}")
        error.result = result  # type: ignore[attr-defined]
        raise error from None


def _is_warm(needed: Sequence[Code], later: Sequence[Code], warm_up: Callable[[], object]) -> bool:
    if keep_compiling(needed, later):
        return False
    warm_up()
    return True


def _load(path: Path | None) -> bytes | None:
    try:
        return (path.read_bytes() or None) if path is not None and path.exists() else None
    except OSError as error:
        raise InputError(f"cannot read the checkpoint {path}: {error.strerror}") from error
