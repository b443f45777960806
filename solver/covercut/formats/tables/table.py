"""Text split into rows of cells."""

import csv
import io
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from covercut.base.arrays import Bools, Int32s
from covercut.base.errors import InputError, LimitError, quote
from covercut.base.limits import Limits
from covercut.formats.context import Context, at_line
from covercut.formats.tables import scanning
from covercut.formats.tables.cells import Cells, scan

_CELLS_PER_EDGE = 4  # METIS lists an edge and its weight twice
_SPARE_ROWS = 1000  # for headers and comments
_BLOCK = 1 << 18  # bytes compared at a time; also the rows past which a quick count comes first


@dataclass(frozen=True)
class Table:
    """The rows that are not blank. `cells` holds the cells of them all."""

    cells: Cells
    separator: str
    firsts: Int32s  # each row's first cell
    widths: Int32s  # up to the last cell that is not blank
    spans: Int32s  # with the blank cells after it
    lines: Int32s

    def __len__(self) -> int:
        return len(self.firsts)

    def __getitem__(self, rows: Any) -> "Table":
        arrays = (self.firsts, self.widths, self.spans, self.lines)
        return Table(self.cells, self.separator, *(array[rows] for array in arrays))

    def without(self, rows: Bools) -> "Table":
        count = int(np.count_nonzero(rows))
        return self[count:] if rows[:count].all() else self[~rows]

    def without_columns(self, count: int) -> "Table":
        """Drop the first `count` cells of every row."""
        widths, spans = np.maximum(self.widths - count, 0), np.maximum(self.spans - count, 0)
        return replace(self, firsts=self.firsts + count, widths=widths, spans=spans)

    def with_columns(self, columns: list[int]) -> "Table":
        """Keep only these columns, in this order."""
        picked = [self.column(column) for column in columns]
        starts = np.column_stack([cells.starts for cells in picked]).ravel()
        ends = np.column_stack([cells.ends for cells in picked]).ravel()
        widths = np.full(len(self), len(columns), np.int32)
        firsts = np.arange(0, len(starts), len(columns), dtype=np.int32)
        cells = Cells(self.cells.data, starts, ends)
        return Table(cells, self.separator, firsts, widths, widths, self.lines)

    def row(self, row: int, most: int | None = None) -> list[str]:
        first, width = int(self.firsts[row]), int(self.widths[row])
        return self.cells[first : first + min(width, most or width)].texts()

    def column(self, column: int) -> Cells:
        """Return a cell for every row: a blank one where the row is too short."""
        if len(self) and self.spans.min() > column:
            first, last, step = int(self.firsts[0]), int(self.firsts[-1]), int(self.spans.min())
            if last - first == step * (len(self) - 1):  # no gaps: a slice is quicker
                return self.cells[first + column : last + column + 1 : step]
            return self.cells[self.firsts + column]
        is_short = self.widths <= column
        cells = self.cells[np.where(is_short, 0, self.firsts + column)]
        return replace(cells, ends=np.where(is_short, cells.starts, cells.ends))

    def flattened(self) -> Cells:
        """Return the cells of all rows, row after row, as far as each row's width."""
        total = int(self.widths.sum())
        if not total:
            return self.cells[:0]
        if self.firsts[-1] + self.widths[-1] - self.firsts[0] == total:
            return self.cells[self.firsts[0] : self.firsts[0] + total]
        shifts = self.firsts - (np.cumsum(self.widths, dtype=np.int32) - self.widths)
        return self.cells[np.repeat(shifts, self.widths) + np.arange(total, dtype=np.int32)]

    def line_of_cell(self, cell: int) -> int:
        """Return the line of one of the `flattened` cells."""
        return int(self.lines[np.searchsorted(np.cumsum(self.widths), cell, side="right")])

    def starting_with(self, signs: bytes) -> Bools:
        """Return which rows begin with one of these signs, outside quotes."""
        if len(self) > _BLOCK and not _count(self.cells.data, signs):
            return np.zeros(len(self), bool)
        starts = self.cells.starts[self.firsts]
        is_sign = np.zeros(256, bool)
        is_sign[list(signs)] = True
        found = is_sign[self.cells.data[starts]]
        rows = np.flatnonzero(found)
        found[rows] = self.cells.data[starts[rows] - 1] != scanning.QUOTE
        return found

    def refusal(self, row: Any, problem: str) -> InputError:
        return at_line(int(self.lines[row]), problem)

    def shown(self, row: Any) -> str:
        return quote(self.separator.join(self.row(row, most=20)))

    def require(self, holds: Bools, expected: str) -> None:
        """Refuse the first row for which `holds` is false."""
        if not holds.all():
            row = holds.argmin()
            raise self.refusal(row, f"expected {expected}, found {self.shown(row)}")


def split_table(text: bytes, separator: str, limits: Limits) -> Table:
    """Split UTF-8 text; the separator " " stands for any run of spaces and tabs."""
    if len(text) >= 2**31 - 1:
        raise LimitError("a text file must be smaller than 2 GiB")
    data = np.empty(len(text) + 1, np.uint8)
    data[:-1], data[-1] = np.frombuffer(text, np.uint8), scanning.LF
    most_rows = limits.max_edges + limits.max_vertices + _SPARE_ROWS
    most_cells = _CELLS_PER_EDGE * max(limits.max_edges, limits.max_vertices, 2**20)
    breaks = _count(data, b"\n\r" if b"\r" in text else b"\n")
    gaps = _count(data, b" \t" if separator == " " else separator.encode())
    starts, ends = np.empty((2, min(breaks + gaps, most_cells)), np.int32)
    firsts, widths, lines = np.empty((3, min(breaks, most_rows)), np.int32)
    outcome, rows, cells, line = scan(
        scanning.split_cells, len(data), data, ord(separator), starts, ends, firsts, widths, lines
    )
    if outcome == scanning.OPEN_QUOTE:
        raise at_line(line, "a quotation mark is not closed")
    if outcome != scanning.DONE:
        size = f"{rows} rows" if outcome == scanning.TOO_MANY_ROWS else f"{cells} cells"
        raise LimitError(
            f"too many edges or pins: the file has over {size}, and the limit is "
            f"{limits.max_edges} edges or pins (COVERCUT_MAX_EDGES)"
        )
    spans = np.empty(rows, np.int32)
    if rows:
        np.subtract(firsts[1:rows], firsts[: rows - 1], out=spans[:-1])
        spans[-1] = cells - firsts[rows - 1]
    every_cell = Cells(data, starts[:cells], ends[:cells])
    return Table(every_cell, separator, firsts[:rows], widths[:rows], spans, lines[:rows])


def table_of(rows: Iterable[Iterable[Any]], context: Context) -> Table:
    """Return Python's values as cells, so that they are read like those of a file."""
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows(
        [str(cell).replace(".", context.mark) if isinstance(cell, float) else cell for cell in row]
        for row in rows
    )
    return split_csv(text.getvalue(), context)


def split_csv(text: str, context: Context) -> Table:
    return split_table(text.encode(errors="replace").replace(b"\0", b""), ",", context.limits)


def _count(data: scanning.Bytes, signs: bytes) -> int:
    blocks = (data[start : start + _BLOCK] for start in range(0, len(data), _BLOCK))
    return sum(int(np.count_nonzero(block == sign)) for block in blocks for sign in signs)
