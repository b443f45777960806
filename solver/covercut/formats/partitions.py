"""The part of each vertex, from a file or from whatever a Python caller holds."""

import re
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from covercut.base.errors import InputError, listed, nearest_match, quote
from covercut.base.options import Label, Options, Part, label_text, option
from covercut.formats.binary import read_lists
from covercut.formats.context import at_line
from covercut.formats.options import ReadOptions
from covercut.formats.reading import build
from covercut.formats.side_files import GRAPH_FORMATS, Side
from covercut.formats.tables.comments import split_comments
from covercut.formats.tables.table import Table
from covercut.formats.tables.vertex_tables import VertexTable
from covercut.formats.values import is_number, parse_number
from covercut.formats.writers.escaping import restore_formula
from covercut.graphs.part_names import GivenPartition
from covercut.graphs.spellings import as_seen

_BETWEEN = re.compile(r"\s*[,;\s]\s*")
_SAMPLE_ROWS = 50  # checked for lists of members before the whole table is split into labels
_NO_PART = re.compile(r"<\w+>|[-–?]|#?n/?a|nan|null|none|unassigned|unplaced|pending", re.I)


class _Parts(Options):
    part: dict[Label, Part] = option(None, "the part of each vertex")


def read_partition(
    side: Side, part_names: Sequence[str] | None = None, count: int | None = None
) -> GivenPartition:
    """Return the parts as they are given. `part_names` and their `count` help to find them.

    Only `initial` may mark a vertex as in no part, or have rows for those that the graph lacks.
    """
    names, is_start = part_names or (), side.option == "initial"
    with side.naming():
        side.open_sheet(lambda table: table.part_column(names, count)[1])
        values = _in_own_format(side)
        lines: dict[int | str, int] = {}
        if values is None and (table := side.table()):
            values, lines = _in_table(table, names, count, is_start)
        elif values is None:
            values = _in_values(side)
        values = _checked(values)
        parts = set(values.values())
        if marks := _marks_of_no_part(parts - {""}, names, count) if is_start else []:
            side.context.warn(f"took {listed(marks)} to mean that a vertex is in no part yet")
        if unplaced := parts & {"", *marks}:
            values = {label: part for label, part in values.items() if part not in unplaced}
        if not values and side.format:
            raise InputError("the file gives no vertex a part")
        numbers = {p: parse_number(p) if isinstance(p, str) else p for p in parts}
    return GivenPartition(values, numbers, side.claims, side.name, lines, side.warnings)


def _in_own_format(side: Side) -> dict[str, Any] | None:
    """Read what is no table of vertices. Its digits are numbers, even if a part has that name."""
    content, labels = side.content, side.graph.labels
    if side.format == "binary":
        _, groups, members = read_lists(content, side.context.limits, "group")
        if len(outside := members[(members < 0) | (members >= len(labels))]):
            raise InputError(f"binary file: the graph has no vertex {outside[0]}")
        return _placed_once(zip([labels[v] for v in members], groups.tolist(), strict=True))
    if side.format in GRAPH_FORMATS:
        scratch = replace(side.context, options=ReadOptions(), warnings=[])
        builder = build(content, side.format, scratch)
        labels, (parts, names) = builder.labels(), builder.vertices.parts.values()
        named = {_as_number(parts.get(vertex)): str(name) for vertex, name in names.items()}
        if named and named.keys() <= set(range(len(named))):
            side.claims["part_names"] = [named[part] for part in range(len(named))]
        elif named:  # a part is empty, so not all names are here
            return {labels[vertex]: str(name) for vertex, name in names.items()}
        return {labels[vertex]: _as_number(part) for vertex, part in parts.items()}
    if not isinstance(content, Table) or not len(rows := split_comments(content, side.context)[0]):
        return None
    if np.count_nonzero(rows.widths > 1) > ((first := rows.row(0)[0]).lower() == "*vertices"):
        return _in_lists(rows, side.known)
    has_title = len(rows) == len(labels) + 1 and not is_number(first)
    side.content = [*map(_as_number, rows[has_title:].column(0).texts())]
    return dict(side.by_label())


