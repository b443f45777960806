"""What the methods working on one problem know in common."""

from collections import Counter
from typing import Protocol

import numpy as np

from covercut.base.archive import State
from covercut.base.arrays import Int32s
from covercut.model.problem import Problem
from covercut.runtime.tasks import Task


class Incumbent:
    """The best partition and the best proved bound, in the problem's whole units."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.best: Int32s | None = None
        # One more than any partition can cut, until there is one. A bound that reaches it
        # therefore proves that none exists.
        self.cut = problem.total_weight + 1
        self.bound = 0
        self.stats: Counter[str] = Counter(nodes=0, lp_solves=0, flow_fallbacks=0, generations=0)

    @property
    def kept(self) -> int:
        """The weight inside the best partition's parts; -1 until there is one."""
        return self.problem.total_weight - self.cut

    @property
    def closed(self) -> bool:
        return self.bound >= self.cut

    def offer(self, assignment: Int32s) -> bool:
        """Recount a valid partition, keep it if it is the best so far, and say whether it is."""
        cut = self.problem.cut(assignment)
        if cut >= self.cut:
            return False
        if not self.problem.allows(assignment):
            raise RuntimeError("a method offered a partition that breaks a constraint")
        if cut < self.bound:
            raise RuntimeError(f"a cut of {cut} disproves the bound of {self.bound}")
        self.best, self.cut = assignment.astype(np.int32), cut
        return True

    def limit_kept(self, most: int) -> None:
        """Record a proof that no partition better than the best keeps more than `most`."""
        self.bound = max(self.bound, min(self.cut, self.problem.total_weight - int(most)))

    def state(self) -> State:
        return {"best": self.best, "bound": self.bound, "stats": dict(self.stats)}

    def restore(self, state: State) -> None:
        """Take in what another board of the same problem knew."""
        if state["best"] is not None:
            self.offer(state["best"])
        self.bound = max(self.bound, state["bound"])
        self.stats.update(state["stats"])


class Engine(Protocol):
    """One method at work. Its tasks' callbacks write what they find to the board."""

    @property
    def fraction(self) -> float | None:
        """A rough estimate of the share of its work that is done."""

    def next_task(self, width: int) -> Task | None:
        """Return a task; None if it must wait for one in flight, or has nothing more to try."""

    def state(self) -> State:
        """Return its checkpoint, in which the tasks in flight count as not yet done."""

    def restore(self, state: State) -> None: ...


class ExactEngine(Engine, Protocol):
    """A method that ends with a proof."""

    @property
    def seconds_left(self) -> float | None:
        """A rough estimate for one worker, from counts of work rather than a clock."""
