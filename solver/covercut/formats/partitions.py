"""Reading a value for each vertex: a partition, or vertex weights."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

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
from covercut.formats.tables.comments import split_comments
from covercut.formats.tables.numbers import read_weights
from covercut.formats.tables.separators import open_table
from covercut.formats.tables.table import Table
from covercut.formats.tables.vertex_tables import PART_NAMES, WEIGHT_NAMES, vertex_columns
from covercut.formats.unpacking import Source, is_workbook, read_source, unpack
from covercut.formats.values import as_label, as_need, is_number, parse_number
from covercut.formats.writers.escaping import restore_formula
from covercut.graphs.needs import check_resource_count
from covercut.graphs.part_names import PartNames

Entry = tuple[str, str, Any]  # where it stands, a label and its value


class VertexValues(NamedTuple):
    values: dict[str, Any]  # by label
    warnings: list[str]
    claims: dict[str, Any]  # the other fields of a result
    found_names: list[str]  # of parts that were numbered in order of appearance


def read_partition(
    source: Source,
    labels: Sequence[str],
    limits: Limits | None = None,
    allow_unknown: bool = False,
    part_names: Sequence[str] | None = None,
) -> VertexValues:
    """Return the part of each vertex that the file names, which need not be all of `labels`.

    Without `part_names`, parts that are not whole numbers are numbered in order of appearance.

    Raises
    ------
    InputError
        If the file is malformed, names an unknown vertex or part, or puts a vertex in two parts.
    """
    known = set(labels)
    with _opened(source, limits) as (data, context, found):
        entries = list(
            _partition_entries(data, context, labels, known, found.claims, part_names or ())
        )
        if part_names:
            numbers = named_part_numbers(entries, part_names)
        else:
            numbers = _part_numbers(entries, found.found_names)
        allow_unknown = allow_unknown and any(label in known for _, label, _ in entries)
        for place, label, value in entries:
            if label not in known and not allow_unknown:
                raise _unknown(place, label, labels)
            if found.values.setdefault(label, numbers[value]) != numbers[value]:
                raise InputError(f"{place}the vertex {quote(label)} is in two parts")
        if not found.values:
            raise InputError("the file gives no vertex a part")
    return found


def read_vertex_weights(
    source: Source,
    labels: Sequence[str],
    limits: Limits | None = None,
    wanted: Collection[str] = (),
) -> VertexValues:
    """Return the weights in a table of labels and weights, or in a JSON object.

    They are by resource if there are several, or if the one column has a `wanted` name.
    """
    known = set(labels)
    with _opened(source, limits) as (data, context, found):
        for place, label, value in _weight_entries(data, context, known, wanted):
            if label not in known:
                raise _unknown(place, label, labels)
            if found.values.setdefault(label, value) != value:
                raise InputError(f"{place}the vertex {quote(label)} has two weights")
        if not found.values:
            raise InputError("the file gives no vertex a weight: it is empty but for its header")
    return found


@contextmanager
def _opened(source: Source, limits: Limits | None) -> Iterator[tuple[bytes, Context, VertexValues]]:
    """Put the file's name before its refusals and warnings, which could be about the graph."""
    limits = limits or Limits.from_environment()
    packed, name = read_source(source, limits)
    prefix, found = f"{name}: " if name else "", VertexValues({}, [], {}, [])
    try:
        data, extension = unpack(packed, name and name.rstrip("'\""), limits)
        context = Context(ReadOptions(), limits, extension)
        yield data, context, found
    except InputError as error:
        raise type(error)(f"{prefix}{error}") from None
    found.warnings.extend(prefix + warning for warning in context.warnings)


def _unknown(place: str, label: str, labels: Sequence[str]) -> InputError:
    return InputError(
        f"{place}the graph has no vertex {quote(label)}{nearest_match(label, labels)}"
    )


def _weight_entries(
    data: bytes, context: Context, known: set[str], wanted: Collection[str]
) -> Iterable[Entry]:
    if not is_workbook(data):
        data = to_utf8(data, context)
        if detect_format(data, context.extension) == "json":
            return (
                ("", *entry) for entry in _json_weights(load_json(data, context.limits)).items()
            )
    table = _table(data, context)
    rows, labels, columns = vertex_columns(table, WEIGHT_NAMES, known, context, wanted)
    check_resource_count(len(columns), "the table")
    lines = [
        read_weights(cells, rows.lines.item, context, rows.separator)[0].tolist()
        for cells in columns.values()
    ]
    values = lines[0]
    if len(columns) > 1 or columns.keys() & wanted:
        values = [dict(zip(columns, need, strict=True)) for need in zip(*lines, strict=True)]
    return zip(map("line {}: ".format, rows.lines.tolist()), labels, values, strict=True)


def _table(data: bytes, context: Context) -> Table:
    if is_workbook(data):
        from covercut.formats.tables.workbook import read_sheets

        return max(read_sheets(data, context).values(), key=len)
    table = split_comments(open_table(data, context), context)[0]
    if not len(table):
        raise InputError("the file is empty")
    return table


