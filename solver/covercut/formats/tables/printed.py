"""Tables that Python printed: rows in brackets, tuples as labels, and attributes in braces."""

import re
from dataclasses import replace

from covercut.base.errors import InputError
from covercut.formats.context import Context

_HEAD = 4096  # bytes looked at first, which spares a plain table a rewrite of the whole file
_COMMENTS = rb"(?:\s|#[^\r\n]*)*+"
_ATTRIBUTES = re.compile(rb"""(?<=[ \t,;|])"?\{['}][^\r\n]*""")
_FIRST_ATTRIBUTES = re.compile(rb"""[ \t,;|]"?\{('[^'\r\n]+': [^\r\n]*)?\}"?[ \t]*(?:[\r\n]|\Z)""")
_TUPLE = rb"\([^()\r\n\"]*,[^()\r\n\"]*\)"
_TUPLE_CELL = re.compile(rb"(?<![^\s,;|])" + _TUPLE + rb"(?![^\s,;|])")
_STARTS_WITH_TUPLES = re.compile(_COMMENTS + _TUPLE + rb"[ \t,;|]+[^\s,;|]")
_ROW = rb"[ \t]*\[?[(\[]([^\r\n,;\t]*+[,;\t][^\r\n]*?)[)\]][ \t,\]]*(?=[\r\n]|\Z)"
_EACH_ROW = re.compile(rb"(?<![^\r\n])" + _ROW)
_ANY_ROW = re.compile(_EACH_ROW.pattern.replace(rb"[^\r\n,;\t]*+[,;\t]", b""))  # of one cell too
_QUOTED = re.compile(rb"""(\([^()\r\n]*\)|\{[^\r\n]*|"[^"\r\n]*")|'([^'"\r\n]*)'""")
_NUMPY = re.compile(rb"np\.\w+\(([^()]*)\)")


def has_attributes(text: bytes) -> bool:
    return _FIRST_ATTRIBUTES.search(text[:_HEAD]) is not None


def without_brackets(text: bytes, is_ragged: bool = False) -> bytes:
    """Turn rows like `('a', 'b', 3)` into `"a", "b", 3`."""
    lines = [line for line in text[:_HEAD].splitlines() if line.strip() and line[:1] != b"#"][:20]
    each_row = _ANY_ROW if is_ragged else _EACH_ROW
    rows = [row[1] for row in map(each_row.match, lines) if row]
    if 2 * len(rows) <= len(lines) or not all(map(_is_balanced, rows)):  # as in `(0, 0) (0, 1)`
        return text

    def cells(row: re.Match[bytes]) -> bytes:
        return _QUOTED.sub(lambda cell: cell[1] or b'"%s"' % cell[2], _NUMPY.sub(rb"\1", row[1]))

    return each_row.sub(cells, text)


def with_quoted_tuples(text: bytes) -> bytes:
    """Keep each tuple whole, in rows like `(0, 0) (0, 1) 5`."""
    return _TUPLE_CELL.sub(rb'"\g<0>"', text) if _STARTS_WITH_TUPLES.match(text[:_HEAD]) else text


def _is_balanced(text: bytes) -> bool:
    depth = 0
    for sign in re.findall(rb"[()\[\]]", re.sub(rb"""'[^']*'|"[^"]*\"""", b"", text)):
        if (depth := depth + (1 if sign in b"([" else -1)) < 0:
            return False
    return depth == 0


def without_attributes(text: bytes, context: Context) -> tuple[bytes, Context]:
    """Replace each `{'weight': 3}` of NetworkX's `write_edgelist` by its weight."""
    wanted = context.options.weight_column or "weight"
    number = rb"': (?:np\.\w+\()?'?([^,})']*)"
    pattern = re.compile(b"'" + re.escape(wanted.encode(errors="replace")) + number, re.I)
    if not context.ignores_weights:
        if not pattern.search(text) and context.options.weight_column:
            raise InputError(f"no edge has the attribute {wanted!r}")
        names = {name.decode() for name in re.findall(rb"'(\w+)': (?:np\.|-?\d)", text[:65536])}
        context.warn_unused("attribute", sorted(n for n in names if n.lower() != wanted.lower()))
        context = replace(context, options=context.options.replace(weight_column=None))
    weights = _ATTRIBUTES.sub(lambda row: w[1] if (w := pattern.search(row[0])) else b"", text)
    return weights, context
