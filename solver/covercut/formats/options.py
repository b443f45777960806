"""The options that say how to read a graph file."""

from collections.abc import Collection, Sequence
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator

from covercut.base.errors import InputError, quote
from covercut.base.options import Names, Options, Text, one_of, option

# csv, tsv and xlsx leave the table's layout to be detected; the next ten, nets and pins name it.
FORMATS = (
    *("csv", "tsv", "xlsx", "edgelist", "matrix", "two-mode", "adjlist", "weighted-adjlist"),
    *("multiline", "lgl", "sif", "transposed", "gal", "gwt", "thesis", "metis", "dimacs", "pace"),
    *("mtx", "pajek", "gml", "graphml", "gexf", "dot", "json", "binary"),
    *("hmetis", "nets", "pins", "hif"),
)
VERTEX_OPTIONS = ("size_attribute", "label_attribute")
SHARED_OPTIONS = ("size_attribute", "separator", "decimal", "header", "encoding", "sheet")
"""These reach a graph's side files too."""
_SEPARATOR_NAMES = {
    "comma": ",",
    "semicolon": ";",
    "tab": "\t",
    "\\t": "\t",
    "pipe": "|",
    "space": " ",
}


def options_for(side_files: Collection[str]) -> Sequence[str]:
    """Return the options that these may take."""
    if "vertex_weights" in side_files:
        return SHARED_OPTIONS
    return [name for name in SHARED_OPTIONS if name != "size_attribute"] if side_files else ()


def _separator(text: str) -> str:
    sign = _SEPARATOR_NAMES.get(text.lower(), text)
    if len(sign) != 1 or not sign.isascii() or sign.isalnum() or sign in '"\r\n\0':
        raise InputError(
            f"separator must be comma, semicolon, tab, space or one sign, not {quote(text)}"
        )
    return sign


def _also(spellings: dict[str, str]) -> BeforeValidator:
    return BeforeValidator(lambda value: spellings.get(str(value).lower(), value))


Repeats = Literal["auto", "sum", "max", "error"]
Separator = Annotated[Text, AfterValidator(_separator)]
Header = Annotated[Literal["auto", "yes", "no"], _also({"true": "yes", "false": "no"})]
DecimalMark = Annotated[Literal["auto", "point", "comma"], _also({".": "point", ",": "comma"})]


class ReadOptions(Options):
    """How to read a file. What is left out is detected."""

    format: Annotated[str, one_of(FORMATS)] | None = option(
        None, "the file's format, if not detected"
    )
    source_column: Text | None = option(
        None, "the column of an edge's first end, or of nets: a name, or a position from 1"
    )
    target_column: Text | None = option(
        None, "the column of an edge's second end, or of pins: a name, or a position from 1"
    )
    weight_column: Text | None = option(
        None, "the column or attribute of edge or net weights; none to ignore weights"
    )
    size_attribute: Names | None = option(
        None, "the column or attribute of vertex sizes, or several as in cpu,memory; or none"
    )
    label_attribute: Text | None = option(None, "the vertex attribute that holds its label")
    repeats: Repeats = option("auto", "what to do with a pair that is listed again")
    separator: Separator | None = option(
        None, "what parts the cells: comma, semicolon, tab, space or one sign"
    )
    decimal: DecimalMark = option("auto", "the decimal mark in a table")
    header: Header = option("auto", "whether a table's first row names its columns")
    encoding: Text | None = option(None, "the text encoding, such as cp1251")
    sheet: Names | None = option(
        None,
        "a workbook's sheet, by name or position from 1; then any of side files, as in 1,sizes",
    )

    def shared(self) -> dict[str, str]:
        return {name: value for name, value in self.to_dict().items() if name in SHARED_OPTIONS}
