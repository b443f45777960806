"""A problem as the kernels see it, at full detail or with clusters of vertices contracted."""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.base.compiling import inlined
from covercut.model.rivals import Rivals, count_rivals

# Budgets count work, not time. A unit is one visit to an edge, about 5 ns.
VERTEX_WORK = 12
RIVALS_PER_WORK = 8


class LevelArrays(NamedTuple):
    """Adjacency arrays of the edges, with the conflicts and the limits."""

    indptr: Int64s
    indices: Int32s
    weights: Int64s
    rivals: Rivals
    sizes: Int64s
    pins: Int32s  # negative if free
    min_size: Int64s
    max_size: Int64s


@inlined
def breach(load: int, low: int, high: int) -> int:
    """Return how far a load is outside its limits."""
    return max(0, max(load - high, low - load))


@inlined
def rivals_in(level: LevelArrays, parts: Int32s, vertex: int, part: int) -> int:
    if level.rivals.indptr[vertex] == level.rivals.indptr[vertex + 1]:
        return 0
    return count_rivals(level.rivals, parts, vertex, part, len(parts))


@inlined
def rival_work(level: LevelArrays, vertex: int, calls: int) -> int:
    """Return the work of so many calls of `rivals_in`."""
    visits = 0
    for span in range(level.rivals.indptr[vertex], level.rivals.indptr[vertex + 1]):
        visits += level.rivals.spans[span, 1] - level.rivals.spans[span, 0]
    return calls * visits // RIVALS_PER_WORK


@inlined
def breach_change(level: LevelArrays, loads: Int64s, source: int, target: int, size: int) -> int:
    """Return the change in two parts' breaches when `size` goes from one to the other."""
    low, high, load = level.min_size[source], level.max_size[source], loads[source]
    change = breach(load - size, low, high) - breach(load, low, high)
    low, high, load = level.min_size[target], level.max_size[target], loads[target]
    return change + breach(load + size, low, high) - breach(load, low, high)


@inlined
def tally(level: LevelArrays, parts: Int32s, loads: Int64s) -> tuple[int, int]:
    """Fill `loads`; return the parts' total breach and the number of broken conflicts."""
    for part in range(len(loads)):
        loads[part] = 0
    for vertex in range(len(parts)):
        loads[parts[vertex]] += level.sizes[vertex]
    excess, clashes = 0, 0
    for part in range(len(loads)):
        excess += breach(loads[part], level.min_size[part], level.max_size[part])
    if len(level.rivals.members):
        for vertex in range(len(parts)):
            clashes += rivals_in(level, parts, vertex, parts[vertex])
    return excess, clashes // 2


@inlined
def gather(
    level: LevelArrays, labels: Int32s, vertex: int, links: Int64s, seen: Int32s, count: int
) -> int:
    """Add the vertex's edges to `links` by the label of their far end, and list new labels.

    `seen` holds `count` labels so far and has a spare place; the new count is returned. The caller
    sets the listed `links` back to zero.
    """
    for entry in range(level.indptr[vertex], level.indptr[vertex + 1]):
        label = np.uint32(labels[np.uint32(level.indices[np.uint64(entry)])])
        seen[np.uint64(count)] = label
        count += links[label] == 0
        links[label] += level.weights[np.uint64(entry)]
    return count


@inlined
def move(level: LevelArrays, parts: Int32s, loads: Int64s, vertex: int, part: int) -> None:
    loads[parts[vertex]] -= level.sizes[vertex]
    loads[part] += level.sizes[vertex]
    parts[vertex] = part
