"""Compiling kernels with numba, and keeping the compiled code."""

import hashlib
import logging
import os
import re
import sys
import tempfile
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.dispatcher import Dispatcher
from numba.core.runtime import rtsys
from platformdirs import user_cache_path

Function = TypeVar("Function", bound=Callable[..., Any])

# numba compiles a function again for each literal or narrower integer passed to it; this widens.
whole = cast("Callable[[Any], int]", np.int64)

logger = logging.getLogger(__name__)
_settings_lock = threading.Lock()
_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^(?:from|import) ([\w.]+)(?: import (\([^)]*|.*))?", re.MULTILINE)


class _KernelCache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        settings = cast(Any, numba.config)
        folder = cache_folder() / _digest(Path(function.__code__.co_filename))
        with _settings_lock:
            previous, settings.CACHE_DIR = settings.CACHE_DIR, str(folder)
            try:
                super().__init__(function)
            finally:
                settings.CACHE_DIR = previous

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # numba would first import its whole compiler and SciPy, a third of a small run's time.
        # Compiled code needs only the memory runtime.
        rtsys.initialize(target_context)
        return self._load_overload(sig, target_context)


def kernel(function: Function, **options: Any) -> Function:
    """Compile `function` on first use and cache it on disk. It runs without the GIL.

    numba's own cache misses a change to a kernel in another file, so each module's folder is
    named after its source and that of every module of the package that it imports.
    Call a kernel with one set of argument types: each further set is compiled again.
    """
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    if isinstance(compiled, Dispatcher):  # it is not under NUMBA_DISABLE_JIT
        cast(Any, compiled)._cache = _KernelCache(function)
    return cast(Function, compiled)


def borrowing_kernel(function: Function) -> Function:
    """Mark a `kernel` that is also `borrowing`."""
    return kernel(function, _nrt=False)


def inlined(function: Function) -> Function:
    """Mark a small helper that only kernels call; LLVM inlines it into them."""
    return _internal(function, forceinline=True)


def subkernel(function: Function) -> Function:
    """Mark a function that only kernels call; it compiles faster than a `kernel`."""
    return _internal(function)


def borrowing(function: Function) -> Function:
    """Mark a `subkernel` that allocates and returns no array, nor calls anything that does.

    It skips numba's reference counts, which otherwise dominate a short call with many arrays.
    """
    return _internal(function, _nrt=False)


def _internal(function: Function, **options: Any) -> Function:
    options |= {"error_model": "numpy", "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(**options)(function))


def compile_once(name: str, exercise: Callable[[], object]) -> None:
    """Call `exercise`, which runs some kernels on tiny input, unless they are already cached."""
    marker = cache_folder() / f"{name}-{_package_digest()}.compiled"
    if marker.exists():
        return
    logger.warning("Compiling the %s code for this machine; later runs skip this.", name)
    exercise()
    marker.touch()


@cache
def cache_folder() -> Path:
    """Return the first writable one of COVERCUT_CACHE_DIR, the user's cache and a new folder."""
    setting = os.environ.get("COVERCUT_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    folder = Path(setting) if setting else user_cache_path("covercut")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        logger.warning("Cannot write to %s; set COVERCUT_CACHE_DIR to keep compiled code.", folder)
        folder = Path(tempfile.mkdtemp(prefix="covercut-"))
        os.environ["COVERCUT_CACHE_DIR"] = str(folder)  # for the workers
    return folder


def sources_of(module: Path) -> dict[Path, str]:
    """Return its text, and that of the package's modules that its top-level imports reach."""
    sources: dict[Path, str] = {}
    pending = [module]
    while pending:
        path = pending.pop()
        if path in sources or not path.is_file():
            continue
        sources[path] = path.read_text("utf-8")
        for home, names in _IMPORT.findall(sources[path]):
            root, *inner = home.split(".")
            if root == _PACKAGE.name:
                base = _PACKAGE.joinpath(*inner)
                modules = [base, *(base / name for name in re.findall(r"\w+", names))]
                pending += [each.with_suffix(".py") for each in modules]
    return sources


@cache
def _digest(module: Path) -> str:
    return hashlib.sha256("".join(sources_of(module).values()).encode()).hexdigest()[:16]


@cache
def _package_digest() -> str:
    stamps = [(str(path), path.stat().st_mtime_ns) for path in sorted(_PACKAGE.rglob("*.py"))]
    identity = (stamps, numba.__version__, sys.version)
    return hashlib.sha256(repr(identity).encode()).hexdigest()[:16]
