"""Noticing nets in a table that was read, or refused, as edges."""

from collections.abc import Iterator

import numpy as np

from covercut.formats.column_names import (
    find_ends,
    find_pin_columns,
    is_series,
    is_weight,
    numbers_pins,
)
from covercut.formats.tables.headers import Body
from covercut.formats.tables.table import Table
from covercut.formats.values import is_number

NETS_HINT = "if each row is a net, such as a basket or a transaction, set format to nets"
_PINS_HINT = "if each row is a net and one of its vertices, or a list of them, set format to pins"
_SAMPLE_ROWS, _SAMPLE_CELLS = 300, 50  # read to guess; more are surer but slower
_SURE_NET_WORDS = ("net", "hyperedge", "transaction", "txn", "tx", "basket")


def net_readings(body: Body, refused: Table | None = None) -> Iterator[str]:
    """Name the format of nets that the rows also fit.

    If the body's table was `refused`, any that is ragged fits: its titles may have been nets.
    """
    names = body.names or []
    if not len(body.rows) or _names_an_edge(names):
        return
    is_ragged = False
    if refused is not None:
        widths = refused.without(refused.starting_with(b"#%")).widths
        is_ragged = len(widths) > 0 and bool(np.ptp(widths) > 0 or widths[0] == 1)
    first = names or body.rows.row(0, most=_SAMPLE_CELLS)
    if (
        len(first) == body.width
        and find_pin_columns(first, _SURE_NET_WORDS)
        and not is_series(first[1:])
    ):
        yield _PINS_HINT
    elif is_ragged or _holds_further_labels(body):
        yield NETS_HINT


def is_plain_matrix(body: Body) -> bool:
    """Whether a table that was read as a matrix has a header or a shape that nets would not."""
    if body.names:
        return not numbers_pins(body.names)
    steps = np.diff(body.rows.widths)
    return bool((steps == steps[:1]).all()) or any("0" in row[1:] for row in _rows(body.rows))


def are_surely_lists(body: Body) -> bool:
    """Whether rows of several lengths hold labels throughout, so that edges would drop some."""
    lengths = np.flatnonzero(np.bincount(body.rows.widths))
    if len(lengths) < 2 or lengths[-1] < 3 or not _holds_further_labels(body):
        return False
    ends, further = _split(body.rows)
    if body.names and not is_series(body.names[1:]):
        return False
    is_long = len(lengths) > 2 and lengths[-1] > 3
    may_be_amounts = any(map(is_number, further))
    return 2 * sum(map(ends.__contains__, further)) > len(further) and (
        is_long or not may_be_amounts
    )


def _names_an_edge(names: list[str]) -> bool:
    ends = find_ends(names)
    return ends is not None and (ends.in_words or any(map(is_weight, names)))


def _holds_further_labels(body: Body) -> bool:
    """Whether the cells after the first two are more like labels than like weights or notes."""
    names, widths = body.names or [], body.rows.widths
    if widths.max() < 3 or _names_an_edge(names):
        return False
    if numbers_pins(names):
        return True
    ends, further = _split(body.rows)
    is_ragged = bool(np.ptp(widths) > 0)
    if not all(map(str.isdecimal, ends)):
        words = [text for text in further if not is_number(text)]
        # Where rows have one length, a first column that stands apart may just number the edges.
        is_shared = not (ends if is_ragged else body.labels(0)).isdisjoint(words)
        return 2 * len(words) > len(further) and (is_shared or (is_ragged and not names))
    if not all(map(str.isdecimal, further)) or (names and not is_series(names[1:])):
        return False
    # Three whole numbers in every row are just what a weighted edge list has.
    last = {row[-1] for row in _rows(body.rows) if row[3:]}
    return is_ragged or 2 * len(last & ends) > len(last)


def _rows(rows: Table) -> list[list[str]]:
    """Return the first rows, and the first that are longest, which may come late."""
    head = np.arange(min(len(rows), _SAMPLE_ROWS))
    longest = np.flatnonzero(rows.widths == rows.widths.max())[:_SAMPLE_ROWS]
    return [rows.row(row, most=_SAMPLE_CELLS) for row in {*head.tolist(), *longest.tolist()}]


def _split(rows: Table) -> tuple[set[str], list[str]]:
    """Return the labels of the first two columns, and the cells after them."""
    sample = _rows(rows)
    ends = {text for row in sample for text in row[:2] if text}
    return ends, [text for row in sample for text in row[2:] if text]
