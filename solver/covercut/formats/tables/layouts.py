"""Text tables and sheets: deciding by their shape what they hold."""

import re
from dataclasses import replace

import numpy as np

from covercut.base.errors import InputError, LimitError
from covercut.formats.context import Context
from covercut.formats.tables.comments import split_comments
from covercut.formats.tables.edge_list import read_edge_list, read_neighbour_lists
from covercut.formats.tables.headers import find_body
from covercut.formats.tables.matrix import read_matrix
from covercut.formats.tables.metis import WrongEdgeCount, metis_graph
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
_ATTRIBUTES = re.compile(rb"""(?<=[ \t,;|])"?\{['}][^\r\n]*""")
_FIRST_ATTRIBUTES = re.compile(rb"""[ \t,;|]"?\{('[^'\r\n]+': [^\r\n]*)?\}"?\s*$""", re.M)
_KONECT_TWO_MODE = re.compile(rb"% ?bip\b")


def read_text_table(text: bytes, context: Context) -> Graph:
    if _FIRST_ATTRIBUTES.search(text[:4096]):
        text, context = _without_attributes(text, context)
    table = open_table(text, context)
    if context.options.format in ("adjlist", "sif"):
        return read_neighbour_lists(split_comments(table, context)[0], context)
    if (graph := _as_metis(table, context)) is not None:
        return graph
    if _KONECT_TWO_MODE.match(text) and context.options.format is None:
        return read_edge_list(find_body(table, context), context, two_mode=True)
    return table_graph(table, context)


def table_graph(table: Table, context: Context) -> Graph:
    body = find_body(table, context)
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


def _without_attributes(text: bytes, context: Context) -> tuple[bytes, Context]:
    """Replace each `{'weight': 3}` of NetworkX's `write_edgelist` by its weight."""
    wanted = context.options.weight_column or "weight"
    number = rb"': (?:np\.\w+\()?'?([^,})']*)"
    pattern = re.compile(b"'" + re.escape(wanted.encode(errors="replace")) + number, re.I)
    if not context.ignores_weights:
        if not pattern.search(text) and context.options.weight_column:
            raise InputError(f"no edge has the attribute {wanted!r}")
        names = {name.decode() for name in re.findall(rb"'(\w+)': (?:np\.|-?\d)", text[:65536])}
        context.warn_unused("attribute", sorted(n for n in names if n.lower() != wanted.lower()))
        context = replace(context, options=context.options.replace(weight_column=None))
    weights = _ATTRIBUTES.sub(lambda row: w[1] if (w := pattern.search(row[0])) else b"", text)
    return weights, context


def _as_metis(table: Table, context: Context) -> Graph | None:
    """Return the graph if the table, whose name does not tell, is a METIS file."""
    given = context.options.to_dict().keys() - {"repeats", "encoding", "weight_column"}
    if table.separator not in " \t" or given or not len(table):
        return None
    rows = table.without(table.starting_with(b"%#"))
    header = [whole_number(word) for word in rows.row(0, most=5)] if len(rows) else []
    if not 2 <= len(header) <= 4 or None in header or not header[0]:
        return None
    count, widths = header[0], rows.widths
    is_regular = len(rows) > 1 and widths.min() == widths.max() <= 3
    if len(rows) - 1 > 2 * count or (is_regular and len(rows) - 1 != count):
        return None
    if is_regular and context.extension in _LIST_EXTENSIONS:
        return None
    try:
        graph = metis_graph(table, replace(context, warnings=list(context.warnings)))
    except InputError as error:
        # Rows of many lengths are no table, so what is wrong with them as METIS is the news.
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
