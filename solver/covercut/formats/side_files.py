"""What stands beside a graph to give each vertex a size or a part: a file, or a Python value."""

import csv
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from typing import Any, Self

import numpy as np

from covercut.base.decimals import as_printed
from covercut.base.errors import InputError, listed, quote
from covercut.base.limits import Limits
from covercut.base.options import label_text
from covercut.formats.binary import looks_binary
from covercut.formats.column_names import is_key
from covercut.formats.context import Context, numbered_labels, refusals_at
from covercut.formats.decoding import to_utf8
from covercut.formats.detection import detect_format
from covercut.formats.objects import is_instance
from covercut.formats.options import ReadOptions
from covercut.formats.structured.json_graphs import load_json
from covercut.formats.structured.records import flattened, from_columns, listed_records
from covercut.formats.tables.headers import Body, find_body
from covercut.formats.tables.separators import open_table
from covercut.formats.tables.table import Table, split_csv, table_of
from covercut.formats.tables.vertex_tables import VertexTable
from covercut.formats.unpacking import is_file, is_workbook, read_source, unpack
from covercut.formats.values import as_label, is_amount
from covercut.graphs.graph import Graph
from covercut.graphs.membership import Membership
from covercut.graphs.spellings import respelt

GRAPH_FORMATS = ("graphml", "gexf", "gml", "dot")  # they can hold a partition


