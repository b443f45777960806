"""Filling a cold cache with compiled code, in a process of its own."""

import atexit
import logging
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from typing import NamedTuple

from covercut.base.cache import cache_folder, is_temporary, marker_of
from covercut.runtime.process import start_python
from covercut.runtime.tasks import call_by_name
from covercut.runtime.worker import yield_to_parent

logger = logging.getLogger(__name__)
_started: dict["Code", "subprocess.Popen[bytes]"] = {}


class Code(NamedTuple):
    """Kernels that are compiled together."""

    name: str
    exercise: str  # the module:function that runs them on tiny input
    arguments: tuple[str, ...] = ()

    @property
    def is_cached(self) -> bool:
        marker = marker_of(self.name)
        return marker is not None and os.path.exists(marker)

    def compile(self) -> None:
        """Compile it here, unless another process has done so or is about to."""
        with _turn(self, wait=True):
            if not self.is_cached:
                call_by_name(self.exercise, *self.arguments)
                if marker := marker_of(self.name):
                    with suppress(OSError):
                        marker.touch()


@cache
def announce(code: Code) -> None:
    logger.warning("Compiling the %s code for this machine; later runs skip this.", code.name)


def needs_compiler(code: Code) -> bool:
    """Once this process's compiler has ended, a run compiles what it failed to cache."""
    has_ended = code in _started and _started[code].poll() is not None
    return not (code.is_cached or has_ended or cache_folder() is None)


def compile_in_background(code: Code) -> None:
    """Start a process that compiles `code`. It outlives this one, so the next run is warm."""
    announce(code)
    if not is_compiling(code):
        with suppress(OSError):
            child = _started[code] = start_python(
                "covercut.runtime.compiler:_main",
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
            )
            if is_temporary():
                atexit.register(child.kill)
            assert child.stdin is not None
            with child.stdin as pipe:
                pickle.dump(code, pipe)


def is_compiling(code: Code) -> bool:
    """Tell whether any process is at work on `code`."""
    if code.is_cached:
        return False
    if code in _started and _started[code].poll() is None:
        return True
    with _turn(code, wait=False) as is_free:
        return not is_free


@contextmanager
def _turn(code: Code, wait: bool) -> Iterator[bool]:
    """Yield False if another process holds the lock on `code`."""
    from filelock import FileLock, Timeout

    is_free = True
    with ExitStack() as held:
        try:
            if marker := marker_of(code.name):
                held.enter_context(FileLock(marker.with_suffix(".lock"), -1 if wait else 0))
        except (OSError, NotImplementedError) as error:  # without locks, work is only repeated
            is_free = not isinstance(error, Timeout)
        yield is_free


def _main() -> None:
    yield_to_parent()
    pickle.load(sys.stdin.buffer).compile()
