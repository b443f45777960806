"""Finding a table's header, below any title, and its last row of data."""

import re
from collections.abc import Container
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from covercut.base.errors import InputError
from covercut.base.options import names_in_text
from covercut.formats.column_names import find_ends, folded, is_heading, is_noun, is_weight
from covercut.formats.context import Context
from covercut.formats.tables.comments import split_comments, usual_width
from covercut.formats.tables.table import Table
from covercut.formats.values import is_amount, is_number
from covercut.formats.writers.escaping import restore_formula

# Words that stand for a number in a matrix.
MARKS = dict.fromkeys(("x", "✓", "✔", "true", "yes", "y"), 1.0) | dict.fromkeys(
    ("false", "no", "n", "-", "–", "—", "."), 0.0
)
MISSING = frozenset(("na", "n/a", "#n/a", "nan", "null", "none", "?"))
TOTAL = re.compile(r"(grand |row |column )?(totals?|sum|summe|gesamt|totale?|all):?", re.I)
TIME = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?[./]\d\d?[./]\d{4}.*|\d\d?:\d\d.*")
_YEAR = re.compile(r"(19|20)\d\d")
_NO_LABEL = re.compile(r":?-+:?|")
_USUAL_PAIRS = [pair.split() for pair in ("u v", "V1 V2", "v1 v2", "n1 n2", "i j", "x y", "a b")]
_MOST_TITLES, _TYPED_ROWS, _TYPED_COLUMNS, LABEL_ROWS = 30, 40, 40, 2000  # sample sizes for guesses


@dataclass(frozen=True)
class Body:
    """A table's rows of data, with what a sample of them shows."""

    rows: Table
    names: list[str] | None = None  # from the header

    @cached_property
    def width(self) -> int:
        return max(usual_width(self.rows), len(self.names or ()))

    @cached_property
    def _top(self) -> Table:
        return self.rows[:_TYPED_ROWS]

    def sample(self, column: int) -> list[str]:
        """Return the column's first cells that are not blank."""
        return [text for text in self._top.column(column).texts() if text]

    def labels(self, column: int) -> set[str]:
        return set(self.rows[:LABEL_ROWS].column(column).texts()) - {""}

    def is_numeric(self, column: int) -> bool:
        """Whether most cells are numbers: one bad cell should be refused, not change the type."""
        sample = self.sample(column)
        return 2 * sum(map(is_number, sample)) >= len(sample) > 0

    def is_grid(self, first: int) -> bool:
        """Whether the columns from `first` on could be the cells of a matrix."""
        count = min(int(self._top.widths.max(initial=0)), _TYPED_COLUMNS)
        columns = [self.sample(column) for column in range(first, count)]
        fits = [[is_number(text) or text.lower() in MARKS for text in cells] for cells in columns]
        marks = {text.lower() for cells in columns for text in cells if not is_number(text)}
        return len(marks) <= 3 and all(2 * sum(fit) >= len(fit) for fit in fits)

    def counts(self, column: int) -> bool:
        """Whether the column counts the rows from 0 or 1."""
        for rows in (self.rows[:_TYPED_ROWS], self.rows):
            values = rows.column(column).integers()
            if not len(values) or values[0] not in (0, 1) or (np.diff(values) != 1).any():
                return False
        return True


def find_body(table: Table, context: Context) -> Body:
    """Drop comments, titles and footers, and take the header off if there is one.

    In a side table, the labels of the graph show where the data starts.
    """
    table, comments = split_comments(table, context)
    if not len(table):
        raise InputError("the file is empty")
    context.limits.check("vertices", int(table.widths.max()) - 4)  # a matrix has one a column
    table, known = without_footer(_without_margin(table), context), context.known
    header = context.options.header
    if known is not None:
        start, header = _header_above_vertices(table, known, context), "no"
    else:
        start = None if header == "no" else _named_header(table, context)
    skipped = _count_titles(table, known or ()) if start is None else start
    is_title = table[:skipped].widths == 1
    if not is_title.all() or (skipped and start is None):
        context.warn(f"skipped {table.shown(is_title.argmin())} above the table, as a title")
    table = _without_margin(table[skipped:])
    if start is None and header == "no":
        return Body(table)
    if start is None and header == "auto" and not _has_header(table, context):
        return Body(table, _commented_names(comments, table, context))
    names, rows = table.row(0), table[1:]
    while len(rows) and len(table) - len(rows) < 4 and _describes_columns(rows, names, known):
        context.warn(f"skipped line {rows.lines[0]}, below the header, as a row of units or notes")
        rows = rows[1:]
    if usual_width(rows) == len(names) + 1 and _has_row_names(Body(rows), names, known is None):
        names = ["", *names]
    return Body(rows, names)


