"""A tournament tree of the vertices, which gives the best of all or the best of one part."""

from typing import NamedTuple

from covercut.base.arrays import Int32s, Int64s
from covercut.base.compiling import borrowing, inlined, whole


class GainQueue(NamedTuple):
    """The leaves are sorted by part. Of equal gains the later stamp wins: last in, first out."""

    gains: Int64s  # by vertex
    stamps: Int64s
    leaves: Int32s  # by vertex: its node
    winners: Int32s  # by node; the root is node 1, and the second half are the leaves
    firsts: Int64s  # by part: its first leaf; then the end of the last


@inlined
def _better(queue: GainQueue, first: int, second: int) -> int:
    one, other = queue.gains[first], queue.gains[second]
    wins = (one > other) | ((one == other) & (queue.stamps[first] > queue.stamps[second]))
    return first if wins else second


@inlined
def build(queue: GainQueue, parts: Int32s) -> None:
    firsts, winners, count = queue.firsts, queue.winners, len(parts)
    for part in range(len(firsts)):
        firsts[part] = 0
    firsts[0] = count
    for vertex in range(count):
        firsts[parts[vertex]] += 1
    for part in range(1, len(firsts)):
        firsts[part] += firsts[part - 1]
    for vertex in range(count):
        firsts[parts[vertex]] = leaf = firsts[parts[vertex]] - 1
        queue.leaves[vertex], winners[leaf] = leaf, vertex
    for node in range(count - 1, 0, -1):
        winners[node] = _better(queue, whole(winners[2 * node]), whole(winners[2 * node + 1]))


@borrowing
def update(queue: GainQueue, vertex: int, gain: int, stamp: int) -> None:
    queue.gains[vertex], queue.stamps[vertex] = gain, stamp
    winners, node = queue.winners, whole(queue.leaves[vertex]) >> 1
    while node:
        winner = _better(queue, whole(winners[2 * node]), whole(winners[2 * node + 1]))
        if winner == winners[node] and winner != vertex:
            break
        winners[node], node = winner, node >> 1


@inlined
def best_of(queue: GainQueue, part: int) -> int:
    """Return the best vertex of the part, or of all if that is negative; -1 if there is none."""
    if part < 0:
        return whole(queue.winners[1])
    low, high = queue.firsts[part], queue.firsts[part + 1]
    best = whole(queue.winners[low]) if low < high else -1
    while low < high:
        best = _better(queue, best, whole(queue.winners[low]))
        best = _better(queue, best, whole(queue.winners[high - 1]))
        low, high = (low + 1) >> 1, high >> 1
    return best
