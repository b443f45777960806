"""Adjacency matrices and two-mode tables."""

import re
from collections import Counter

import numpy as np

from covercut.base.arrays import Floats, Int32s
from covercut.base.errors import InputError, listed, quote
from covercut.formats.adjacency import first_unmirrored
from covercut.formats.column_names import folded
from covercut.formats.context import Context, numbered_labels
from covercut.formats.tables.cells import Cells
from covercut.formats.tables.headers import MARKS, MISSING, TOTAL, Body
from covercut.formats.tables.numbers import read_weights
from covercut.formats.tables.table import Table
from covercut.graphs.graph import Graph

_BLOCK_CELLS = 1 << 20  # scanned at a time, so that the zeros of a large matrix take little memory


def read_matrix(body: Body, has_row_labels: bool, context: Context) -> Graph:
    """Read a grid of weights, with labels above it, at its side, at both or at neither."""
    grid = body.rows.without_columns(has_row_labels)
    row_labels = body.rows.column(0).texts() if has_row_labels else None
    column_labels = None if body.names is None else body.names[has_row_labels:]
    is_two_mode = context.options.format == "two-mode"
    width = len(grid) if column_labels is None else len(column_labels)
    if is_two_mode and column_labels is None:
        width = int(grid.widths.max(initial=0))
    _check_shape(body.rows, grid, width)
    if width == len(grid) and not is_two_mode:
        if column_labels and has_row_labels and _is_counter(body, column_labels):
            row_labels = None
        row_labels = row_labels or column_labels or numbered_labels(width)
        column_labels = column_labels or row_labels
    row_labels = row_labels or numbered_labels(len(grid))
    column_labels = column_labels or numbered_labels(width)
    _check_labels(row_labels, column_labels, body.rows)

    rows, columns, weights = _entries(grid, row_labels, column_labels, context)
    row_labels = _without_totals(row_labels, rows, columns, weights, context)
    column_labels = _without_totals(column_labels, columns, rows, weights, context)
    kept = (rows < len(row_labels)) & (columns < len(column_labels))
    rows, columns, weights = rows[kept], columns[kept], weights[kept]

    if not is_two_mode and _is_respelt(row_labels, column_labels, rows, columns, weights):
        pairs = zip(row_labels, column_labels, strict=True)
        row, column = next(pair for pair in pairs if pair[0] != pair[1])
        context.warn(
            f"the matrix is symmetric, so the column {quote(column)} was taken to be the row "
            f"{quote(row)}, and so on; if they are different vertices, set format to two-mode"
        )
        column_labels = row_labels
    if set(row_labels) == set(column_labels) and not is_two_mode:
        position = {label: row for row, label in enumerate(row_labels)}
        targets = np.array([position[label] for label in column_labels], np.int32)[columns]
        format, labels = "matrix", row_labels
    else:
        format, labels = "two-mode", two_mode_labels(row_labels, column_labels, context)
        targets = columns + len(row_labels)
    return context.graph(format, labels, rows, targets, None if (weights == 1).all() else weights)


def two_mode_labels(rows: list[str], columns: list[str], context: Context) -> list[str]:
    """Return the rows' labels, then the columns', marking each name that is both."""
    both = set(rows).intersection(columns)
    labels = [
        f"{side}:{name}" if name in both else name
        for side, names in (("row", rows), ("column", columns))
        for name in names
    ]
    if both:
        shared = listed([name for name in rows if name in both])
        context.warn(
            f"rows and columns are separate vertices, so the names that are both ({shared}) "
            "became row:NAME and column:NAME"
        )
        if len(set(labels)) < len(labels):
            raise InputError(f"the label {quote(_repeated(labels))} would name two vertices")
    return labels


def _is_respelt(
    row_labels: list[str], column_labels: list[str], rows: Int32s, columns: Int32s, weights: Floats
) -> bool:
    """Whether a symmetric matrix has its labels in capitals above it, or as R mangles them."""

    def plain(labels: list[str]) -> list[str]:
        return [re.sub(r"^x(?=\d)|\W", "", folded(label)) for label in labels]

    if set(row_labels) == set(column_labels) or plain(row_labels) != plain(column_labels):
        return False
    return bool((rows != columns).any()) and first_unmirrored(rows, columns, weights) is None


