"""The side constraints of a problem, by kind of part.

The dynamic program knows barred vertices and the first resource. It only pays prices for the
further resources and the moves, and ignores connectivity; enumeration drops what breaks them.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Bools, Int32s, Int64s
from covercut.graphs.adjacency import Adjacency, both_ways
from covercut.model.problem import Problem
from covercut.model.sizes import Sizes

LARGEST_TOTAL_SIZE = 2**30  # a size is half of a label's 64 bits
EVERY_KIND = -1


class Budget(NamedTuple):
    """The blocks of one kind, or of all, together use at most `amount`, or else at least that.

    Its price is for the whole amount, and has the `sign`. A vertex pays its share, rounded down, so
    a partition that keeps to the budget never pays more than the price.
    """

    kind: int
    uses: Int64s  # [kind, vertex], or one line for all kinds
    amount: int  # positive
    sign: int  # 1 for at most, and -1 for at least

    @property
    def kinds(self) -> slice:
        return slice(None) if self.kind == EVERY_KIND else slice(self.kind, self.kind + 1)


@dataclass(frozen=True, eq=False)
class Side:
    barred: Bools  # [kind, vertex]
    forced: Bools  # [kind, vertex]: no other part may have it
    budgets: list[Budget]
    resources: list[Sizes]  # the further ones, with limits by kind
    moves: Int64s  # [kind, vertex]; no lines unless they are limited
    most_moves: int
    links: Adjacency  # between nodes; empty unless parts must be connected
    owners: Int32s

    @property
    def screens(self) -> bool:
        """Whether the dynamic program can find blocks that no partition may use."""
        return bool(self.resources or len(self.moves) or len(self.owners))

    def knapsacks(self, kind: int) -> tuple[Int64s, Int64s]:
        """Return lines of weights by vertex, and the most that a block of the kind has of each."""
        lines = []
        limits = []
        for sizes, least, most in self.resources:
            lines += [sizes, -sizes]
            limits += [most[kind], -least[kind]]
        if len(self.moves):  # a vertex outside the block must move too, if this is its home
            # Parts that share a kind are nobody's home, so none of them takes fewer moves.
            others = np.delete(self.moves, kind, axis=0) if len(self.moves) > 1 else self.moves
            outside = others.min(axis=0)
            lines.append(self.moves[kind] - outside)
            limits.append(self.most_moves - outside.sum())
        table = np.array(lines, np.int64).reshape(len(lines), self.barred.shape[1])
        return table, np.array(limits, np.int64)


def build_side(problem: Problem, part_kinds: Int64s) -> Side:
    count, counts = problem.vertices, np.bincount(part_kinds)
    samples = np.unique(part_kinds, return_index=True)[1]  # a part of each kind
    barred = np.zeros((len(counts), count), bool)
    if problem.allowed is not None:
        barred |= ~problem.allowed.permits(samples[:, None])
    budgets, resources = [], []
    for exact in problem.resources or ():
        barred |= exact.sizes > exact.max_size[samples, None]
        sizes, least, most = exact.coarsened(
            int(exact.sizes.sum()) // LARGEST_TOTAL_SIZE + 1, count
        )
        total = int(sizes.sum())
        for kind, part in enumerate(samples.tolist()):
            if (room := int(counts[kind] * most[part])) < total:
                budgets.append(Budget(kind, sizes[None], max(1, room), 1))
            if least[part]:
                budgets.append(Budget(kind, sizes[None], int(counts[kind] * least[part]), -1))
        # What the other parts cannot hold, this one must.
        least = np.maximum(least, most - (int(most.sum()) - total))
        resources.append(Sizes(sizes, least[samples], most[samples]))
    moves, most_moves = np.zeros((0, count), np.int64), 0
    if problem.max_moves is not None:
        moves = np.array([problem.max_moves.into(part, count) for part in samples.tolist()])
        most_moves = problem.max_moves.most
        barred |= moves > most_moves
        budgets.append(Budget(EVERY_KIND, moves, max(1, most_moves), 1))
    forced = ~barred & (counts @ ~barred == 1) & problem.has_side_constraints
    sources, targets, owners = problem.connected or np.zeros((3, 0), np.int32)
    links = both_ways(len(owners), sources, targets, np.zeros(len(sources), np.int64))
    return Side(barred, forced, budgets, resources, moves, most_moves, links, owners.copy())
