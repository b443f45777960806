"""Reasoning about the parts alone: their limits and their symmetry."""

from bisect import bisect_left
from collections import Counter

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.model.problem import FREE, Problem

_COUNTLESS = 1e15


def even_partition(problem: Problem) -> Int32s | None:
    """Return the vertices dealt out in order, as evenly as the limits allow, if that is valid."""
    if (problem.sizes != 1).any() or (problem.pins != FREE).any() or len(problem.conflicts):
        return None

    def filled_to(level: int) -> Int64s:
        return np.clip(level, problem.min_size, problem.max_size)

    levels = range(problem.vertices + 1)
    level = bisect_left(levels, problem.vertices, key=lambda level: int(filled_to(level).sum()))
    loads = filled_to(level - 1)
    loads[np.flatnonzero(filled_to(level) > loads)[: problem.vertices - loads.sum()]] += 1
    return np.repeat(np.arange(problem.parts, dtype=np.int32), loads)


def twin_chains(min_size: Int64s, max_size: Int64s) -> tuple[Int64s, Int64s]:
    """Return the first part with each pair of limits, and each part's next twin or -1."""
    last: dict[tuple[int, int], int] = {}
    firsts, following = [], np.full(len(max_size), -1, np.int64)
    for part, limits in enumerate(zip(min_size.tolist(), max_size.tolist(), strict=True)):
        if limits in last:
            following[last[limits]] = part
        else:
            firsts.append(part)
        last[limits] = part
    return np.array(firsts, np.int64), following


def useful_parts(least: Int64s, most: Int64s, occupied: Int32s, vertices: int) -> Int64s:
    """Return the parts to consider for `vertices` more: of equal, optional ones, that many."""
    taken, seen = set(occupied.tolist()), Counter[int]()
    parts = []
    for part, (low, high) in enumerate(zip(least.tolist(), most.tolist(), strict=True)):
        optional = low == 0 and part not in taken
        seen[high] += optional
        if not optional or seen[high] <= vertices:
            parts.append(part)
    return np.array(parts, np.int64)


def count_strings(pinned: int, min_size: Int64s, max_size: Int64s) -> list[float]:
    """Estimate the ways to place 0, 1, 2... hubs, the first `pinned` fixed, while they are few."""
    parts = len(max_size)
    kinds = len(twin_chains(min_size, max_size)[0])
    counts, by_opened = [1.0] * (pinned + 1), {pinned: 1.0}
    while parts > 1 and counts[-1] < _COUNTLESS:
        following: dict[int, float] = {}
        for opened, ways in by_opened.items():
            following[opened] = following.get(opened, 0) + ways * opened
            if opened < parts:
                following[opened + 1] = ways * min(kinds, parts - opened)
        by_opened = following
        counts.append(sum(by_opened.values()))
    return counts
