"""An order in which to eliminate the vertices, which is a tree decomposition of small width."""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s
from covercut.cover.minimum_fill import FACTOR_ONE, Filling, eliminate_all
from covercut.model.problem import FREE, Problem, path_problem

MOST_VERTICES = 16_384  # the graph is held as a matrix of bits
WIDEST = 40  # neighbours of a vertex when it is eliminated; its table doubles with each
# The search for a better order may take so many nanoseconds for each entry that it might save.
_WORK_PER_ENTRY = 100
_MOST_WORK = 400_000_000  # in about nanoseconds; ends that search, however much it might save


class Elimination(NamedTuple):
    """A dynamic program along it has an entry for each subset of a vertex's later neighbours."""

    order: Int32s
    width: int  # at least the treewidth
    entries: int


def eliminate(vertices: int, sources: Int32s, targets: Int32s) -> Elimination | None:
    """Return the order with the fewest entries that a short search finds.

    Returns None for more than MOST_VERTICES, or if it finds no order within the width WIDEST.
    """
    if vertices > MOST_VERTICES or len(sources) > WIDEST * vertices:
        return None
    matrix = np.zeros((vertices, -(-vertices // 64)), np.int64)
    for ends, others in ((sources, targets), (targets, sources)):
        np.bitwise_or.at(matrix, (ends, others >> 6), 1 << (others & 63).astype(np.int64))
    degrees = np.bitwise_count(matrix.view(np.uint64)).sum(axis=1, dtype=np.int32)
    random, order = np.random.default_rng(0), np.zeros(vertices, np.int32)
    best: Elimination | None = None
    work = given = 0
    while best is None or work < min(_MOST_WORK, _WORK_PER_ENTRY * best.entries):
        spread = random.choice([30, 300, 1000]) if best else 30
        factors = FACTOR_ONE + random.integers(spread, size=vertices, dtype=np.int32)
        fills, keys, widths = np.zeros((3, vertices), np.int32)
        bags = np.zeros((2, vertices), np.int32)
        filling = Filling(
            matrix.copy(), degrees.copy(), fills, factors, keys, bags, order, widths, WIDEST
        )
        entries = eliminate_all(filling, given, best.entries if best else 2**62)
        if entries >= 0:
            best = Elimination(order, int(widths.max(initial=0)), entries)
        if best is None:
            return None
        # Keep the start of the best order, and choose the rest anew.
        order, given = best.order.copy(), int(vertices * (1 - random.random() ** 2))
        work += 100_000 + vertices * (vertices // 4 + 8 * best.width**2)
    return best


def eliminate_problem(problem: Problem) -> Elimination | None:
    """Vertices that must be apart count as neighbours, and pinned vertices have none.

    Net e is the vertex `problem.vertices + e`, whose neighbours are its pins.
    """
    sizes, count = np.diff(problem.conflicts.starts), problem.vertices_and_nets
    if count > MOST_VERTICES or sizes.max(initial=0) > WIDEST:
        return None
    pairs = [np.stack([problem.sources, problem.targets], axis=1), *problem.conflicts.pairs()]
    if problem.net_cut is not None:
        nets = problem.net_cut.nets
        pairs.append(np.stack([nets.pins, problem.vertices + nets.owners], 1, dtype=np.int32))
    ends, is_pinned = np.concatenate(pairs), np.pad(problem.pins != FREE, (0, count))
    ends = ends[~is_pinned[ends].any(axis=1)]
    return eliminate(count, ends[:, 0], ends[:, 1])


def warm_up() -> None:
    eliminate_problem(path_problem(4))
