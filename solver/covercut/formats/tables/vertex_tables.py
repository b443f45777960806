"""Tables with a vertex and its part, or its weights, in each row."""

import math
import re
from collections.abc import Collection, Sequence
from itertools import takewhile

from covercut.base.errors import listed, quote
from covercut.formats.column_names import folded, is_weight
from covercut.formats.context import Context
from covercut.formats.tables.cells import Cells
from covercut.formats.tables.comments import usual_width
from covercut.formats.tables.headers import (
    MISSING,
    TOTAL,
    Body,
    count_titles,
    without_footer,
    without_margin,
)
from covercut.formats.tables.table import Table
from covercut.formats.values import is_number, parse_number
from covercut.formats.writers.escaping import restore_formula

_VERTEX_NAMES = ("vertex", "node", "id", "label", "name")
PART_NAMES = (
    *("part", "partition", "block", "community", "cluster", "group"),
    *("modularity_class", "class", "membership", "truth"),
)
WEIGHT_NAMES = ("weight", "vertex_weight", "node_weight", "size")
_NO_SIZES = (*_VERTEX_NAMES, *PART_NAMES, "index")
_MOST_TITLES = 30
_NO_LABEL = re.compile(r":?-+:?|[(\[].*[)\]]|units?|", re.I)


def vertex_columns(
    table: Table,
    value_names: Sequence[str],
    known: set[str],
    context: Context,
    wanted: Collection[str] = (),
) -> tuple[Table, list[str], dict[str, Cells]]:
    """Return the rows of data, their labels, and each column of values by its name.

    Only weights may take several columns. `wanted` are the names of resources, or of parts.
    """
    noun = value_names[0]
    table = _below_titles(
        without_footer(without_margin(table), context), value_names, known, context
    )
    table[:1].require(table.widths[:1] > 1, f"a vertex and its {noun}")
    first = table.row(0, most=200)
    names = _plain_names(first)
    value = next((names.index(name) for name in value_names if name in names), None)
    has_header = _is_header(first, table[1:100], value is not None, known)
    rows = table[int(has_header) :]
    if has_header and len(rows) and _holds_units(rows.row(0, most=200), known):
        context.warn(f"skipped line {rows.lines[0]}, below the header, as a row of units")
        rows = rows[1:]
    label = 0
    if has_header:
        named = [names.index(name) for name in _VERTEX_NAMES if name in names]
        others = [column for column, name in enumerate(first) if name and column != value]
        candidates = [0] if not first[0] and len(first) == 2 else [*named, *others, 0]
        sample = rows[: max(1, min(100, len(rows) - 1))]  # the last row may hold totals
        label = max(
            candidates, key=lambda c: sum(map(known.__contains__, sample.column(c).texts()))
        )
    rest = [column for column in range(len(first)) if column != label and first[column]]
    columns = [value] if has_header and value is not None else rest
    if noun == "weight":
        header = first if has_header else [""] * len(first)
        columns = _weight_columns(rows, header, rest, columns, wanted, context)
    elif len(columns) != 1:
        columns = [column for column in rest if set(rows[:1].column(column).texts()) & {*wanted}]
        if len(columns) != 1:
            raise table.refusal(0, f"a vertex has one {noun}; name its column {noun!r}")
    titles = [first[c] if has_header else str(place + 1) for place, c in enumerate(columns)]
    if not titles or len(set(titles)) < len(titles):
        raise table.refusal(0, f"expected a vertex, and columns of {noun}s with different names")
    rows = _without_totals(rows, label, columns[0], known, context)
    is_whole = rows.widths <= len(first)
    for column in (label, *columns):
        is_whole &= ~rows.column(column).blank()
    needs = noun if len(columns) == 1 else listed(titles)
    rows.require(is_whole, f"a vertex and its {needs}")
    cells = rows.column(label).texts()
    restored = [restore_formula(cell) for cell in cells]
    labels = restored if known.issuperset(restored) or not known.issuperset(cells) else cells
    return rows, labels, dict(zip(titles, map(rows.column, columns), strict=True))


def _weight_columns(
    rows: Table,
    header: list[str],
    others: list[int],
    usual: list[int],
    wanted: Collection[str],
    context: Context,
) -> list[int]:
    """Choose among the `others` than the label's; the rest hold notes, numberings or parts."""
    if len(others) < 2:
        return usual
    asked = [column for column in others if header[column] in wanted]
    names = _plain_names(header)
    sizes = [c for c in others if (c in usual and len(usual) == 1) or names[c] not in _NO_SIZES]
    numeric = [column for column in sizes if Body(rows).is_numeric(column) or column in asked]
    chosen = sorted({*numeric, *asked}) if asked or len(usual) > 1 else usual
    chosen = chosen or usual
    for column in sizes:
        if column not in chosen and len(rows) and rows[:1].column(column).text(0)[:1].isdecimal():
            cure = "a limit on it" if column in numeric else "plain numbers"
            title = quote(header[column]) if header[column] else column + 1
            context.warn(f"ignored the column {title}; {cure} would make it a resource")
    return chosen


def _plain_names(row: list[str]) -> list[str]:
    return ["weight" if is_weight(name) else folded(name).replace(" ", "_") for name in row]


def _below_titles(
    table: Table, value_names: Sequence[str], known: set[str], context: Context
) -> Table:
    """Skip the rows above a header with well-known names, or else those that an edge list would."""
    top = [table.row(row, most=200) for row in range(min(len(table), _MOST_TITLES))]
    top = list(
        takewhile(
            lambda row: (
                row[0] not in known
                and (len(row) < 2 or not is_number(row[-1]) or table.separator == " ")
            ),
            top,
        )
    )
    width, telling = usual_width(table), {*value_names, *_VERTEX_NAMES}
    headers = [
        at
        for at, row in enumerate(top)
        if len(row) == width > 1 and telling.intersection(_plain_names(row))
    ]
    single = len(list(takewhile(lambda row: len(row) == 1, top[: len(table) - 1])))
    skipped = headers[-1] if headers else max(single, min(len(top), count_titles(table)))
    if wide := [row for row in range(skipped) if table.widths[row] > 1]:
        context.warn(f"skipped {table.shown(wide[0])} above the table, as a title")
    return without_margin(table[skipped:])


def _holds_units(row: list[str], known: set[str]) -> bool:
    return (
        known.isdisjoint(row) and not any(map(is_number, row)) and bool(_NO_LABEL.fullmatch(row[0]))
    )


def _without_totals(
    rows: Table, label: int, value: int, known: set[str], context: Context
) -> Table:
    if len(rows) < 2 or (name := rows[-1:].column(label).text(0)) in known:
        return rows
    is_named = any(map(TOTAL.fullmatch, rows.row(-1, most=200)))
    if not is_named and (name or not _is_sum(rows.column(value).texts())):
        return rows
    context.warn(f"skipped line {rows.lines[-1]}, which holds the totals")
    return rows[:-1]


def _is_sum(cells: list[str]) -> bool:
    """Whether the last cell is the sum of the others."""
    for mark in ".,":
        *terms, total = (parse_number(cell, mark) or 0 for cell in cells)
        if math.isclose(sum(terms), total, rel_tol=1e-3):
            return True
    return False


def _is_header(first: list[str], below: Table, names_values: bool, known: set[str]) -> bool:
    if not first[0]:
        return True
    if is_number(first[1]):
        return False
    if names_values or restore_formula(first[0]) in known:
        return names_values
    # A vertex that the graph has lost, with a part that is a name, is no header.
    return first[1] not in below.column(1).texts() and first[1].lower() not in MISSING
