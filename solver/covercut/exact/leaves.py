"""Turning complete strings into partitions."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from covercut.assignment.placement import Placement, Placer
from covercut.base.archive import State
from covercut.base.arrays import Int32s
from covercut.cover.skeleton import Skeleton
from covercut.model.incumbent import Incumbent
from covercut.runtime.tasks import Shared, Task

_MOST_WAITING = 300
_FIRST_MIP_NODES = 50
_LARGEST_QUICK_MIP = 120  # variables; the first try at a larger one can take seconds
_RANKS_PER_TRY = 4


class Leaf(NamedTuple):
    bound: int  # on the kept weight
    string: list[int]
    tries: int = 0


@dataclass
class LeafResults:
    """What one task learns from its complete strings."""

    kept: int  # the best known
    assignment: Int32s | None = None
    unsettled: list[Leaf] = field(default_factory=list)
    doubt: int = -1  # the best bound that a finished MIP could not bring down to its answer
    stats: Counter[str] = field(default_factory=Counter)

    def reach(self, placer: Placer, leaf: Leaf) -> None:
        """Complete a string, unless that takes a MIP: those wait, so that the best goes first."""
        if placer.needs_mip:
            self.unsettled.append(leaf)
        else:
            self.add(leaf, placer.place(np.array(leaf.string, np.int32), self.kept))

    def add(self, leaf: Leaf, placement: Placement) -> None:
        self.stats.update(placement.stats)
        if placement.assignment is not None:
            self.kept, self.assignment = placement.kept, placement.assignment
        bound = leaf.bound if placement.bound is None else min(leaf.bound, placement.bound)
        if bound > self.kept and placement.finished:
            self.doubt = max(self.doubt, bound)
        elif bound > self.kept:
            self.unsettled.append(Leaf(bound, leaf.string, leaf.tries + 1))


def _try_mip(skeleton: Skeleton, leaf: Leaf, kept: int) -> LeafResults:
    results, most_nodes = LeafResults(kept), min(2**31 - 1, _FIRST_MIP_NODES * 8**leaf.tries)
    hub_parts = np.array(leaf.string, np.int32)
    results.add(leaf, Placer(skeleton, "lp").place(hub_parts, kept, most_nodes))
    return results


class Leaves:
    """Takes results to the incumbent, and gives the strings that wait ever longer tries."""

    def __init__(self, incumbent: Incumbent, skeleton: Shared) -> None:
        self._incumbent = incumbent
        self._skeleton = skeleton
        self._waiting: list[Leaf] = []
        self._running: list[Leaf] = []
        self._doubt = -1

    @property
    def is_crowded(self) -> bool:
        """Whether to settle some strings before seeking more."""
        return len(self._waiting) > _MOST_WAITING

    @property
    def bound(self) -> int:
        return max([self._doubt, *(leaf.bound for leaf in self._waiting + self._running)])

    def record(self, results: LeafResults) -> None:
        self._incumbent.stats.update(results.stats)
        if results.assignment is not None:
            self._incumbent.offer(results.assignment)
        self._doubt = max(self._doubt, results.doubt)
        leaves = self._waiting + results.unsettled
        self._waiting = sorted(leaf for leaf in leaves if leaf.bound > self._incumbent.kept)[::-1]

    def next_task(self, then: Callable[[], None]) -> Task | None:
        """Return a try at a promising string, which calls `then` once it is recorded."""
        if not self._waiting:
            return None
        costs = [rank + _RANKS_PER_TRY * leaf.tries for rank, leaf in enumerate(self._waiting)]
        leaf = self._waiting.pop(costs.index(min(costs)))
        self._running.append(leaf)
        skeleton = self._skeleton.value
        is_long = leaf.tries > 0 or skeleton.parts * len(skeleton.row_counts) > _LARGEST_QUICK_MIP
        done = partial(self._finish, leaf, then)
        return Task(_try_mip, self._skeleton, (leaf, self._incumbent.kept), done, long=is_long)

    def _finish(self, leaf: Leaf, then: Callable[[], None], results: LeafResults) -> None:
        self._running.remove(leaf)
        self.record(results)
        then()

    def state(self) -> State:
        return {"waiting": self._running + self._waiting, "doubt": self._doubt}

    def restore(self, state: State) -> None:
        self._waiting, self._doubt = [Leaf(*leaf) for leaf in state["waiting"]], state["doubt"]