class Side:
    """Its `content` is the caller's value, or a file's JSON, table or bytes in some `format`."""

    def __init__(self, value: Any, graph: Graph, option: str, limits: Limits | None = None) -> None:
        limits = limits or Limits.from_environment()
        data, name = read_source(value, limits) if is_file(value) else (None, None)
        self.content, self.option, self.name = value, option, name or option
        self.graph, self.known = graph, set(graph.labels)
        self.context = Context(ReadOptions(**graph.reading), limits, known=self.known)
        self.format: str | None = None
        with self.naming():
            if data is not None:
                self._load(data)
            self.claims = {} if option == "vertex_weights" else self._take_claims()

    def beside(self, graph: Graph) -> Self:
        """Take the same graph, with any vertices that its sizes have added since."""
        self.known.update(graph.labels[len(self.graph.labels) :])
        self.graph = graph
        return self

    def naming(self) -> AbstractContextManager[None]:
        """Put the file's name before its refusals, which could be about the graph."""
        return refusals_at(lambda: self.name)

    @property
    def warnings(self) -> list[str]:
        return [f"{self.name}: {text}" for text in self.context.warnings]

    def _load(self, data: bytes) -> None:
        context = self.context
        self.content, context.extension = unpack(data, self.name.rstrip("'\""), context.limits)
        if is_workbook(self.content) or looks_binary(self.content):
            self.format = "xlsx" if is_workbook(self.content) else "binary"
            return
        self.content = text = to_utf8(self.content, context)
        self.format = detect_format(text, context.extension) or "csv"
        if self.format == "json":
            self.content = load_json(text, context.limits)
        elif self.format not in GRAPH_FORMATS:
            self.content = open_table(text, context)

    def _take_claims(self) -> dict[str, Any]:
        """Take the assignment out of a result, and return its other fields."""
        content: Any = self.content
        result = content.to_dict() if isinstance(self.content, Membership) else content
        if not isinstance(result, Mapping) or isinstance(result.get("assignment", 0), int | str):
            return {}
        if result["assignment"] is None:
            raise InputError(f"the result holds no partition: it is {quote(result.get('status'))}")
        self.content = result["assignment"]
        return {name: value for name, value in result.items() if name != "assignment"}

    def table(self, limited: Collection[str] = ()) -> VertexTable | None:
        """Return the content as a table, if it is one."""
        content, context = self.content, self.context
        if isinstance(content, Table):
            body = find_body(content, context)
        elif is_instance(content, "pandas", "DataFrame"):
            body = self._frame(content)
        elif rows := self._records(content):
            names = [*{name: None for row in rows for name in row}]
            cells = table_of(([row.get(name) for name in names] for row in rows), context)
            body = Body(cells, [*map(str, names)])
        elif self._are_rows(content):
            body = find_body(table_of(content, context), context)
        else:
            return None
        if not len(body.rows):
            raise InputError("the table is empty but for its header")
        return VertexTable(body, self.known, context, limited)

    def by_label(self) -> Any:
        """Return the values by label. Other content is passed on, for the option to refuse."""
        labels, values = None, self.content
        if is_instance(values, "pandas", "Series"):
            labels, values = self._index(values.index), values.to_numpy()
            if len(set(labels)) < len(labels):
                twice = Counter(labels).most_common(1)[0][0]
                raise InputError(f"it lists the vertex {quote(twice)} twice")
        elif self.format and isinstance(values, dict):
            labels, values = [*map(as_label, values)], values.values()
        elif isinstance(values, Mapping) or not hasattr(values, "__getitem__"):
            return values
        elif getattr(values, "ndim", 1) == 0:
            return values.item()
        labels = respelt(labels or self._in_order(values), self.known, self.context.warn)
        values = as_printed(values).tolist() if isinstance(values, np.ndarray) else values
        return dict(zip(labels, values, strict=True))

    def _index(self, index: Any) -> list[str]:
        """Return the labels of pandas's rows. Row numbers are labels only if the graph has them."""
        labels = [label_text("the index", label) for label in index]
        if is_instance(index, "pandas", "RangeIndex") and index.start == 0:
            if not self.known.issuperset(labels):
                return self._in_order(labels)
            if len(labels) == len(self.known) and labels != list(self.graph.labels):
                self.context.warn("took it by its index, not in the graph's vertex order")
        return labels

    def _in_order(self, values: Collection[Any]) -> list[str]:
        labels = list(self.graph.labels)
        if len(values) != len(labels):
            raise InputError(
                f"it lists {len(values)} values, one for each vertex, "
                f"but the graph has {len(labels)} vertices"
            )
        if self.format is None and labels[0].isdecimal():
            ordered = numbered_labels(len(labels), first=int("0" not in self.known))
            if labels != ordered and self.known == set(ordered):
                self.context.warn(
                    f"took it in the graph's vertex order, {listed(labels)}, not by number; "
                    "a dict has no order to mistake"
                )
        return labels

    def _frame(self, frame: Any) -> Body:
        """Add the index as a last column, unless it only counts rows that have labels already."""
        names, index = [*map(str, frame.columns)], frame.index
        frame = frame.set_axis(range(len(names)), axis=1)
        has_key = self._has_key(names, frame[:1].to_numpy(object).ravel().tolist())
        is_counted = is_instance(index, "pandas", "RangeIndex") and index.start == 0
        if not (has_key and is_counted) or self.known.issuperset(map(str, index)):
            is_numbered = index.name is None and index.dtype.kind in "iu"
            frame = frame.assign(index=self._index(index))
            names.append("index" if is_numbered else "vertex")
        text = frame.to_csv(
            header=False, index=False, quoting=csv.QUOTE_NONNUMERIC, decimal=self.context.mark
        )
        return Body(split_csv(text, self.context), names)

    def _records(self, value: Any) -> list[dict[Any, Any]] | None:
        rows = value if isinstance(value, list | tuple) else None
        if isinstance(value, Mapping) and not any(label_text("it", v) in self.known for v in value):
            are_groups = all(isinstance(v, list) and self._are_members(v) for v in value.values())
            rows = listed_records(value) or (None if are_groups else from_columns(value))
            rows = [*value.values()] if rows and next(iter(value)) in (0, "0") else rows  # by index
        if not rows or not all(isinstance(row, dict) for row in rows):
            return None
        is_in_order = rows is value and not self._has_key([*map(str, rows[0])], rows[0].values())
        return None if is_in_order and not self.format else [*map(flattened, rows)]

    def _has_key(self, names: list[str], row: Collection[Any]) -> bool:
        """Whether a row of several cells holds text, or has a name for labels."""
        cells = zip(names, map(str, row), strict=False) if names[1:] else ()
        return any(is_key(name) or not is_amount(text) for name, text in cells)

    def _are_rows(self, value: Any) -> bool:
        """Tell rows such as ["a", 2] from groups of vertices, and from sizes in vertex order."""
        if not isinstance(value, list | tuple) or not value:
            return False
        if not all(isinstance(row, list | tuple) and len(row) == len(value[0]) for row in value):
            return False
        columns = [self._are_members(column) for column in zip(*value, strict=True)]
        return any(columns) and not all(columns)

    def _are_members(self, cells: Sequence[Any]) -> bool:
        labels = set(map(str, cells))
        return len(labels) == len(cells) and not (labels and self.known.isdisjoint(labels))

    def open_sheet(
        self, suits: Callable[[VertexTable], bool], limited: Collection[str] = ()
    ) -> None:
        """Of a workbook, keep the sheet that `suits`; of several such, one that `sheet` names."""
        if self.format != "xlsx":
            return
        from covercut.formats.tables.workbook import named_sheets, read_sheets

        sheets = read_sheets(self.content, self.context)
        if len(sheets) == 1:
            (self.content,) = sheets.values()
            return
        named, ranks = named_sheets(list(sheets), self.context), {}
        for title, sheet in sheets.items():
            with suppress(InputError):
                body = find_body(sheet, scratch := replace(self.context, warnings=[]))
                table = VertexTable(body, self.known, scratch, limited)
                if self.known & body.labels(table.keys[0]) and not self._holds_edges(body):
                    ranks[title] = (False, title in named)  # it stays if `suits` refuses
                    ranks[title] = (suits(table), title in named)
        best = [title for title in ranks if ranks[title] == max(ranks.values())]
        if len(best) != 1:
            which = f"the sheets {listed(best)} could each be" if best else "no other sheet is"
            raise InputError(
                f"{which} the table of vertices; list it in sheet after the graph's, as in 1,sizes"
            )
        if best[0] not in named:
            self.context.warn(f"read the sheet {quote(best[0])}; sheet chooses another")
        self.content = sheets[best[0]]

    def _holds_edges(self, body: Body) -> bool:
        graph, names = self.graph, body.names or []
        ends = {graph.labels[end] for end in (*graph.sources[:1], *graph.targets[:1])}
        is_list = len(body.rows) >= len(graph.sources) > 0 and ends <= set(body.rows.row(0))
        if graph.nets is not None and graph.format == "pins":  # more rows than there are vertices
            is_list = len(body.rows) >= len(graph.nets.pins) > len(graph.labels)
        elif graph.nets is not None and graph.format == "nets":
            first = {graph.labels[pin] for pin in graph.nets.pins[: graph.nets.starts[1]]}
            is_list = len(body.rows) + 1 >= len(graph.nets.weights) and len(first) > 1
            is_list &= first <= set(names) or first <= set(body.rows.row(0))
        return is_list or 2 * len(self.known.intersection(names)) > max(len(names), 2)