def _in_lists(table: Table, known: set[str]) -> dict[str, Any] | None:
    """Read a row or a column for each part, if nearly all its cells name different vertices."""

    def members(cells: Iterable[str]) -> list[str]:
        split = ([cell] if cell in known else _BETWEEN.split(cell) for cell in cells)
        return [*filter(None, chain(*split))]

    def are_members(labels: list[str]) -> bool:
        return len(set(labels)) == len(labels) and 4 * len(known & {*labels}) > 3 * len(labels)

    has_header = known.isdisjoint(members(first := table.row(0)))
    head = table[has_header:_SAMPLE_ROWS].without_columns(1)
    later = members(head.flattened().texts())
    may_be_parts = all(text.isdecimal() and int(text[:9]) <= len(head) for text in later)
    if may_be_parts or not are_members(later):
        return None
    rows = [table.row(row) for row in range(has_header, len(table))]
    if has_header and are_members([v for row in rows for v in row if v]):
        return {v: name for row in rows for name, v in zip(first, row, strict=False) if v}
    is_named = not are_members([row[0] for row in rows])
    names = [row[0].removesuffix(":") if is_named else part for part, row in enumerate(rows)]
    groups = [members(row[is_named:]) for row in rows]
    if max(map(len, groups)) < 2 or not are_members([*chain(*groups)]):
        return None
    return {label: name for name, group in zip(names, groups, strict=True) for label in group}


def _as_number(part: Any) -> int | str:
    return int(part) if str(part).isdecimal() and len(str(part)) < 16 else str(part)


def _in_table(
    table: VertexTable, names: Sequence[str], count: int | None, may_have_others: bool
) -> tuple[dict[str, Any], dict[int | str, int]]:
    """Return each vertex's part, and the first line of each part."""
    values: dict[str, Any] = {}
    lines: dict[Any, int] = {}
    column = table.part_column(names, count)[0]
    rows, labels = table.rows([column])
    cells = rows.column(column).texts()
    seen = {as_seen(name): name for name in names}
    parts = {cell: restore_formula(cell) for cell in dict.fromkeys(cells)}
    parts = {c: p if p in names else seen.setdefault(as_seen(p), p) for c, p in parts.items()}
    for line, label, part in zip(rows.lines.tolist(), labels, map(parts.get, cells), strict=True):
        if not may_have_others and label not in table.known:
            hint = nearest_match(label, table.known) or "; vertex_weights can add one with no edge"
            raise at_line(line, f"the graph has no vertex {quote(label)}{hint}")
        if values.setdefault(label, part) != part:
            raise at_line(line, f"the vertex {quote(label)} is in two parts")
        lines.setdefault(part, line)
    return values, lines


def _in_values(side: Side) -> Any:
    """Read a part for each vertex, or each part's members."""
    value = side.content
    groups = dict(enumerate(value)) if isinstance(value, list | tuple) else value
    members = groups.values() if isinstance(groups, Mapping) else ()
    if members and all(isinstance(group, Set | list | tuple) for group in members):
        return _placed_once((label_text("a group", v), p) for p in groups for v in groups[p])
    return side.by_label()


def _placed_once(entries: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    parts: dict[str, Any] = {}
    for label, part in entries:
        if parts.setdefault(label, part) != part:
            raise InputError(f"the vertex {quote(label)} is in two parts")
    return parts


def _checked(values: Any) -> dict[str, int | str]:
    if isinstance(values, Mapping):
        if {*map(type, values)} <= {str} and {*map(type, values.values())} <= {int, str}:
            return dict(values)
        values = {label: p for label, p in values.items() if str(p) not in ("None", "nan", "<NA>")}
    return _Parts(part=values).part or {}


def _marks_of_no_part(parts: set[int | str], names: Sequence[str], count: int | None) -> list[str]:
    marks = [p for p in parts if isinstance(p, str) and _NO_PART.fullmatch(p) and p not in names]
    others = parts.difference(marks)
    has_room = not names and len(others) < (count or len(parts))
    is_region = has_room and not any(is_number(str(part)) for part in others)
    return sorted(mark for mark in marks if mark != "NA" or not is_region)
