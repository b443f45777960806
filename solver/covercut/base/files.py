"""Writing files whole or not at all."""

import os
from pathlib import Path

from covercut.base.errors import InputError


def write_atomically(path: str | os.PathLike[str], data: bytes) -> None:
    """Replace `path` with `data`; a failure leaves the old file as it was.

    Raises
    ------
    InputError
        If the file cannot be written.
    """
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            Path(path).write_bytes(data)  # a device or a pipe must not be replaced
        else:
            _replace(Path(path).resolve(), data)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a path that cannot be written, before a long run has an answer to lose."""
    folder = Path(path).resolve().parent
    if os.path.isdir(path):
        raise InputError(f"cannot write {path}: it is a folder")
    if not os.path.exists(path) and not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise InputError(f"cannot write {path}: its folder is missing or read-only")


def _replace(path: Path, data: bytes) -> None:
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        with draft.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
