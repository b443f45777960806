"""From any text encoding to UTF-8."""

import codecs
import re

import chardet

from covercut.base.errors import InputError, quote
from covercut.formats.context import Context, at_line

_UNICODE = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
# Among all that it knows, chardet takes short Western labels for other scripts.
_CODE_PAGES = (
    "cp1252",
    "cp1251",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp932",
    "cp949",
    "gb18030",
    "big5",
)
_FENCE = re.compile(rb"\s*```[\w-]*[ \t]*(?=[\r\n])")
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x1a]")
_SAMPLE = 1 << 16


def to_utf8(data: bytes, context: Context) -> bytes:
    """Return the text as valid UTF-8, without byte-order marks, NULs or a Markdown fence."""
    data = _transcode(data, context.options.encoding or _encoding_of(data, context))
    if not data.isascii():  # files that were joined have a mark at the start of each piece
        data = data.removeprefix(codecs.BOM_UTF8).replace(b"\n" + codecs.BOM_UTF8, b"\n")
    data = data.rstrip(b"\0\x1a")  # padding, and the end-of-file sign of DOS
    if (position := data.find(b"\0")) >= 0:
        raise at_line(
            data.count(b"\n", 0, position) + 1,
            "found a NUL byte: this is not text, or its encoding must be set",
        )
    sample = data[:_SAMPLE]
    if len(_CONTROL.findall(sample)) > max(len(sample) // 25, 2):
        raise InputError("the file is not text, and not in a known binary format")
    if (fence := _FENCE.match(data)) and (fenced := data.rstrip()).endswith(b"```"):
        return fenced[fence.end() : -3]
    return data


def _encoding_of(data: bytes, context: Context) -> str:
    is_xml = data.startswith(b"<?xml")  # it may declare any Windows or ISO encoding
    found = chardet.detect(
        data,
        max_bytes=len(data) or 1,
        encoding_era=chardet.EncodingEra.MODERN_WEB | chardet.EncodingEra.LEGACY_ISO,
        include_encodings=None if is_xml else _UNICODE + _CODE_PAGES,
        compat_names=False,
    )
    encoding = found["encoding"] or "utf-8"  # it has none for a text that starts like "BMW"
    if encoding not in _UNICODE and found["mime_type"] != "text/xml":
        name = encoding.replace("cp125", "Windows-125")
        context.warn(
            f"the file is not UTF-8, so it was read as {name}; if labels look wrong, set encoding"
        )
    return encoding


def _transcode(data: bytes, encoding: str) -> bytes:
    try:
        codec = codecs.lookup(encoding).name
        if codec in ("punycode", "idna"):  # these take quadratic time
            raise LookupError
        text = data.decode(codec)
        return data if codec in ("ascii", "utf-8") else text.encode()  # spares a copy
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise at_line(line, f"the text is not valid {encoding}; set encoding") from None
    except UnicodeError:
        raise InputError(f"the text is not valid {encoding}; set encoding") from None
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {quote(encoding)}") from None
