"""Keeping a label plain text in a spreadsheet, in XML and in DOT."""

import re
from collections.abc import Sequence

from covercut.base.errors import InputError, quote

# A label that already starts with apostrophes gets one more, so that the guard can be undone.
_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])")
_NEEDS_QUOTES = re.compile(r'[\s,;|"]|^[#%/`{\[<*\ufeff]')
# No Unicode encoding holds a lone surrogate.
_NOT_TEXT = re.compile("[\x00\ud800-\udfff]")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_REFUSED = {"csv": ("CSV", _NOT_TEXT), "dot": ("DOT", _NOT_TEXT), "graphml": ("XML", _NOT_XML)}
_XML_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}
    | {blank: f"&#{ord(blank)};" for blank in "\t\n\r"}
)


def check_labels(labels: Sequence[str], output_format: str | None) -> None:
    """Refuse labels that the format cannot hold, before there is an answer to lose."""
    if output_format in _REFUSED and _REFUSED[output_format][1].search("".join(labels)):
        for label in labels:
            _check(label, output_format)


def defuse_formula(label: str) -> str:
    """Put an apostrophe before a label that a spreadsheet would evaluate."""
    return f"'{label}" if _FORMULA.match(label) else label


def restore_formula(cell: str) -> str:
    """Undo `defuse_formula`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def csv_cell(text: str) -> str:
    """Quote what could pass for a separator, a comment or padding."""
    _check(text, "csv")
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def xml_attribute(label: str) -> str:
    _check(label, "graphml")
    return f'"{label.translate(_XML_ESCAPES)}"'


def dot_string(label: str) -> str:
    _check(label, "dot")
    return '"' + label.replace("\\", "\\\\").replace('"', '\\"') + '"'


def dot_label(text: str) -> str:
    return dot_string(text.replace("&", "&amp;"))  # Graphviz would draw "&lt;" as "<"


def _check(label: str, output_format: str) -> None:
    name, refused = _REFUSED[output_format]
    if found := refused.search(label):
        kind = "lone surrogate" if "\ud800" <= found[0] <= "\udfff" else "control character"
        raise InputError(f"{name} cannot hold the {kind} in {quote(label)}; use JSON")
