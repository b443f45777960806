"""The Leiden algorithm, and the ways in which the memetic search breeds with it.

Traag, Waltman and van Eck, "From Louvain to Leiden: guaranteeing well-connected communities"
(2019). Blocks are grown greedily in a random order, not by a weighted draw.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from solver.arrays import Int32s
from solver.communities.kernels.leiden import contract, grow_blocks, move_vertices
from solver.communities.kernels.network import Network, common_pieces, modularity, renumber
from solver.communities.networks import singletons
from solver.communities.search import TOLERANCE

LEVEL_COST = 2000  # the interpreter's share of a level, in arcs visited
_FOUNDING_PASSES = 3
_POLISHING_PASSES = 2
_CORE_PASSES = 8


class Member(NamedTuple):
    score: float
    groups: Int32s  # connected, and numbered by first vertex


class Breeder:
    """Makes partitions of one network, and counts its work."""

    def __init__(self, network: Network, random: np.random.Generator) -> None:
        self.network = network
        self.random = random
        self.work = 0

    def found(self) -> Iterator[Member]:
        """Yield ever better partitions, made from nothing."""
        return self._climb(self.network, singletons(self.network.size), _FOUNDING_PASSES)

    def cross(self, first: Int32s, second: Int32s) -> Member:
        """Search among the pieces on which two partitions agree, then polish on the whole graph.

        The child is at least as good as `first`.
        """
        pieces = common_pieces(self.network, first, second)
        count = int(pieces.max()) + 1
        core = contract(self.network, pieces, count)
        self.work += self.network.cost
        starts = (_coarsen(first, pieces, count), singletons(count))
        climbs = (member for start in starts for member in self._climb(core, start, _CORE_PASSES))
        best = max(climbs, key=lambda member: member.score)
        *_, child = self._climb(self.network, best.groups[pieces], _POLISHING_PASSES)
        return child

    def mutate(self, groups: Int32s) -> Member:
        """Return a good partition near `groups`, which it may have to get worse to reach."""
        if self.random.random() < 0.5:
            scale = 2 ** self.random.uniform(-1, 1.5)
            rescaled = self.network._replace(outflow=self.network.outflow * scale)
            shaken = self._leiden_pass(rescaled, groups)
        else:
            shaken = self._dissolve(groups)
        *_, child = self._climb(self.network, shaken, _POLISHING_PASSES)
        return child

    def _dissolve(self, groups: Int32s) -> Int32s:
        """Break up the groups of a few random vertices and of one neighbour each."""
        network = self.network
        count = int(groups.max()) + 1
        arcs = self.random.integers(len(network.neighbours), size=1 + count // 8)
        doomed = np.zeros(count, bool)
        doomed[groups[network.neighbours[arcs]]] = True
        doomed[groups[np.searchsorted(network.starts, arcs, side="right") - 1]] = True
        shaken = np.where(doomed[groups], singletons(network.size) + np.int32(count), groups)
        renumber(shaken, count + network.size)
        return shaken

    def _climb(self, network: Network, groups: Int32s, passes: int) -> Iterator[Member]:
        """Yield the outcome of each pass, until one gains nothing."""
        score = -np.inf
        for _ in range(passes):
            groups = self._leiden_pass(network, groups)
            groups = common_pieces(network, groups, groups)
            previous, score = score, modularity(network, groups)
            yield Member(score, groups)
            if score <= previous + TOLERANCE:
                return

    def _leiden_pass(self, network: Network, groups: Int32s) -> Int32s:
        groups = groups.copy()
        levels = []
        while True:
            self.work += network.cost + LEVEL_COST
            order = singletons(network.size)
            self.random.shuffle(order)
            move_vertices(network, groups, order.copy())
            blocks = grow_blocks(network, groups, order)
            count = renumber(blocks, network.size)
            if count == network.size:
                break
            levels.append(blocks)
            network, groups = contract(network, blocks, count), _coarsen(groups, blocks, count)
        for blocks in reversed(levels):
            groups = groups[blocks]
        return groups


def _coarsen(groups: Int32s, blocks: Int32s, count: int) -> Int32s:
    """Return the group of each block; no block spans two groups."""
    coarse = np.empty(count, np.int32)
    coarse[blocks] = groups
    renumber(coarse, len(groups))
    return coarse
