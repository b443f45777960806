"""The size of each vertex, from a table or from whatever a Python caller holds."""

from collections.abc import Collection, Mapping
from itertools import filterfalse
from typing import Any, NamedTuple

import numpy as np

from covercut.base.decimals import parse_quantity
from covercut.base.errors import InputError, listed, nearest_match, quote
from covercut.base.limits import Limits
from covercut.formats.column_names import matching
from covercut.formats.context import numbered_labels
from covercut.formats.objects import is_instance
from covercut.formats.side_files import Side
from covercut.formats.tables.numbers import read_weights
from covercut.formats.tables.vertex_tables import NO_NEED, VertexTable
from covercut.formats.values import as_need
from covercut.graphs.edges import counted
from covercut.graphs.graph import Graph
from covercut.graphs.needs import added_vertices, check_resource_count, isolated_labels

_ROUNDING = 1e-3  # by which a total may miss the sum of what is shown


class Sizes(NamedTuple):
    graph: Graph  # with the vertices that have no edge, and what reading warns of
    values: Any  # by label, and by resource if there are several, or the one is `limited`
    is_table: bool


def read_sizes(value: Any, graph: Graph, limited: Collection[str], limits: Limits | None) -> Sizes:
    """`limited` are the names that limits give their resources."""
    with (side := Side(value, graph, "vertex_weights", limits)).naming():
        # The graph's own attribute may be the one that the option names.
        may_lack = graph.vertex_weights is not None and graph.format not in ("metis", "hmetis")
        is_named = graph.reading.get("size_attribute", "none").lower() != "none"
        if isinstance(document := side.content, dict) and (side.format or is_named):
            inner = document.get("vertex_weights")
            document = side.content = inner if isinstance(inner, dict) else document
            are_rows = all(isinstance(row, dict) for row in document.values())
            if are_rows and not side.known.isdisjoint(map(str, document)):
                side.content = [row | {"vertex": label} for label, row in document.items()]
        side.open_sheet(lambda table: table.is_numeric(table.size_columns(may_lack)[0]), limited)
        table = side.table(limited)
        values = _in_table(table, table.size_columns(may_lack)) if table else _in_values(side)
        if is_named and not (table or may_lack):
            side.context.warn("it has no columns, so size_attribute has no effect")
        if table or side.format or is_instance(value, "pandas", "Series"):
            added = [*filterfalse(side.known.__contains__, values)]
            if len(added) == len(values):
                hint = added and f"{listed(added)}{nearest_match(added[0], graph.labels)}"
                raise InputError(f"it names no vertex of the graph, but {hint or 'is empty'}")
        else:
            added = [*isolated_labels(values, side.known)] if isinstance(values, Mapping) else []
        if added:
            side.context.limits.check("vertices", len(graph.labels) + len(added))
            side.context.warn(added_vertices(added, graph.labels))
            graph = graph.with_vertices(added)
    return Sizes(graph.with_warnings(side.warnings), values, table is not None)


def _in_values(side: Side) -> Any:
    if side.format not in (None, "json") or (side.format and not isinstance(side.content, dict)):
        raise InputError("expected a table, or a JSON object from labels to sizes")
    values = side.by_label()
    if getattr(side.content, "ndim", 1) == 2:  # numbered like those of METIS
        names = numbered_labels(side.content.shape[1])
        return {label: dict(zip(names, row, strict=True)) for label, row in values.items()}
    for label in values if side.format else ():
        try:
            values[label] = as_need(values[label])
        except InputError as error:
            raise InputError(f"the vertex {quote(label)}: {error}") from None
    return values


def _in_table(table: VertexTable, columns: list[int]) -> dict[str, Any]:
    check_resource_count(len(columns), "the table")
    (rows, labels), context = table.rows(columns), table.context
    names = [table.names[at] or str(place) for place, at in enumerate(columns, 1)]
    if len(set(names)) < len(names) or table.keys[0] in columns:
        raise InputError("expected a vertex, and columns of sizes with different names")
    needs = []
    for at in columns:
        cells, title = rows.column(at), table.titles([at])
        sizes, is_empty = read_weights(cells, rows.lines.item, context, rows.separator, _special)
        if count := int(np.count_nonzero(is_empty | np.any([*map(cells.equal, NO_NEED)], axis=0))):
            context.warn(f"took {counted(count, 'empty cell')} in the column {title} as 0")
        if example := next(filter(parse_quantity, table.body.sample(at)), None):
            context.warn(
                f"read {quote(example)} in the column {title} as {parse_quantity(example)}; "
                "limits may have such a unit too"
            )
        needs.append(sizes)
    values = needs[0].tolist()
    if names[1:] or any(matching(name, names) for name in table.limited):
        lines = zip(*(sizes.tolist() for sizes in needs), strict=True)
        values = [dict(zip(names, line, strict=True)) for line in lines]
    found: dict[str, Any] = {}
    floats = np.array(needs, float)
    is_half = np.isclose(2 * floats, floats.sum(axis=1, keepdims=True), _ROUNDING, 0).all(axis=0)
    totals = {row for row in (0, len(rows) - 1) if len(rows) > 3 and is_half[row] and floats.any()}
    for row, (label, value) in enumerate(zip(labels, values, strict=True)):
        if row in totals and label not in table.known:  # a totals row can have any label
            context.warn(f"skipped line {rows.lines[row]}, which holds the totals")
        elif not label:
            raise rows.refusal(row, "expected a vertex, but its cell is empty")
        elif found.setdefault(label, value) != value:
            raise rows.refusal(row, f"the vertex {quote(label)} has two weights")
    return found


def _special(text: str) -> float | None:
    return 0 if text in NO_NEED else parse_quantity(text)
