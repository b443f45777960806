"""The Leiden algorithm.

Traag, Waltman and van Eck, "From Louvain to Leiden: guaranteeing well-connected communities".
Blocks are grown greedily in a random order, not by a weighted draw.
"""

import numpy as np

from covercut.base.arrays import Int32s
from covercut.communities.kernels.leiden import contract, grow_blocks, move_vertices
from covercut.communities.kernels.network import Network, renumber
from covercut.communities.networks import singletons

LEVEL_COST = 2000  # the interpreter's share of a level, in arcs visited


def leiden_pass(
    network: Network, groups: Int32s, random: np.random.Generator
) -> tuple[Int32s, int]:
    """Return groups that are at least as good as `groups`, and the work that they took."""
    groups, levels, work = groups.copy(), [], 0
    while True:
        work += network.cost + LEVEL_COST
        order = singletons(network.size)
        random.shuffle(order)
        move_vertices(network, groups, order.copy())
        blocks = grow_blocks(network, groups, order)
        count = renumber(blocks, network.size)
        if count == network.size:
            break
        levels.append(blocks)
        network, groups = contract(network, blocks, count), coarsen(groups, blocks, count)
    for blocks in reversed(levels):
        groups = groups[blocks]
    return groups, work


def coarsen(groups: Int32s, blocks: Int32s, count: int) -> Int32s:
    """Return the group of each block; no block spans two groups."""
    coarse = np.empty(count, np.int32)
    coarse[blocks] = groups
    renumber(coarse, len(groups))
    return coarse
