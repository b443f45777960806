"""What commands write to the terminal, and their exit statuses."""

import json
import sys
from collections.abc import Iterable
from typing import Any

ANSWER, FAILURE, BAD_INPUT, NO_ANSWER, INTERRUPTED = 0, 1, 2, 3, 130


def printable(text: str) -> str:
    """Escape control characters, so that a label cannot drive the terminal."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def print_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        print(f"warning: {printable(warning)}", file=sys.stderr)


def print_json(document: Any) -> None:
    print(json.dumps(document, allow_nan=False))
