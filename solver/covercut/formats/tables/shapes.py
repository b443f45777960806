"""Telling a matrix from an edge list."""

from covercut.base.errors import InputError, quote
from covercut.formats.column_names import find_ends, is_noun, is_weight
from covercut.formats.context import Context
from covercut.formats.tables.headers import MARKS, Body, is_labelled_square, resembles
from covercut.formats.values import parse_number


def without_side_text(body: Body, context: Context) -> Body:
    """Move a matrix's labels from its right to its left, or drop a column of notes there."""
    names = body.names or []
    has_unnamed_last = body.width == len(names) + 1
    names, last = names + [""] * has_unnamed_last, body.width - 1
    ends = find_ends(names)
    if not 4 <= len(names) <= 40 or not body.sample(last) or body.is_grid(last):
        return body
    if (ends and ends.in_words) or body.rows.widths.max() > len(names) or len(body.rows) > 10_000:
        return body
    columns = [last, *range(last)] if body.is_numeric(0) else list(range(last))
    grid = Body(body.rows.with_columns(columns), [names[column] for column in columns])
    is_two_mode = len(columns) > 3 and _is_binary(grid, 1) and _has_distinct_rows(grid)
    if not is_two_mode and not is_labelled_square(names[columns[1] : last], grid):
        return body
    if last not in columns:
        context.warn(f"ignored the last column, {quote(names[last])}, which holds text")
    return grid


def is_bare_matrix(body: Body, context: Context) -> bool:
    rows, count = body.rows, len(body.rows)
    width = int(rows.widths.max())
    if count == width < 4 and rows.widths.min() == width and body.is_grid(0):
        cells = [
            [parse_number(text.replace(",", ".")) for text in rows.row(row)] for row in range(count)
        ]
        is_hollow = all(row[at] == 0 for at, row in enumerate(cells))
        if is_hollow and any(value and value % 1 for row in cells for value in row[:2]):
            return True  # as edges, it would have a vertex such as 1.5
        if count == 3 and (is_hollow or _is_symmetric(body, first=0)):
            context.warn("read three rows of three numbers as edges; for a matrix, set format")
    if max(width, count) < 4 or not body.is_grid(1):
        return False
    if body.is_grid(0):
        has_blank_diagonal = width < count <= rows.spans.min() and not rows.row(0)[0]
        if count == width or has_blank_diagonal:
            return True
    if width == count + 1 and (not body.is_grid(0) or body.counts(0)):
        return _has_distinct_rows(body) and (count > 3 or _is_symmetric(body, first=1))
    if width >= 4 and rows.widths.min() == width and (_is_binary(body, 1) or width > 8):
        raise InputError(
            f"the table has {count} rows of {width} numbers and no header, so it is not a square "
            "matrix; set format to two-mode or edgelist"
        )
    return False


def is_headed_matrix(body: Body, context: Context) -> bool:
    names = body.names or []
    if is_labelled_square(names[1:], body):
        return True
    ends = find_ends(names)
    columns, count = len(names) - 1, len(body.rows)
    if (ends and ends.is_certain) or not body.is_grid(1):
        return False
    if any(is_weight(name) for name in names if len(name) > 1) or columns < 2:
        return False
    if len(names) == count and body.is_grid(0) and names[0]:  # names above, none at the side
        return _is_adjacency(body, names, first=0)
    if columns >= 3 and count > 2 and _is_binary(body, 0):
        raise InputError(
            f"the table has {count} rows of {len(names)} zeros and ones but no row labels, so it "
            "is not a square matrix; set format to two-mode or edgelist"
        )
    has_corner = not names[0] or names[0] == "#" or names[0].lower().startswith("unnamed")
    if has_corner and body.counts(0):
        if columns == count:
            return _is_adjacency(body, names[1:], first=1)
        is_wide = columns >= 4 or (_is_binary(body, 1) and count > 2)
        return is_wide and not _name_edges(names[1:])
    if has_corner:
        is_index = all(map(str.isdecimal, body.sample(0)))
        return not is_index or (columns >= 4 and not _name_edges(names[1:])) or _is_binary(body, 1)
    if (ends and ends.source == 0 and not _runs_on(names)) or (
        is_noun(names[1]) and not _runs_on(names[1:]) and not _is_binary(body, 1)
    ):
        return False
    if _is_binary(body, 1) or (columns >= 3 and _has_empty_cells(body)):
        return _has_distinct_rows(body) or not body.is_numeric(0)
    if not _has_distinct_rows(body):
        return False
    if columns >= 3 and not body.is_numeric(0):
        return True
    if body.is_numeric(0) and columns <= 3:
        return False
    raise InputError(
        "the table could be an edge list or a two-mode table; set format to edgelist or two-mode"
    )


def _runs_on(names: list[str]) -> bool:
    """Whether the names run on, like E1, E2, E3, as those of a matrix's columns may."""
    return len(names) > 2 and resembles(names[2:3], set(names[:2]))


def _name_edges(names: list[str]) -> bool:
    """Whether the first two names are those of an edge's ends."""
    ends = find_ends(names[:2])
    return (ends is not None or all(map(is_noun, names[:2]))) and not _runs_on(names)


def _is_adjacency(body: Body, names: list[str], first: int) -> bool:
    """Whether a square of numbers is a matrix, and not edges that number as many as the columns."""
    count = len(body.rows)
    if count > 40 or (count >= 4 and not _name_edges(names)):
        return True
    diagonal = (body.rows.column(first + row).text(row) for row in range(count))
    is_hollow = all(not text or parse_number(text) == 0 for text in diagonal)
    return is_hollow or (count > 2 and _is_symmetric(body, first))


def has_row_labels(body: Body, format: str | None) -> bool:
    count, width = len(body.rows), int(body.rows.widths.max(initial=0))
    if body.names is None:
        return not body.is_grid(0) or (width == count + 1 and format != "two-mode")
    if not body.names[0] or is_labelled_square(body.names[1:], body) or not body.is_grid(0):
        return True
    return len(body.names) != count and not _is_binary(body, 0)


def _has_distinct_rows(body: Body) -> bool:
    return len(body.labels(0)) >= min(len(body.rows), 2000) - 1 and (
        len(set(body.rows.column(0).texts())) == len(body.rows)
    )


def _is_binary(body: Body, first: int) -> bool:
    cells = {
        text.lower() for column in range(first, min(body.width, 40)) for text in body.sample(column)
    }
    return all(text in MARKS or parse_number(text) in (0, 1) for text in cells)


def _has_empty_cells(body: Body) -> bool:
    """Whether zeros or blanks are as common as in a matrix, in the column of targets too."""
    rows = body.rows[:40]
    empty = [
        sum(not text or parse_number(text) == 0 for text in rows.column(column).texts())
        for column in range(1, min(body.width, 40))
    ]
    return all(empty[:2]) and 4 * sum(empty) > len(rows) * len(empty)


def _is_symmetric(body: Body, first: int) -> bool:
    count = len(body.rows)
    columns = [body.rows.column(first + column).texts() for column in range(count)]
    return columns == [list(row) for row in zip(*columns, strict=True)]
