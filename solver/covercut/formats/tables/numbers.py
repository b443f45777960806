"""Columns of weights and of vertex numbers."""

import math
from collections.abc import Callable

import numpy as np

from covercut.base.arrays import Bools, Int32s, Written
from covercut.base.decimals import LARGEST_EXACT_TOTAL
from covercut.base.errors import quote
from covercut.formats.context import Context, at_line
from covercut.formats.tables.cells import Cells
from covercut.formats.tables.scanning import BLANK, HAS_COMMA, HAS_POINT, MAYBE_GROUPED, UNPARSED
from covercut.formats.tables.table import Table
from covercut.formats.values import parse_number, weight_fault, whole_number
from covercut.graphs.edges import counted

LineOf = Callable[[int], int]  # from a cell's position to its line
Unused = bool | Callable[[int], bool]  # for all cells, or by a cell's position
_MARKS = {"point": ".", "comma": ","}
_BLOCK = 1 << 16  # cells turned into Python strings at a time, which bounds their memory


def read_weights(
    cells: Cells,
    line_of: LineOf,
    context: Context,
    separator: str | None = None,
    special: Callable[[str], float | None] = lambda _: None,
    unused: Unused = False,
) -> tuple[Written, Bools]:
    """Return the cells' weights, and which cells are blank.

    `separator` is that of a table whose writer's locale is unknown. `special` gives the value of
    other text that may stand for a weight. Cells that are `unused` as weights, but tell
    an edge from none, may be negative.
    """
    values, kinds = cells.decimals()
    present = int(np.bitwise_or.reduce(kinds)) if len(kinds) else 0
    if not present & ~(HAS_POINT | BLANK) and context.options.decimal != "comma":
        return _with_long_numbers(values, cells, "."), kinds == BLANK
    mark = _decimal_mark(cells, kinds, line_of, context, separator)
    foreign = HAS_COMMA if mark == "." else HAS_POINT
    pending = np.flatnonzero(kinds & (UNPARSED | foreign))
    for start in range(0, len(pending), _BLOCK):
        block = pending[start : start + _BLOCK]
        for cell, text in zip(block.tolist(), cells[block].texts(), strict=True):
            if (value := special(text)) is None:
                value = parse_number(text, mark)
            if (value or 0) < 0 and (unused(cell) if callable(unused) else unused):
                value = abs(value or 0)
            if value is None or not 0 <= value < math.inf:
                clash = value is None and kinds[cell] & foreign
                hint = f" with the decimal mark {mark!r}" if clash else ""
                raise at_line(line_of(cell), weight_fault(text, value) + hint)
            values[cell] = value + 0.0
    return _with_long_numbers(values, cells, mark), kinds == BLANK


def edge_weights(
    cells: Cells, rows: Table, context: Context, is_loop: Unused = False, noun: str = "edge"
) -> Written | None:
    """Return the weights in one cell of each row, with 1 for a blank; None if there are none."""
    if context.ignores_weights:
        return None
    weights, is_blank = read_weights(
        cells, rows.lines.item, context, rows.separator, unused=is_loop
    )
    if is_blank.all():
        return None
    if is_blank.any():
        count, line = int(np.count_nonzero(is_blank)), rows.lines[is_blank.argmax()]
        context.warn(f"gave weight 1 to {counted(count, noun)} without one, first on line {line}")
        weights[is_blank] = 1
    return weights


def _with_long_numbers(values: Written, cells: Cells, mark: str) -> Written:
    """Read again the cells that may have more digits than their float."""
    if values.max(initial=0) < LARGEST_EXACT_TOTAL:
        return values
    long, values = np.flatnonzero(values >= LARGEST_EXACT_TOTAL), values.astype(object)
    pairs = zip(cells[long].texts(), values[long], strict=True)
    values[long] = [abs(parse_number(text, mark) or value) for text, value in pairs]
    return values


def _decimal_mark(
    cells: Cells, kinds: np.ndarray, line_of: LineOf, context: Context, separator: str | None
) -> str:
    """A side table's own cells go before the option, which may be meant for the graph alone."""
    if (given := _MARKS.get(context.options.decimal)) and context.known is None:
        return given
    points, commas = (int(np.count_nonzero(kinds == kind)) for kind in (HAS_POINT, HAS_COMMA))
    for text in cells[np.flatnonzero(kinds == UNPARSED)[:1000]].texts():  # such as 1.234,5
        by_point, by_comma = (parse_number(text, mark) is not None for mark in ".,")
        points, commas = points + (by_point > by_comma), commas + (by_comma > by_point)
    if points or commas:
        return "." if points >= commas else ","
    if given:
        return given

    # Every mark that is left stands before exactly three digits.
    with_point, with_comma = (kinds == kind + MAYBE_GROUPED for kind in (HAS_POINT, HAS_COMMA))
    is_foreign = separator == ";"
    if separator and with_point.any() and (kinds == 0).any():  # 1.200 beside 7 suggests thousands
        is_foreign |= bool((cells.data[cells.ends[with_point] - 1] == ord("0")).any())
    if not with_comma.any() and not (is_foreign and with_point.any()):
        return "."
    cell = int((with_comma if with_comma.any() else with_point).argmax())
    example, mark = quote(cells.text(cell)), "," if with_comma.any() else "."
    # Semicolons go with decimal commas; a column with a point in every cell has fixed decimals.
    is_likely = not with_point.any() if mark == "," else not (kinds == 0).any()
    if separator == ";" and is_likely:
        context.warn(f"read {example} as a decimal; if it means thousands, set decimal")
        return mark
    raise at_line(
        line_of(cell),
        f"the weight {example} may have decimals or thousands; set decimal to point or comma",
    )


def read_vertices(cells: Cells, count: int, line_of: LineOf) -> Int32s:
    """Return, counted from 0, the vertices that the cells number from 1 to `count`."""
    vertices = cells.integers()
    if len(vertices) and not 1 <= vertices.min() <= vertices.max() <= count:
        for cell in np.flatnonzero((vertices < 1) | (vertices > count)).tolist():
            number = whole_number(text := cells.text(cell))
            if number is None:
                raise at_line(line_of(cell), f"expected a vertex number, found {quote(text)}")
            if not 1 <= number <= count:
                problem = f"there is no vertex {number}: the header declares vertices 1 to {count}"
                raise at_line(line_of(cell), problem)
            vertices[cell] = number
    vertices -= 1
    return vertices