def without_repeated_header(body: Body, columns: list[int], context: Context) -> Table:
    """Drop the rows whose cells in these columns are the header's, as in files that were joined."""
    rows, names = body.rows, body.names or []
    is_header = np.full(len(rows), max(columns) < len(names))
    for column in columns:
        is_header &= is_header.any() and rows.column(column).equal(names[column])
    if not is_header.any():
        return rows
    context.warn(f"skipped line {rows.lines[is_header][0]}, which repeats the header")
    return rows[~is_header]


def is_labelled_square(names: list[str], body: Body) -> bool:
    """Whether most of the columns' names are also those of rows, over a grid of numbers."""
    columns = set(names) - {""}
    if len(columns) < 2 or len(body.rows) > 2 * len(names) + 2 or not body.is_grid(1):
        return False
    rows = set(body.rows.column(0).texts())
    if any(map(is_number, columns)):  # numbers agree in part by chance
        return all(map(TOTAL.fullmatch, columns ^ rows))
    return 2 * len(columns & rows) > len(columns)


def _describes_columns(rows: Table, names: list[str], known: set[str] | None) -> bool:
    """Whether the first row has no labels and no numbers, like `,,(kg)` or a rule of Markdown."""
    row, ends = rows.row(0, most=200), find_ends(names)
    if any(map(is_amount, row)):
        return False
    if known is not None:
        has_label = not known.isdisjoint(map(restore_formula, row))
        return not has_label and not _recurs(row, Body(rows[1:]), known)
    columns = ends[:2] if ends and ends.is_certain else (0, 1)
    return all(_NO_LABEL.fullmatch(text) for column, text in enumerate(row) if column in columns)


def _recurs(row: list[str], below: Body, known: set[str]) -> bool:
    """Whether some cell but not all stands again below, as the name of a part does."""
    cells = enumerate(row[:_TYPED_COLUMNS])
    again = {text: text in below.labels(column) for column, text in cells if text}
    return any(again[text] for text in again.keys() - known) and not all(again.values())


def _header_above_vertices(table: Table, known: set[str], context: Context) -> int | None:
    """Return the likeliest header among the rows above the first that names a vertex."""
    body, header = Body(table), context.options.header
    key = max(range(min(body.width, _TYPED_COLUMNS)), key=lambda at: len(known & body.labels(at)))
    wanted = {*map(folded, names_in_text(context.options.size_attribute))}
    ranks: dict[int, tuple[int, ...]] = {}
    doubtful: set[int] = set()
    for row, label in enumerate(table[:_MOST_TITLES].column(key).texts()):
        cells, below = table.row(row, most=200), Body(table[row + 1 :])
        headings, is_asked = sum(map(is_heading, cells)), not wanted.isdisjoint(map(folded, cells))
        amounts = [text for at, text in enumerate(cells) if at != key and is_amount(text)]
        is_vertex = restore_formula(label) in known  # though one may be called "vertex"
        if is_vertex and (ranks or headings < max(len(cells), 2) or _recurs(cells, below, known)):
            break
        is_prose = table.separator == " " and len(cells) > body.width and not cells[0].isupper()
        if len(cells) < max(body.width - 1, 2) or is_prose:
            continue
        if not amounts or not label or is_asked:
            is_header = bool(amounts) or not (is_amount(label) or _recurs(cells, below, known))
        else:  # it could be a vertex with no edge
            is_odd = below.is_numeric(key) or all(map(_YEAR.fullmatch, amounts))
            is_odd = is_odd or folded(label) in ("id", "vertex", "name", "label")
            is_header = header == "yes" or (header == "auto" and is_odd and not is_amount(label))
            doubtful |= {row} if header == "auto" else set()
        if is_header:
            ranks[row] = (is_asked, len(cells) >= body.width, bool(label), headings, not amounts)
    if (start := max(ranks, key=ranks.__getitem__, default=None)) in doubtful:
        context.warn(
            f"took line {table.lines[start]} as the header; if it is a vertex, set header to no"
        )
    return start


