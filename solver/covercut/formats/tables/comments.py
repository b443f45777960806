"""Telling a table's comment lines from labels like #python."""

import re

import numpy as np

from covercut.base.arrays import Bools
from covercut.formats.column_names import find_ends
from covercut.formats.context import Context
from covercut.formats.tables.table import Table

_SIGNS = b"#%"
_MOST_KEPT = 20  # comment lines just above the table, which may name its columns


def split_comments(
    table: Table, context: Context, is_ragged: bool = False
) -> tuple[Table, list[list[str]]]:
    """Return the table without comments, and the words of the last comments above it.

    A row is likelier to be data if it has the usual width; in a ragged table, any width will do.
    """
    marked = table.starting_with(_SIGNS + b"/")
    if not marked.any():
        return table, []
    rows, plain = table[marked], table.without(marked)
    data, starts = table.cells.data, table.cells.starts[rows.firsts]
    sign, second, third = (data[np.minimum(starts + step, len(data) - 1)] for step in range(3))
    is_path = (sign == ord("/")) & ((second != sign) | (third > ord(" ")))
    is_comment = ~is_path & ((second <= ord(" ")) | (second == sign))
    width = usual_width(plain if len(plain) else rows)
    fits = rows.widths >= 2 if is_ragged else rows.widths == width
    if table.separator != " " and width >= 3:
        is_comment &= ~(fits & rows.column(0).equal("#"))  # the name of a counting column
    is_tight = ~is_comment & ~is_path  # no space follows the sign
    is_label = is_tight & _could_be_labels(rows, plain, is_tight, fits)
    first_line = plain.lines[0] if len(plain) else np.inf
    is_header = np.zeros(len(rows), bool)
    for row in np.flatnonzero(is_tight & fits & (rows.lines < first_line))[-1:]:
        is_header[row] = find_ends(_words(rows, row)) is not None  # such as #source,target
    is_comment |= is_tight & ~is_label & ~is_header

    is_surprise = is_label & ~is_header & ~rows.column(0).equal("#")
    if is_surprise.any() and not _signs_in_targets(plain):
        line = rows.lines[is_surprise][0]
        context.warn(f"line {line} starts like a comment but was read as data")
    is_doubtful = is_comment & fits & (rows.lines > first_line)
    if (is_doubtful := is_doubtful & (is_tight | (table.separator != " "))).any():
        line = rows.lines[is_doubtful][0]
        context.warn(f"skipped line {line} as a comment; quote the label if it is data")
    above = rows[is_comment & (rows.lines < first_line)][-_MOST_KEPT:]
    marked[marked] = is_comment
    return table.without(marked), [_words(above, row) for row in range(len(above))]


def usual_width(table: Table) -> int:
    """Return the commonest width of the first rows; of two as common, the later one."""
    widths = table.widths[:200].tolist()[::-1]
    return max(dict.fromkeys(widths), key=widths.count, default=0)


def _could_be_labels(rows: Table, plain: Table, is_tight: Bools, fits: Bools) -> Bools:
    if _signs_in_targets(plain) or _signs_in_targets(rows[is_tight]):
        return rows.widths >= 2
    if not len(plain):
        return fits
    if rows.separator == " ":
        return fits & (np.count_nonzero(is_tight & fits) > max(len(plain), 2))
    is_numbered = (plain[len(plain) > 1 : 100].column(0).integers() >= 0).all()
    return fits & rows.column(0).equal("#") if is_numbered else fits | (rows.widths >= 3)


def _signs_in_targets(table: Table) -> bool:
    targets = table[:1000].column(1)
    return bool(np.isin(targets.data[targets.starts[~targets.blank()]], list(_SIGNS)).any())


def _words(table: Table, row: int) -> list[str]:
    cells = table.row(row, most=100)
    cells[0] = re.sub(r"^[#%/]+\s*", "", cells[0])
    return cells if cells[0] else cells[1:]
