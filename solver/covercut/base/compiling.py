"""Compiling kernels with numba, and keeping the compiled code."""

import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import CompileResultCacheImpl, FunctionCache, UserProvidedCacheLocator
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys

from covercut.base.cache import (
    PACKAGE,
    Abandoned,
    NotCompiledError,
    cache_folder,
    choose_processor,
    compiler_identity,
    this_thread,
    warn_unwritable,
)

Function = TypeVar("Function", bound=Callable[..., Any])

# numba compiles a function again for each literal or narrower integer passed to it; this widens.
whole = cast("Callable[[Any], int]", np.int64)

_IMPORT = re.compile(r"^(?:from|import) ([\w.]+)(?: import (\([^)]*|.*))?", re.MULTILINE)

choose_processor()  # before numba sets up its code generator


class _Locator(UserProvidedCacheLocator):
    """Finds a module's code by its source alone, so the package and the cache can both move."""

    def get_cache_path(self) -> str:
        root = cache_folder()
        assert root is not None
        return str(root / _digest(Path(self._py_file)))

    @classmethod
    def from_function(cls, py_func: Callable[..., Any], py_file: str) -> "_Locator":
        return cls(py_func, py_file)


class _Storage(CompileResultCacheImpl):
    _locator_classes = [_Locator]  # noqa: RUF012


class _KernelCache(FunctionCache):
    """A file that cannot be read or written costs only the time to compile again."""

    _impl_class = _Storage

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # numba would first import its whole compiler and SciPy, a third of a small run's time.
        # Compiled code needs only the memory runtime.
        rtsys.initialize(target_context)
        code = None
        try:
            code = self._load_overload(sig, target_context)
        except Exception:  # a damaged pickle fails in many ways
            with suppress(OSError):
                self.flush()
        if code is None and not this_thread.may_compile:
            raise NotCompiledError(self._name)
        return code

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            self._save_overload(sig, data)
        except Exception:  # also from reading an index that could not be replaced
            warn_unwritable(cache_folder())


class _Kernel(CPUDispatcher):
    """Keeps an abandoned task out of kernels. Its stack frame shows that a thread is inside one.

    numba crashes on an exception from another thread that strikes as it returns a named tuple.
    """

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        if this_thread.abandoned.is_set():
            raise Abandoned
        return CPUDispatcher.__call__(self, *args, **kwargs)


def kernel(function: Function, **options: Any) -> Function:
    """Compile `function` on first use and cache it on disk. It runs without the GIL.

    numba's own cache misses a change to a kernel in another file, so each module's folder is
    named after its source and that of every module of the package that it imports.
    Call a kernel with one set of argument types: each further set is compiled again.
    """
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    if isinstance(compiled, CPUDispatcher):
        compiled.__class__ = _Kernel
        with suppress(OSError):  # the source is not a file
            if cache_folder():
                cast(Any, compiled)._cache = _KernelCache(function)
    return cast(Function, compiled)


def borrowing_kernel(function: Function) -> Function:
    """Mark a `kernel` that is also `borrowing`."""
    return kernel(function, _nrt=False)


def inlined(function: Function) -> Function:
    """Mark a `borrowing` helper that LLVM inlines into its callers."""
    return _internal(function, forceinline=True, _nrt=False)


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
            if root == PACKAGE.name:
                base = PACKAGE.joinpath(*inner)
                modules = [base, *(base / name for name in re.findall(r"\w+", names))]
                pending += [each.with_suffix(".py") for each in modules]
    return sources


@cache
def _digest(module: Path) -> str:
    text = "".join([compiler_identity(), *sources_of(module).values()])
    return hashlib.sha256(text.encode()).hexdigest()[:16]
