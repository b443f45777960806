"""From any text encoding to UTF-8."""

import codecs
import re

import chardet

from covercut.base.errors import InputError, quote
from covercut.formats.context import Context, at_line

_UNICODE = [f"utf-{bits}{order}" for bits in (16, 32) for order in ("", "-le", "-be")]
_UNICODE += ["ascii", "utf-8", "utf-8-sig"]
# Among all that it knows, chardet takes short Western labels for other scripts.
_CODE_PAGES = [
    *(f"cp{page}" for page in (1252, 1251, 1253, 1255, 1256, 932, 949)),
    "gb18030",
    "big5",
]
_FENCE = re.compile(rb"\s*```[\w-]*[ \t]*(?=[\r\n])")
_XML_ENCODING = re.compile(rb"""<\?xml[^>]{0,99}encoding=["']([\w.-]+)""")
_DOS_END = b"\x1a"


def to_utf8(data: bytes, context: Context) -> bytes:
    """Return the text as valid UTF-8, without byte-order marks, NULs or a Markdown fence."""
    data = _transcode(data, _encoding_of(data, context))
    if not data.isascii():  # files that were joined have a mark at the start of each piece
        data = data.removeprefix(codecs.BOM_UTF8).replace(b"\n" + codecs.BOM_UTF8, b"\n")
    data = data.rstrip(b"\0" + _DOS_END)
    if (position := data.find(b"\0")) >= 0:
        raise at_line(
            data.count(b"\n", 0, position) + 1,
            "found a NUL byte: this is not text, or its encoding must be set",
        )
    if (fence := _FENCE.match(data)) and (fenced := data.rstrip()).endswith(b"```"):
        return fenced[fence.end() : -3]
    return data


def _encoding_of(data: bytes, context: Context) -> str:
    """Detected Unicode overrides an XML declaration and, in a side file, the graph's option."""
    if (given := context.options.encoding) and context.known is None:
        return given
    given = given or ((declared := _XML_ENCODING.match(data)) and declared[1].decode()) or None
    found = chardet.detect(
        data.removesuffix(_DOS_END),
        max_bytes=len(data) or 1,
        include_encodings=_UNICODE + _CODE_PAGES,
        compat_names=False,
    )["encoding"]
    if found in _UNICODE:
        return found
    if given and not (found and given.lower().startswith("utf")):
        return given
    if found is None:
        raise InputError("the file is not text, as it has NULs or control codes; or set encoding")
    name = found.replace("cp125", "Windows-125")
    context.warn(
        f"the file is not UTF-8, so it was read as {name}; if labels look wrong, set encoding"
    )
    return found


def _transcode(data: bytes, encoding: str) -> bytes:
    try:
        codec = codecs.lookup(encoding).name
        if codec in ("punycode", "idna"):  # these take quadratic time
            raise LookupError
        is_plain = codec in ("ascii", "utf-8") and data.isascii()
        text = "" if is_plain else data.decode(codec)
        return data if is_plain or codec == "utf-8" else text.encode()  # spares a copy
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise at_line(line, f"the text is not valid {encoding}; set encoding") from None
    except UnicodeError:
        raise InputError(f"the text is not valid {encoding}; set encoding") from None
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {quote(encoding)}") from None
