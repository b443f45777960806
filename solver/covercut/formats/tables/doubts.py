"""Layouts that would pass for an edge list or a matrix: the sure ones, and hints at the others."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from covercut.formats.context import Context
from covercut.formats.neighbours import mirrored_share
from covercut.formats.tables.comments import split_comments
from covercut.formats.tables.headers import Body
from covercut.formats.tables.lists import gal_heads, multiline_owners
from covercut.formats.tables.table import Table
from covercut.formats.values import is_number, whole_number

_SAMPLE_ROWS, _SAMPLE_CELLS = 300, 200  # read to guess the layout; more are surer but slower


def list_format(table: Table, context: Context, had_attributes: bool) -> str | None:
    """Return the format of lists that the rows fit too well for chance, with a warning."""
    head = table[:_SAMPLE_ROWS]
    if not len(head):
        return None
    if _is_lgl(head):
        context.warn(
            "read the # lines as sources, as in LGL; if they are comments, set format to edgelist"
        )
        return "lgl"
    scratch = replace(context, warnings=[])
    if not len(head := split_comments(head, scratch)[0]):
        return None
    is_counted = head.widths[0] == 1 or (head.widths[0] > 2 and head.row(0, most=1) == ["0"])
    degree = whole_number(head.row(1)[-1]) if len(head) > 2 and head.widths[1] == 2 else None
    is_listed = [degree] == head.widths[2:3].tolist() or (
        degree == 0 and np.ptp(head.widths[1:]) > 0
    )
    if is_counted and is_listed and gal_heads(table) is not None:
        return "gal"
    may_be_multiline = had_attributes or (context.options.format is None and head.widths.min() == 1)
    if (
        may_be_multiline
        and head.widths.max() == 2
        and _is_multiline(split_comments(table, scratch)[0])
    ):
        return "multiline"
    if _alternates(head) and not all(is_number(row[1]) for row in _cells(head) if row[1:]):
        context.warn("read each row as a vertex, and then its neighbours and their weights in turn")
        return "weighted-adjlist"
    return None


def other_readings(body: Body, has_failed: bool) -> Iterator[str]:
    """Name the layouts that the rows also fit. After a refusal, a looser fit is worth naming."""
    head, count = body.rows[:_SAMPLE_ROWS], len(body.rows)
    if not count or (body.names is not None and not has_failed) or head.widths.max() < 3:
        return
    rows = _cells(head)
    if _is_transposed(rows if body.names is None else [body.names, *rows]):
        yield "if the rows hold the sources, targets and any weights, set format to transposed"
    elif (
        count > 2
        and whole_number(rows[0][0]) == count - 1
        and len(rows[0]) < min(map(len, rows[1:])) > 2
    ):
        yield (
            "line 1 counts the others, as in a hypergraph or a METIS mesh; "
            "set format to hmetis, or to nets with header yes"
        )
    elif _lists_neighbours(head, rows):
        weighted = ", or weighted-adjlist if a weight follows each" * _alternates(head)
        yield f"if each row is a vertex and its neighbours, set format to adjlist{weighted}"


def _cells(rows: Table) -> list[list[str]]:
    return [rows.row(row, most=_SAMPLE_CELLS) for row in range(len(rows))]


def _is_lgl(head: Table) -> bool:
    is_owner = head.starting_with(b"#")
    if head.separator != " " or not is_owner[0] or head.widths.max() > 2:
        return False
    members = head[~is_owner]
    if not len(members) or not is_owner[is_owner.argmin() :].any():
        return False
    owners = {row[-1].removeprefix("#") for row in _cells(head[is_owner])}
    labels, weights = members.column(0).texts(), members.column(1).texts()
    is_known = 4 * len(owners.intersection(labels)) >= len(owners)
    is_apart = not any(weights) or not any(map(is_number, labels))  # from what an edge list has
    return (is_known or is_apart) and all(is_number(weight) for weight in weights if weight)


def _is_multiline(rows: Table) -> bool:
    if (is_owner := multiline_owners(rows)) is None or is_owner.all():
        return False
    owners = rows[is_owner].column(0).texts()
    return len(owners) == len(set(owners)) > 1 and set(owners) >= set(rows.column(0).texts())


def _alternates(head: Table) -> bool:
    """Whether rows of several lengths hold a label, and then labels and numbers in turn."""
    widths = head.widths
    if widths.max() < 5 or widths.min() == widths.max() or (widths % 2 == 0).any():
        return False
    return all(is_number(cell) for row in _cells(head) for cell in row[2::2])


def _is_transposed(rows: list[list[str]]) -> bool:
    if len(rows) not in (2, 3) or len({len(row) for row in rows}) > 1 or len(rows[0]) < 4:
        return False
    if len(rows[0]) <= 8 and any(len(set(column)) == 1 for column in zip(*rows, strict=True)):
        return False  # that is a column of an edge list, such as one of arrows
    return (
        not set(rows[0]).isdisjoint(rows[1]) or len(set(rows[0])) < len(rows[0]) or len(rows[0]) > 8
    )


def _lists_neighbours(head: Table, rows: list[list[str]]) -> bool:
    lists = {row[0]: row[1:] for row in rows}
    if len(lists) < len(rows) or any("" in row or len(set(row)) < len(row) for row in rows):
        return _alternates(head) and len(lists) == len(rows)
    is_ragged = np.ptp(head.widths) > 0 and (np.diff(head.widths) != 1).any()
    return bool(is_ragged) or (len(rows) > 3 and mirrored_share(lists) == 1)
