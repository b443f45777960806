"""Formats with a header of counts, then an edge a line: thesis, GWT, DIMACS, Matrix Market."""

import re
from dataclasses import replace

import numpy as np

from covercut.base.arrays import Floats, Int32s
from covercut.base.errors import InputError, LimitError, quote
from covercut.formats.context import Context, numbered_labels
from covercut.formats.tables.baskets import NETS_HINT
from covercut.formats.tables.edge_list import read_edge_list
from covercut.formats.tables.headers import Body
from covercut.formats.tables.matrix import two_mode_labels
from covercut.formats.tables.numbers import read_vertices, read_weights
from covercut.formats.tables.table import Table, split_table
from covercut.formats.values import whole_number
from covercut.graphs.edges import counted, unweighted_vertices
from covercut.graphs.graph import Graph

_REAL_FIELDS = ("real", "double", "integer", "unsigned-integer")
_NOT_GRAPHS = {
    "hs": "hyperedges (a hitting set instance)",
    "htd": "hyperedges",
    "cnf": "hyperedges (the clauses of a formula)",
    "wcnf": "hyperedges (the clauses of a formula)",
    "min": "several weights per edge (a min-cost flow instance)",
}


def header_counts(table: Table, skip: int, lengths: tuple[int, ...], expected: str) -> list[int]:
    """Return the whole numbers in the first row, after its first `skip` words."""
    if not len(table):
        raise InputError(f"the file is empty: expected {expected}")
    numbers = [whole_number(text) for text in table.row(0, most=10)[skip:]]
    counts = [number for number in numbers if number is not None]
    if len(counts) < len(numbers) or len(counts) not in lengths:
        raise table.refusal(0, f"expected {expected}, found {table.shown(0)}")
    return counts


def read_thesis(text: bytes, context: Context) -> Graph:
    """Read the number of parts, the number of vertices, then pairs of vertices from 1."""
    table = _uncommented(text, b"#%", context)
    [parts] = header_counts(table, 0, (1,), "the number of parts")
    [count] = header_counts(table[1:], 0, (1,), "the number of vertices")
    if context.options.format is None and count == len(rows := table[2:]) > 0:
        ends = {*rows.column(0).texts(), *rows.column(1).texts()}
        if len(ends) <= parts:  # a part for each vertex makes no sense
            context.warn(
                "took the first two lines as the numbers of vertices and edges; if they are those "
                "of parts and vertices, set format to thesis"
            )
            return read_edge_list(Body(rows, [str(parts), str(count)]), context)
    if parts < 1:
        raise table.refusal(0, "the number of parts must be at least 1, not 0")
    context.limits.check("vertices", count)
    context.limits.check("parts", parts)
    try:
        edges = _edges(table[2:], count, count, context)
    except InputError as error:
        if context.options.format or isinstance(error, LimitError):
            raise
        raise InputError(f"{error}; {NETS_HINT}") from None
    return context.graph("thesis", numbered_labels(count), *edges, parts=parts, directed=False)


def read_gwt(text: bytes, context: Context) -> Graph:
    """Read the weights of GeoDa and PySAL: `0 COUNT NAME ID` or a count, then weighted edges."""
    table = split_table(text, " ", context.limits)
    header = table.row(0, most=2)[-1:] if len(table) else []
    if not context.ignores_weights:
        context.warn("took a GWT file's numbers as weights; for distances, set weight_column none")
    return replace(read_edge_list(Body(table[1:], header), context), format="gwt")


