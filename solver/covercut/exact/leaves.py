"""Turning complete strings into partitions."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from covercut.assignment.placement import Placer
from covercut.base.archive import State
from covercut.base.arrays import Int32s
from covercut.cover.skeleton import Skeleton
from covercut.model.incumbent import Incumbent
from covercut.runtime.tasks import TASK_WORK, Shared, Task

QUEUEING_WORK = 30_000  # of handing a complete string from the kernel to Python
FIRST_BATCH = 24  # strings to compare before the first is completed
_FIRST_EFFORT = 25_000_000  # of a string's first try, which settles most
_GROWTH = 4  # of the effort from one try to the next, so failed tries cost a third of the last
_CELLS_PER_EFFORT = 40_000  # of twin classes by parts: for so many, the first effort is enough
_LONG_EFFORT = 10**9  # such a try gets a process that can be killed
_BATCH = 100  # untried strings in one task
_MOST_WAITING = 300  # with more, the search waits, so that memory stays bounded
_RANKS_PER_TRY = 4  # a string that outlasts a try lets so many with worse bounds go first


class Leaf(NamedTuple):
    bound: int  # on the kept weight
    string: list[int]
    tries: int = 0


@dataclass
class LeafResults:
    """What one task learns from its complete strings."""

    kept: int  # the best known
    assignments: list[Int32s] = field(default_factory=list)  # each may be the best
    queued: list[Leaf] = field(default_factory=list)  # for `settle`
    unsettled: list[Leaf] = field(default_factory=list)
    stats: Counter[str] = field(default_factory=Counter)
    work: int = 0

    def reach(self, placer: Placer, leaf: Leaf) -> None:
        """Complete a string, unless that takes a search: those wait, so that the best go first."""
        if placer.is_quick:
            self._try(placer, leaf)
        else:
            self.queued.append(leaf)

    def settle(self, placer: Placer) -> None:
        """Try the strings that wait, the most promising first, for about one task."""
        waiting, self.queued = sorted(self.queued, reverse=True), []
        for leaf in waiting:
            if leaf.bound > self.kept and self.work < TASK_WORK:
                self._try(placer, leaf)
            elif leaf.bound > self.kept:
                self.unsettled.append(leaf)

    def _try(self, placer: Placer, leaf: Leaf) -> None:
        effort = _effort(placer.skeleton, leaf)
        placement = placer.place(np.array(leaf.string, np.int32), self.kept, leaf.bound, effort)
        self.stats.update(placement.stats)
        self.work += placement.work
        if placement.assignment is not None:
            # Where weights are rounded, only the incumbent can rank those that keep as much.
            if placement.kept > self.kept:
                self.kept, self.assignments = placement.kept, []
            self.assignments.append(placement.assignment)
        if (bound := min(leaf.bound, placement.bound)) > self.kept:
            self.unsettled.append(Leaf(bound, leaf.string, leaf.tries + 1))


def _effort(skeleton: Skeleton, leaf: Leaf) -> int:
    cells = len(skeleton.twin_counts) * skeleton.parts
    return min(2**62, _FIRST_EFFORT * (1 + cells // _CELLS_PER_EFFORT) * _GROWTH**leaf.tries)


def _settle(skeleton: Skeleton, leaves: list[Leaf], kept: int) -> LeafResults:
    results = LeafResults(kept, queued=list(leaves))
    results.settle(Placer(skeleton, "flow"))
    return results


class Leaves:
    """Takes results to the incumbent, and gives the strings that wait ever longer tries."""

    def __init__(self, incumbent: Incumbent, skeleton: Shared) -> None:
        self._incumbent = incumbent
        self._skeleton = skeleton
        self._waiting: list[Leaf] = []
        self._running: list[list[Leaf]] = []
        self.work = 0  # of its own tasks
        self._lead = 0  # how far that is ahead of its share beside the search

    @property
    def are_due(self) -> bool:
        """Whether to settle some strings before seeking more, which may prune them instead."""
        return len(self._waiting) > _MOST_WAITING or (bool(self._waiting) and self._lead <= 0)

    @property
    def bound(self) -> int:
        return max((leaf.bound for leaf in self._open()), default=-1)

    def record(self, results: LeafResults) -> None:
        """Take in what a task of the search found."""
        self._lead = max(0, self._lead - TASK_WORK // 2)
        self._absorb(results)

    def next_task(self, then: Callable[[], None]) -> Task | None:
        """Return a try at some promising strings, which calls `then` once it is recorded."""
        if not self._waiting:
            return None
        costs = [rank + _RANKS_PER_TRY * leaf.tries for rank, leaf in enumerate(self._waiting)]
        first = self._waiting[costs.index(min(costs))]
        leaves = [first] if first.tries else [e for e in self._waiting if not e.tries][:_BATCH]
        taken = set(map(id, leaves))
        self._waiting = [leaf for leaf in self._waiting if id(leaf) not in taken]
        self._running.append(leaves)
        done = partial(self._finish, leaves, then)
        is_long = _effort(self._skeleton.value, first) > _LONG_EFFORT
        return Task(_settle, self._skeleton, (leaves, self._incumbent.kept), done, long=is_long)

    def state(self) -> State:
        return {"waiting": self._open()}

    def restore(self, state: State) -> None:
        self._waiting = sorted((Leaf(*leaf) for leaf in state["waiting"]), reverse=True)

    def _open(self) -> list[Leaf]:
        return [leaf for leaves in (*self._running, self._waiting) for leaf in leaves]

    def _finish(self, leaves: list[Leaf], then: Callable[[], None], results: LeafResults) -> None:
        self._running.remove(leaves)
        self.work, self._lead = self.work + results.work, self._lead + results.work
        self._absorb(results)
        then()

    def _absorb(self, results: LeafResults) -> None:
        self._incumbent.stats.update(results.stats)
        for assignment in results.assignments:
            self._incumbent.offer(assignment)
        leaves = self._waiting + results.unsettled
        self._waiting = sorted(leaf for leaf in leaves if leaf.bound > self._incumbent.kept)[::-1]
