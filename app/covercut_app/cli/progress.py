"""The live progress line on a terminal; elsewhere, one notice of a run that may never end."""

import math
import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from covercut.runtime.compiler import is_compiling
from covercut.runtime.driving import ProgressCallback
from covercut.runtime.tasks import Progress
from covercut_app.cli.console import complain, discard

_NOTICE_SECONDS = 10  # by then, whoever started the run begins to wonder


@contextmanager
def progress_display(measure: str, has_time_limit: bool) -> Iterator[ProgressCallback | None]:
    """Yield the callback that redraws the line; `measure` names the value, such as "cut"."""
    if not sys.stderr.isatty():
        yield None if has_time_limit else _notifier(measure)
        return
    started = time.monotonic()
    status: Any = None
    stack = ExitStack()

    def show(progress: Progress) -> None:
        nonlocal status
        line = _describe(progress, measure, time.monotonic() - started)
        if status is None:
            from rich.console import Console  # a quick run never pays for this import

            status = stack.enter_context(Console(stderr=True).status(line))
        status.update(line)

    try:
        yield show
    finally:
        try:
            stack.close()
        except OSError:  # the terminal has hung up
            discard(sys.stderr)


def _notifier(measure: str) -> ProgressCallback:
    due = time.monotonic() + _NOTICE_SECONDS

    def notify(progress: Progress) -> None:
        nonlocal due
        if is_compiling():  # the user has been told so, and the gap means little until it ends
            due = max(due, time.monotonic() + _NOTICE_SECONDS)
        elif time.monotonic() >= due:
            due = math.inf
            figures = ["no answer yet"] * (progress.value is None) + _figures(progress, measure)
            complain(
                f"still running, with no --time-limit: {', '.join(figures)}. "
                f"Ctrl-C, or kill {os.getpid()}, stops it and gives the best answer so far."
            )

    return notify


def _describe(progress: Progress, measure: str, seconds: float) -> str:
    return "  ".join([f"{seconds:.0f} s", progress.method, *_figures(progress, measure)])


def _figures(progress: Progress, measure: str) -> list[str]:
    figures = [
        (f"{measure} {{:.10g}}", progress.value),
        ("bound {:.10g}", progress.bound),
        ("gap {:.2%}", progress.gap),
        ("about {:.0%} done", progress.fraction),
    ]
    return [template.format(value) for template, value in figures if value is not None]
