"""The live progress line, shown on a terminal only."""

import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from covercut.runtime.driving import ProgressCallback
from covercut.runtime.tasks import Progress
from covercut_app.cli.console import discard


@contextmanager
def progress_display(measure: str) -> Iterator[ProgressCallback | None]:
    """Yield the callback that redraws the line; `measure` names the value, such as "cut"."""
    if not sys.stderr.isatty():
        yield None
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


def _describe(progress: Progress, measure: str, seconds: float) -> str:
    figures = [
        (f"{measure} {{:.10g}}", progress.value),
        ("bound {:.10g}", progress.bound),
        ("gap {:.2%}", progress.gap),
        ("about {:.0%} done", progress.fraction),
    ]
    shown = [template.format(value) for template, value in figures if value is not None]
    return "  ".join([f"{seconds:.0f} s", progress.method, *shown])
