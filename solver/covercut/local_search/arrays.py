"""A problem as the kernels see it, at full detail or with clusters of vertices contracted."""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Bools, Int32s, Int64s
from covercut.base.compiling import borrowing, inlined, kernel, whole
from covercut.graphs.adjacency import Adjacency
from covercut.model.allowed import ANY, Allowed
from covercut.model.rivals import Rivals

# Budgets count work, not time. A unit is one visit to an edge, about 5 ns.
VERTEX_WORK = 12
RIVALS_PER_WORK = 8  # members of a conflict that are scanned in one unit


class LevelArrays(NamedTuple):
    """Adjacency arrays of the edges, with the constraints. Those that are not used are empty.

    A table of *loads* is [resource, part]. It has one more line, which starts with the stays.
    A table of *links* has a weight for each part, and then one for each zone.
    """

    indptr: Int64s
    indices: Int32s
    weights: Int64s
    rivals: Rivals
    sizes: Int64s  # [resource, vertex]; each resource is scaled to about the same total
    pins: Int32s  # negative if free
    min_size: Int64s  # [resource, part]
    max_size: Int64s
    allowed: Allowed
    stays: Adjacency  # vertex to homes: the members that stay there, each as a typical size
    fewest_stays: int  # 0 unless moves are limited
    limit_work: int  # the factor by which many resources slow down the weighing of a move
    zones: Int32s  # of each part
    inner: int  # a unit of weight keeps this within a part, and `outer` more within a zone
    outer: int
    first_zone_rival: int  # from this entry of `rivals.members` on, groups may not share a zone


@inlined
def breach(load: int, low: int, high: int) -> int:
    """Return how far a load is outside its limits."""
    return max(0, max(load - high, low - load))


@borrowing
def _count_rivals(
    rivals: Rivals, zones: Int32s, first_zone_rival: int, parts: Int32s, vertex: int, part: int
) -> int:
    count = 0
    for span in range(rivals.indptr[vertex], rivals.indptr[vertex + 1]):
        for entry in range(rivals.spans[span, 0], rivals.spans[span, 1]):
            other = rivals.members[entry]
            if entry < first_zone_rival:
                count += other != vertex and parts[other] == part
            elif other != vertex and parts[other] >= 0:
                count += zones[parts[other]] == zones[part]
    return count


@inlined
def rivals_in(level: LevelArrays, parts: Int32s, vertex: int, part: int) -> int:
    """Count the conflicts that the vertex would break in the part, those of zones included."""
    if level.rivals.indptr[vertex] == level.rivals.indptr[vertex + 1]:
        return 0
    return _count_rivals(level.rivals, level.zones, level.first_zone_rival, parts, vertex, part)


@inlined
def rival_work(level: LevelArrays, vertex: int, calls: int) -> int:
    """Return the work of so many calls of `rivals_in`."""
    visits = 0
    for span in range(level.rivals.indptr[vertex], level.rivals.indptr[vertex + 1]):
        visits += level.rivals.spans[span, 1] - level.rivals.spans[span, 0]
    return calls * visits // RIVALS_PER_WORK


@inlined
def permits(level: LevelArrays, vertex: int, part: int) -> bool:
    allowed = level.allowed
    if not len(allowed.lists) or allowed.lists[vertex] == ANY:
        return True
    low, high = allowed.starts[allowed.lists[vertex]], allowed.starts[allowed.lists[vertex] + 1] - 1
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if allowed.parts[middle] < part else (low, middle)
    return bool(allowed.parts[low] == part)


@inlined
def stays_in(level: LevelArrays, vertex: int, part: int) -> int:
    stays, total = level.stays, 0
    if level.fewest_stays:
        for entry in range(stays.indptr[vertex], stays.indptr[vertex + 1]):
            total += stays.weights[entry] * (stays.indices[entry] == part)
    return total


@inlined
def home_of(level: LevelArrays, vertex: int, otherwise: int) -> int:
    stays = level.stays
    if level.fewest_stays and stays.indptr[vertex] < stays.indptr[vertex + 1]:
        return whole(stays.indices[stays.indptr[vertex]])
    return otherwise