def _named_header(table: Table, context: Context) -> int | None:
    """Return the first row that has the column names of the options, or well-known ones."""
    options = context.options
    given = (options.source_column, options.target_column, options.weight_column)
    wanted = {folded(name) for name in given if name and not name.isdecimal()} - {"none"}
    for row in range(min(len(table), _MOST_TITLES)):
        names = table.row(row, most=200)
        ends = find_ends(names)
        if (ends and ends.is_certain) or (wanted and wanted <= set(map(folded, names))):
            body = Body(table[row + 1 :])
            above = (table.row(title, most=200) for title in range(row))
            full = [cells for cells in above if sum(map(bool, cells)) >= len(names)]
            labels = body.labels(0) | body.labels(1) if full else set()
            return None if any(labels.intersection(cells[:2]) for cells in full) else row
    return None


def _count_titles(table: Table, known: Container[str]) -> int:
    for row in range(min(len(table) - 1, _MOST_TITLES)):
        if restore_formula(table.row(row, most=1)[0]) in known or not _is_title(table[row:]):
            return row
    return min(len(table) - 1, _MOST_TITLES)


def _is_title(table: Table) -> bool:
    cells, body = [text for text in table.row(0, most=200) if text], Body(table[1:])
    width, is_set_apart = int(table.widths[0]), table.lines[1] > table.lines[0] + 1
    if len(cells) == 1 and is_number(cells[0]):  # the size of a matrix
        return width == 1 and cells[0] == str(len(body.rows)) == str(body.width)
    if body.rows.widths[:_TYPED_ROWS].max() < 2 or all(map(is_number, cells)):
        return False
    if len(cells) > 1 and width == body.width == len(cells) and not is_set_apart:
        return False
    if (body.labels(0) | body.labels(1)).intersection(cells if width > 2 else cells[:1]):
        return False
    below = body.rows.row(0, most=200)
    is_above_header = len(body.rows) > 1 and _is_header(below, Body(table[2:]))
    if table.separator == " ":
        may_be_names = width == body.width - 1 or find_ends(cells) is not None
        is_prose = width != body.width and not (may_be_names and _is_header(cells, body))
        return is_above_header or (is_prose and (is_set_apart or not any(map(is_number, cells))))
    return is_above_header or (len(cells) == 1 and (is_set_apart or " " in cells[0]))


def _without_margin(table: Table) -> Table:
    """Drop the empty columns to the left of the table."""
    margin = next(column for column, text in enumerate(table.row(0)) if text)
    empty = 0
    while empty < min(margin, _TYPED_COLUMNS) and table.column(empty).blank().all():
        empty += 1
    return table.without_columns(empty) if empty else table


def without_footer(table: Table, context: Context) -> Table:
    """Drop notes that stand in one cell, after an empty line."""
    tail = table[-_MOST_TITLES:]
    if table.separator == " " or tail.widths[-1] > 1 or (tail.widths == 1).all():
        return table
    notes = int((tail.widths[::-1] > 1).argmax())
    is_set_apart = tail.lines[-notes] > tail.lines[-notes - 1] + 1
    if (
        not is_set_apart
        or " " not in tail.row(-notes)[0]
        or table.widths.max() > 3 + len(table) // 2
    ):
        return table
    context.warn(f"skipped {tail.shown(-notes)} below the table, as a note")
    return table[:-notes]


def _has_header(table: Table, context: Context) -> bool:
    """Judge a first row without well-known names, with a warning where it could be either."""
    first, body = table.row(0), Body(table[1:])
    line, ends = table.lines[0], find_ends(first)
    if _is_header(first, body):
        is_plain = ends is not None and (ends.in_words or all(map(is_noun, first[:2])))
        is_plain = is_plain or not first[0] or first[:2] in _USUAL_PAIRS[:2]
        if not is_plain and not any(map(body.is_numeric, range(3))) and not body.is_grid(1):
            context.warn(f"took line {line} as a header; if it is an edge, set header to no")
        return True
    is_odd = not is_number(first[0]) and all(map(is_number, body.sample(0) + body.sample(1)))
    if len(first) > 1 and len(body.rows) > 1 and (is_odd or not any(map(is_number, first))):
        labels = body.labels(0) | body.labels(1)
        if is_odd or not (labels.intersection(first[:2]) or resembles(first[:2], labels)):
            context.warn(
                f"took line {line}, {table.shown(0)}, as an edge; "
                "if it names the columns, set header to yes"
            )
    return False


