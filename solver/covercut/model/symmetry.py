"""Breaking the symmetry of parts. `classes` are those of `Problem.part_classes`."""

from collections import Counter

import numpy as np

from covercut.base.arrays import Int32s, Int64s

_COUNTLESS = 1e15


def twin_chains(classes: Int64s) -> tuple[Int64s, Int64s]:
    """Return the first part of each class, and each part's next twin or -1."""
    last: dict[int, int] = {}
    firsts, following = [], np.full(len(classes), -1, np.int64)
    for part, kind in enumerate(classes.tolist()):
        if kind in last:
            following[last[kind]] = part
        else:
            firsts.append(part)
        last[kind] = part
    return np.array(firsts, np.int64), following


def useful_parts(classes: Int64s, least: Int64s, occupied: Int32s, vertices: int) -> Int64s:
    """Return the parts to consider for `vertices` more: of equal, optional ones, that many."""
    taken, seen = set(occupied.tolist()), Counter[int]()
    parts = []
    for part, (kind, low) in enumerate(zip(classes.tolist(), least.tolist(), strict=True)):
        optional = low == 0 and part not in taken
        seen[kind] += optional
        if not optional or seen[kind] <= vertices:
            parts.append(part)
    return np.array(parts, np.int64)


def count_strings(pinned: int, classes: Int64s) -> list[float]:
    """Estimate the ways to place 0, 1, 2... hubs, the first `pinned` fixed, while they are few."""
    parts, kinds = len(classes), int(classes.max()) + 1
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
