"""Finding out what parts the cells of a text table."""

import re
from collections import Counter
from itertools import islice

from covercut.formats.column_names import find_ends
from covercut.formats.context import Context
from covercut.formats.tables.table import Table, split_table
from covercut.formats.values import is_number

_SIGNS = "\t;,|"  # in order of preference: commas are also common inside labels and numbers
_SAMPLE_BYTES, _SAMPLE_LINES, _LONGEST_LINE = 1 << 16, 100, 4096  # bound the time of a guess
_EXCEL_HINT = re.compile(rb'"?sep=([\t ,;|:])"?[,;]*(?=[\r\n])', re.I)
_QUOTED = re.compile(r'(?<![^\s,;|])"[^"]*(?:""[^"]*)*"')
_COMMENT = re.compile(r"\s*(#|%|//)(\s|\1|$)")


def open_table(text: bytes, context: Context) -> Table:
    """Split text by the separator that the options give, the file announces or its lines show."""
    separator = context.options.separator
    if separator and context.known is not None:  # a side file may have its own
        lines = _sample(text)
        separator = max(
            separator, _detect(lines), key=lambda sign: _share(lines, sign) or sign == " "
        )
    if hint := _EXCEL_HINT.match(text):
        text, separator = text[hint.end() :], separator or hint[1].decode()
    if separator is None and context.options.format == "tsv":
        separator = "\t"
    detect = _detect_in_lists if context.options.format == "nets" else _detect
    return split_table(text, separator or detect(_sample(text)), context.limits)


def _sample(text: bytes) -> list[str]:
    lines: list[str] = []
    for start in range(0, len(text), _SAMPLE_BYTES):  # goes on only past a long run of comments
        piece = text[start : start + _SAMPLE_BYTES].decode(errors="ignore")
        found = re.split(r"[\r\n]+", _QUOTED.sub(_unquoted, piece))[start > 0 :]
        if len(found) > 1 and start + _SAMPLE_BYTES < len(text):
            found.pop()
        filled = (line for line in found if line.strip(" " + _SIGNS) and not _COMMENT.match(line))
        lines = list(islice(filled, 2 * _SAMPLE_LINES))
        if lines or start > 16 * _SAMPLE_BYTES:
            break
    plain = [line for line in lines if line[0] not in "#%"]
    return (plain if 2 * len(plain) >= len(lines) else lines)[:_SAMPLE_LINES]


def _unquoted(match: re.Match[str]) -> str:
    return re.sub(r'[\s,;|"]', "_", match[0][1:-1]) or "_"


def _detect(lines: list[str]) -> str:
    shares = {sign: _share(lines, sign) for sign in _SIGNS}
    for sign in _SIGNS:
        headers = (line[:_LONGEST_LINE].split(sign) for line in lines[:10] if sign in line)
        if shares[sign] and any((ends := find_ends(row)) and ends.is_certain for row in headers):
            return " " if sign == "\t" and _blanks_fit_better(lines, sign) else sign
    if not any(re.search(r"(?<![,;])\t", line.strip()) for line in lines):
        shares["\t"] = 0  # padding after another separator
    best = max(_SIGNS, key=shares.__getitem__)
    if 2 * sum(best in line.strip(" ") for line in lines) < len(lines) or not shares[best]:
        return " "
    return " " if _blanks_fit_better(lines, best) else best


def _detect_in_lists(lines: list[str]) -> str:
    """Lines of any length agree on no count, and those with one label have no separator."""
    if all(word.isdigit() for line in lines for word in line.split()):
        return " "
    bare = [re.sub(r"(?<=[,;|])\t+", "", line.strip(" ")) for line in lines]  # less any padding
    counts = {sign: sum(sign in line for line in bare) for sign in _SIGNS}
    sign = next(sign for sign in _SIGNS if 2 * counts[sign] >= max(counts.values()))
    spaced = sum(" " in line and sign not in line for line in bare)
    return sign if 3 * counts[sign] > spaced else " "


def _share(lines: list[str], sign: str) -> float:
    """Return the share of lines that agree on a number of `sign`, plus that which have any."""
    counts = Counter(line.count(sign) for line in lines if sign in line)
    return (max(counts.values()) + counts.total()) / len(lines) if counts else 0


def _blanks_fit_better(lines: list[str], sign: str) -> bool:
    """Whether `sign` is only padding among blanks, a decimal comma or a part of some labels."""
    rows = [line[:_LONGEST_LINE].split() for line in lines]
    later = rows[1:] or rows
    if sum(sign not in line for line in lines[1:]) >= 2 and len({len(row) for row in rows}) == 1:
        return len(rows[0]) > 1
    if sign == ",":
        words = [word for row in later for word in row if "," in word]
        in_numbers = all(word[-1] != "," and word[0] != "," and is_number(word) for word in words)
        return in_numbers and min(map(len, later)) >= 3
    if sign != "\t":
        return False
    if any("\t" not in line for line in lines[1:]) or any("\t\t" in line for line in lines):
        return len({len(row) for row in later}) == 1 and len(_tab_patterns(lines)) > 1
    cells = [cell.split() for line in lines[1:] or lines for cell in line.split("\t")]
    all_numbers = all(word.isdigit() or is_number(word) for row in later for word in row)
    return all_numbers and any(len(cell) > 1 and len(cell[1]) != 3 for cell in cells)


def _tab_patterns(lines: list[str]) -> set[int]:
    """Return the numbers of tabs in the lines after any title."""
    first = next(number for number, line in enumerate(lines) if "\t" in line)
    start = first if len(lines[0].split()) != len(lines[-1].split()) else 0
    return {line.count("\t") for line in lines[start:]}
