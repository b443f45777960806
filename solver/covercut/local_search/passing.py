"""Passing load along chains of parts, where `allowed` bars the direct way to one with room.

This is Goldberg and Tarjan's push-relabel method with the parts for nodes. A part's label is its
distance from one with room, where an arc stands for a vertex that may use the other part. Vertices
leave a part that is too full for one with a lower label, even if that is then too full itself.
A lack of load is passed on likewise, against the arcs.
"""

from covercut.base.arrays import Int32s, Int64s
from covercut.base.compiling import borrowing_kernel, inlined, whole
from covercut.base.randomness import RandomState, random_below
from covercut.local_search.arrays import LevelArrays, move, rivals_in, tally
from covercut.model.allowed import ANY

FAR = 2**40


@inlined
def _overshoot(level: LevelArrays, loads: Int64s, part: int, sign: int) -> int:
    """Return how far the part is above its limits, or with a negative `sign` below them."""
    worst = -(2**62)
    for line in range(len(level.sizes)):
        limit = level.max_size[line, part] if sign > 0 else level.min_size[line, part]
        worst = max(worst, sign * (loads[line, part] - limit))
    return worst


@borrowing_kernel
def pass_on(
    level: LevelArrays, parts: Int32s, loads: Int64s, labels: Int64s, sign: int, random: RandomState
) -> int:
    """Sweep the vertices once, and return the overshoot that is left.

    labels[0] starts at FAR and is kept between sweeps; labels[1] and labels[2] are scratch space.
    """
    tally(level, parts, loads)
    label, nearest, overshoot = labels[0], labels[1], labels[2]
    allowed, count = level.allowed, len(label)
    for part in range(count):
        nearest[part], overshoot[part] = FAR, _overshoot(level, loads, part, sign)
    start = random_below(random, len(parts))
    for place in range(start, start + len(parts)):
        vertex = place - len(parts) * (place >= len(parts))
        own, choices = whole(parts[vertex]), allowed.lists[vertex]
        if level.pins[vertex] >= 0 or (sign > 0 and overshoot[own] < 0):
            continue
        first = 0 if choices == ANY else allowed.starts[choices]
        for entry in range(first, 1 if choices == ANY else allowed.starts[choices + 1]):
            part = random_below(random, count) if choices == ANY else whole(allowed.parts[entry])
            giver, taker = (own, part) if sign > 0 else (part, own)
            distance = 0 if overshoot[taker] < 0 else label[taker]
            if part == own or distance > nearest[giver] or rivals_in(level, parts, vertex, part):
                continue
            nearest[giver] = distance
            if overshoot[giver] > 0 and distance < label[giver] < FAR:
                move(level, parts, loads, vertex, part)
                overshoot[own] = _overshoot(level, loads, own, sign)
                overshoot[part] = _overshoot(level, loads, part, sign)
                label[taker] = max(1, label[taker])
                break
    left = 0
    for part in range(count):
        label[part] = 0 if overshoot[part] < 0 else min(FAR, nearest[part] + 1)
        left += max(0, overshoot[part])
    return left
