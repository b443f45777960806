"""Tables with an edge, or a vertex and its neighbours, in each row."""

import unicodedata

import numpy as np

from covercut.base.arrays import Floats, Int32s
from covercut.base.errors import InputError, quote
from covercut.formats.context import Context, numbered_labels
from covercut.formats.tables.cells import Cells, label_cells
from covercut.formats.tables.columns import Columns, choose_columns
from covercut.formats.tables.headers import TOTAL, Body
from covercut.formats.tables.matrix import two_mode_labels
from covercut.formats.tables.numbers import read_weights
from covercut.formats.tables.table import Table
from covercut.formats.values import whole_number
from covercut.graphs.edges import counted
from covercut.graphs.graph import Graph


def read_edge_list(body: Body, context: Context, two_mode: bool = False) -> Graph:
    """Read edges. With `two_mode`, sources and targets are separate sets of vertices."""
    if not len(body.rows):
        raise InputError("the file is empty: it has a header but no edges")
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
    weights = None if columns.weight is None else _weights(rows, columns.weight, context)
    if two_mode:
        (left, sources), (right, targets) = (c.distinct(context.limits) for c in (firsts, seconds))
        labels, targets = two_mode_labels(left, right, context), targets + len(left)
    else:
        labels, sources, targets = _vertices(firsts, seconds, context)
        _warn_of_counts(body, sources, targets, context)
        _warn_of_floats(body, columns, context)
    if declared is not None:
        labels = _with_declared_vertices(labels, declared, context)
    return context.graph("edgelist", labels, sources, targets, weights)


def read_neighbour_lists(rows: Table, context: Context) -> Graph:
    """Read a vertex and its neighbours from each row; in SIF a relation stands between them."""
    format = context.options.format
    if format == "sif":
        rows.require(rows.widths != 2, "a vertex, a relation and its targets")
    lists = rows.without_columns(2 if format == "sif" else 1)
    owners, neighbours = rows.column(0), lists.flattened()
    rows.require(~owners.blank(), "a vertex in the first cell")
    context.limits.check("edges", len(neighbours))
    has_colon = owners.data[owners.ends - 1] == ord(":")
    if (has_colon & (owners.ends - owners.starts > 1)).all():  # as in `1: 2 3`
        owners = Cells(owners.data, owners.starts, owners.ends - 1)
    row_of = np.repeat(np.arange(len(rows)), lists.widths)[~neighbours.blank()]
    neighbours = neighbours[~neighbours.blank()]
    starts = np.concatenate((owners.starts, neighbours.starts))
    ends = np.concatenate((owners.ends, neighbours.ends))
    labels, vertices = Cells(owners.data, starts, ends).distinct(context.limits)
    return context.graph(format, labels, vertices[row_of], vertices[len(rows) :])


def _counts_in(cells: list[str], rows: int) -> int | None:
    """Return n if the cells could be `n m` (or `n n m`) above so many rows."""
    numbers = [whole_number(text) for text in cells]
    if len(numbers) not in (2, 3) or None in numbers or len(set(numbers[:-1])) > 1:
        return None
    return numbers[0] if rows and numbers[-1] in (rows, rows / 2, rows * 2) else None


def _without_counts(body: Body, context: Context) -> tuple[Body, int | None]:
    """Take off a first line of `n m` where it cannot be an edge, and return n."""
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
        count = _counts_in(rows.row(0, most=4), len(rows) - 1)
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


def _weights(rows: Table, column: int, context: Context) -> Floats | None:
    weights, is_blank = read_weights(rows.column(column), rows.lines.item, context, rows.separator)
    if is_blank.all():
        return None
    if is_blank.any():
        count, line = int(np.count_nonzero(is_blank)), rows.lines[is_blank.argmax()]
        context.warn(f"gave weight 1 to {counted(count, 'edge')} without one, first on line {line}")
        weights[is_blank] = 1
    return weights


def _vertices(firsts: Cells, seconds: Cells, context: Context) -> tuple[list[str], Int32s, Int32s]:
    """Label the cells, joining spellings that differ only in how Unicode stores an accent."""
    labels, sources, targets = label_cells(firsts, seconds, context.limits)
    if unicodedata.is_normalized("NFC", "\n".join(labels)):
        return labels, sources, targets
    spellings: dict[str, str] = {}
    joined = [spellings.setdefault(unicodedata.normalize("NFC", label), label) for label in labels]
    if len(spellings) < len(labels):
        example = next(new for new, old in zip(joined, labels, strict=True) if new != old)
        context.warn(f"joined labels that Unicode counts as equal, such as {quote(example)}")
    index = {label: vertex for vertex, label in enumerate(spellings.values())}
    renumbered = np.array([index[label] for label in joined], np.int32)
    return list(index), renumbered[sources], renumbered[targets]


def _warn_of_floats(body: Body, columns: Columns, context: Context) -> None:
    """pandas writes 7 as 7.0 in a column that once had a gap."""
    samples = [body.sample(column) for column in columns[:2]]
    for whole, decimal in (samples, samples[::-1]):
        if whole and all(map(str.isdecimal, whole)) and all(t.endswith(".0") for t in decimal):
            context.warn("one column has labels like 7 and the other like 7.0; these are distinct")
