"""Passing warnings on to a Python caller."""

import sys
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

_PACKAGE = str(Path(__file__).parents[1])


class CovercutWarning(UserWarning):
    """Something that covercut assumed, changed or ignored. It is in the result's `warnings` too."""


def warn_caller(messages: Iterable[str], result: Any = None) -> None:
    """Warn at the caller's line. If a filter makes that an error, it carries the `result`."""
    level, frame = 1, sys._getframe()
    while frame.f_back is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        level, frame = level + 1, frame.f_back
    for message in messages:
        warning = CovercutWarning(message)
        if result is not None:
            warning.result = result  # type: ignore[attr-defined]
        warnings.warn(warning, stacklevel=level)
