"""The folder that keeps compiled code, and the markers that say which code is complete."""

import atexit
import hashlib
import logging
import os
import shutil
import sys
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

from platformdirs import user_cache_path

PACKAGE = Path(__file__).parents[1]

logger = logging.getLogger(__name__)
_temporary: set[Path] = set()


@cache
def cache_folder() -> Path | None:
    """Return the first writable one of COVERCUT_CACHE_DIR, the user's cache and a new folder."""
    setting = os.environ.get("COVERCUT_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR")
    folder = Path(setting) if setting else user_cache_path("covercut")
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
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
def compiler_identity() -> str:
    """Name what compiled code depends on besides its source. Machines may share a folder."""
    import numba  # slow to import
    from llvmlite.binding import get_host_cpu_name, get_process_triple
    from numba.core.codegen import get_host_cpu_features

    asked = [getattr(numba.config, name) for name in ("CPU_NAME", "CPU_FEATURES", "DISABLE_JIT")]
    processor = get_process_triple(), get_host_cpu_name(), get_host_cpu_features()
    return repr((numba.__version__, sys.version, asked, processor))


@cache
def _package_digest() -> str:
    stamps = [(str(path), path.stat().st_mtime_ns) for path in sorted(PACKAGE.rglob("*.py"))]
    return hashlib.sha256(repr((stamps, compiler_identity())).encode()).hexdigest()[:16]
