"""The end of a long run: its files are written before any warning or error is reported."""

import json
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from covercut.base.errors import InputError
from covercut.base.files import check_writable, is_device, write_atomically
from covercut.formats.writers.writing import write_partition
from covercut.graphs.graph import Graph
from covercut.runtime.driving import ProgressCallback
from covercut.runtime.signals import signal_scope
from covercut_app.cli.console import ANSWER, FAILURE, NO_ANSWER, SIGNALLED, print_warnings
from covercut_app.cli.progress import progress_display

Files = list[tuple[str | None, Callable[[Any], bytes | None]]]  # a name, and what to write


def check_destinations(*paths: str | None) -> None:
    """Refuse files that cannot all be written."""
    seen = set()
    for path in filter(None, paths):
        check_writable(path)
        if (real := os.path.realpath(path)) in seen and not is_device(path):
            raise InputError(f"{path} is named for two files, and one would replace the other")
        seen.add(real)


def solve_and_save(
    solve: Callable[[ProgressCallback | None], Any],
    measure: str,
    options: dict[str, Any],
    files: Files,
) -> tuple[Any, int]:
    """Return the result and the exit status, once each file that has a name is written."""
    with signal_scope() as signals:
        try:
            with progress_display(measure, options.get("time_limit") is not None) as on_progress:
                result = solve(on_progress)
        except Exception as error:
            if hasattr(error, "result"):
                # An InputError is from a file that the library writes, such as the certificate.
                _save(error.result, files, *[str(error)] * isinstance(error, InputError))
            raise
        _save(result, files)
    print_warnings(result.warnings)
    if signals.received:
        return result, SIGNALLED + signals.received[0]
    if result.stopped == "error":
        return result, FAILURE
    return result, NO_ANSWER if result.assignment is None else ANSWER


def write_result(graph: Graph, output_format: str, result: Any) -> bytes | None:
    if result.assignment is None:
        return None
    return write_partition(graph, result.assignment, output_format, result.to_dict())


def _save(result: Any, files: Files, *earlier_troubles: str) -> None:
    troubles = list(earlier_troubles)
    for path, render in files:
        try:
            if path and (data := render(result)) is not None:
                write_atomically(path, data)
        except (InputError, MemoryError) as error:
            troubles.append(str(error) or f"no memory to write {path}")
    if troubles:
        print_warnings(result.warnings)
        raise InputError("; ".join([*troubles, *_rescue(result)]))


def _rescue(result: Any) -> list[str]:
    for folder in (None, os.curdir):  # the temporary folder may be on the disk that is full
        with suppress(OSError, InputError):
            handle, path = tempfile.mkstemp(".json", "covercut-result-", folder)
            os.close(handle)
            try:
                write_atomically(path, json.dumps(result.to_dict()).encode())
            except InputError:
                os.remove(path)
                raise
            return [f"the result is saved in {path}"]
    return []