def _partition_entries(
    data: bytes,
    context: Context,
    labels: Sequence[str],
    known: set[str],
    claims: dict[str, Any],
    part_names: Sequence[str],
) -> Iterable[Entry]:
    if looks_binary(data) and not is_workbook(data):
        _, groups, members = read_lists(data, context.limits, "group")
        if len(outside := members[(members < 0) | (members >= len(labels))]):
            raise InputError(f"binary file: the graph has no vertex {outside[0]}")
        return (("", labels[v], g) for v, g in zip(members.tolist(), groups.tolist(), strict=True))
    if not is_workbook(data):
        data = to_utf8(data, context)
        format = detect_format(data, context.extension)
        if format == "json":
            return _json_entries(load_json(data, context.limits), labels, claims)
        if format in ("graphml", "gexf", "gml", "dot"):
            builder = build(data, format, replace(context, warnings=[]))
            names = builder.labels()
            return (
                ("", names[vertex], _as_number(part))
                for vertex, part in builder.vertices.parts.items()
            )
    table = _table(data, context)
    if np.count_nonzero(table.widths > 1) <= (table.row(0)[0].lower() == "*vertices"):
        has_title = len(table) == len(labels) + 1 and not is_number(table.row(0)[0])
        return _in_order([*map(_as_number, table[has_title:].column(0).texts())], labels)
    rows, names, columns = vertex_columns(table, PART_NAMES, known, context, part_names)
    (cells,) = columns.values()
    return zip(map("line {}: ".format, rows.lines.tolist()), names, cells.texts(), strict=True)


def _in_order(values: list[int | str], labels: Sequence[str]) -> Iterable[Entry]:
    if len(values) != len(labels):
        raise InputError(
            f"the file lists {len(values)} parts, one for each vertex, "
            f"but the graph has {len(labels)} vertices"
        )
    return zip([""] * len(labels), labels, values, strict=True)


def _json_entries(document: Any, labels: Sequence[str], claims: dict[str, Any]) -> Iterable[Entry]:
    if isinstance(document, dict) and not isinstance(document.get("assignment", 0), int | str):
        if document["assignment"] is None:
            raise InputError(
                f"the result holds no partition: its status is {quote(document.get('status'))}"
            )
        claims |= document
        document = claims.pop("assignment")
    if isinstance(document, dict):
        return (("", label, _json_part(part)) for label, part in document.items())
    if not isinstance(document, list):
        raise InputError(f"expected an object from labels to parts, found {quote(document)}")
    if all(isinstance(group, list) for group in document):
        return (("", as_label(v), part) for part, group in enumerate(document) for v in group)
    return _in_order([_json_part(part) for part in document], labels)


def _as_number(part: Any) -> int | str:
    """These formats hold numbers, even if a part has a name that looks like one."""
    return int(part) if str(part).isdecimal() and len(str(part)) < 16 else str(part)


def _json_part(value: Any) -> int | str:
    try:
        return value if type(value) is int else as_label(value)
    except InputError:
        raise InputError(f"a part must be a whole number or a name, not {quote(value)}") from None


def named_part_numbers(entries: Iterable[Entry], part_names: Sequence[str]) -> dict[Any, int]:
    numbers, parts, count = {}, PartNames(part_names), len(part_names)
    for place, label, value in entries:
        if value not in numbers:
            number = parts.number(value, count)
            if number is None and isinstance(value, str):
                number = parts.number(restore_formula(value), count)
            if number is None:
                known = parts.unknown(value, count)
                raise InputError(f"{place}{quote(label)} is in part {quote(value)}, but {known}")
            numbers[value] = number
    return numbers


def _part_numbers(entries: list[Entry], found_names: list[str]) -> dict[Any, int]:
    places = {value: place for place, _, value in reversed(entries)}
    numbers = {value: parse_number(str(value)) for _, _, value in entries}
    names = [value for value, number in numbers.items() if number is None]
    if len(names) == 1 < len(numbers) - 1:
        raise InputError(f"{places[names[0]]}the part {quote(names[0])} is a name among numbers")
    if names:
        found_names += [restore_formula(str(name)) for name in numbers]
        return {name: part for part, name in enumerate(numbers)}
    for value, number in numbers.items():
        if number is None or not 0 <= number < 2**53 or not number.is_integer():
            raise InputError(
                f"{places[value]}a part is a whole number from 0, not {quote(str(value))}"
            )
    return {value: int(number or 0) for value, number in numbers.items()}


def _json_weights(document: Any) -> dict[str, Any]:
    if isinstance(document, dict) and isinstance(document.get("vertex_weights"), dict):
        document = document["vertex_weights"]
    if not isinstance(document, dict):
        raise InputError(f"expected an object from labels to weights, found {quote(document)}")
    weights = {}
    for label, value in document.items():
        try:
            weights[as_label(label)] = as_need(value)
        except InputError as error:
            raise InputError(f"the vertex {quote(label)}: {error}") from None
    return weights
