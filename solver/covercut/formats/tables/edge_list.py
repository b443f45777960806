"""Tables with an edge in each row."""

from dataclasses import replace

import numpy as np

from covercut.base.arrays import Int32s
from covercut.base.errors import InputError
from covercut.formats.context import Context, numbered_labels
from covercut.formats.labels import joined_spellings
from covercut.formats.tables.cells import label_cells
from covercut.formats.tables.columns import Columns, choose_columns
from covercut.formats.tables.headers import TOTAL, Body
from covercut.formats.tables.matrix import two_mode_labels
from covercut.formats.tables.numbers import edge_weights
from covercut.formats.tables.table import Table
from covercut.formats.values import whole_number
from covercut.graphs.edges import counted
from covercut.graphs.graph import Graph


def read_edge_list(body: Body, context: Context, two_mode: bool = False) -> Graph:
    """Read edges. With `two_mode`, sources and targets are separate sets of vertices."""
    if not len(body.rows):
        raise InputError("the file is empty: it has a header but no edges")
    body, nodes, context = _without_node_rows(body, context)
    body, declared = _without_counts(body, context)
    _check_widths(body, context)
    columns = choose_columns(body, context)
    rows = _without_totals(body.rows, columns, context)
    firsts, seconds = rows.column(columns.source), rows.column(columns.target)
    if body.names and max(columns[:2]) < len(body.names):  # joined files repeat their header
        is_header = firsts.equal(body.names[columns.source])
        if (
            is_header.any()
            and (is_header := is_header & seconds.equal(body.names[columns.target])).any()
        ):
            context.warn(f"skipped line {rows.lines[is_header][0]}, which repeats the header")
            rows, firsts, seconds = rows[~is_header], firsts[~is_header], seconds[~is_header]
    rows.require(~(firsts.blank() | seconds.blank()), "a source and a target")
    context.limits.check("edges", len(rows))
    weights = None
    if columns.weight is not None:

        def is_loop(row: int) -> bool:
            return not two_mode and firsts.text(row) == seconds.text(row)

        weights = edge_weights(rows.column(columns.weight), rows, context, is_loop)
    if two_mode:
        (left, sources), (right, targets) = (c.distinct(context.limits) for c in (firsts, seconds))
        labels, targets = two_mode_labels(left, right, context), targets + len(left)
    else:
        labels, sources, targets = joined_spellings(
            *label_cells(firsts, seconds, context.limits), context
        )
        _warn_of_counts(body, sources, targets, context)
        _warn_of_floats(body, columns, context)
    if nodes:
        labels = list(dict.fromkeys([*labels, *nodes]))
    if declared is not None:
        labels = _with_declared_vertices(labels, declared, context)
    return context.graph("edgelist", labels, sources, targets, weights)


def _without_node_rows(body: Body, context: Context) -> tuple[Body, list[str], Context]:
    """Take off the rows of nodes that Neo4j's APOC exports among those of relationships."""
    names, rows = body.names or [], body.rows
    if not {"_id", "_start", "_end"} <= set(names):
        return body, [], context
    is_node = rows.column(names.index("_start")).blank() & ~rows.column(names.index("_id")).blank()
    if is_node.all():
        raise InputError("this export of Neo4j holds no relationships")
    context.warn("read an export of Neo4j, whose vertices go by their _id")
    ends = {"source_column": "_start", "target_column": "_end"} | context.options.to_dict()
    nodes = rows[is_node].column(names.index("_id")).texts()
    return (
        Body(rows[~is_node], names),
        nodes,
        replace(context, options=context.options.replace(**ends)),
    )


def _counts_in(cells: list[str], rows: int) -> int | None:
    """Return n if the cells could be `n m` (or `n n m`) above so many rows."""
    numbers = [whole_number(text) for text in cells]
    if len(numbers) not in (2, 3) or None in numbers or len(set(numbers[:-1])) > 1:
        return None
    return numbers[0] if rows and numbers[0] and numbers[-1] in (rows, rows / 2, rows * 2) else None


