"""The sizes of vertices in one resource or in several."""

from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any

from covercut.base.errors import InputError, listed, nearest_match, quote
from covercut.base.options import label_text

UNNAMED = "size"  # the resource of plain vertex weights
MOST_RESOURCES = 64  # sizes for each vertex; each adds a limit to every part, and slows every move
_CLOSE = 0.75  # of two labels, the share that agrees where one may be a typo of the other
_MOST_COMPARED = 5  # each takes a pass over the labels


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


def isolated_labels(needs: Mapping[Any, Any], known: Set[str]) -> dict[str, None]:
    """Return the labels beyond the `known` ones, if all those have a size: then none is a typo."""
    if len(needs) <= len(known):
        return {}
    labels = dict.fromkeys(label_text("vertex_weights", key) for key in needs)
    return dict.fromkeys(v for v in labels if v not in known) if known <= labels.keys() else {}


def added_vertices(labels: Sequence[str], others: Iterable[str]) -> str:
    """Return the warning that these became vertices, with any that is close to one of `others`."""
    count = "1 vertex that has" if len(labels) == 1 else f"{len(labels)} vertices that have"
    warning, added = f"added {count} a size but no edge: {listed(labels)}", set(labels)
    for label in labels[:_MOST_COMPARED]:
        if hint := nearest_match(label, (v for v in others if v not in added), _CLOSE):
            return f"{warning}; {quote(label)} is close to another label{hint}"
    return warning


def check_resource_count(count: int, what: str) -> None:
    if not 0 < count <= MOST_RESOURCES:
        raise InputError(f"{what} has {count} resources, but needs 1 to {MOST_RESOURCES}")


def _described(need: Any) -> str:
    return (listed(list(need)) or "nothing") if isinstance(need, Mapping) else "a plain number"
