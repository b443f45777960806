"""What the engines working on one problem know in common."""

from collections import Counter

import numpy as np

from covercut.base.archive import State
from covercut.base.arrays import Int32s
from covercut.model.problem import Problem


class Incumbent:
    """The best partition and the best proved bound, in the problem's whole units.

    Attributes
    ----------
    hint
        A partition to start from, which may break a constraint.
    target
        A cut that is good enough.
    """

    def __init__(self, problem: Problem, target: int = -1) -> None:
        self.problem = problem
        self.hint: Int32s | None = None
        self.target = min(target, problem.total_weight)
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

    @property
    def meets_target(self) -> bool:
        return self.cut <= self.target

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
        """Take in what another incumbent of the same problem knew."""
        if state["best"] is not None:
            self.offer(state["best"])
        self.bound = max(self.bound, state["bound"])
        self.stats.update(state["stats"])