def _is_header(first: list[str], body: Body) -> bool:
    names = first[:_TYPED_COLUMNS]
    if len(first) < 2 or not len(body.rows):
        return False
    if not first[0] and all(first[1:]) and len(set(first)) == len(first) and body.sample(0):
        return True  # the blank corner of a matrix, or the name of an index
    if all(is_number(text) for text in names if text):
        return _is_numbering(first, body)
    if is_labelled_square(first[1:], body) or is_labelled_square(first, body):
        return True
    if len(first) > 2 and not any(map(is_number, names)):
        is_over_grid = bool(body.sample(1)) and body.is_grid(1)
        if is_over_grid or sum(map(body.is_numeric, range(len(names)))) >= 3:
            return True
    labels = body.labels(0) | body.labels(1)
    if labels.intersection(first[:2]) or any(text.lower() in MISSING for text in names):
        return False
    if any(map(is_weight, names[2:])) or (first[0].startswith("#") and find_ends(first)):
        return True
    if any(map(is_number, names[:3])):
        return _has_numbered_columns(first, body)
    return not resembles(first[:2], labels) and _reads_as_names(names, body)


def _reads_as_names(names: list[str], body: Body) -> bool:
    if any(body.is_numeric(column) and not is_number(name) for column, name in enumerate(names)):
        return True
    if all(map(TIME.fullmatch, body.sample(0) or [""])) and not TIME.fullmatch(names[0]):
        return True
    ends = find_ends(names)
    if ends is not None and ends.in_words and not any(" " in names[end] for end in ends[:2]):
        return True
    return sum(map(is_noun, names)) >= 2 or [name.lower() for name in names[:2]] in _USUAL_PAIRS


def _is_numbering(first: list[str], body: Body) -> bool:
    """Whether a row of numbers numbers the columns, as above a square matrix."""
    count = len(first)
    if first == ["0", "1", "2"][:count] and not body.is_numeric(0) and not body.is_numeric(1):
        return not (body.labels(0) | body.labels(1)).intersection(first)  # as pandas names them
    if count < 4 or len(body.rows) != count:
        return False
    if body.width == count + 1:
        return set(first) == set(body.rows.column(0).texts())
    return first in ([str(start + at) for at in range(count)] for start in (0, 1))


def _has_numbered_columns(first: list[str], body: Body) -> bool:
    """Whether this is like `Region,2019,2020,2021` above a two-mode table."""
    if len(first) < 4 or not all(text.isdecimal() for text in first[1:]) or not body.is_grid(1):
        return False
    keys = [(len(text), text) for text in first[1:]]
    is_rising = keys == sorted(set(keys))
    rows = body.rows.column(0).texts()
    is_matrix_row = len(first) == len(rows) + 2 and first[1] == "0"
    return is_rising and len(set(rows)) == len(rows) and not is_matrix_row


def resembles(cells: list[str], labels: set[str]) -> bool:
    """Whether the cells belong to the labels' series: n1 beside n7, or a beside c."""
    shapes = {re.sub(r"\d+", "0", label) for label in labels}
    letters = [ord(label) for label in labels if len(label) == 1 and label.isalpha()]
    return any(
        re.sub(r"\d+", "0", cell) in shapes
        or (len(cell) == 1 and any(cell not in "uv" or letter > ord("q") for letter in letters))
        for cell in cells
    )


def _has_row_names(body: Body, names: list[str], are_edges: bool) -> bool:
    """Whether the header lacks a name for the first column, as R writes it."""
    if not are_edges:  # after a comma, the extra cell is rather the end of a number
        return body.rows.separator in " \t" and (body.counts(0) or not is_noun(names[0]))
    if is_labelled_square(names, body):
        return True
    if len(names) == 2 or find_ends(names):
        return body.counts(0) and (len(names) > 2 or not _is_path(body))
    return bool(names[0]) and bool((body.rows.widths <= len(names) + 1).all())


def _is_path(body: Body) -> bool:
    """Whether a counting first column may hold sources, since weights follow the targets."""
    if not body.is_numeric(1) or not body.is_numeric(2):
        return body.is_numeric(2)
    starts = body.rows.cells.starts[body.rows.firsts[:1]]
    return body.rows.cells.data[starts[0] - 1] != ord('"')  # R quotes its row names


def _commented_names(comments: list[list[str]], table: Table, context: Context) -> list[str] | None:
    """Return the names in a comment like `# source target time weight`, if they matter."""
    for names in reversed(comments):
        if len(names) == usual_width(table) and (ends := find_ends(names)):
            is_timed = any(
                re.search("time|date|year|epoch|unix|stamp|^ts?$", name, re.I)
                for name in names[2:3]
            )
            is_asked = context.options.to_dict().keys() & {"source_column", "weight_column"}
            if (
                is_timed
                or is_asked
                or any(map(is_weight, names))
                or (ends.is_certain and ends.target > 1)
            ):
                return names
    return None
