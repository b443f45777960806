"""What commands write to the terminal, and their exit statuses."""

import json
import os
import signal
import sys
from collections.abc import Iterable
from typing import Any, TextIO

ANSWER, FAILURE, BAD_INPUT, NO_ANSWER = 0, 1, 2, 3
SIGNALLED = 128  # plus the signal's number
INTERRUPTED = SIGNALLED + signal.SIGINT


def printable(text: str) -> str:
    """Escape control characters, so that a label cannot drive the terminal."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        complain(f"warning: {warning}")


def complain(text: str) -> None:
    """Write a line to standard error, if anyone still reads it."""
    try:
        print(printable(text), file=sys.stderr, flush=True)
    except OSError:
        discard(sys.stderr)


def discard(stream: TextIO) -> None:
    """Give up on a broken stream, or Python would fail on it again as it exits."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def open_closed_streams() -> None:
    """Stand in for the streams that the caller closed, so that no file takes their numbers."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115


def print_json(document: Any) -> None:
    print(json.dumps(document, allow_nan=False))
