"""Tables with a pin in each row: a net, one of its vertices and perhaps the net's weight."""

from dataclasses import replace

import numpy as np

from covercut.base.arrays import Int32s, Written
from covercut.base.errors import InputError, quote
from covercut.formats.column_names import find_ends, find_pin_columns
from covercut.formats.context import Context
from covercut.formats.labels import joined_spellings
from covercut.formats.tables.columns import choose_columns
from covercut.formats.tables.comments import split_comments
from covercut.formats.tables.edge_list import check_widths, paired_cells
from covercut.formats.tables.headers import Body, find_body
from covercut.formats.tables.numbers import read_weights
from covercut.formats.tables.pin_cells import nets_graph
from covercut.formats.tables.table import Table
from covercut.graphs.edges import counted
from covercut.graphs.graph import Graph
from covercut.graphs.spellings import near_duplicates

_MOST_TITLES = 30  # rows searched for the header


def read_pins(table: Table, context: Context) -> Graph:
    context = _with_named_columns(table, context)
    body = find_body(table, context)
    if not len(body.rows):
        raise InputError("the file is empty: it has a header but no pins")
    if body.rows.widths.max() < 2:
        raise body.rows.refusal(0, f"expected a net and a vertex, found {body.rows.shown(0)}")
    check_widths(body)
    columns = choose_columns(body, context)
    is_chosen = context.options.source_column or context.options.target_column
    if body.names and not is_chosen and not find_ends(body.names):
        net, vertex = (quote([*body.names, "", ""][at]) for at in columns[:2])
        context.warn(
            f"took the column {net} as the nets and {vertex} as the vertices; "
            "source_column and target_column choose others"
        )
    rows, nets, vertices = paired_cells(body, columns, context)
    rows.require(~(nets.blank() | vertices.blank()), "a net and a vertex, neither one empty")
    context.check_pins(len(rows))
    # The limit on pins bounds the nets, and that on vertices does not apply to them.
    names, owners = nets.distinct(replace(context.limits, max_vertices=len(rows)))
    names, owners, _ = joined_spellings(names, owners, owners[:0], context)
    if doubt := near_duplicates(names):
        context.warn(doubt.replace(" are two vertices,", " are two nets,"))
    weights = np.ones(len(names))
    if columns.weight is not None:
        weights = _net_weights(rows, columns.weight, names, owners, context)
    if (np.diff(owners) < 0).any():
        order = np.argsort(owners, kind="stable")
        vertices, owners = vertices[order], owners[order]
    return nets_graph("pins", vertices, owners, weights, context)


def _with_named_columns(table: Table, context: Context) -> Context:
    """Fill in the column options from a header such as `net,vertex`, which then shows by them."""
    options = context.options
    if options.header == "no" or options.source_column or options.target_column:
        return context
    rows = split_comments(table, replace(context, warnings=[]))[0]
    for row in range(min(len(rows), _MOST_TITLES)):
        names = rows.row(row, most=200)
        if (columns := find_pin_columns(names)) is None or _is_data(rows, row, columns):
            continue
        net, vertex = (None if at is None else names[at] for at in columns)
        return replace(context, options=options.replace(source_column=net, target_column=vertex))
    return context


def _is_data(rows: Table, row: int, columns: tuple[int, int | None]) -> bool:
    """Tell a net called "order", or a vertex called "node", from the name of a column."""
    names, above = rows.row(row, most=200), rows[:row]
    if ((above.widths >= len(names)) & (np.diff(rows.lines[: row + 1]) == 1))[-1:].any():
        return True
    below = rows[row + 1 :]
    others = Body(below.without(below.column(0).equal(names[0]) & below.column(1).equal(names[1])))
    return any(names[at] in others.labels(at) for at in columns if at is not None)


def _net_weights(
    rows: Table, column: int, names: list[str], owners: Int32s, context: Context
) -> Written:
    """Return each net's weight, which one or more of its rows give."""
    cells = rows.column(column)
    values, is_blank = read_weights(cells, rows.lines.item, context, rows.separator)
    given, firsts = np.flatnonzero(~is_blank), np.full(len(names), -1)
    firsts[owners[given[::-1]]] = given[::-1]  # of several assignments to one place, the last holds
    if len(odd := given[values[given] != values[firsts[owners[given]]]]):
        row, first = odd[0], firsts[owners[odd[0]]]
        raise rows.refusal(
            row,
            f"the net {quote(names[owners[row]])} has the weight {cells.text(row)}, but "
            f"{cells.text(first)} on line {rows.lines[first]}; a net has one weight "
            "(weight_column none ignores them)",
        )
    weights = values[firsts]
    if len(bare := np.flatnonzero(firsts < 0)):
        weights[bare] = 1
        if len(given):
            line = rows.lines[(owners == bare[0]).argmax()]
            count = counted(len(bare), "net")
            context.warn(f"gave weight 1 to {count} without one, first on line {line}")
    return weights
