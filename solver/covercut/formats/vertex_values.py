"""A part or a size for each vertex, from whatever a Python caller holds."""

import os
from collections.abc import Collection, Mapping, Sequence, Set
from typing import Any

import numpy as np

from covercut.base.errors import InputError, listed, quote
from covercut.base.limits import Limits
from covercut.base.options import Label, Options, Part, label_text, option
from covercut.formats.context import numbered_labels
from covercut.formats.objects import is_instance
from covercut.formats.partitions import (
    VertexValues,
    named_part_numbers,
    read_partition,
    read_vertex_weights,
)
from covercut.graphs.graph import Graph
from covercut.graphs.membership import Membership


class _Parts(Options):
    partition: dict[Label, Part] = option(None, "the part of each vertex")


def as_partition(
    value: Any,
    graph: Graph,
    name: str,
    part_names: Sequence[str] | None = None,
    limits: Limits | None = None,
) -> VertexValues:
    """Only `initial` may name vertices that the graph lacks, and its option checks its parts."""
    if is_file(value):
        return read_partition(value, graph.labels, limits, name == "initial", part_names)
    if isinstance(value, Membership):
        value = value.to_dict()  # type: ignore[attr-defined]
    claims = {}
    if isinstance(value, Mapping) and isinstance(value.get("assignment", 0), Mapping | None):
        if value["assignment"] is None:
            raise InputError(f"{name} is a result with no partition: it is {value.get('status')}")
        claims, value = dict(value), value["assignment"]
    elif (
        isinstance(value, list | tuple) and value and all(isinstance(g, Set | list) for g in value)
    ):
        value = _from_groups(value, name)
    warnings: list[str] = []
    values = _by_label(value, graph, name, warnings)
    if name != "initial":
        values = _Parts(partition=values).partition
        part_names = part_names or names_in(claims)
        if part_names or str in map(type, values.values()):
            entries = ((f"{name}: ", *entry) for entry in values.items())
            numbers = named_part_numbers(entries, part_names or ())
            values = {label: numbers[part] for label, part in values.items()}
    return VertexValues(values, warnings, claims, [])


def as_vertex_weights(
    value: Any, graph: Graph, wanted: Collection[str] = (), limits: Limits | None = None
) -> VertexValues:
    """A single column is a resource with a name only if that is `wanted`."""
    if is_file(value):
        return read_vertex_weights(value, graph.labels, limits, wanted)
    if is_instance(value, "pandas", "DataFrame"):
        value = _needs_in_frame(value, graph, wanted)
    warnings: list[str] = []
    values = _by_label(value, graph, "vertex_weights", warnings)
    if getattr(value, "ndim", 1) == 2:  # numbered like those of METIS
        names = numbered_labels(value.shape[1])
        values = {label: dict(zip(names, row, strict=True)) for label, row in values.items()}
    return VertexValues(values, warnings, {}, [])


def names_in(claims: Mapping[str, Any]) -> list[str] | None:
    """Return the part names of a result that came from anywhere, if it has sound ones."""
    names = claims.get("part_names")
    return names if isinstance(names, list) and all(isinstance(n, str) for n in names) else None


def _needs_in_frame(frame: Any, graph: Graph, wanted: Collection[str]) -> Any:
    """Return a Series. The labels are the index, unless they are in the first column."""
    import pandas

    if frame.shape[1] > 1 and frame.columns[0] not in wanted:
        first = frame.iloc[:, 0]
        is_counted = is_instance(frame.index, "pandas", "RangeIndex")
        are_labels = first.is_unique and set(first.astype(str)) <= set(graph.labels)
        if first.dtype.kind not in "iuf" or (are_labels and (is_counted or frame.shape[1] == 2)):
            frame = frame.set_index(frame.columns[0])
    if frame.shape[1] == 1 and frame.columns[0] not in wanted:
        return frame.iloc[:, 0]
    if frame.columns.has_duplicates:
        raise InputError(f"vertex_weights has columns of one name: {listed(list(frame.columns))}")
    return pandas.Series(frame.to_dict("records"), frame.index, object)


def is_file(value: Any) -> bool:
    return isinstance(value, str | os.PathLike) or callable(getattr(type(value), "read", None))


def _are_shuffled_numbers(labels: Sequence[str]) -> bool:
    if not all(map(str.isdecimal, labels)):
        return False
    ordered = numbered_labels(len(labels), first=int("0" not in labels))
    return list(labels) != ordered and set(labels) == set(ordered)


def _from_groups(groups: Any, name: str) -> dict[str, int]:
    parts: dict[str, int] = {}
    for part, group in enumerate(groups):
        for node in group:
            if parts.setdefault(label_text(name, node), part) != part:
                raise InputError(f"{name} has the vertex {quote(node)} in two parts")
    return parts


def _by_label(value: Any, graph: Graph, name: str, warnings: list[str]) -> Any:
    """Return a mapping; what is none, nor a sequence, is left for the option to refuse."""
    if is_instance(value, "pandas", "DataFrame") and value.shape[1] in (1, 2):
        value = (value.set_index(value.columns[0]) if value.shape[1] == 2 else value).iloc[:, 0]
    if is_instance(value, "pandas", "Series"):
        index = [label_text(name, label) for label in value.index]
        if value.index.has_duplicates:
            twice = value.index[value.index.duplicated()][0]
            raise InputError(f"{name} lists the vertex {quote(label_text(name, twice))} twice")
        only_counts = is_instance(value.index, "pandas", "RangeIndex") and value.index.start == 0
        if not only_counts or set(index) <= set(graph.labels):
            if only_counts and len(index) == len(graph.labels) and index != list(graph.labels):
                warnings.append(f"took {name} by its index, not in the graph's vertex order")
            return dict(zip(index, value.tolist(), strict=True))
        value = value.to_numpy()
    if isinstance(value, Mapping) or not (
        hasattr(value, "__len__") and hasattr(value, "__getitem__")
    ):
        return value
    if len(value) != len(graph.labels):
        raise InputError(
            f"{name} lists {len(value)} values, one for each vertex, "
            f"but the graph has {len(graph.labels)} vertices"
        )
    if _are_shuffled_numbers(graph.labels):
        warnings.append(
            f"took {name} in the graph's vertex order, {listed(graph.labels)}, not by number; "
            "a dict has no order to mistake"
        )
    if isinstance(value, np.ndarray):  # by way of text, a single-precision 0.1 stays 0.1
        is_short = value.dtype.kind == "f" and value.itemsize < 8
        value = (value.astype(str).astype(float) if is_short else value).tolist()
    return dict(zip(graph.labels, value, strict=True))
