"""The options that say how to read a graph file."""

from dataclasses import dataclass
from typing import Any

from covercut.base.errors import InputError, quote
from covercut.base.options import Choice, Options, Text, option

# csv, tsv and xlsx leave the table's layout to be detected; the next five name it.
FORMATS = (
    "csv",
    "tsv",
    "xlsx",
    "edgelist",
    "matrix",
    "two-mode",
    "adjlist",
    "sif",
    "thesis",
    "metis",
    "dimacs",
    "pace",
    "mtx",
    "pajek",
    "gml",
    "graphml",
    "gexf",
    "dot",
    "json",
    "binary",
)
REPEATS = ("auto", "sum", "max", "error")
_SEPARATOR_NAMES = {
    "comma": ",",
    "semicolon": ";",
    "tab": "\t",
    "\\t": "\t",
    "pipe": "|",
    "space": " ",
}


class _Separator(Text):
    def check(self, name: str, value: Any) -> Any:
        text = super().check(name, value)
        text = _SEPARATOR_NAMES.get(text.lower(), text)
        if len(text) != 1 or not text.isascii() or text.isalnum() or text in '"\r\n\0':
            raise InputError(
                f"{name} must be comma, semicolon, tab, space or one sign, not {quote(value)}"
            )
        return text


@dataclass(frozen=True)
class _Spelt(Choice):
    """A choice with further spellings, such as true for "yes"."""

    spellings: tuple[tuple[str, str], ...]

    def check(self, name: str, value: Any) -> Any:
        return super().check(name, dict(self.spellings).get(str(value).lower(), value))


_HEADER = _Spelt(("auto", "yes", "no"), (("true", "yes"), ("false", "no")))
_DECIMAL = _Spelt(("auto", "point", "comma"), ((".", "point"), (",", "comma")))


@dataclass(frozen=True, kw_only=True)
class ReadOptions(Options):
    """How to read a file. What is left out is detected."""

    format: str | None = option(None, Choice(FORMATS), "the file's format, if not detected")
    source_column: str | None = option(
        None, Text(), "the column of an edge's first end: a name, or a position from 1"
    )
    target_column: str | None = option(
        None, Text(), "the column of an edge's second end: a name, or a position from 1"
    )
    weight_column: str | None = option(
        None, Text(), "the column or attribute of edge weights; none to ignore weights"
    )
    repeats: str = option("auto", Choice(REPEATS), "what to do with a pair that is listed again")
    separator: str | None = option(
        None, _Separator(), "what parts the cells: comma, semicolon, tab, space or one sign"
    )
    decimal: str = option("auto", _DECIMAL, "the decimal mark in a table")
    header: str = option("auto", _HEADER, "whether a table's first row names its columns")
    encoding: str | None = option(None, Text(), "the text encoding, such as cp1251")
    sheet: str | None = option(None, Text(), "a workbook's sheet: a name, or a position from 1")
