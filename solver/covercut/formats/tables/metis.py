"""METIS graph files: a header `n m [fmt [ncon]]`, then a line of neighbours for each vertex."""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s
from covercut.base.errors import InputError, LimitError
from covercut.formats.adjacency import first_unmirrored
from covercut.formats.context import Context, numbered_labels
from covercut.formats.tables.hmetis import fitting_hmetis
from covercut.formats.tables.numbered import header_counts
from covercut.formats.tables.numbers import LineOf, read_vertices, read_weights
from covercut.formats.tables.table import Table, split_table
from covercut.graphs.graph import Graph
from covercut.graphs.needs import MOST_RESOURCES


class WrongEdgeCount(InputError):
    """The body is a sound METIS graph, but not with the header's number of edges."""


class _Header(NamedTuple):
    vertices: int
    edges: int
    has_sizes: bool
    resources: int  # weights of each vertex
    has_edge_weights: bool


def read_metis(text: bytes, context: Context) -> Graph:
    table = split_table(text, " ", context.limits)
    try:
        return metis_graph(table, context)
    except InputError as error:
        if isinstance(error, LimitError) or fitting_hmetis(table, context) is None:
            raise
        raise InputError(f"{error}; if it is a hypergraph, set format to hmetis") from None


def metis_graph(table: Table, context: Context) -> Graph:
    is_comment = table.starting_with(b"%#")
    rows = table.without(is_comment)
    header = _read_header(rows, context)
    owners = _owners(rows, table.lines[is_comment], header, context)
    body, leading = rows[1:], header.has_sizes + header.resources
    if leading and len(body) < header.vertices:
        bare = np.append(owners != np.arange(len(body)), True).argmax() + 1
        raise rows.refusal(0, f"the header promises a weight for each vertex, but {bare} has none")
    needs = f"{header.resources} weights" if header.resources > 1 else "a size and a weight"
    body.require(body.widths >= leading, f"{needs} before the neighbours")
    columns = [
        read_weights(body.column(column), body.lines.item, context)[0]
        for column in range(header.has_sizes, leading)
    ]
    resources = dict(zip(numbered_labels(len(columns)), columns, strict=True))
    volumes = None
    if header.has_sizes:
        volumes = read_weights(body.column(0), body.lines.item, context)[0]
        context.warn(
            "the METIS vertex sizes measure communication, not balance; "
            "only the objective volume counts them"
        )

    lists = body.without_columns(leading)
    entries = int(lists.widths.sum()) // (1 + header.has_edge_weights)
    context.limits.check("edges", entries // 2)
    cells, degrees, weights = lists.flattened(), lists.widths, None
    if header.has_edge_weights:
        body.require(degrees % 2 == 0, "a weight after each neighbour")
        degrees = degrees // 2
    line_of = _line_finder(body, degrees)
    if header.has_edge_weights:
        cells, weights = (
            cells[::2],
            read_weights(cells[1::2], line_of, context, unused=context.ignores_weights)[0],
        )
    sources, targets = np.repeat(owners, degrees), read_vertices(cells, header.vertices, line_of)

    if (arc := first_unmirrored(sources, targets, weights)) is not None:
        source, target = sources[arc] + 1, targets[arc] + 1
        weight = "" if weights is None else f" with weight {weights[arc]:g}"
        raise body.refusal(
            np.searchsorted(owners, sources[arc]),
            f"vertex {source} lists {target}{weight}, but {target} does not list {source} alike; "
            "METIS lists every edge at both its ends",
        )
    once = np.flatnonzero(sources <= targets)
    pairs = len(sources) - len(once)
    if header.edges not in (pairs, len(once), len(sources) / 2):  # writers count loops in any way
        problem = f"the header declares {header.edges} edges, but the body has {pairs}"
        raise WrongEdgeCount(*rows.refusal(0, problem).args)
    return context.graph(
        "metis",
        numbered_labels(header.vertices),
        sources[once],
        targets[once],
        None if weights is None else weights[once],
        vertex_weights=resources if len(columns) > 1 else resources.get("1"),
        directed=False,
        volumes=volumes,
    )


def _read_header(rows: Table, context: Context) -> _Header:
    counts = header_counts(rows, 0, (2, 3, 4), "a METIS header, 'VERTICES EDGES [FMT [NCON]]'")
    vertices, edges, code, constraints = [*counts, 0, 0][:4]
    context.limits.check("vertices", vertices)
    context.limits.check("edges", edges)
    digits = f"{code:03}"
    if len(digits) > 3 or digits.strip("01"):
        raise rows.refusal(0, f"the METIS format code must be up to three 0s and 1s, not {code}")
    has_sizes, has_weights, has_edge_weights = (digit == "1" for digit in digits)
    if constraints > (MOST_RESOURCES if has_weights else 1):
        most = (
            f"at most {MOST_RESOURCES} are supported" if has_weights else "the format code has none"
        )
        raise rows.refusal(0, f"ncon promises {constraints} weights per vertex, but {most}")
    return _Header(vertices, edges, has_sizes, max(1, constraints) * has_weights, has_edge_weights)


def _owners(rows: Table, comments: Int32s, header: _Header, context: Context) -> Int32s:
    """Return the vertex of each row after the header; blank lines are vertices too."""
    later_comments = comments[comments > rows.lines[0]]
    positions = rows.lines - rows.lines[0] - np.searchsorted(later_comments, rows.lines)
    found = int(positions[-1])
    if found < header.vertices:
        tail = rows.cells.data[rows.cells.ends[rows.firsts[-1] + rows.widths[-1] - 1] :].tobytes()
        breaks = tail.count(b"\n") + tail.count(b"\r") - tail.count(b"\r\n")
        # The table added one line end. What follows the file's own last one may be a vertex.
        complete = found + breaks - 2 - int(np.count_nonzero(later_comments > rows.lines[-1]))
        complete += tail.endswith(b"\r\n")
        if complete + 1 == header.vertices:
            context.warn(f"vertex {header.vertices} has no line; took it to be isolated")
        found = header.vertices if complete + 1 >= header.vertices else max(found, complete)
    if found != header.vertices:
        raise rows.refusal(
            0,
            f"the header declares {header.vertices} vertices, but the body has {found} lines "
            "(a blank line is a vertex); if this is not METIS, set format",
        )
    return (positions[1:] - 1).astype(np.int32)


def _line_finder(body: Table, degrees: Int32s) -> LineOf:
    return lambda arc: int(body.lines[np.searchsorted(np.cumsum(degrees), arc, side="right")])
