"""Tables with an edge in each row."""

from dataclasses import replace
from itertools import chain

import numpy as np

from covercut.base.arrays import Int32s
from covercut.base.errors import InputError, quote
from covercut.formats.column_names import is_noun
from covercut.formats.context import Context, numbered_labels
from covercut.formats.labels import joined_spellings, listed_in
from covercut.formats.tables.baskets import NETS_HINT
from covercut.formats.tables.cells import Cells, label_cells
from covercut.formats.tables.columns import Columns, choose_columns
from covercut.formats.tables.headers import LABEL_ROWS, TOTAL, Body, without_repeated_header
from covercut.formats.tables.lists import listed_graph
from covercut.formats.tables.matrix import two_mode_labels
from covercut.formats.tables.numbers import edge_weights
from covercut.formats.tables.table import Table, table_of
from covercut.formats.values import whole_number
from covercut.graphs.edges import counted
from covercut.graphs.graph import Graph


def read_edge_list(body: Body, context: Context, two_mode: bool = False) -> Graph:
    """Read edges. With `two_mode`, sources and targets are separate sets of vertices."""
    if not len(body.rows):
        raise InputError("the file is empty: it has a header but no edges")
    body, nodes, context = _without_node_rows(body, context)
    body, declared = _without_counts(body, context)
    check_widths(body)
    columns = choose_columns(body, context)
    if not two_mode and (sign := _list_sign(body, columns, context)):
        return _read_listed_targets(_data_rows(body, columns, context), columns, sign, context)
    rows, firsts, seconds = paired_cells(body, columns, context)
    rows.require(~(firsts.blank() | seconds.blank()), "a source and a target, neither one empty")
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
    if nodes:
        labels = list(dict.fromkeys([*labels, *nodes]))
    if declared is not None:
        labels = _with_declared_vertices(labels, declared, context)
    return context.graph("edgelist", labels, sources, targets, weights)


def paired_cells(body: Body, columns: Columns, context: Context) -> tuple[Table, Cells, Cells]:
    """Return the rows that hold data, with their sources and targets."""
    rows = _data_rows(body, columns, context)
    firsts, seconds = rows.column(columns.source), rows.column(columns.target)
    if firsts.blank().any():
        firsts = _filled_down(firsts, body, columns, context)
    return rows, firsts, seconds


def _data_rows(body: Body, columns: Columns, context: Context) -> Table:
    rows = without_repeated_header(body, [columns.source, columns.target], context)
    return _without_totals(rows, columns, context)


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


def check_widths(body: Body) -> None:
    rows = body.rows
    if body.names is None and all(text.endswith(":") for text in body.sample(0) or [""]):
        raise rows.refusal(0, "this looks like a list of neighbours; set format to adjlist")
    if body.names is not None:
        fits = rows.widths <= max(len(body.names), min(body.width, 3))
        rows.require(fits, f"at most {counted(len(body.names), 'cell')}, as in the header")
    elif rows.widths.max() > 3 and rows.spans.min() < rows.widths.max():
        fits = rows.widths == body.width if body.width > 3 else rows.widths <= 3
        hint = f"{NETS_HINT}; for lists of neighbours, set format to adjlist or metis"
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


def _filled_down(sources: Cells, body: Body, columns: Columns, context: Context) -> Cells:
    """Repeat each source in the blank cells below it, if every source stands only once."""
    is_given = ~sources.blank()
    given = sources[is_given].texts()
    is_pair = body.names or body.labels(columns.source) & body.labels(columns.target)
    if not (is_pair and is_given[0] and len(set(given)) == len(given) < len(sources) - 1):
        return sources
    context.warn("took each empty source to be the one above it")
    return sources[np.flatnonzero(is_given)[np.cumsum(is_given) - 1]]


def _list_sign(body: Body, columns: Columns, context: Context) -> str | None:
    """Return what parts the labels, if the cells of targets list several that stand alone too."""
    cells = body.labels(columns.target) if context.options.format != "edgelist" else set()
    for sign in (sign for sign in ";|, " if sign in "".join(cells)):
        sources = body.labels(columns.source)
        lists = [labels for cell in cells - sources if len(labels := listed_in(cell, sign)) > 1]
        entries = [label for labels in lists for label in labels]
        name = "".join((body.names or [])[columns.target :][:1]).lower()
        is_plural = sign != " " and name.endswith("s") and is_noun(name[:-1])
        alone = len((sources | cells).intersection(entries))
        is_by_vertex = len(sources) == len(body.rows[:LABEL_ROWS]) and len(lists) > (sign == " ")
        if (is_by_vertex and 2 * alone > len(set(entries))) or (entries and is_plural):
            return sign
        if sign not in " ".join([" ", *sources]) and (alone or len(set(entries)) < len(entries)):
            context.warn(
                f"took cells such as {quote(min(c for c in cells if sign in c))} as one label; "
                "if each is a list, name the column 'neighbours'"
            )
    return None


def _read_listed_targets(rows: Table, columns: Columns, sign: str, context: Context) -> Graph:
    context.warn(
        f"read each cell of column {columns.target + 1} as a list of neighbours; "
        "format edgelist keeps it as one label, and format pins reads it as a net"
    )
    rows.require(~rows.column(columns.source).blank(), "a source")
    lists = [listed_in(cell, sign) for cell in rows.column(columns.target).texts()]
    row_of = np.repeat(np.arange(len(rows)), [*map(len, lists)])
    context.limits.check("edges", len(row_of))
    cells = table_of([rows.column(columns.source).texts(), chain(*lists)], context).flattened()
    weights = None
    if columns.weight is not None:
        weights = edge_weights(rows.column(columns.weight)[row_of], rows[row_of], context)
    return listed_graph("adjlist", cells[: len(rows)], row_of, cells[len(rows) :], weights, context)