def read_dimacs(text: bytes, context: Context) -> Graph:
    """Read DIMACS (`e u v`, `a u v w`, and `n v w` for a vertex weight) or PACE (`u v`)."""
    table = _uncommented(text, b"cC#%", context)
    words = [word.lower() for word in table.row(0, most=2)] if len(table) else []
    if len(words) < 2 or words[0] != "p":
        found = f"line {table.lines[0]}: found {table.shown(0)}, but " if words else ""
        raise InputError(f"{found}a DIMACS or PACE file starts with 'p KIND VERTICES EDGES'")
    if words[1] in _NOT_GRAPHS:
        raise table.refusal(0, f"{_NOT_GRAPHS[words[1]]} are not supported")
    skip = 1 if words[1].isdigit() else 2
    counts = header_counts(table, skip, (2, 3, 4), "'p KIND VERTICES EDGES'")
    # PACE's bipartite instances count their two sides apart.
    is_two_sided = words[1] == "ocr" and len(counts) > 2
    count, declared = (counts[0] + counts[1], counts[2]) if is_two_sided else counts[:2]
    context.limits.check("vertices", count)
    context.limits.check("edges", declared)

    body = table[1:]
    is_vertex, is_edge = body.starting_with(b"nNvV"), body.starting_with(b"eEaA")
    is_flow = words[1] in ("max", "asn")  # there, `n` lines name terminals
    vertex_weights = None if is_flow else _vertex_weights(body[is_vertex], count, context)
    if is_edge.any():
        body.require(is_edge | is_vertex, "a line that starts with e, a, n or c")
    rows = body.without(is_vertex)
    sources, targets, weights = _edges(rows, count, count, context, skip=int(is_edge.any()))
    if declared != len(rows):
        pairs = np.minimum(sources, targets).astype(np.int64) << 32 | np.maximum(sources, targets)
        distinct = int(np.count_nonzero(np.diff(np.sort(pairs), prepend=-1)))
        if declared != distinct:
            raise table.refusal(
                0,
                f"the header declares {declared} edges, but the file has {len(rows)} edge lines "
                f"and {distinct} distinct pairs",
            )
    labels = numbered_labels(count)
    return context.graph(
        "dimacs",
        labels,
        sources,
        targets,
        weights,
        vertex_weights=vertex_weights,
        directed=bool(body.starting_with(b"aA").any()),
    )


def read_matrix_market(text: bytes, context: Context) -> Graph:
    """Read a coordinate or array matrix; a rectangular one is a two-mode table."""
    table = split_table(text, " ", context.limits)
    layout, field, symmetry = _banner(table, context)
    if layout != "array" and (line := _commented_size_line(table)):
        context.warn(f"took the comment on line {line} as the size line")
        lines = text.splitlines(keepends=True)
        lines[line - 1] = lines[line - 1].lstrip(b"% \t")
        table = split_table(b"".join(lines), " ", context.limits)
    table = table.without(table.starting_with(b"%#"))
    if layout == "array":
        height, width = header_counts(table, 0, (2,), "'ROWS COLUMNS'")
        side = height - (symmetry == "skew-symmetric")
        declared = height * width if symmetry == "general" else side * (side + 1) // 2
    else:
        height, width, declared = header_counts(table, 0, (3,), "'ROWS COLUMNS ENTRIES'")
        context.limits.check("edges", declared)
    context.limits.check("vertices", height if height == width else height + width)
    if symmetry != "general" and height != width:
        raise table.refusal(0, f"a {symmetry} matrix must be square, not {height} by {width}")
    body = table[1:]
    if len(body) != declared:
        problem = f"the header declares {declared} entries, but the file has {len(body)}"
        raise table.refusal(0, problem)

    if layout == "array":
        rows, columns, weights = _array_entries(body, height, width, field, symmetry, context)
    else:
        if field in _REAL_FIELDS:
            body.require(body.widths == 3, "a row, a column and a value")
        rows, columns, weights = _edges(body, height, width, context, extra=field == "complex")
    if weights is not None:
        stored = weights != 0
        rows, columns, weights = rows[stored], columns[stored], weights[stored]
    labels = numbered_labels(height)
    if height != width:
        labels, columns = two_mode_labels(labels, numbered_labels(width), context), columns + height
    directed = None if symmetry == "general" else False
    return context.graph("mtx", labels, rows, columns, weights, directed=directed)


def _commented_size_line(table: Table) -> int | None:
    """Return the line of the last leading comment, if it alone counts the entries."""
    is_comment = table[:1000].starting_with(b"%#")
    first = int(is_comment.argmin()) if len(is_comment) else 0
    entries = len(table) - int(np.count_nonzero(is_comment))
    if not first or table.row(first, most=4)[2:] == [str(entries - 1)]:
        return None
    fits = re.fullmatch(rf"%+ ?\d+ \d+ {entries}", " ".join(table.row(first - 1, most=5)))
    return int(table.lines[first - 1]) if fits else None


