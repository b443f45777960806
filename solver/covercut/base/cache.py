"""The folder that keeps compiled code, and the markers that say which code is complete."""

import atexit
import hashlib
import logging
import os
import shutil
import sys
import tempfile
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, cast

from platformdirs import user_cache_path

PACKAGE = Path(__file__).parents[1]

logger = logging.getLogger(__name__)
_temporary: set[Path] = set()
_X86_64_V3 = ("avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave")


class NotCompiledError(RuntimeError):
    """A kernel is not in the cache yet, and this thread is not to compile it."""


class Abandoned(BaseException):
    """Raised within a task whose outcome nobody wants, as Ctrl-C is within the main thread."""


class _Policy(threading.local):
    may_compile = True
    abandoned = threading.Event()  # a thread whose task another may end puts its own here


this_thread = _Policy()


@cache
def cache_folder() -> Path | None:
    """Return COVERCUT_CACHE_DIR or the user's cache; a new folder if that one is of no use."""
    setting = os.environ.get("COVERCUT_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    folder = Path(setting) if setting else user_cache_path("covercut")
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        return folder
    with suppress(OSError):
        if any(folder.glob(f"*-{_package_digest()}.compiled")):  # filled, in a read-only image
            return folder
    warn_unwritable(folder)
    with suppress(OSError):
        folder = Path(tempfile.mkdtemp(prefix="covercut-"))
        _temporary.add(folder)
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        os.environ["COVERCUT_CACHE_DIR"] = str(folder)  # for the workers
        return folder
    return None


def is_temporary() -> bool:
    """Tell whether the cache ends with this process."""
    return cache_folder() in _temporary


@cache
def warn_unwritable(folder: Path | None) -> None:
    logger.warning("Cannot write to %s; set COVERCUT_CACHE_DIR to keep compiled code.", folder)


def marker_of(name: str) -> Path | None:
    """Return the file that exists once the code called `name` is compiled for this machine."""
    folder = cache_folder()
    return folder and folder / f"{name}-{_package_digest()}.compiled"


@cache
def choose_processor() -> tuple[str, str]:
    """Return the name and the features of the processor to compile for, and tell numba.

    With COVERCUT_PORTABLE_CODE=1 that is not this very model but its family, so that a cache that
    one machine filled serves the others. The families are x86-64-v3, which has AVX2, and generic.
    """
    import numba  # slow to import
    from llvmlite.binding import get_host_cpu_name
    from numba.core.codegen import get_host_cpu_features

    settings, features = cast(Any, numba.config), get_host_cpu_features()
    if os.environ.get("COVERCUT_PORTABLE_CODE") == "1" and settings.CPU_NAME is None:
        is_v3 = {f"+{name}" for name in _X86_64_V3} <= set(features.split(","))
        family = ("x86-64-v3", "+avx2") if is_v3 else ("generic", "")
        os.environ["NUMBA_CPU_NAME"], os.environ["NUMBA_CPU_FEATURES"] = family
        settings.reload_config()
    asked = settings.CPU_FEATURES
    return settings.CPU_NAME or get_host_cpu_name(), features if asked is None else asked


@cache
def compiler_identity() -> str:
    """Name what compiled code depends on besides its source. Machines may share a folder."""
    import numba
    from llvmlite.binding import get_process_triple

    is_off = cast(Any, numba.config).DISABLE_JIT
    return repr((numba.__version__, sys.version, is_off, get_process_triple(), choose_processor()))


@cache
def _package_digest() -> str:
    """Paths and times play no part, since an installer or an image may change them."""
    digest = hashlib.sha256(compiler_identity().encode())
    for path in sorted(PACKAGE.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
