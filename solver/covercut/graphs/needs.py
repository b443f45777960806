"""The sizes of vertices in one resource or in several."""

from collections.abc import Mapping
from typing import Any

from covercut.base.errors import InputError, listed, quote

UNNAMED = "size"  # the resource of plain vertex weights
MOST_RESOURCES = 64


def needs_by_resource(needs: Mapping[str, Any], default: str = UNNAMED) -> dict[str, list[Any]]:
    """Return a column for each resource, from each vertex's number or numbers by resource."""
    first, model = next(iter(needs.items()))
    names = model.keys() if isinstance(model, Mapping) else None
    if names is not None:
        check_resource_count(len(names), f"vertex_weights of {quote(first)}")
    for label, need in needs.items():
        if (need.keys() if isinstance(need, Mapping) else None) != names:
            raise InputError(
                f"vertex_weights gives {quote(first)} {_described(model)}, but {quote(label)} "
                f"{_described(need)}; each vertex needs the same resources"
            )
    if names is None:
        return {default: list(needs.values())}
    return {name: [need[name] for need in needs.values()] for name in names}


def check_resource_count(count: int, what: str) -> None:
    if not 0 < count <= MOST_RESOURCES:
        raise InputError(f"{what} has {count} resources, but needs 1 to {MOST_RESOURCES}")


def _described(need: Any) -> str:
    return (listed(list(need)) or "nothing") if isinstance(need, Mapping) else "a plain number"
