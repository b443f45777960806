"""Reading a value for each vertex: a partition, or vertex weights."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from covercut.base.errors import InputError, nearest_match, quote
from covercut.base.limits import Limits
from covercut.formats.binary import looks_binary, read_lists
from covercut.formats.context import Context
from covercut.formats.decoding import to_utf8
from covercut.formats.detection import detect_format
from covercut.formats.options import ReadOptions
from covercut.formats.reading import build
from covercut.formats.structured.json_graphs import load_json
from covercut.formats.tables.column_names import folded, is_weight
from covercut.formats.tables.comments import split_comments
from covercut.formats.tables.headers import MISSING, resembles
from covercut.formats.tables.numbers import read_weights
from covercut.formats.tables.separators import open_table
from covercut.formats.tables.table import Table
from covercut.formats.unpacking import Source, is_workbook, read_source, unpack
from covercut.formats.values import as_label, as_weight, is_number, parse_number
from covercut.formats.writers.escaping import restore_formula

_VERTEX_NAMES = ("vertex", "node", "id", "label", "name")
_PART_NAMES = (
    *("part", "partition", "block", "community", "cluster", "group"),
    *("modularity_class", "class", "membership", "truth"),
)
_WEIGHT_NAMES = ("weight", "vertex_weight", "node_weight", "size")
Entry = tuple[str, str, Any]  # where it stands, a label and its value


def read_partition(
    source: Source, labels: Sequence[str], limits: Limits | None = None
) -> dict[str, int]:
    """Return the part of each vertex that the file names, which need not be all of `labels`.

    Parts that are not whole numbers are names, and are numbered in order of appearance.

    Raises
    ------
    InputError
        If the file is malformed, names an unknown vertex or puts a vertex in two parts.
    """
    known = set(labels)
    entries = list(_partition_entries(*_open(source, limits), labels, known))
    numbers = _part_numbers(entries)
    assignment: dict[str, int] = {}
    for place, label, value in entries:
        if label not in known:
            hint = nearest_match(label, labels)
            raise InputError(f"{place}the graph has no vertex {quote(label)}{hint}")
        if assignment.setdefault(label, numbers[value]) != numbers[value]:
            raise InputError(f"{place}the vertex {quote(label)} is in two parts")
    if not assignment:
        raise InputError("the partition file gives no vertex a part")
    return assignment


def read_vertex_weights(source: Source, limits: Limits | None = None) -> dict[str, float]:
    """Return the weights in a table of labels and weights, or in a JSON object."""
    data, context = _open(source, limits)
    if not is_workbook(data):
        data = to_utf8(data, context)
        if detect_format(data, context.extension) == "json":
            return _json_weights(load_json(data, context.limits))
    rows, label_column, value_column = _columns(_table(data, context), _WEIGHT_NAMES, set())
    cells = rows.column(value_column)
    values, is_blank = read_weights(cells, rows.lines.item, context, rows.separator)
    rows.require(~is_blank, "a vertex and its weight")
    weights: dict[str, float] = {}
    for row, (label, value) in enumerate(
        zip(rows.column(label_column).texts(), values.tolist(), strict=True)
    ):
        if weights.setdefault(label, value) != value:
            raise rows.refusal(row, f"the vertex {quote(label)} has two weights")
    return weights


def _open(source: Source, limits: Limits | None) -> tuple[bytes, Context]:
    limits = limits or Limits.from_environment()
    data, extension = unpack(*read_source(source, limits), limits)
    return data, Context(ReadOptions(), limits, extension)


def _table(data: bytes, context: Context) -> Table:
    if is_workbook(data):
        from covercut.formats.tables.workbook import read_sheets

        return max(read_sheets(data, context).values(), key=len)
    table = split_comments(open_table(data, context), context)[0]
    if not len(table):
        raise InputError("the file is empty")
    return table


def _partition_entries(
    data: bytes, context: Context, labels: Sequence[str], known: set[str]
) -> Iterable[Entry]:
    if looks_binary(data) and not is_workbook(data):
        _, groups, members = read_lists(data, context.limits, "group")
        if len(outside := members[(members < 0) | (members >= len(labels))]):
            raise InputError(f"binary file: the graph has no vertex {outside[0]}")
        return (
            ("", labels[v], str(g)) for v, g in zip(members.tolist(), groups.tolist(), strict=True)
        )
    if not is_workbook(data):
        data = to_utf8(data, context)
        format = detect_format(data, context.extension)
        if format == "json":
            return _json_entries(load_json(data, context.limits), labels)
        if format in ("graphml", "gexf", "gml", "dot"):
            builder = build(data, format, context)
            names = builder.labels()
            return (("", names[vertex], part) for vertex, part in builder.parts.items())
    table = _table(data, context)
    if np.count_nonzero(table.widths > 1) <= (table.row(0)[0].lower() == "*vertices"):
        has_title = len(table) == len(labels) + 1 and not is_number(table.row(0)[0])
        return _in_order(table[has_title:].column(0).texts(), labels)
    rows, label_column, value_column = _columns(table, _PART_NAMES, known)
    cells = rows.column(label_column).texts()
    restored = [restore_formula(cell) for cell in cells]
    names = restored if known.issuperset(restored) or not known.issuperset(cells) else cells
    places = map("line {}: ".format, rows.lines.tolist())
    return zip(places, names, rows.column(value_column).texts(), strict=True)


def _in_order(values: list[str], labels: Sequence[str]) -> Iterable[Entry]:
    if len(values) != len(labels):
        raise InputError(
            f"the file lists {len(values)} parts, one for each vertex, "
            f"but the graph has {len(labels)} vertices"
        )
    return zip([""] * len(labels), labels, values, strict=True)


def _columns(table: Table, value_names: Sequence[str], known: set[str]) -> tuple[Table, int, int]:
    """Return the rows of data, the column of labels and the column of values."""
    noun = value_names[0]
    if (table.widths[1:5] > 1).any() and table.widths[0] == 1 and table.row(0)[0] not in known:
        table = table[int((table.widths[:5] > 1).argmax()) :]  # below a title
    table[:1].require(table.widths[:1] > 1, f"a vertex and its {noun}")
    first = table.row(0, most=200)
    names = ["weight" if is_weight(name) else folded(name).replace(" ", "_") for name in first]
    value = next((names.index(name) for name in value_names if name in names), None)
    has_header = _is_header(first, table[1:100], value is not None, known)
    rows = table[int(has_header) :]
    label = 0
    if has_header:
        named = [names.index(name) for name in _VERTEX_NAMES if name in names]
        others = [column for column, name in enumerate(first) if name and column != value]
        candidates = [0] if not first[0] and len(first) == 2 else [*named, *others, 0]
        fitting = (c for c in candidates if known.issuperset(rows[:100].column(c).texts()))
        label = next(fitting, candidates[0])
    if value is None or not has_header:
        rest = [column for column in range(len(first)) if column != label and first[column]]
        if len(rest) != 1:
            problem = f"several {noun}s per vertex are not supported; name one column {noun!r}"
            raise table.refusal(0, problem)
        value = rest[0]
    is_whole = ~rows.column(label).blank() & ~rows.column(value).blank()
    rows.require(is_whole & (rows.widths <= len(first)), f"a vertex and its {noun}")
    return rows, label, value


def _is_header(first: list[str], below: Table, names_values: bool, known: set[str]) -> bool:
    if not first[0]:
        return True
    if is_number(first[1]):
        return False
    if known:
        return names_values or restore_formula(first[0]) not in known
    is_label = resembles(first[:1], set(below.column(0).texts())) or first[1].lower() in MISSING
    return names_values or not is_label


def _json_entries(document: Any, labels: Sequence[str]) -> Iterable[Entry]:
    if isinstance(document, dict) and not isinstance(document.get("assignment", 0), int | str):
        if document["assignment"] is None:
            raise InputError(
                f"the result holds no partition: its status is {quote(document.get('status'))}"
            )
        document = document["assignment"]
    if isinstance(document, dict):
        return (("", label, _json_part(part)) for label, part in document.items())
    if not isinstance(document, list):
        raise InputError(f"expected an object from labels to parts, found {quote(document)}")
    if all(isinstance(group, list) for group in document):
        return (("", as_label(v), str(part)) for part, group in enumerate(document) for v in group)
    return _in_order([_json_part(part) for part in document], labels)


def _json_part(value: Any) -> str:
    try:
        return as_label(value)
    except InputError:
        raise InputError(f"a part must be a whole number or a name, not {quote(value)}") from None


def _part_numbers(entries: list[Entry]) -> dict[str, int]:
    places = {value: place for place, _, value in reversed(entries)}
    numbers = {value: parse_number(value) for _, _, value in entries}
    names = [value for value, number in numbers.items() if number is None]
    if len(names) == 1 < len(numbers) - 1:
        raise InputError(f"{places[names[0]]}the part {quote(names[0])} is a name among numbers")
    if names:
        return {name: part for part, name in enumerate(numbers)}
    for value, number in numbers.items():
        if number is None or not 0 <= number < 2**53 or not number.is_integer():
            raise InputError(f"{places[value]}a part is a whole number from 0, not {quote(value)}")
    return {value: int(number or 0) for value, number in numbers.items()}


def _json_weights(document: Any) -> dict[str, float]:
    if isinstance(document, dict) and isinstance(document.get("vertex_weights"), dict):
        document = document["vertex_weights"]
    if not isinstance(document, dict):
        raise InputError(f"expected an object from labels to weights, found {quote(document)}")
    weights = {}
    for label, value in document.items():
        try:
            weights[as_label(label)] = as_weight(value)
        except InputError as error:
            raise InputError(f"the vertex {quote(label)}: {error}") from None
    return weights
