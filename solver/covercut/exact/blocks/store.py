"""The nodes that wait for a worker, within a budget of memory."""

import math
import os
from collections.abc import Iterator
from dataclasses import replace

from covercut.base.errors import InputError, quote
from covercut.exact.blocks.nodes import Node

_SETTING = "COVERCUT_POOL_MIB"
_DEFAULT_MIB = 64
_MOST_NODES_BEST_FIRST = 500  # best first raises the bound; depth first shortens the queue


def pool_budget(block_bytes: int) -> int:
    """Return how many blocks the waiting nodes may hold."""
    text = os.environ.get(_SETTING) or str(_DEFAULT_MIB)
    try:
        mebibytes = float(text)
    except ValueError:
        mebibytes = math.nan
    if not 0 < mebibytes < math.inf:
        raise InputError(f"{_SETTING} must be a positive number, not {quote(text)}")
    return int(min(mebibytes, 2**30) * 2**20) // block_bytes


class NodeQueue:
    """Serves the node with the weakest bound while there is room, and else the newest."""

    def __init__(self, budget: int) -> None:
        self.budget = budget
        # A depth-first search holds a few times the pool that it started from.
        self.largest_pool = budget // 4
        self._nodes: list[Node] = []

    def __iter__(self) -> Iterator[Node]:
        return iter(self._nodes)

    def add(self, nodes: list[Node]) -> None:
        """Past the budget, the oldest nodes lose their blocks; pricing will find them again."""
        older = len(self._nodes)
        self._nodes += nodes
        excess = self._stored() - self.budget
        for index in range(older):
            if excess <= 0:
                break
            node = self._nodes[index]
            excess -= len(node.blocks)
            bare = node.steered(node.blocks[:0].copy(), leaders=None, centre=None)
            self._nodes[index] = replace(bare, is_enumerated=False, aim=-1)

    def prune(self, kept: int) -> None:
        self._nodes = [node for node in self._nodes if node.most_kept > kept]

    def take(self) -> Node | None:
        if not self._nodes:
            return None
        node = self._nodes[-1]
        if len(self._nodes) < _MOST_NODES_BEST_FIRST and self._stored() < self.budget // 16:
            node = max(reversed(self._nodes), key=lambda node: node.steering.promise)
        self._nodes.remove(node)
        return node

    def _stored(self) -> int:
        return sum(len(node.blocks) for node in self._nodes)
