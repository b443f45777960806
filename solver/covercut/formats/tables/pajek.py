"""Pajek networks: *Vertices, then *Edges, *Arcs, *Edgeslist, *Arcslist or *Matrix."""

import re
from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Floats, Int32s
from covercut.base.errors import InputError, quote
from covercut.formats.context import Context, numbered_labels
from covercut.formats.tables.numbers import read_vertices, read_weights
from covercut.formats.tables.table import Table, split_table
from covercut.formats.values import whole_number
from covercut.graphs.graph import Graph

_MOST_SECTIONS = 10_000  # each is read by its own Python calls, so very many would be slow
_RELATION = re.compile(rb"(?<![^\r\n])[ \t]*\d+:(?=[ \t]*\d)")  # as in `2: 1 3`
# As in `1 3 [2-5,7]`, outside quotes.
_TIMES = re.compile(rb'\[[\d \t,*-]*\](?=(?:[^"\r\n]*+"[^"\r\n]*+")*+[^"\r\n]*+(?!"))')


class _Arcs(NamedTuple):
    sources: Int32s
    targets: Int32s
    weights: Floats | None = None


def read_pajek(text: bytes, context: Context) -> Graph:
    table = split_table(_without_relations_and_times(text, context), " ", context.limits)
    table = table.without(table.starting_with(b"%#"))
    heads = np.flatnonzero(table.starting_with(b"*"))[: _MOST_SECTIONS + 1].tolist()
    if len(heads) > _MOST_SECTIONS:
        raise table.refusal(heads[_MOST_SECTIONS], f"the file has over {_MOST_SECTIONS} sections")
    labels: list[str] = []
    first_mode, groups, previous, kinds = 0, [], "", set()
    if len(table) and heads[:1] != [0]:
        if not heads or table.row(heads[0])[0].lower() not in ("*vertices", "*network"):
            raise table.refusal(0, f"expected *Vertices, found {table.shown(0)}")
        context.warn(f"skipped {table.shown(0)} above the network, as a title")
    for head, end in zip(heads, [*heads[1:], len(table)], strict=False):
        keyword, *counts = table.row(head, most=3)
        keyword, rows = keyword.lower(), table[head + 1 : end]
        if keyword == "*vertices" and not labels and previous in ("", "*network"):
            labels, first_mode = _vertices(table[head:], counts, rows, context)
        elif keyword in ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy") or (
            keyword == "*vertices" and previous in ("*partition", "*vector", "*permutation")
        ):
            context.warn("ignored the partitions and vectors of the Pajek project")
        elif keyword in ("*vertices", "*network") and labels:
            raise table.refusal(head, "the file holds several networks; keep one")
        elif keyword in _SECTIONS and labels:
            groups.append(_SECTIONS[keyword](rows, len(labels), first_mode, context))
            kinds |= {keyword.removesuffix("list")} if len(rows) else set()
        elif keyword not in ("*network", "*description"):
            expected = "*Edges, *Arcs or *Matrix" if labels else "*Vertices"
            raise table.refusal(head, f"expected {expected}, found {quote(keyword)}")
        previous = keyword
    if not labels:
        raise InputError("the graph is empty: a Pajek file needs *Vertices and a count above 0")
    groups.append(_Arcs(np.empty(0, np.int32), np.empty(0, np.int32)))
    weights = None
    if any(group.weights is not None for group in groups):
        weights = np.concatenate([np.ones(len(s)) if w is None else w for s, _, w in groups])
    sources, targets = (np.concatenate([group[end] for group in groups]) for end in (0, 1))
    directed = None if kinds == {"*matrix"} else bool(kinds - {"*edges"})
    return context.graph("pajek", labels, sources, targets, weights, directed=directed)


def _without_relations_and_times(text: bytes, context: Context) -> bytes:
    for sign, pattern, what in ((b":", _RELATION, "relations"), (b"[", _TIMES, "time intervals")):
        if sign in text:
            text, count = pattern.subn(b"", text)
            if count:
                context.warn(f"merged all the {what} of the network")
    return text


def _vertices(
    head: Table, counts: list[str], rows: Table, context: Context
) -> tuple[list[str], int]:
    """Return the labels, and the size of the first mode of a two-mode network."""
    count, first_mode = [*map(whole_number, counts), None, None][:2]
    if count is None or (first_mode or 0) > count:
        raise head.refusal(0, f"expected *Vertices and their number, found {head.shown(0)}")
    context.limits.check("vertices", count)
    vertices = read_vertices(rows.column(0), count, rows.lines.item)
    is_first = np.zeros(len(rows), bool)
    is_first[np.unique(vertices, return_index=True)[1]] = True
    rows.require(is_first, "each vertex once (is *Edges missing?)")
    names = rows.column(1)[np.argsort(vertices)].texts()
    if len(set(names) - {""}) == count:
        return names, first_mode or 0
    if any(names):
        context.warn("vertices go by their ids, since some labels are missing or equal")
    return numbered_labels(count), first_mode or 0


def _pairs(rows: Table, count: int, first_mode: int, context: Context) -> _Arcs:
    rows.require(rows.widths >= 2, "two vertex numbers")
    sources, targets = (read_vertices(rows.column(end), count, rows.lines.item) for end in (0, 1))
    # Drawing settings, such as `c Blue`, may follow the weight or stand in its place.
    third = rows.column(2)
    is_setting = np.zeros(len(rows), bool)
    for setting in ("c", "p", "l", "w", "s", "a") if (rows.widths > 3).any() else ():
        is_setting |= third.equal(setting) & (rows.widths > 3)
    weighted = np.flatnonzero(~is_setting & ~third.blank())
    if context.ignores_weights or not len(weighted):
        return _Arcs(sources, targets)
    given = read_weights(third[weighted], rows.lines[weighted].item, context)[0]
    weights = np.ones(len(rows), given.dtype)
    weights[weighted] = given
    return _Arcs(sources, targets, weights)


def _lists(rows: Table, count: int, first_mode: int, context: Context) -> _Arcs:
    lists = rows.without_columns(1)
    owners = read_vertices(rows.column(0), count, rows.lines.item)
    targets = read_vertices(lists.flattened(), count, np.repeat(rows.lines, lists.widths).item)
    return _Arcs(np.repeat(owners, lists.widths), targets)


def _matrix(rows: Table, count: int, first_mode: int, context: Context) -> _Arcs:
    height, width = (first_mode, count - first_mode) if first_mode else (count, count)
    cells = rows.flattened()
    if len(cells) != height * width:
        raise InputError(
            f"*Matrix must hold {height} rows of {width} values, but it has {len(cells)} values"
        )
    unused = context.ignores_weights or (not first_mode and (lambda at: at % (count + 1) == 0))
    values = read_weights(cells, np.repeat(rows.lines, rows.widths).item, context, unused=unused)[0]
    stored = np.flatnonzero(values).astype(np.int32)
    sources, targets = np.divmod(stored, max(width, 1))
    weights = None if (values[stored] == 1).all() else values[stored]
    return _Arcs(sources, targets + first_mode, weights)


_SECTIONS = {
    "*edges": _pairs,
    "*arcs": _pairs,
    "*edgeslist": _lists,
    "*arcslist": _lists,
    "*matrix": _matrix,
}
