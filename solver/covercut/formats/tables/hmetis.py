"""hMETIS files: a header `nets vertices [fmt]`, a line for each net, then any vertex weights."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from covercut.base.errors import InputError, LimitError
from covercut.formats.context import Context, numbered_labels
from covercut.formats.tables.numbered import header_counts
from covercut.formats.tables.numbers import read_vertices, read_weights
from covercut.formats.tables.table import Table, split_table
from covercut.graphs.edges import counted
from covercut.graphs.graph import Graph
from covercut.graphs.nets import Nets

_CODES = (0, 1, 10, 11)  # the last digit promises weights of nets, the one before it of vertices


class _Header(NamedTuple):
    nets: int
    vertices: int
    has_net_weights: bool
    has_vertex_weights: bool


def read_hmetis(text: bytes, context: Context) -> Graph:
    return hmetis_graph(split_table(text, " ", context.limits), context)


def hmetis_graph(table: Table, context: Context) -> Graph:
    rows = table.without(table.starting_with(b"%#"))
    header = _read_header(rows, context)
    body, tail = rows[1 : 1 + header.nets], rows[1 + header.nets :]
    lists = body.without_columns(int(header.has_net_weights))
    starts = np.append(0, lists.widths.cumsum(dtype=np.int64))
    context.check_pins(int(starts[-1]))
    pins = read_vertices(lists.flattened(), header.vertices, lists.line_of_cell)
    weights, sizes = np.ones(len(body)), None
    if header.has_net_weights and not context.ignores_weights:
        weights = read_weights(body.column(0), body.lines.item, context)[0]
    if header.has_vertex_weights:
        tail.require(tail.widths == 1, "one weight for each vertex, below the nets")
        sizes = read_weights(tail.column(0), tail.lines.item, context)[0]
    labels = numbered_labels(header.vertices)
    return context.graph("hmetis", labels, vertex_weights=sizes, nets=Nets(starts, pins, weights))


def fitting_hmetis(table: Table, context: Context) -> Graph | None:
    """Return the hypergraph if the table, whose name does not tell, is a valid hMETIS file."""
    try:
        graph = hmetis_graph(table, replace(context, warnings=list(context.warnings)))
    except LimitError:
        raise  # only a file with as many lines as its header declares gets so far
    except InputError:
        return None
    return None if graph.nets is None else graph


def _read_header(rows: Table, context: Context) -> _Header:
    counts = header_counts(rows, 0, (2, 3), "an hMETIS header, 'NETS VERTICES [FMT]'")
    nets, vertices, code = [*counts, 0][:3]
    if code not in _CODES:
        raise rows.refusal(0, f"the hMETIS format code must be 0, 1, 10 or 11, not {code}")
    header = _Header(nets, vertices, code % 10 == 1, code >= 10)
    if (found := len(rows) - 1) != nets + vertices * header.has_vertex_weights:
        weights = f" and {counted(vertices, 'vertex weight')}" * header.has_vertex_weights
        hint = "; the format code 10 or 11 declares vertex weights" * (found == nets + vertices)
        raise rows.refusal(
            0,
            f"the header declares {counted(nets, 'net')}{weights}, "
            f"but the body has {counted(found, 'line')}{hint}",
        )
    context.limits.check("vertices", vertices)
    return header
