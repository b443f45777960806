"""Getting at a file's bytes, through compression and archives, within the size limit."""

import io
import os
import re
import zlib
from importlib import import_module
from pathlib import PurePosixPath
from typing import IO, Any, BinaryIO

from covercut.base.errors import InputError, LimitError, listed, quote
from covercut.base.limits import Limits

Source = str | os.PathLike[str] | BinaryIO

_CHUNK = 1 << 24  # bytes read at a time, and so the most by which unpacking can pass the size limit
_MOST_LAYERS = 4  # of packing, at which a file is refused; an archive could hold itself
_COMPRESSIONS = {
    "gzip": re.compile(rb"\x1f\x8b\x08"),
    "bz2": re.compile(rb"BZh[1-9](1AY&SY|\x17rE8P\x90)"),
    "lzma": re.compile(rb"\xfd7zXZ\0"),
}
_PACKED_EXTENSIONS = (".gz", ".gzip", ".bz2", ".xz", ".zip", ".tar")
_BESIDE_THE_DATA = re.compile(r"(^|/)(__MACOSX/|\.[^./]|readme|licen[cs]e|meta\.)", re.I)
SHAPES_HINT = "it holds shapes, not which of them touch: export their neighbours as CSV or GAL"
_UNREADABLE = {
    b"\0\0\x27\x0a": f"a shapefile; {SHAPES_HINT}",
    b"SQLite format 3\0": "an SQLite database or a GeoPackage; export a table as CSV",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save it as .xlsx or CSV",
    b"\x28\xb5\x2f\xfd": "compressed with zstd; unpack it, or use gzip, bzip2 or xz",
    b"7z\xbc\xaf": "a 7-Zip archive; unpack it",
    b"Rar!\x1a": "a RAR archive; unpack it",
    b"PAR1\x15": "a Parquet table; save it as CSV",
    b"\x93NUMPY": "a NumPy array; pass the array itself, or save it as CSV",
    b"%PDF-": "a PDF document, not a graph",
    b"\x89PNG": "an image, not a graph",
    b"\xff\xd8\xff": "an image, not a graph",
}


def is_file(value: Any) -> bool:
    return isinstance(value, str | os.PathLike) or callable(getattr(value, "read", None))


def read_source(source: Source, limits: Limits) -> tuple[bytes, str | None]:
    """Return the bytes of a path or an open file, and its name if it has one."""
    is_path = isinstance(source, str | os.PathLike)
    if not is_path and not hasattr(source, "read"):
        raise InputError(f"expected a path or a binary file, not {type(source).__name__}")
    name = source if is_path else getattr(source, "name", None)
    name = os.fsdecode(name) if isinstance(name, str | os.PathLike) else None
    try:
        if not isinstance(source, str | os.PathLike):
            return _read_all(source, limits), name
        with open(source, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            limits.check("bytes", size)
            return _read_all(file, limits, chunk=max(size + 1, _CHUNK)), name
    except InputError:
        raise
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read {name or 'the file'}: {reason}") from None


def unpack(data: bytes, name: str | None, limits: Limits) -> tuple[bytes, str]:
    """Return the content inside any compression or one-file archive, and its extension."""
    limits.check("bytes", len(data))
    if _extension(name) == ".dbf":
        raise InputError("the file is the dBASE table of a shapefile; save it as CSV")
    for _ in range(_MOST_LAYERS):
        module = next((m for m, magic in _COMPRESSIONS.items() if magic.match(data)), None)
        if module is not None:
            data = _decompress(data, module, limits)
        elif data.startswith(b"PK\x03\x04") and not is_workbook(data):
            data, name = _only_member(data, "zip", limits)
        elif data[257:263] in (b"ustar\0", b"ustar ") and b"\0" in data[:257]:
            data, name = _only_member(data, "tar", limits)
        else:
            for magic, what in _UNREADABLE.items():
                if data.startswith(magic):
                    raise InputError(f"the file is {what}")
            return data, _extension(name)
    raise LimitError(f"the file is packed {_MOST_LAYERS} or more times over")


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04") and b"[Content_Types].xml" in data


def _extension(name: str | None) -> str:
    path = PurePosixPath("x" + (name or "").lower().replace("\\", "/").rpartition("/")[2])
    while path.suffix in _PACKED_EXTENSIONS:
        path = path.with_suffix("")
    return path.suffix


def _read_all(file: IO[Any], limits: Limits, chunk: int = _CHUNK) -> bytes:
    pieces, size = [], 0
    while piece := file.read(min(chunk, limits.max_bytes + 1)):
        pieces.append(piece.encode() if isinstance(piece, str) else piece)
        size, chunk = size + len(pieces[-1]), _CHUNK
        if size > limits.max_bytes:
            raise LimitError(
                f"too many bytes: the file is larger, once unpacked, than the limit of "
                f"{limits.max_bytes} (COVERCUT_MAX_BYTES)"
            )
    return b"".join(pieces)


def _decompress(data: bytes, module_name: str, limits: Limits) -> bytes:
    module = import_module(module_name)
    try:
        with module.open(io.BytesIO(data)) as file:
            return _read_all(file, limits)
    except (OSError, EOFError, zlib.error, getattr(module, "LZMAError", OSError)) as error:
        raise InputError(f"the compressed file is damaged or cut short: {error}") from None


def _only_member(data: bytes, kind: str, limits: Limits) -> tuple[bytes, str]:
    import tarfile
    import zipfile

    try:
        if kind == "tar":
            with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as tar:
                name = _choose_member([entry.name for entry in tar if entry.isfile()])
                return _read_all(tar.extractfile(name) or io.BytesIO(), limits), name
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            name = _choose_member([e.filename for e in archive.infolist() if not e.is_dir()])
            check_zip_method(archive.getinfo(name))
            with archive.open(name) as file:
                return _read_all(file, limits), name
    except (InputError, MemoryError):
        raise
    except Exception as error:  # both libraries fail on damaged input in many ways
        raise InputError(f"the {kind} archive is damaged or encrypted: {error}") from None


def check_zip_method(member: Any) -> None:
    # With the other methods, zipfile unpacks a whole block at once, whatever its size.
    if member.compress_type not in (0, 8):
        raise InputError(f"{quote(member.filename)} is neither stored nor deflated; unpack it")


def _choose_member(names: list[str]) -> str:
    if "content.xml" in names and "mimetype" in names:
        raise InputError("the file is an OpenDocument spreadsheet; save it as .xlsx or CSV")
    if any(name.lower().endswith(".shp") for name in names):
        raise InputError(f"the archive holds a shapefile; {SHAPES_HINT}")
    wanted = [name for name in names if not _BESIDE_THE_DATA.search(name)] or names
    if len(wanted) != 1:
        holding = f"{len(wanted)} files ({listed(wanted)})" if wanted else "no file"
        raise InputError(f"the archive holds {holding}; unpack it and give the graph's file")
    return wanted[0]