def _without_counts(body: Body, context: Context) -> tuple[Body, int | None]:
    """Take off a first line of `n m` where it cannot be an edge, and return n."""
    cells, rows = (
        (body.rows.row(0, most=2), body.rows[1:]) if body.names is None else (body.names, body.rows)
    )
    if len(cells) == 1 and len(rows) and (count := whole_number(cells[0])) is not None:
        if context.options.header == "no":
            return body, None
        what = "edges" if count == len(rows) else "vertices"
        if body.names is None:
            context.warn(
                f"took line {body.rows.lines[0]} as the number of {what}, as header=yes does"
            )
        return Body(rows), None if count == len(rows) else count
    if body.names is not None:
        count = _counts_in(body.names, len(body.rows))
        return (body if count is None else Body(body.rows)), count
    rows = body.rows
    count = _counts_in(rows.row(0, most=4), len(rows) - 1)
    if count is None or context.options.header == "no" or (rows.widths[1:] == rows.widths[0]).any():
        return body, None
    context.warn(f"took line {rows.lines[0]}, {rows.shown(0)}, as the header 'n m', not as an edge")
    return Body(rows[1:]), count


def _warn_of_counts(body: Body, sources: Int32s, targets: Int32s, context: Context) -> None:
    rows = body.rows
    if body.names is None and context.options.header == "auto":
        first = rows.row(0, most=4)
        if rows.separator != " " and first in (["0", "1"], ["0", "1", "2"]):
            ends = (sources[0], targets[0])
            if first[2:] or not (np.isin(sources[1:], ends) | np.isin(targets[1:], ends)).any():
                context.warn(
                    f"line {rows.lines[0]}, {rows.shown(0)}, was read as an edge but could be "
                    "pandas's names for the columns; if so, set header to yes"
                )
        count = _counts_in(first, len(rows) - 1)
        if count is not None and count >= np.count_nonzero(
            np.bincount(np.append(sources[1:], targets[1:]))
        ):
            context.warn(
                f"line {rows.lines[0]}, {rows.shown(0)}, was read as an edge but could be the "
                "header 'n m' (the numbers of vertices and edges); if so, set header to yes"
            )


def _with_declared_vertices(labels: list[str], count: int, context: Context) -> list[str]:
    context.limits.check("vertices", count)
    if len(labels) > count:
        raise InputError(f"the header declares {count} vertices, but the edges name {len(labels)}")
    named = set(labels)
    numbered = numbered_labels(count, first=0 if "0" in named else 1)
    if len(labels) < count and not named.issubset(numbered):
        context.warn(f"the header declares {count} vertices, but the edges name {len(labels)}")
        return labels
    return [*labels, *(label for label in numbered if label not in named)][:count]


def _check_widths(body: Body, context: Context) -> None:
    rows = body.rows
    if body.names is None and all(text.endswith(":") for text in body.sample(0) or [""]):
        raise rows.refusal(0, "this looks like a list of neighbours; set format to adjlist")
    if body.names is not None:
        fits = rows.widths <= max(len(body.names), min(body.width, 3))
        rows.require(fits, f"at most {counted(len(body.names), 'cell')}, as in the header")
    elif rows.widths.max() > 3 and rows.spans.min() < rows.widths.max():
        fits = rows.widths == body.width if body.width > 3 else rows.widths <= 3
        hint = "for lists of neighbours, set format to adjlist or metis"
        rows.require(fits, f"{max(body.width, 2)} cells, as in the other rows ({hint})")


def _without_totals(rows: Table, columns: Columns, context: Context) -> Table:
    last = rows[-1:]
    ends = [last.column(column).text(0) for column in columns[:2]]
    if len(rows) > 1 and any(map(TOTAL.fullmatch, last.row(0, most=100))) and "" in ends:
        context.warn(f"skipped line {last.lines[0]}, which holds the totals")
        return rows[:-1]
    if len(rows) > 1 and TOTAL.fullmatch(ends[0]) and ends[1].isdecimal():
        others = rows[:-1].column(columns.target).integers()
        if others.min() >= 0 and ends[1] == str(others.sum()):
            context.warn(f"skipped line {last.lines[0]}, which holds the totals")
            return rows[:-1]
    return rows


def _warn_of_floats(body: Body, columns: Columns, context: Context) -> None:
    """pandas writes 7 as 7.0 in a column that once had a gap."""
    samples = [body.sample(column) for column in columns[:2]]
    for whole, decimal in (samples, samples[::-1]):
        if whole and all(map(str.isdecimal, whole)) and all(t.endswith(".0") for t in decimal):
            context.warn("one column has labels like 7 and the other like 7.0; these are distinct")
