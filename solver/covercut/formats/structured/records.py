"""Tables as pandas and web services lay them out in JSON and in dictionaries."""

from collections.abc import Mapping, Sequence
from typing import Any

from covercut.formats.column_names import find_ends, is_noun

Record = dict[Any, Any]


def listed_records(document: Mapping[Any, Any]) -> list[Record] | None:
    """Return the rows of data under a list of columns, or the objects of data or the one list."""
    names, rows = document.get("columns"), document.get("data")
    if isinstance(names, list) and isinstance(rows, list) and _are_all(list, rows):
        index = document["index"] if isinstance(document.get("index"), list) else range(len(rows))
        pairs = zip(rows, index, strict=False)
        return [dict(zip(names, row, strict=False)) | {"index": at} for row, at in pairs]
    lists = [rows] if isinstance(rows, list) else [*document.values()]
    lists = [rows for rows in lists if isinstance(rows, list) and _are_all(dict, rows)]
    return lists[0] if len(lists) == 1 else None


def from_columns(document: Mapping[Any, Any]) -> list[Record] | None:
    """Return the rows of columns that are lists of one length, or objects with the same keys."""
    columns = list(document.values())
    if _have_same_keys(columns):
        return [
            {name: document[name][at] for name in document} | {"index": at} for at in columns[0]
        ]
    if not _are_all(list, columns) or len(set(map(len, columns))) > 1:
        return None
    return [dict(zip(document, row, strict=True)) for row in zip(*columns, strict=True)]


def flattened(item: Record) -> Record:
    for key in ("data", "attributes", "metadata", "properties"):
        if isinstance(inner := item.get(key), dict):
            item = inner | {name: value for name, value in item.items() if name != key}
    return item


def edge_records(document: Mapping[Any, Any]) -> list[Record] | None:
    """Return an edge for each row, if the document is a table and no map of neighbours."""
    rows = None
    if document.keys().isdisjoint(("nodes", "links", "edges", "vertices")):
        rows = listed_records(document)
    values = list(document.values())
    if not rows and values and isinstance(first := values[0], dict | list):
        has_text = isinstance(first, dict) and any(isinstance(v, str) for v in first.values())
        if isinstance(first, dict) and _name_ends(first) and _have_same_keys(values):
            rows = values
        elif len(values) > 1 and (has_text or (_name_ends(document) and not _names_keys(document))):
            rows = from_columns(document)
    if not rows:
        return None
    names: dict[Any, str] = {"2": "weight", 2: "weight"}
    is_wrapped = any(rows is value for value in values) and "schema" not in document
    if not is_wrapped and find_ends([*map(str, rows[0])]) is None:  # as in a table with no names
        names |= dict(zip(rows[0], ("source", "target"), strict=False))
    return [{names.get(k, str(k)): v for k, v in row.items() if k != "index"} for row in rows]


def _names_keys(document: Mapping[Any, Any]) -> bool:
    """Whether its keys recur among its values, as vertices called start and end would."""
    lists = (value for value in document.values() if isinstance(value, dict | list))
    return any(isinstance(entry, str) and entry in document for value in lists for entry in value)


def _are_all(kind: type, values: Sequence[Any]) -> bool:
    return bool(values) and all(isinstance(value, kind) for value in values)


def _have_same_keys(values: list[Any]) -> bool:
    return _are_all(dict, values) and all(value.keys() == values[0].keys() for value in values)


def _name_ends(keys: Mapping[Any, Any]) -> bool:
    if len(keys) > 50 or (ends := find_ends(names := [*map(str, keys)])) is None:
        return False
    return ends.in_words or all(is_noun(names[end]) for end in ends[:2])