@inlined
def part_breach(level: LevelArrays, loads: Int64s, part: int) -> int:
    total = 0
    for line in range(len(level.sizes)):
        total += breach(loads[line, part], level.min_size[line, part], level.max_size[line, part])
    return total


@inlined
def breach_change(level: LevelArrays, loads: Int64s, vertex: int, source: int, target: int) -> int:
    """Return the change in the total breach when the vertex goes from one part to the other."""
    change = 0
    for line in range(len(level.sizes)):
        size, least, most = level.sizes[line, vertex], level.min_size, level.max_size
        low, high, load = least[line, source], most[line, source], loads[line, source]
        change += breach(load - size, low, high) - breach(load, low, high)
        low, high, load = least[line, target], most[line, target], loads[line, target]
        change += breach(load + size, low, high) - breach(load, low, high)
    if level.fewest_stays:
        lack = level.fewest_stays - loads[-1, 0]
        lost = stays_in(level, vertex, source) - stays_in(level, vertex, target)
        change += max(0, lack + lost) - max(0, lack)
    return change


@inlined
def tally(level: LevelArrays, parts: Int32s, loads: Int64s) -> tuple[int, int]:
    """Fill `loads`; return the total breach and the number of broken conflicts."""
    for line in range(len(loads)):
        for part in range(loads.shape[1]):
            loads[line, part] = 0
    for line in range(len(level.sizes)):
        for vertex in range(len(parts)):
            loads[line, parts[vertex]] += level.sizes[line, vertex]
    for vertex in range(len(parts) if level.fewest_stays else 0):
        loads[-1, 0] += stays_in(level, vertex, parts[vertex])
    excess, clashes = max(0, level.fewest_stays - loads[-1, 0]), 0
    for part in range(loads.shape[1]):
        excess += part_breach(level, loads, part)
    if len(level.rivals.members):
        for vertex in range(len(parts)):
            clashes += rivals_in(level, parts, vertex, whole(parts[vertex]))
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
def kept_between(level: LevelArrays, first: int, second: int) -> int:
    """Return what a unit of weight keeps if its ends are in these parts."""
    if not len(level.zones):
        return int(first == second)
    is_near = level.zones[first] == level.zones[second]
    return whole(level.inner * (first == second) + level.outer * is_near)


@inlined
def gather_zones(level: LevelArrays, links: Int64s, seen: Int32s, count: int) -> None:
    """Sum the links of the listed parts by zone. `clear_zones` undoes it."""
    for index in range(count if len(level.zones) else 0):
        links[len(level.zones) + level.zones[seen[index]]] += links[seen[index]]


@inlined
def clear_zones(level: LevelArrays, links: Int64s, seen: Int32s, count: int) -> None:
    for index in range(count if len(level.zones) else 0):
        links[len(level.zones) + level.zones[seen[index]]] = 0


@inlined
def kept_in(level: LevelArrays, links: Int64s, part: int) -> int:
    """Return what the edges that are gathered in `links` keep if their near end is in the part."""
    if not len(level.zones):
        return whole(links[part])
    in_zone = links[len(level.zones) + level.zones[part]]
    return whole(level.inner * links[part] + level.outer * in_zone)


@inlined
def move(level: LevelArrays, parts: Int32s, loads: Int64s, vertex: int, part: int) -> None:
    own = whole(parts[vertex])
    for line in range(len(level.sizes)):
        loads[line, own] -= level.sizes[line, vertex]
        loads[line, part] += level.sizes[line, vertex]
    if level.fewest_stays:
        loads[-1, 0] += stays_in(level, vertex, part) - stays_in(level, vertex, own)
    parts[vertex] = part


@kernel
def check_limits(level: LevelArrays, partitions: Int32s, loads: Int64s, valid: Bools) -> None:
    """Note which partitions meet the limits on sizes and moves, and the conflicts."""
    for index in range(len(partitions)):
        excess, clashes = tally(level, partitions[index], loads)
        valid[index] = excess + clashes == 0