def _banner(table: Table, context: Context) -> tuple[str, str, str]:
    words = [word.lower() for word in table.row(0, most=6)] if len(table) else []
    if not words or words[0].lstrip("%") != "matrixmarket":
        return "coordinate", "", "general"
    layout, field, symmetry = (words[2:] + ["general"] * 3)[:3]
    for word, known in (
        ("".join(words[1:2]), ("matrix",)),
        (layout, ("coordinate", "array")),
        (field, (*_REAL_FIELDS, "pattern", "complex")),
        (symmetry, ("general", "symmetric", "skew-symmetric", "hermitian")),
    ):
        if word not in known:
            raise table.refusal(0, f"expected {' or '.join(known)}, found {quote(word)}")
    if field == "complex" or symmetry == "skew-symmetric":
        what = "complex weights" if field == "complex" else "skew-symmetric (so negative) weights"
        if not context.ignores_weights:
            hint = "set weight_column to none to keep only the pattern"
            raise table.refusal(0, f"{what} are not supported; {hint}")
    return layout, field, symmetry


def _array_entries(
    body: Table, height: int, width: int, field: str, symmetry: str, context: Context
) -> tuple[Int32s, Int32s, Floats | None]:
    """Return the non-zero entries of a matrix, or of its lower triangle, stored by column."""
    numbers, places = 1 + (field == "complex"), np.arange(len(body))
    body.require(body.widths == numbers, counted(numbers, "value"))
    if symmetry == "general":
        columns, rows = np.divmod(places, max(height, 1))
    else:
        below = symmetry == "skew-symmetric"  # which leaves the diagonal out
        starts = np.concatenate(([0], np.cumsum(np.arange(height - below, 0, -1))))
        columns = np.searchsorted(starts, places, side="right") - 1
        rows = places - starts[columns] + columns + below
    unused = context.ignores_weights or (height == width and (rows == columns).item)
    values, *imaginary = (
        read_weights(body.column(at), body.lines.item, context, unused=unused)[0]
        for at in range(numbers)
    )
    stored = np.flatnonzero(values := sum(imaginary, values))
    return rows[stored].astype(np.int32), columns[stored].astype(np.int32), values[stored]


def _uncommented(text: bytes, signs: bytes, context: Context) -> Table:
    table = split_table(text, " ", context.limits)
    return table.without(table.starting_with(signs))


def _edges(
    rows: Table, height: int, width: int, context: Context, skip: int = 0, extra: bool = False
) -> tuple[Int32s, Int32s, Floats | None]:
    """Read `u v` or `u v weight` after the first `skip` words of each row."""
    context.limits.check("edges", len(rows))
    fits = (rows.widths >= skip + 2) & (rows.widths <= skip + 3 + extra)
    rows.require(fits, "two vertex numbers and at most a weight")
    sources = read_vertices(rows.column(skip), height, rows.lines.item)
    targets = read_vertices(rows.column(skip + 1), width, rows.lines.item)
    if context.ignores_weights or not (rows.widths > skip + 2).any():
        return sources, targets, None
    is_loop = height == width and (sources == targets).item
    weights, is_blank = read_weights(
        rows.column(skip + 2), rows.lines.item, context, unused=is_loop
    )
    weights[is_blank] = 1
    return sources, targets, weights


def _vertex_weights(rows: Table, count: int, context: Context) -> Floats | None:
    if not len(rows):
        return None
    expected = "'n VERTEX WEIGHT' (several weights per vertex are not supported)"
    rows.require(rows.widths == 3, expected)
    vertices = read_vertices(rows.column(1), count, rows.lines.item)
    given = read_weights(rows.column(2), rows.lines.item, context)[0]
    weights = np.ones(count, given.dtype)
    weights[vertices] = given
    rows.require(weights[vertices] == given, "one weight for each vertex")
    if len(missing := np.setdiff1d(np.arange(count), vertices)):
        context.warn(unweighted_vertices("the graph", [*map(str, (missing + 1).tolist())]))
    return weights
