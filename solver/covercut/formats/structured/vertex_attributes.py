"""What a vertex's attributes mean: its size, its label and its part."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from covercut.base.errors import InputError, listed, nearest_match, quote
from covercut.base.options import names_in_text
from covercut.formats.column_names import is_code
from covercut.formats.context import Context
from covercut.formats.values import as_label, as_size, parse_number
from covercut.graphs.edges import unweighted_vertices
from covercut.graphs.needs import UNNAMED

Attributes = Mapping[Any, Any]

_LOOKS = re.compile(r"[xyrgb]|pos|colou?r|width|height|fontsize|penwidth|margin|bipartite")
_MADE_UP_ID = re.compile(r"n\d+")


class VertexAttributes:
    def __init__(self, context: Context) -> None:
        self._context = context
        asked = context.options.size_attribute or "weight"
        self._size_names = names = names_in_text(asked)
        self._resources = {name.lower(): name if names[1:] else UNNAMED for name in names}
        self._resources[asked.lower()] = UNNAMED  # a name may hold a comma
        self._label_name = context.options.label_attribute
        self._roles: dict[Any, str] = {}
        self._is_numeric: dict[str, bool] = {}  # by the first value of each other attribute
        self.sizes: dict[str, dict[int, float]] = defaultdict(dict)  # by resource, then vertex
        self.names: dict[int, str] = {}  # replace the ids if all are present and distinct
        self.parts: dict[str, dict[int, Any]] = {"part": {}, "part_name": {}}

    def note(self, vertex: int, attributes: Attributes) -> None:
        for name, value in attributes.items():
            if value is None or (isinstance(value, str) and not value.strip()):
                continue
            role = self._roles.get(name) or self._new_role(name, value)
            if role == "size":
                self.sizes[self._resources[str(name).lower()]][vertex] = as_size(value)
            elif role == "label":
                self.names[vertex] = as_label(value.strip() if isinstance(value, str) else value)
            elif role == "part":
                self.parts[name][vertex] = value

    def has(self, name: str) -> bool:
        return name in self._roles

    def labels(self, ids: list[str]) -> list[str]:
        if len(set(self.names.values())) == len(ids):
            return [self.names[vertex] for vertex in range(len(ids))]
        if self._label_name is not None:
            raise self._label_fault(ids, self._label_name)
        if self.names:
            self._context.warn("vertices go by their ids, since some labels are missing or equal")
        elif all(map(_MADE_UP_ID.fullmatch, ids)):  # as igraph writes them
            for name in {"name", "label"}.intersection(self._is_numeric):
                self._context.warn(
                    f"vertices go by their ids; label_attribute {quote(name)} would name them"
                )
        return ids

    def vertex_weights(self, labels: Sequence[str]) -> list[float] | dict[str, list[float]] | None:
        asked, found = self._context.options.size_attribute, self.sizes
        if not found and "vertex_weights" in self._context.beside:
            return None
        if not found:
            if asked is not None and asked.lower() != "none":
                raise self._absent(self._size_names[0])
            numeric = [
                name
                for name, is_numeric in self._is_numeric.items()
                if is_numeric and not (is_code(name) or _LOOKS.fullmatch(name.lower()))
            ]
            if numeric and asked is None:
                noun = "attributes" if numeric[1:] else "attribute"
                self._context.warn(
                    f"ignored the numeric vertex {noun} {listed(numeric)}; "
                    "size_attribute chooses the sizes"
                )
            return None
        columns = {}
        for name in self._size_names if self._size_names[1:] and UNNAMED not in found else found:
            if not (sizes := found.get(name)):
                raise self._absent(name)
            if len(sizes) < len(labels):
                missing = [label for vertex, label in enumerate(labels) if vertex not in sizes]
                self._context.warn(unweighted_vertices("the graph", missing))
            columns[name] = [sizes.get(vertex, 1.0) for vertex in range(len(labels))]
        return columns[UNNAMED] if list(columns) == [UNNAMED] else columns

    def _new_role(self, key: Any, value: Any) -> str:
        name, role = str(key), "part" if key in self.parts else "other"
        if name.lower() in self._resources:
            role = "size"
        elif self._label_name is not None and name.lower() == self._label_name.lower():
            role = "label"
        else:
            self._is_numeric[name] = is_numeric(value)
        self._roles[key] = role
        return role

    def _absent(self, name: str) -> InputError:
        others = list(self._is_numeric)
        hint = nearest_match(name, others) or (f"; there are {listed(others)}" if others else "")
        return InputError(f"no vertex has the attribute {quote(name)}{hint}")

    def _label_fault(self, ids: list[str], name: str) -> InputError:
        if not self.names:
            return self._absent(name)
        if missing := [label for vertex, label in enumerate(ids) if vertex not in self.names]:
            return InputError(
                f"label_attribute: the vertex {quote(missing[0])} has no {quote(name)}"
            )
        twice = Counter(self.names.values()).most_common(1)[0][0]
        return InputError(f"label_attribute: several vertices have the label {quote(twice)}")


def is_numeric(value: object) -> bool:
    if isinstance(value, str):
        return parse_number(value) is not None
    return isinstance(value, int | float | np.number) and not isinstance(value, bool)
