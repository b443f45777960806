"""Tables that list each vertex's neighbours, in one row or below it, and edges in columns."""

from collections.abc import Callable

import numpy as np

from covercut.base.arrays import Bools, Int64s, Written
from covercut.base.errors import InputError
from covercut.formats.column_names import find_ends, is_noun
from covercut.formats.context import Context
from covercut.formats.labels import joined_spellings
from covercut.formats.tables.cells import Cells, label_cells
from covercut.formats.tables.comments import split_comments
from covercut.formats.tables.numbers import edge_weights
from covercut.formats.tables.table import Table
from covercut.graphs.graph import Graph


def read_lists(table: Table, format: str, context: Context) -> Graph:
    rows = table if format == "lgl" else split_comments(table, context)[0]
    if not len(rows):
        raise InputError("the file is empty: it holds no edges")
    return LIST_READERS[format](rows, format, context)


def _in_rows(rows: Table, format: str, context: Context) -> Graph:
    """Read a vertex and its neighbours from each row; in SIF a relation stands between them."""
    names = rows.row(0, most=200)
    is_named = len(names) > 1 and (_name_ends(names) or all(map(is_noun, names)))
    is_header = is_named and not any(rows[1:].flattened().equal(name).any() for name in names[:2])
    if context.options.header == "yes" or (context.options.header == "auto" and is_header):
        context.warn(f"took line {rows.lines[0]} as a header; if it is a vertex, set header to no")
        rows = rows[1:]
    if format == "sif":
        rows.require(rows.widths != 2, "a vertex, a relation and its targets")
    if format == "weighted-adjlist":
        rows.require(rows.widths % 2 == 1, "a vertex, and a weight after each neighbour")
    lists = rows.without_columns(2 if format == "sif" else 1)
    owners, neighbours = rows.column(0), lists.flattened()
    rows.require(~owners.blank(), "a vertex in the first cell")
    has_colon = owners.data[owners.ends - 1] == ord(":")
    if (has_colon & (owners.ends - owners.starts > 1)).all():  # as in `1: 2 3`
        owners = Cells(owners.data, owners.starts, owners.ends - 1)
    context.limits.check("edges", len(neighbours) // (1 + (format == "weighted-adjlist")))
    row_of, weights = np.repeat(np.arange(len(rows)), lists.widths), None
    if format == "weighted-adjlist":
        is_given = ~neighbours[::2].blank()
        row_of, cells = row_of[::2][is_given], neighbours[1::2][is_given]
        neighbours, weights = neighbours[::2][is_given], edge_weights(cells, rows[row_of], context)
    else:
        row_of, neighbours = row_of[~neighbours.blank()], neighbours[~neighbours.blank()]
    return listed_graph(format, owners, row_of, neighbours, weights, context)


def _in_sections(rows: Table, format: str, context: Context) -> Graph:
    """Read a line for a vertex, then one for each neighbour with any weight."""
    is_owner = rows.starting_with(b"#") if format == "lgl" else multiline_owners(rows)
    if is_owner is None:
        raise InputError("expected a vertex and its degree, and then a line for each neighbour")
    rows[:1].require(is_owner[:1], "'# VERTEX'")
    rows.require(rows.widths <= 2, "a vertex and at most a number")
    heads, members = rows[is_owner], rows[~is_owner]
    owners = heads.column(0)
    if format == "lgl":
        is_tight, second = heads.widths == 1, heads.column(1)
        starts = np.where(is_tight, owners.starts + 1, second.starts)
        owners = Cells(owners.data, starts, np.where(is_tight, owners.ends, second.ends))
        heads.require(~owners.blank(), "'# VERTEX'")
    context.limits.check("edges", len(members))
    weights = edge_weights(members.column(1), members, context)
    row_of = (np.cumsum(is_owner) - 1)[~is_owner]
    return listed_graph(format, owners, row_of, members.column(0), weights, context)


def _gal(rows: Table, format: str, context: Context) -> Graph:
    """Read the weights of GeoDa and PySAL: a count, then each area, its degree and neighbours."""
    cells = rows[1:].flattened()
    if (heads := gal_heads(rows)) is None:
        raise InputError(
            "a GAL file has a count, then for each area 'ID DEGREE' and its neighbours"
        )
    row_of = np.repeat(np.arange(len(heads)), cells[heads + 1].integers())
    neighbours = cells[np.delete(np.arange(len(cells)), [heads, heads + 1])]
    return listed_graph(format, cells[heads], row_of, neighbours, None, context)


def gal_heads(rows: Table) -> Int64s | None:
    """Return where each area stands among the cells, if their degrees account for the rest."""
    header, cells = rows.row(0, most=5), rows[1:].flattened()
    degrees, heads = cells.integers().tolist(), [0]
    while heads[-1] + 1 < len(degrees) and degrees[heads[-1] + 1] >= 0:
        heads.append(heads[-1] + 2 + degrees[heads[-1] + 1])
    fits = heads.pop() == len(degrees) > 0 and header[len(header) > 1] == str(len(heads))
    return np.array(heads) if fits and len(set(cells[heads].texts())) == len(heads) else None


def _transposed(rows: Table, format: str, context: Context) -> Graph:
    """Read a row of sources, a row of targets and any row of weights."""
    if len(rows) not in (2, 3):
        raise InputError(f"a transposed edge list has two or three rows, not {len(rows)}")
    names = rows.column(0).texts()
    if context.options.header == "yes" or (context.options.header == "auto" and _name_ends(names)):
        rows = rows.without_columns(1)
    rows.require(rows.widths == rows.widths[0], f"{rows.widths[0]} cells, as in the first row")
    first, second, *rest = (rows[row : row + 1].flattened() for row in range(len(rows)))
    rows[:2].require(
        np.array([not c.blank().any() for c in (first, second)]), "a label in each cell"
    )
    context.limits.check("edges", len(first))
    weights = edge_weights(rest[0], rows[np.full(len(first), 2)], context) if rest else None
    return context.graph(format, *label_cells(first, second, context.limits), weights)


def _name_ends(names: list[str]) -> bool:
    ends = find_ends(names)
    return ends is not None and ends.in_words


def multiline_owners(rows: Table) -> Bools | None:
    """Return the rows that give a vertex and its degree, if the degrees account for the rest."""
    degrees, is_owner, row = rows.column(1).integers(), np.zeros(len(rows), bool), 0
    while row < len(rows) and degrees[row] >= 0:
        is_owner[row] = True
        row += 1 + int(degrees[row])
    return is_owner if row == len(rows) else None


def listed_graph(
    format: str,
    owners: Cells,
    row_of: Int64s,
    neighbours: Cells,
    weights: Written | None,
    context: Context,
) -> Graph:
    starts = np.concatenate((owners.starts, neighbours.starts))
    ends = np.concatenate((owners.ends, neighbours.ends))
    labels, vertices = Cells(owners.data, starts, ends).distinct(context.limits)
    labels, sources, targets = joined_spellings(
        labels, vertices[row_of], vertices[len(owners) :], context
    )
    return context.graph(format, labels, sources, targets, weights)


LIST_READERS: dict[str, Callable[[Table, str, Context], Graph]] = {
    "adjlist": _in_rows,
    "weighted-adjlist": _in_rows,
    "sif": _in_rows,
    "lgl": _in_sections,
    "multiline": _in_sections,
    "transposed": _transposed,
    "gal": _gal,
}
