"""Refusing blocks, even half-decided ones, that break a side constraint."""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Bools, Int32s, Int64s
from covercut.base.compiling import borrowing, borrowing_kernel, inlined, whole
from covercut.exact.blocks.prices import Blocks
from covercut.exact.blocks.sets.model import Model
from covercut.exact.blocks.sets.records import Bytes, bytes_of, holds
from covercut.graphs.adjacency import Adjacency

FIXED = 2**30  # the step of a vertex that is decided from the start


class Screen(NamedTuple):
    """For one kind of part. At a step, the vertices with lower `steps` are still undecided."""

    steps: Int32s  # by vertex
    weights: Int64s  # [knapsack, vertex]
    limits: Int64s
    links: Adjacency
    owners: Int32s
    sizes: Int64s
    least: int
    is_reached: Bools  # scratch space, by node
    queue: Int32s


def screen_for(model: Model, kind: int, steps: Int32s) -> Screen:
    side = model.side
    scratch = np.empty(len(side.owners), bool), np.empty(len(side.owners), np.int32)
    least = int(model.least[kind])
    return Screen(
        steps, *side.knapsacks(kind), side.links, side.owners, model.sizes, least, *scratch
    )


def usable(model: Model, blocks: Blocks) -> Blocks:
    """Return those that pass, in the same order."""
    passes, kinds = np.empty(len(blocks), bool), bytes_of(blocks)[:, 0]
    for kind in np.unique(kinds).tolist():
        lines = bytes_of(blocks[kinds == kind])
        screen = screen_for(model, kind, np.full(model.vertices, FIXED, np.int32))
        _mark_passing(screen, lines, marks := np.empty(len(lines), bool))
        passes[kinds == kind] = marks
    return blocks[passes]


@borrowing
def _may_connect(screen: Screen, line: Bytes, step: int) -> bool:
    """Tell whether one piece of the vertices that are not out holds the block, and is enough."""
    links, owners, queue, missing = screen.links, screen.owners, screen.queue, 0
    for node in range(len(owners)):
        vertex = whole(owners[node])
        is_decided = screen.steps[vertex] >= step
        screen.is_reached[node] = is_decided and not holds(line, vertex)
        if is_decided and holds(line, vertex):
            queue[0], missing = node, missing + 1
    if not missing:
        return True
    screen.is_reached[queue[0]], head, tail, size = True, 0, 1, 0
    while head < tail:
        node, head = queue[head], head + 1
        missing -= int(screen.steps[owners[node]] >= step)
        size += screen.sizes[node] if node < len(screen.sizes) else 0
        if not missing and size >= screen.least:
            return True
        for arc in range(links.indptr[node], links.indptr[node + 1]):
            other = links.indices[arc]
            if not screen.is_reached[other]:
                screen.is_reached[other], queue[tail], tail = True, other, tail + 1
    return False


@borrowing
def may_pass(screen: Screen, line: Bytes, step: int) -> bool:
    for knapsack in range(len(screen.limits)):
        weights, total = screen.weights[knapsack], 0
        for vertex in range(len(weights)):
            is_in = (
                holds(line, vertex) if screen.steps[vertex] >= step else int(weights[vertex] < 0)
            )
            total += is_in * weights[vertex]
        if total > screen.limits[knapsack]:
            return False
    return _may_connect(screen, line, step)


@inlined
def screening_work(screen: Screen) -> int:
    return screen.weights.size + 3 * len(screen.owners) + len(screen.links.indices)


@borrowing_kernel
def _mark_passing(screen: Screen, lines: Bytes, passes: Bools) -> None:
    for index in range(len(lines)):
        passes[index] = may_pass(screen, lines[index], whole(0))
