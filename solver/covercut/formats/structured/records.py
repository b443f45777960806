"""Tables of edges as pandas lays them out in JSON and in dictionaries."""

from collections.abc import Mapping
from typing import Any

from covercut.formats.column_names import find_ends, is_noun

END_KEYS = (("source", "target"), ("from", "to"), ("src", "dst"), ("u", "v"))


def as_records(document: Mapping[Any, Any]) -> list[dict[str, Any]] | None:
    """Return an edge for each row, if the document is a table by columns, by index or split."""
    if isinstance(data := document.get("data"), list) and document.keys() & {"columns", "schema"}:
        if isinstance(names := document.get("columns"), list):
            data = [dict(zip(names, row, strict=False)) for row in data if isinstance(row, list)]
        return _with_ends(
            [
                {k: v for k, v in row.items() if k != "index"}
                for row in data
                if isinstance(row, dict)
            ]
        )
    values = list(document.values())
    if not values or not isinstance(first := values[0], dict | list):
        return None
    if isinstance(first, dict) and _name_ends(first) and _have_same_keys(values):
        return _with_ends(values)
    has_text = isinstance(first, dict) and any(isinstance(cell, str) for cell in first.values())
    if len(values) < 2 or not (has_text or (_name_ends(document) and not _names_keys(document))):
        return None
    if _have_same_keys(values):
        values = [[column[key] for key in first] for column in values]
    if not all(isinstance(column, list) and len(column) == len(first) for column in values):
        return None
    return _with_ends([dict(zip(document, row, strict=True)) for row in zip(*values, strict=True)])


def _names_keys(document: Mapping[Any, Any]) -> bool:
    """Whether its keys recur among its values, as vertices called start and end would."""
    lists = (value for value in document.values() if isinstance(value, dict | list))
    return any(isinstance(entry, str) and entry in document for value in lists for entry in value)


def _have_same_keys(values: list[Any]) -> bool:
    return all(isinstance(value, dict) and value.keys() == values[0].keys() for value in values)


def _name_ends(keys: Mapping[Any, Any]) -> bool:
    if len(keys) > 50 or (ends := find_ends(names := [*map(str, keys)])) is None:
        return False
    return ends.in_words or all(is_noun(names[end]) for end in ends[:2])


def _with_ends(rows: list[dict[Any, Any]]) -> list[dict[str, Any]] | None:
    """Call the ends source and target, unless their names are known, and column 2 weight."""
    if not rows or len(keys := list(rows[0])) < 2:
        return None
    source, target = (find_ends([*map(str, keys)]) or (0, 1))[:2]
    names: dict[Any, str] = {"2": "weight", 2: "weight"}
    if (keys[source], keys[target]) not in END_KEYS:
        names |= {keys[source]: "source", keys[target]: "target"}
    return [{names.get(key, key): value for key, value in row.items()} for row in rows]
