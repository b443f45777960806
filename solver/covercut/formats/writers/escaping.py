"""Keeping a label plain text in a spreadsheet, in XML and in DOT."""

import re

from covercut.base.errors import InputError, quote

# A label that already starts with apostrophes gets one more, so that the guard can be undone.
_FORMULA = re.compile(r"'*(?:[\t\r\n]|\s*[=+\-@＝＋－＠])")
_NEEDS_QUOTES = re.compile(r'[\s,;|"]|^[#%/`{\[<*\ufeff]')
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_XML_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}
    | {blank: f"&#{ord(blank)};" for blank in "\t\n\r"}
)


def defuse_formula(label: str) -> str:
    """Put an apostrophe before a label that a spreadsheet would evaluate."""
    return f"'{label}" if _FORMULA.match(label) else label


def restore_formula(cell: str) -> str:
    """Undo `defuse_formula`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def csv_cell(text: str) -> str:
    """Quote what could pass for a separator, a comment or padding."""
    _refuse_nul(text, "CSV")
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def xml_attribute(label: str) -> str:
    if _NOT_XML.search(label):
        raise InputError(f"XML cannot hold the control character in {quote(label)}; use JSON")
    return f'"{label.translate(_XML_ESCAPES)}"'


def dot_string(label: str) -> str:
    _refuse_nul(label, "DOT")
    return '"' + label.replace("\\", "\\\\").replace('"', '\\"') + '"'


def _refuse_nul(label: str, format: str) -> None:
    if "\0" in label:
        raise InputError(f"{format} cannot hold the NUL character in {quote(label)}; use JSON")
