"""From any text encoding to UTF-8."""

import codecs
import re

from covercut.base.errors import InputError, quote
from covercut.formats.context import Context, at_line

_MARKS = (  # UTF-32 first: its little-endian mark starts like that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding=["']([\w.-]+)""")
_FENCE = re.compile(rb"\s*```[\w-]*[ \t]*(?=[\r\n])")
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x1a]")
_NOT_WESTERN = ["cp1251", "cp932", "gb18030", "cp949", "big5", "cp1253", "cp1255", "cp1256"]
_SAMPLE = 1 << 16
# Windows-1252 as browsers read it, with its five unassigned bytes as in Latin-1.
_WESTERN = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))


def to_utf8(data: bytes, context: Context) -> bytes:
    """Return the text as valid UTF-8, without byte-order marks, NULs or a Markdown fence."""
    encoding = context.options.encoding or _wide_encoding(data)
    if encoding is not None:
        data = _transcode(data, encoding)
    elif not data.isascii() and not _is_utf8(data):
        data = _from_legacy(data, context)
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


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE].rstrip(b"\0")
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > max(len(sample) // 20, 4 * min(even, odd), 1):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _is_utf8(data: bytes) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), _SAMPLE):
            decoder.decode(data[start : start + _SAMPLE], final=start + _SAMPLE >= len(data))
    except UnicodeDecodeError:
        return False
    return True


def _transcode(data: bytes, encoding: str) -> bytes:
    try:
        if codecs.lookup(encoding).name in ("punycode", "idna"):  # these take quadratic time
            raise LookupError
        return data.decode(encoding).encode()
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise at_line(line, f"the text is not valid {encoding}; set encoding") from None
    except UnicodeError:
        raise InputError(f"the text is not valid {encoding}; set encoding") from None
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {quote(encoding)}") from None


def _from_legacy(data: bytes, context: Context) -> bytes:
    if declared := _DECLARED.match(data):
        encoding = declared[1].decode()
        if not encoding.lower().startswith("utf"):
            return _transcode(data, encoding)
    first = re.search(rb"[\x80-\xff]", data)
    start = data.rfind(b"\n", 0, first.start() if first else 0) + 1
    sample = data[start : start + _SAMPLE]
    if len(sample) == _SAMPLE:
        sample = sample.rpartition(b"\n")[0]
    escaped = sample.decode("utf-8", "surrogateescape")
    stray = sum(map(len, re.findall("[\udc80-\udcff]+", escaped)))
    in_runs = sum(map(len, re.findall("[\udc80-\udcff]{3,}", escaped)))
    # Western text has an accent here and there; other scripts have whole words of high bytes.
    encoding = _guess_script(sample) if 2 * in_runs > stray else None
    context.warn(
        f"the file is not UTF-8, so it was read as {encoding or 'Windows-1252'}; "
        "if labels look wrong, set encoding"
    )
    if encoding is not None:
        return _transcode(data, encoding)
    if len(escaped) == len(sample) or 2 * in_runs > stray:
        return codecs.charmap_decode(data, "strict", _WESTERN)[0].encode()
    # Part of the file is UTF-8: keep that, so that a label has one spelling throughout.
    strays = {0xDC00 + byte: _WESTERN[byte] for byte in range(128, 256)}
    return data.decode("utf-8", "surrogateescape").translate(strays).encode()


def _guess_script(sample: bytes) -> str | None:
    from charset_normalizer import from_bytes

    words = b" ".join(re.findall(rb"[\x80-\xff][\x40-\xff]*", sample))
    best = from_bytes(words, cp_isolation=_NOT_WESTERN).best()
    return None if best is None else best.encoding
