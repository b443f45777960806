"""Tables with an edge, or a vertex and its neighbours, in each row."""

import unicodedata
from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Int32s
from solver.edges import counted
from solver.errors import InputError, quote
from solver.formats.cells import Cells, label_cells
from solver.formats.column_names import (
    choose,
    find_ends,
    is_counter,
    is_noun,
    is_unnamed,
    is_weight,
)
from solver.formats.context import Context, numbered_labels
from solver.formats.headers import MISSING, TOTAL, Body
from solver.formats.matrix import two_mode_labels
from solver.formats.numbers import read_weights
from solver.formats.table import Table
from solver.formats.values import whole_number
from solver.graph import Graph


class _Columns(NamedTuple):
    source: int
    target: int
    weight: int | None


def read_edge_list(body: Body, context: Context, two_mode: bool = False) -> Graph:
    """Read edges. With `two_mode`, sources and targets are separate sets of vertices."""
    if not len(body.rows):
        raise InputError("the file is empty: it has a header but no edges")
    body, declared = _without_counts(body, context)
    _check_widths(body, context)
    columns = _choose_columns(body, context)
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
    if body.names is not None:
        fits = rows.widths <= max(len(body.names), min(body.width, 3))
        rows.require(fits, f"at most {counted(len(body.names), 'cell')}, as in the header")
    elif rows.widths.max() > 3 and rows.spans.min() < rows.widths.max():
        fits = rows.widths == body.width if body.width > 3 else rows.widths <= 3
        hint = "for lists of neighbours, set format to adjlist or metis"
        rows.require(fits, f"{max(body.width, 2)} cells, as in the other rows ({hint})")


def _choose_columns(body: Body, context: Context) -> _Columns:
    options, names = context.options, body.names or []
    source, target, weight = (
        None if wanted is None else choose(option, wanted, names, max(body.width, 2))
        for option, wanted in (
            ("source_column", options.source_column),
            ("target_column", options.target_column),
            ("weight_column", None if context.ignores_weights else options.weight_column),
        )
    )
    width = max(int(body.rows.widths.max()), len(names), 2)
    names = names + [""] * (width - len(names))
    free = [column for column in range(width) if column not in (source, target, weight)]
    if weight is None:
        weight = _named_weight(names, free, context)
        free = [column for column in free if column != weight]
    if (source is None or target is None) and _starts_with_counter(body, names, free):
        free = free[1:]
    if source is None or target is None:
        source, target = _guess_ends(body, names, free, source, target, context)
    if len({source, target, weight}) < 3:
        raise InputError("source_column, target_column and weight_column must be different columns")
    others = [column for column in free if column not in (source, target)]
    third = max(source, target) + 1
    is_third = others[:1] == [third] and abs(source - target) == 1
    if weight is None and is_third and is_unnamed(names[third]) and not context.ignores_weights:
        weight = third if _holds_weights(body, source, third, context) else None
    unused = [
        names[column] or f"#{column + 1}"
        for column in others
        if column != weight and body.is_numeric(column) and not _only_counts(body, names, column)
    ]
    context.warn_unused("column", unused)
    return _Columns(source, target, None if context.ignores_weights else weight)


def _named_weight(names: list[str], free: list[int], context: Context) -> int | None:
    found = [column for column in free if is_weight(names[column])]
    if len(found) > 1:
        found = [column for column in found if len(names[column]) > 2] or found
    if len(found) > 1 and not context.ignores_weights:
        first, second = (f"{quote(names[column])} ({column + 1})" for column in found[:2])
        raise InputError(f"the columns {first} and {second} both hold weights; set weight_column")
    return found[0] if found and (len(free) > 2 or context.options.source_column) else None


def _only_counts(body: Body, names: list[str], column: int) -> bool:
    is_index = column == 0 and not names[0] and body.names is not None
    return is_index or (is_counter(names[column]) and body.counts(column))


def _starts_with_counter(body: Body, names: list[str], free: list[int]) -> bool:
    if len(free) < 3 or free[0] != 0 or not is_counter(names[0]):
        return False
    if body.names is not None:
        return not names[0] or (not is_unnamed(names[1]) and body.counts(0))
    if len(free) == 3:  # in `1,2,5` and `1,b,5` the last cell is a weight
        return not body.is_numeric(2) and not body.is_numeric(1) and body.counts(0)
    return len(body.rows) > 2 and body.counts(0)


def _guess_ends(
    body: Body,
    names: list[str],
    free: list[int],
    source: int | None,
    target: int | None,
    context: Context,
) -> tuple[int, int]:
    ends = find_ends(names)
    nouns = [column for column in free if is_noun(names[column])]
    is_telling = ends and (ends.is_certain or not body.is_numeric(ends.source) or len(nouns) < 2)
    candidates = [end for end in ends[:2] if end in free] if ends and is_telling else []
    is_certain = bool(ends and ends.is_certain and len(candidates) == 2)
    candidates += (nouns if len(nouns) == 2 else []) + free
    candidates = list(dict.fromkeys(candidates))
    if len(candidates) < (source is None) + (target is None):
        raise InputError("the table needs a column of sources and a column of targets")
    source = candidates.pop(0) if source is None else source
    target = candidates.pop(0) if target is None else target
    is_first_pair = sorted((source, target)) == free[:2]
    is_usual = is_first_pair and (ends is not None or is_unnamed(names[source]))
    if body.names and candidates and not is_certain and not is_usual:
        context.warn(
            f"took the columns {quote(names[source])} and {quote(names[target])} as the edges' "
            "ends; source_column and target_column choose others"
        )
    return source, target


def _holds_weights(body: Body, source: int, third: int, context: Context) -> bool:
    """Whether an unnamed third column is meant as weights, rather than as a note on each edge."""
    sample = body.sample(third)
    if body.is_numeric(third) or len(sample) < min(len(body.rows), 40) or len(body.rows) < 2:
        return True
    if any(text.lower() in MISSING or text.replace(".", "").isdigit() for text in sample):
        return True
    if body.labels(third) & (body.labels(source) | body.labels(third - 1)):
        raise InputError(
            f"columns {source + 1} to {third + 1} all hold labels; "
            "set source_column and target_column, or set format to adjlist"
        )
    context.warn(f"ignored column {third + 1}, which holds text such as {quote(sample[0])}")
    return False


def _without_totals(rows: Table, columns: _Columns, context: Context) -> Table:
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


def _warn_of_floats(body: Body, columns: _Columns, context: Context) -> None:
    """pandas writes 7 as 7.0 in a column that once had a gap."""
    samples = [body.sample(column) for column in columns[:2]]
    for whole, decimal in (samples, samples[::-1]):
        if whole and all(map(str.isdecimal, whole)) and all(t.endswith(".0") for t in decimal):
            context.warn("one column has labels like 7 and the other like 7.0; these are distinct")