def _check_shape(rows: Table, grid: Table, width: int) -> None:
    steps = np.arange(len(grid))
    is_lower_triangle = any(np.array_equal(grid.spans, steps + diagonal) for diagonal in (0, 1))
    fits = (grid.widths <= width) & ((grid.spans >= width) | is_lower_triangle)
    if not fits.all():
        row = fits.argmin()
        found = grid.widths[row] if grid.widths[row] > width else grid.spans[row]
        raise rows.refusal(row, f"the matrix has {width} columns, but this row has {found} values")


def _is_counter(body: Body, column_labels: list[str]) -> bool:
    """Whether the first column only counts the rows of a matrix that is labelled above."""
    corner = body.names[0] if body.names else ""
    if not body.counts(0) or (corner not in ("", "#") and not corner.startswith("Unnamed")):
        return False
    return set(column_labels) != set(body.rows.column(0).texts())


def _check_labels(row_labels: list[str], column_labels: list[str], rows: Table) -> None:
    if "" in column_labels:
        raise InputError(f"column {column_labels.index('') + 1} of the matrix has no label")
    if len(set(column_labels)) < len(column_labels):
        raise InputError(f"two columns have the label {quote(_repeated(column_labels))}")
    if "" in row_labels:
        raise rows.refusal(row_labels.index(""), "this row of the matrix has no label")
    if len(set(row_labels)) < len(row_labels):
        label = _repeated(row_labels)
        row = row_labels.index(label, row_labels.index(label) + 1)
        raise rows.refusal(
            row,
            f"two rows have the label {quote(label)}; if these are edges, set format to edgelist",
        )


def _repeated(labels: list[str]) -> str:
    return Counter(labels).most_common(1)[0][0]


def _entries(
    grid: Table, row_labels: list[str], column_labels: list[str], context: Context
) -> tuple[Int32s, Int32s, Floats]:
    """Return the row, column and weight of each cell that is neither blank nor zero."""
    found, count = [np.empty((4, 0), np.int32)], 0
    step = max(_BLOCK_CELLS // max(len(column_labels), 1), 1)
    for start in range(0, len(grid), step):  # in blocks, since most cells are zeros
        block = grid[start : start + step]
        cells, ends = block.flattened(), np.cumsum(block.widths)
        filled = np.flatnonzero(~cells.blank() & (cells.integers() != 0) & ~cells.equal("0.0"))
        rows = np.searchsorted(ends, filled, side="right")
        columns = filled - (ends - block.widths)[rows]
        found.append(
            np.array((rows + start, columns, cells.starts[filled], cells.ends[filled]), np.int32)
        )
        context.limits.check("edges", count := count + len(filled))
    entries = np.concatenate(found, axis=1)
    if row_labels == column_labels:  # a diagonal of NA says that there are no self-loops
        diagonal = np.flatnonzero(entries[0] == entries[1])
        texts = Cells(grid.cells.data, entries[2], entries[3])[diagonal].texts()
        if len(texts) == len(grid) and all(text.lower() in MISSING for text in texts):
            entries = np.delete(entries, diagonal, axis=1)
    rows, columns, starts, ends = np.ascontiguousarray(entries)
    cells = Cells(grid.cells.data, starts, ends)
    has_loops = row_labels == column_labels and context.options.format != "two-mode"
    unused = context.ignores_weights or (has_loops and (rows == columns).item)
    weights, _ = read_weights(
        cells, lambda cell: int(grid.lines[rows[cell]]), context, grid.separator, _mark, unused
    )
    stored = weights != 0
    return rows[stored], columns[stored], weights[stored]


def _mark(text: str) -> float | None:
    return MARKS.get(text.strip().lower())


def _without_totals(
    labels: list[str], own: Int32s, other: Int32s, weights: Floats, context: Context
) -> list[str]:
    """Drop the last row or column if it is named like a total and holds the others' sums."""
    if len(labels) < 3 or not TOTAL.fullmatch(labels[-1]):
        return labels
    is_last, size = own == len(labels) - 1, int(other.max(initial=0)) + 1
    totals, sums = (
        np.bincount(other[at], weights[at].astype(float), size) for at in (is_last, ~is_last)
    )
    if not is_last.any() or not np.allclose(totals, sums, rtol=1e-3):
        return labels
    context.warn(f"skipped {quote(labels[-1])}, which holds the totals")
    return labels[:-1]
