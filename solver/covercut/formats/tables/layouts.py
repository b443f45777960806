"""Text tables and sheets: deciding by their shape what they hold."""

import re
from dataclasses import replace

import numpy as np

from covercut.base.errors import InputError, LimitError
from covercut.formats.context import Context
from covercut.formats.labels import doubts_about
from covercut.formats.options import VERTEX_OPTIONS
from covercut.formats.tables import printed
from covercut.formats.tables.baskets import (
    NETS_HINT,
    are_surely_lists,
    is_plain_matrix,
    net_readings,
)
from covercut.formats.tables.doubts import list_format, other_readings
from covercut.formats.tables.edge_list import read_edge_list
from covercut.formats.tables.headers import Body, find_body
from covercut.formats.tables.hmetis import fitting_hmetis
from covercut.formats.tables.lists import LIST_READERS, read_lists
from covercut.formats.tables.matrix import read_matrix
from covercut.formats.tables.metis import WrongEdgeCount, metis_graph
from covercut.formats.tables.nets import read_nets
from covercut.formats.tables.pins import read_pins
from covercut.formats.tables.separators import open_table
from covercut.formats.tables.shapes import (
    has_row_labels,
    is_bare_matrix,
    is_headed_matrix,
    without_side_text,
)
from covercut.formats.tables.table import Table
from covercut.formats.values import whole_number
from covercut.graphs.graph import Graph

_LIST_EXTENSIONS = (".csv", ".tsv", ".edgelist", ".edges", ".el", ".ncol")
_OPEN_FORMATS = (None, "csv", "tsv", "xlsx")  # these leave the layout to be detected
_METIS_TOO = {"repeats", "encoding", "weight_column", "decimal", "sheet", *VERTEX_OPTIONS}
_NET_READERS = {"nets": read_nets, "pins": read_pins}
_HMETIS_HINT = "if line 1 counts the nets and vertices of a hypergraph, set format to hmetis"
_KONECT_TWO_MODE = re.compile(rb"% ?bip\b")


def read_text_table(text: bytes, context: Context) -> Graph:
    text = printed.without_brackets(text, is_ragged=context.options.format == "nets")
    if had_attributes := printed.has_attributes(text):
        text, context = printed.without_attributes(text, context)
    table = open_table(printed.with_quoted_tuples(text), context)
    if (graph := _as_counted(table, context)) is not None:
        return graph
    if _KONECT_TWO_MODE.match(text) and context.options.format is None:
        return read_edge_list(find_body(table, context), context, two_mode=True)
    return table_graph(table, context, had_attributes)


def table_graph(table: Table, context: Context, had_attributes: bool = False) -> Graph:
    """Read the table, and say so if its labels or its shape suggest another reading."""
    options, format = context.options, context.options.format
    if format in _NET_READERS:
        return _NET_READERS[format](table, context)
    is_open = format in _OPEN_FORMATS and not (options.source_column or options.target_column)
    if is_open or format == "adjlist":
        format = list_format(table, context, had_attributes) or format
    if format in LIST_READERS:
        graph = read_lists(table, format, context)
        return graph.with_warnings(doubts_about(graph.labels))
    body = find_body(table, context)
    if not is_open:
        return _edges_or_matrix(body, context)
    try:
        graph = _edges_or_matrix(body, context)
        if graph.format == "edgelist" and are_surely_lists(body):
            raise InputError(
                "the rows list different numbers of labels; for edges in the first two columns, "
                "set format to edgelist"
            )
    except InputError as error:
        if isinstance(error, LimitError):
            raise
        hints = [*net_readings(body, refused=table), *other_readings(body, has_failed=True)]
        hints = [hint for hint in hints if hint not in str(error)]
        raise type(error)("; ".join([str(error), *hints])) from None
    doubts = doubts_about(graph.labels) if graph.format == "edgelist" else ()
    is_plain = graph.format in ("matrix", "two-mode") and is_plain_matrix(body)
    nets = () if is_plain else net_readings(body)
    return graph.with_warnings([*doubts, *nets, *other_readings(body, has_failed=False)])


def _edges_or_matrix(body: Body, context: Context) -> Graph:
    options = context.options
    if options.format in ("matrix", "two-mode"):
        return read_matrix(body, has_row_labels(body, options.format), context)
    weight_column = None if context.ignores_weights else options.weight_column
    has_columns = options.source_column or options.target_column or weight_column
    if options.format != "edgelist" and not has_columns:
        body = without_side_text(body, context)
        is_matrix = is_bare_matrix if body.names is None else is_headed_matrix
        if len(body.rows) and is_matrix(body, context):
            return read_matrix(body, has_row_labels(body, None), context)
    return read_edge_list(body, context)


def _as_counted(table: Table, context: Context) -> Graph | None:
    """Return the graph if the table, whose name does not tell, is a METIS or hMETIS file."""
    given = context.options.to_dict().keys() - _METIS_TOO
    if table.separator not in " \t" or given or not len(table):
        return None
    rows = table.without(table.starting_with(b"%#"))
    header = [whole_number(word) for word in rows.row(0, most=5)] if len(rows) else []
    if not 2 <= len(header) <= 4 or None in header or not header[0]:
        return None
    try:
        graph = _as_metis(table, rows, header[0], context)
    except InputError as error:
        if (hypergraph := fitting_hmetis(table, context)) is None:
            hints = [] if isinstance(error, LimitError) else [_HMETIS_HINT, NETS_HINT]
            raise type(error)("; ".join([str(error), *hints])) from None
        if np.ptp(rows.widths) == 0 or isinstance(error, WrongEdgeCount):
            raise InputError(f"{error}; {_HMETIS_HINT}") from None
        return _detected(hypergraph)
    if graph is not None or (hypergraph := fitting_hmetis(table, context)) is None:
        return graph
    # An edge list may fit by chance: its first row is an edge, or `n m` with n = m.
    widths = rows.widths[1:]
    is_regular = np.ptp(widths) == 0 and widths[0] in (2, 3)
    if is_regular and (len(header) == widths[0] or len(set(header)) == 1):
        context.warn(f"read the rows as edges; {_HMETIS_HINT}")
        return None
    return _detected(hypergraph)


def _detected(hypergraph: Graph) -> Graph:
    warning = "read the file as hMETIS, since line 1 counts the others; format chooses another"
    return hypergraph.with_warnings([warning])


def _as_metis(table: Table, rows: Table, count: int, context: Context) -> Graph | None:
    """`rows` are those of the table that are no comments, and `count` is their first number."""
    widths = rows.widths
    is_regular = len(rows) > 1 and widths.min() == widths.max() <= 3
    if len(rows) - 1 > 2 * count or (is_regular and len(rows) - 1 != count):
        return None
    if is_regular and context.extension in _LIST_EXTENSIONS:
        return None
    try:
        graph = metis_graph(table, replace(context, warnings=list(context.warnings)))
    except InputError as error:
        # Rows of many lengths cannot be an edge list, so the METIS error is the one to report.
        is_ragged = len(np.unique(widths[1:])) > 2 or (widths.max() > 3 and np.ptp(widths) > 0)
        is_near = 2 * len(rows) > count or (isinstance(error, LimitError) and len(rows) > 1)
        if (is_ragged and is_near) or (isinstance(error, WrongEdgeCount) and np.ptp(widths) > 0):
            raise
        return None
    if is_regular:
        raise InputError(
            "the file is both a valid METIS graph and a valid edge list; "
            "set format to metis or edgelist"
        )
    return graph
