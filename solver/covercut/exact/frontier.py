"""The open nodes of a search, shared out among tasks."""

from typing import NamedTuple

import numpy as np

from covercut.base.archive import State
from covercut.base.arrays import Int32s, Int64s
from covercut.exact.node_layout import BOUND, DEPTH, SHARE, WHOLE_TREE
from covercut.model.engine import Engine
from covercut.model.incumbent import Incumbent


class Frontier:
    """A stack of nodes. Those lent to a task stay open until it gives back what it left."""

    def __init__(self, nodes: Int64s) -> None:
        self._waiting = nodes
        self._lent: dict[int, Int64s] = {}

    @classmethod
    def at_root(cls, length: int, bound: int) -> "Frontier":
        root = np.zeros((1, length), np.int64)
        root[0, BOUND], root[0, SHARE] = bound, WHOLE_TREE
        return cls(root)

    @property
    def waiting(self) -> int:
        return len(self._waiting)

    @property
    def empty(self) -> bool:
        return not self.waiting and not self._lent

    @property
    def nodes(self) -> Int64s:
        return np.concatenate([self._waiting, *self._lent.values()])

    @property
    def bound(self) -> int:
        return int(self.nodes[:, BOUND].max(initial=-1))

    @property
    def fraction(self) -> float:
        return 1 - int(self.nodes[:, SHARE].sum()) / WHOLE_TREE

    def lend(self, width: int) -> Int64s:
        """Hand out nodes of every depth, and with several workers keep as many for the others."""
        taken = (np.arange(self.waiting)[::-1] % width) == 0
        nodes, self._waiting = self._waiting[taken], self._waiting[~taken]
        self._lent[id(nodes)] = nodes
        return nodes

    def take_back(self, lent: Int64s, left: Int64s, best: int) -> None:
        """Replace `lent` by `left`, and drop the nodes that cannot beat `best`."""
        del self._lent[id(lent)]
        nodes = np.concatenate([self._waiting, left])
        nodes = nodes[nodes[:, BOUND] > best]
        # The deepest go first, which keeps the frontier small.
        self._waiting = nodes[np.argsort(nodes[:, DEPTH], kind="stable")]


class Explored(NamedTuple):
    """What a task makes of the nodes that it was lent."""

    nodes: Int64s  # still open
    assignments: list[Int32s]  # each may be the best
    visited: int
    work: int


class FrontierEngine(Engine):
    """A branch and bound whose whole state is its open nodes, which are lines of this `length`."""

    def __init__(self, incumbent: Incumbent, length: int) -> None:
        self._incumbent, self._work = incumbent, 0
        self._frontier = Frontier.at_root(length, incumbent.problem.worst)

    @property
    def work(self) -> int:
        return self._work

    @property
    def fraction(self) -> float:
        return self._frontier.fraction

    def state(self) -> State:
        return {"frontier": self._frontier.nodes, "work": self._work}

    def restore(self, state: State) -> None:
        self._frontier, self._work = Frontier(state["frontier"]), state["work"]

    def _absorb(self, lent: Int64s, explored: Explored) -> None:
        incumbent = self._incumbent
        for assignment in explored.assignments:
            incumbent.offer(assignment)
        incumbent.stats["nodes"] += explored.visited
        self._work += explored.work
        self._frontier.take_back(lent, explored.nodes, incumbent.kept)
        incumbent.limit_kept(self._frontier.bound)
