"""Telling a list of neighbour lists from a list of edges, which look alike at degrees 2 and 3."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from covercut.formats.context import Context

_SAMPLE = 100  # rows tested first, so that a long list of edges is ruled out without a full pass
NEIGHBOUR_HINT = (
    "for neighbour lists, give a mapping from each vertex to its neighbours; "
    "for nets, set format to nets"
)


def mirrored_share(lists: Mapping[Any, Sequence[Hashable]]) -> float:
    """Return the share of the entries that the neighbour's own list returns."""
    arcs = {(vertex, other) for vertex, row in lists.items() for other in row}
    mirrored = sum(vertex != other and (other, vertex) in arcs for vertex, other in arcs)
    return mirrored / max(1, sum(map(len, lists.values())))


def as_neighbour_lists(rows: Sequence[Any], context: Context) -> dict[int, list[int]] | None:
    """Return the rows by vertex if they surely are neighbour lists, and warn if they may be."""
    count = len(rows)
    if not count or not _could_be_lists(rows[:_SAMPLE], count) or not _is_promising(rows):
        return None
    if not _could_be_lists(rows, count):
        return None
    lists = [list(map(int, row)) for row in rows]
    first = 0 if max(max(row, default=0) for row in lists) < count else 1
    by_vertex, lengths = dict(enumerate(lists, first)), set(map(len, lists))
    if any(other < first for row in lists for other in row):
        return None
    share = mirrored_share(by_vertex)
    if share == 1 and (count > 3 or lengths != {2}):  # a triangle is the same either way
        context.warn(
            f"read the rows as neighbour lists, of the vertices from {first}, not as edges"
        )
        return by_vertex
    if count > 3 and (lengths == {2, 3} or 0.5 <= share < 1):
        context.warn(f"read the rows as edges; {NEIGHBOUR_HINT}")
    return None


def _is_promising(rows: Sequence[Any]) -> bool:
    """Judge a long list by its first rows, so that a million edges cost nothing."""
    if len(rows) <= _SAMPLE or len(set(map(len, rows[:_SAMPLE]))) > 1:
        return True
    returned = (
        other < len(rows) + first
        and isinstance(back := rows[other - first], list | tuple)
        and vertex in back
        for first in (0, 1)
        for vertex, row in enumerate(rows[:_SAMPLE], first)
        for other in row
    )
    return sum(returned) >= _SAMPLE


def _could_be_lists(rows: Sequence[Any], count: int) -> bool:
    """Whether every entry could be the number of a row."""
    return all(
        isinstance(row, list | tuple | set | np.ndarray)
        and all(isinstance(v, int | np.integer) and 0 <= v <= count for v in row)
        for row in rows
    )
