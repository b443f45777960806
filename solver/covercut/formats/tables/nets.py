"""Tables with a net in each row, such as baskets or a log of transactions."""

import re

import numpy as np

from covercut.base.arrays import Bools
from covercut.base.errors import InputError
from covercut.formats.column_names import (
    choose,
    is_net_column,
    is_noun,
    is_series,
    is_weight,
    matching,
)
from covercut.formats.context import Context
from covercut.formats.tables.comments import split_comments
from covercut.formats.tables.headers import resembles, without_footer
from covercut.formats.tables.numbers import edge_weights
from covercut.formats.tables.pin_cells import nets_graph
from covercut.formats.tables.table import Table
from covercut.formats.values import is_number
from covercut.graphs.graph import Graph

_MOST_TITLES, _SAMPLE_CELLS = 5, 2000  # bound the time of a guess
_PLACE = re.compile(r"(item|key|pin|member|vertex|node)s?(\(s\))?", re.I)


def read_nets(table: Table, context: Context) -> Graph:
    rows = split_comments(table, context, is_ragged=True)[0]
    if not len(rows):
        raise InputError("the file is empty: it holds no nets")
    context.warn_of_idle(["target_column"], "a net on each line")
    names, rows = _without_header(_without_titles(without_footer(rows, context), context), context)
    if not len(rows):
        raise InputError("the file is empty: it has a header but no nets")
    name, weight = _own_columns(names, rows, context)
    cells = rows.flattened()
    is_pin, firsts = ~cells.blank(), np.cumsum(rows.widths) - rows.widths
    for column in (column for column in (name, weight) if column is not None):
        is_pin[(firsts + column)[rows.widths > column]] = False
    context.check_pins(int(np.count_nonzero(is_pin)))
    owners = np.repeat(np.arange(len(rows), dtype=np.int32), rows.widths)
    if not is_pin.all():
        cells, owners = cells[is_pin], owners[is_pin]
    given = None if weight is None else edge_weights(rows.column(weight), rows, context, noun="net")
    weights = np.ones(len(rows)) if given is None else given
    graph = nets_graph("nets", cells, owners, weights, context)
    is_unnamed = name is None and weight is None and graph.nets is not None
    return graph.with_warnings(_doubts_about_first_pins(graph) if is_unnamed else ())


def _recurs(rows: Table) -> bool:
    """Whether a label of the first row stands in another row too, unless that is a copy of it."""
    first, below = rows.row(0, most=20), rows[1:]
    cells = below.without(_are_copies(below, rows.row(0))).flattened()
    return any(cells.equal(text).any() for text in first if text)


def _are_copies(rows: Table, cells: list[str]) -> Bools:
    is_copy = rows.widths == len(cells)
    for column, text in enumerate(cells[:20]):
        is_copy[is_copy] = rows[is_copy].column(column).equal(text)
    return is_copy


def _sample(rows: Table) -> set[str]:
    return set(rows[:_SAMPLE_CELLS].flattened()[:_SAMPLE_CELLS].texts()) - {""}


def _without_titles(rows: Table, context: Context) -> Table:
    """Drop the words above an empty line, if they are all that stands apart, and name no vertex."""
    gaps = np.flatnonzero(np.diff(rows.lines[: 4 * _MOST_TITLES]) > 1) + 1
    if context.options.header == "no" or not len(gaps) or gaps[-1] > _MOST_TITLES:
        return rows
    titles, body = rows[: gaps[-1]], rows[gaps[-1] :]
    words, labels = sorted(_sample(titles)), _sample(body)
    if rows.separator == " ":
        is_prose = not resembles(words, labels) and all(map(is_number, labels))
    else:
        is_prose = all(" " in word for word in words) and titles.widths.max() == 1
    if len(body) < 2 or any(body.flattened().equal(word).any() for word in words[:20]):
        return rows
    if not is_prose:
        if context.options.header == "auto" and not resembles(words, labels):
            context.warn(f"took {titles.shown(0)} as a net; if it is a title, put # before it")
        return rows
    context.warn(
        f"skipped {titles.shown(0)} above the table, as a title; if it is a net, set header to no"
    )
    return body


def _without_header(rows: Table, context: Context) -> tuple[list[str], Table]:
    header, names = context.options.header, rows.row(0)
    if header == "no" or (header == "auto" and not _has_header(rows, context)):
        return [], rows
    rows = rows[1:]
    if (is_copy := _are_copies(rows, names)).any():
        context.warn(f"skipped line {rows.lines[is_copy][0]}, which repeats the header")
    return names, rows.without(is_copy)


def _has_header(rows: Table, context: Context) -> bool:
    options, names = context.options, rows.row(0, most=200)
    wanted = (options.source_column, None if context.ignores_weights else options.weight_column)
    if any(name and not name.isdecimal() and matching(name, names) for name in wanted):
        return True
    if not names[0] and is_series(names[1:]) and not rows[1:].column(0).blank().any():
        return True  # the blank corner above an index, as pandas writes it
    if len(rows) < 2 or _recurs(rows):
        return False
    names, labels = [name for name in names if name], _sample(rows[1:])
    places = [name for name in names if not (is_net_column(name) or is_weight(name))]
    is_numbered = is_series(places) and not resembles(places[:1], labels)
    if is_numbered or (len(places) == 1 and _PLACE.fullmatch(places[0])):
        context.warn(f"took line {rows.lines[0]} as a header; if it is a net, set header to no")
        return True
    is_odd = all(map(is_number, labels)) and not is_number(names[0])
    is_prose = len(names) == 1 and names[0].count(" ") > max(v.count(" ") for v in labels or [""])
    is_indented = rows.column(0).blank()[:2].tolist() == [True, False]
    if (
        is_odd
        or is_prose
        or is_indented
        or (all(map(is_noun, places)) and not resembles(names, labels))
    ):
        context.warn(
            f"took line {rows.lines[0]}, {rows.shown(0)}, as a net; "
            "if it is a header or a title, set header to yes"
        )
    return False


def _own_columns(names: list[str], rows: Table, context: Context) -> tuple[int | None, int | None]:
    """Return the columns of a net's name and of its weight, which hold no pins."""
    options, width = context.options, max(int(rows.widths.max()), len(names))
    name = next((at for at, text in enumerate(names) if is_net_column(text) or not text), None)
    weight = next((at for at, text in enumerate(names) if is_weight(text)), None)
    if options.source_column:
        name = choose("source_column", options.source_column, names, width)
    elif name is None and _end_in_colons(rows):  # as in `t1: a b`
        name = 0
    elif name is not None and not names[name] and (name or not is_series(names[1:])):
        name = None  # only an index has a blank name
    if options.weight_column and not context.ignores_weights:
        weight = choose("weight_column", options.weight_column, names, width)
    if name is not None and name == weight:
        raise InputError("source_column and weight_column must be different columns")
    return name, weight


def _end_in_colons(rows: Table) -> bool:
    firsts = rows.column(0)
    return bool((~firsts.blank() & (firsts.data[firsts.ends - 1] == ord(":"))).all())


def _doubts_about_first_pins(graph: Graph) -> list[str]:
    assert graph.nets is not None
    starts, pins, _ = graph.nets
    firsts = pins[starts[:-1][graph.nets.lengths > 0]]
    counts = np.bincount(pins)
    if len(firsts) < 3 or (counts[firsts] > 1).any() or counts.max() == 1:
        return []
    return [
        "each line starts with a label that no other line has; "
        "if that is the net's name and no vertex, set source_column to 1"
    ]
