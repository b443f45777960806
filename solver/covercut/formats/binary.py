"""The binary files of `covercut cluster`: little-endian 32-bit integers, vertices from 0.

Both kinds hold a number of lists, then each list's length and entries. A graph's lists are the
neighbours of each vertex; a division's lists are its groups.
"""

from collections.abc import Mapping

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.base.errors import InputError
from covercut.base.limits import Limits
from covercut.formats.adjacency import first_unmirrored
from covercut.formats.context import Context, numbered_labels
from covercut.graphs.graph import Graph


def looks_binary(data: bytes) -> bool:
    """Whether `data` starts with a small integer, and holds one that is no character of UTF-32."""
    return b"\0\0" in data[:8] and np.frombuffer(data, "<u4", len(data) // 4).min(initial=9) < 9


def read_binary(data: bytes, context: Context) -> Graph:
    count, sources, targets = read_lists(data, context.limits, "vertex")
    if len(outside := np.flatnonzero((targets < 0) | (targets >= count))):
        raise InputError(
            f"binary file: vertex {sources[outside[0]]} has the neighbour {targets[outside[0]]}, "
            f"but the vertices are 0 to {count - 1}"
        )
    if (arc := first_unmirrored(sources, targets, None)) is not None:
        raise InputError(
            f"binary file: vertex {sources[arc]} lists {targets[arc]} as a neighbour more often "
            f"than {targets[arc]} lists {sources[arc]}; the lists must be symmetric"
        )
    once = sources <= targets
    labels = numbered_labels(count, first=0)
    return context.graph("binary", labels, sources[once], targets[once], directed=False)


def read_lists(data: bytes, limits: Limits, noun: str) -> tuple[int, Int32s, Int32s]:
    """Return the number of lists, and for every entry its list and its value."""
    if len(data) % 4 or not data:
        raise InputError(f"binary file: {len(data)} bytes are not a series of 4-byte integers")
    words = np.frombuffer(data, "<i4").astype(np.int32, copy=False)
    count = int(words[0])
    limits.check("vertices", count)
    if not 0 <= count < len(words):
        raise InputError(
            f"binary file: it declares {count} {noun} lists but holds {len(words)} integers"
        )
    limits.check("edges", (len(words) - 1 - count) // 2)
    view, heads, position = words.data, [], 1
    for owner in range(count):
        if position >= len(view) or not 0 <= view[position] < len(view) - position:
            raise InputError(
                f"binary file: the list of {noun} {owner} of {count}, at byte {4 * position}, "
                "has a negative length or is cut short"
            )
        heads.append(position)
        position += 1 + view[position]
    if position < len(words):
        extra = 4 * (len(words) - position)
        raise InputError(f"binary file: {extra} bytes follow the last of its {count} {noun} lists")
    owners = np.repeat(np.arange(count, dtype=np.int32), words[heads])
    return count, owners, np.delete(words, [0, *heads])


def write_lists(starts: Int64s, entries: np.ndarray) -> bytes:
    body = np.insert(entries, starts[:-1], np.diff(starts))
    return np.concatenate(([len(starts) - 1], body)).astype("<i4").tobytes()


def write_groups(assignment: Mapping[str, int], graph: Graph) -> bytes:
    """Return a division, with vertices by their position and groups by their first vertex."""
    groups: dict[int, list[int]] = {}
    for vertex, label in enumerate(graph.labels):
        groups.setdefault(assignment[label], []).append(vertex)
    starts = np.cumsum([0, *map(len, groups.values())])
    return write_lists(starts, np.concatenate(list(groups.values())))
