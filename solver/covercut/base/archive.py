"""The stored form of graphs and checkpoints: a ZIP of JSON and arrays, with no pickle."""

import io
import json
import zipfile
import zlib
from typing import Any

import numpy as np

from covercut.base.errors import InputError

FORMAT_VERSION = 4  # written into every archive; one with a higher number is refused
_ARRAY = "$array"

State = dict[str, Any]
"""Nested dicts with fixed text keys, lists, numbers, text, None and NumPy arrays."""


def pack(kind: str, state: State, compress: bool = False) -> bytes:
    """Return `state` as bytes, marked with its `kind` and the format version."""
    buffer = io.BytesIO()
    method = zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED
    with zipfile.ZipFile(buffer, "w", method, compresslevel=1) as archive:

        def store(value: object) -> object:
            if isinstance(value, np.generic):
                return value.item()
            if not isinstance(value, np.ndarray):
                raise TypeError(f"cannot store a {type(value).__name__}")
            name = f"{len(archive.filelist)}.npy"
            with archive.open(name, "w", force_zip64=True) as member:
                np.save(member, value, allow_pickle=False)
            return {_ARRAY: name}

        body = json.dumps(state, default=store)
        header = json.dumps({"kind": kind, "version": FORMAT_VERSION})
        archive.writestr(zipfile.ZipInfo("state.json"), body, method, compresslevel=1)
        archive.writestr(zipfile.ZipInfo("covercut.json"), header)
    return buffer.getvalue()


def unpack(kind: str, data: bytes) -> State:
    """Return the state that `pack` stored. Tuples come back as lists.

    Raises
    ------
    InputError
        If the data is damaged, of another kind, or from a newer version.
    """
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check_header(kind, json.loads(archive.read("covercut.json")))

            def load(entry: State) -> object:
                if entry.keys() != {_ARRAY}:
                    return entry
                return np.load(io.BytesIO(archive.read(entry[_ARRAY])), allow_pickle=False)

            state: State = json.loads(archive.read("state.json"), object_hook=load)
            return state
    except InputError:
        raise
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        KeyError,
        NotImplementedError,
        ValueError,
    ) as error:
        raise InputError(f"this is not a covercut {kind}, or it is damaged") from error


def _check_header(kind: str, header: State) -> None:
    if header["kind"] != kind:
        raise InputError(f"this is a covercut {header['kind']}, not a {kind}")
    if header["version"] > FORMAT_VERSION:
        raise InputError(
            f"this {kind} has format {header['version']}, from a newer covercut; "
            f"this one reads up to format {FORMAT_VERSION}"
        )
