"""Filling a cold cache with compiled code, in as many processes as the machine has room for."""

import atexit
import logging
import os
import pickle
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from typing import NamedTuple

from covercut.base.cache import cache_folder, is_temporary, marker_of
from covercut.runtime.machine import usable_cores, usable_memory
from covercut.runtime.process import WorkerProcess, start_python
from covercut.runtime.tasks import call_by_name
from covercut.runtime.worker import yield_to_parent

_COMPILER_BYTES = 600 * 2**20  # what one process takes to compile everything, and a margin

logger = logging.getLogger(__name__)
_compilers: list["subprocess.Popen[bytes]"] = []
_handed_out: set["Code"] = set()


class Code(NamedTuple):
    """Kernels that are compiled together."""

    name: str
    exercise: str  # the module:function that runs them on tiny input
    arguments: tuple[str, ...] = ()

    @property
    def is_cached(self) -> bool:
        marker = marker_of(self.name)
        return marker is not None and os.path.exists(marker)

    def compile(self, wait: bool = True) -> None:
        """Compile it here, unless another process has done so or is at work on it."""
        with _turn(self, wait) as is_free:
            if is_free and not self.is_cached:
                call_by_name(self.exercise, *self.arguments)
                if marker := marker_of(self.name):
                    with suppress(OSError):
                        marker.touch()


def missing(codes: Sequence[Code]) -> list[Code]:
    """Return those that another process could compile for this one."""
    return [code for code in codes if not code.is_cached] if cache_folder() else []


def compile_all(codes: Sequence[Code]) -> None:
    """Return once they are compiled, by processes that end with this one."""
    if not (codes := missing(codes)):
        return
    _announce()
    with ExitStack() as stack:
        workers = [stack.enter_context(WorkerProcess()) for _ in codes[: _room()]]
        for future in [worker.submit(_compile_each, codes, False) for worker in workers]:
            future.result()
        workers[0].submit(_compile_each, codes, True).result()


def keep_compiling(needed: Sequence[Code], later: Sequence[Code] = ()) -> bool:
    """Have both compiled in their order, and tell whether `needed` is worth waiting for.

    The compilers outlive this process, so the next run is warm. Once they have ended, a run
    compiles for itself what they failed to cache.
    """
    if not (needed := missing(needed)):
        return False
    _announce()
    running = sum(compiler.poll() is None for compiler in _compilers)
    if _handed_out.issuperset(needed):
        return bool(running) or any(map(_is_taken, needed))
    codes = list(dict.fromkeys([*needed, *missing(later)]))
    taken = sum(map(_is_taken, codes))
    for place in range(min(len(codes) - taken, _room() - max(running, taken))):
        _handed_out.update(codes)
        with suppress(OSError):
            _start_compiler(codes, is_urgent=place == 0)
    return True


def is_compiling() -> bool:
    """Tell whether compilers that this process started are still at work."""
    return any(compiler.poll() is None for compiler in _compilers)


@cache
def _announce() -> None:
    logger.warning("Compiling the solver for this machine; later runs skip this.")


def _room() -> int:
    return max(1, min(usable_cores(), usable_memory()[1] // _COMPILER_BYTES))


def _start_compiler(codes: list[Code], is_urgent: bool) -> None:
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    _compilers.append(child := start_python("covercut.runtime.compiler:_main", None, **quiet))
    if is_temporary():
        atexit.register(child.kill)
    assert child.stdin is not None
    with child.stdin as pipe:
        pickle.dump((codes, is_urgent), pipe)


def _is_taken(code: Code) -> bool:
    """Tell whether any process is at work on `code`."""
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


def _compile_each(codes: Sequence[Code], wait: bool) -> None:
    for code in codes:
        code.compile(wait)


def _main() -> None:
    codes, is_urgent = pickle.load(sys.stdin.buffer)
    _compile_each(codes[:is_urgent], False)  # a run can do little without the first
    yield_to_parent()
    _compile_each(2 * codes, False)  # twice, as `_is_taken` may have held a lock for a moment
