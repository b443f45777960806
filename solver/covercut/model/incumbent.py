"""What the engines working on one problem know in common."""

import math
from collections import Counter
from fractions import Fraction

import numpy as np

from covercut.base.archive import State
from covercut.base.arrays import Int32s
from covercut.model.problem import Problem


class Incumbent:
    """The best partition and the best proved bound, in the problem's whole units.

    A *cut* here is a value of the problem's objective.

    Attributes
    ----------
    hint
        A partition to start from, which may break a constraint.
    zone_hint
        The zone of each vertex in the best partition into zones alone, once there is one.
    rough
        The first answer, which ignores the edges.
    true_cut
        That of the best partition. It is a fraction if the weights were rounded.
    cut
        The whole bound that would prove it optimal; engines prune against this.
    exact_bound
        The part of `bound` that rests on no MIP solver's floats.
    latest_bound
        The last that was recorded, even if it is weaker. It shows the progress of its engine.
    """

    def __init__(self, problem: Problem, target: Fraction | int = -1) -> None:
        self.problem = problem
        self.hint: Int32s | None = None
        self.zone_hint: Int32s | None = None
        self.rough: Int32s | None = None
        self._target = target
        self.best: Int32s | None = None
        self.true_cut: Fraction | int = 0
        self.cut = problem.infeasible
        self.bound = self.exact_bound = self.latest_bound = 0
        self.stats: Counter[str] = Counter(nodes=0, lp_solves=0, flow_fallbacks=0, generations=0)

    @property
    def kept(self) -> int:
        """The weight inside the best partition's parts; -1 until there is one."""
        return self.problem.worst - self.cut

    @property
    def closed(self) -> bool:
        return self.bound >= self.cut

    @property
    def target(self) -> int:
        """A cut that is good enough."""
        return min(math.floor(self._target), self.problem.worst)

    @property
    def meets_target(self) -> bool:
        return self.best is not None and self.true_cut <= self._target

    def offer(self, assignment: Int32s) -> bool:
        """Recount a valid partition, keep it if it is the best so far, and say whether it is."""
        true_cut: Fraction | int
        true_cut = cut = self.problem.cut(assignment)
        if cut >= self.cut:
            return False
        if not self.problem.allows(assignment):
            raise RuntimeError("a method offered a partition that breaks a constraint")
        if (unrounded := self.problem.unrounded) is not None:
            if not unrounded.fits(assignment):
                return False
            true_cut = unrounded.cut(assignment)
            # Whoever found it has pruned with this, even if it is not quite the best.
            self.cut = cut = min(self.cut, unrounded.bound_that_proves(true_cut, cut))
            if self.best is not None and true_cut >= self.true_cut:
                return False
        if true_cut < self.exact_bound:
            raise RuntimeError(f"a cut of {true_cut} disproves the bound of {self.exact_bound}")
        if true_cut < self.bound:  # floats have misled the MIP solver
            self.bound = self.exact_bound
        self.best, self.cut, self.true_cut = assignment.astype(np.int32), cut, true_cut
        return True

    def substitute(self, assignment: Int32s) -> bool:
        """Like `offer`, but keep a partition that cuts as much as the best, too."""
        if self.offer(assignment):
            return True
        unrounded = self.problem.unrounded
        is_valid = self.problem.allows(assignment) and (not unrounded or unrounded.fits(assignment))
        if is_tie := is_valid and (unrounded or self.problem).cut(assignment) == self.true_cut:
            self.best = assignment.astype(np.int32)
        return is_tie

    def limit_kept(self, most: int) -> None:
        """Record a proof that no partition better than the best keeps more than `most`."""
        self.raise_bound(self.problem.worst - int(most))

    def raise_bound(self, bound: float, *, is_exact: bool = True) -> None:
        """Record a proof that no partition better than the best has a value below `bound`."""
        self.latest_bound = bound = int(min(self.cut, bound))
        self.bound = max(self.bound, bound)
        if is_exact:
            self.exact_bound = max(self.exact_bound, bound)

    def state(self) -> State:
        bounds = {"cut": self.cut, "bound": self.bound, "exact_bound": self.exact_bound}
        return {"best": self.best, "stats": dict(self.stats), **bounds}

    def restore(self, state: State) -> None:
        """Take in what another incumbent of the same problem knew."""
        if state["best"] is not None:
            self.offer(state["best"])
        self.cut = min(self.cut, state["cut"])
        self.raise_bound(state["exact_bound"])
        self.raise_bound(state["bound"], is_exact=False)
        self.stats.update(state["stats"])
