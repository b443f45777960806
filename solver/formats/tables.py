"""Text tables and sheets: deciding by their shape what they hold."""

import re
from dataclasses import replace

import numpy as np

from solver.errors import InputError, LimitError, quote
from solver.formats.column_names import find_ends, is_noun, is_unnamed, is_weight
from solver.formats.comments import split_comments
from solver.formats.context import Context
from solver.formats.edge_list import read_edge_list, read_neighbour_lists
from solver.formats.headers import MARKS, Body, find_body, is_labelled_square
from solver.formats.matrix import read_matrix
from solver.formats.metis import WrongEdgeCount, metis_graph
from solver.formats.separators import open_table
from solver.formats.table import Table
from solver.formats.values import parse_number, whole_number
from solver.graph import Graph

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
        return read_matrix(body, _has_row_labels(body, options.format), context)
    has_columns = options.source_column or options.target_column
    has_columns = has_columns or (options.weight_column and not context.ignores_weights)
    if options.format != "edgelist" and not has_columns:
        body = _without_side_text(body, context)
        is_matrix = _is_bare_matrix if body.names is None else _is_headed_matrix
        if len(body.rows) and is_matrix(body, context):
            return read_matrix(body, _has_row_labels(body, None), context)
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
        context = replace(context, options=replace(context.options, weight_column=None))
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


def _without_side_text(body: Body, context: Context) -> Body:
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


def _is_bare_matrix(body: Body, context: Context) -> bool:
    rows, count = body.rows, len(body.rows)
    width = int(rows.widths.max())
    if count == width == 3 and body.is_grid(0) and _is_symmetric(body, first=0):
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


def _is_headed_matrix(body: Body, context: Context) -> bool:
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
        return count >= 4 or _is_symmetric(body, first=0)
    if columns >= 3 and count > 2 and _is_binary(body, 0):
        raise InputError(
            f"the table has {count} rows of {len(names)} zeros and ones but no row labels, so it "
            "is not a square matrix; set format to two-mode or edgelist"
        )
    has_corner = not names[0] or names[0] == "#" or names[0].lower().startswith("unnamed")
    if has_corner and body.counts(0):
        if columns == count:
            return count >= 4 or _is_symmetric(body, first=1)
        return not (ends and ends.target <= 2 and not is_unnamed(names[1])) and (
            columns >= 4 or (_is_binary(body, 1) and count > 2)
        )
    if has_corner:
        return not body.is_numeric(0) or (columns >= 4 and not ends) or _is_binary(body, 1)
    if (ends and ends.source == 0) or (is_noun(names[1]) and not _is_binary(body, 1)):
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


def _has_row_labels(body: Body, format: str | None) -> bool:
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
