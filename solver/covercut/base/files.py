"""The bytes of files, and writing them whole or not at all."""

import gzip
import json
import os
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

from covercut.base.errors import InputError


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Replace `path` with `data`; a failure leaves the old file as it was.

    Raises
    ------
    InputError
        If the file cannot be written.
    """
    try:
        if is_device(path):
            Path(path).write_bytes(data)  # a device or a pipe must not be replaced
        else:
            _replace(Path(path).resolve(), data)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error


def compact_json(value: Any) -> bytes:
    return json.dumps(value, allow_nan=False, separators=(",", ":"), check_circular=False).encode()


def gzipped(data: bytes) -> bytes:
    """Equal data gives equal bytes. A higher level takes twice as long, and saves a tenth."""
    return gzip.compress(data, compresslevel=4, mtime=0)


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a path that cannot be written, before a long run has an answer to lose."""
    if os.path.isdir(path):
        raise InputError(f"cannot write {path}: it is a folder")
    try:
        with suppress(FileNotFoundError):
            os.stat(path)  # refuses a name that is too long
        if not is_device(path):
            draft = _draft_of(Path(path).resolve())
            try:
                draft.write_bytes(b"\n")
            finally:
                draft.unlink(missing_ok=True)
    except (FileNotFoundError, PermissionError):
        raise InputError(f"cannot write {path}: its folder is missing or read-only") from None
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error


def is_device(path: str | os.PathLike[str]) -> bool:
    return os.path.exists(path) and not os.path.isfile(path)


def _draft_of(path: Path) -> Path:
    return path.with_name(f".covercut-{uuid.uuid4().hex[:16]}.tmp")


def _replace(path: Path, data: bytes) -> None:
    draft = _draft_of(path)
    try:
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
