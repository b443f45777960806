"""The tasks that prove one claim, and the best proof that they have found."""

from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from covercut.base.archive import State
from covercut.base.arrays import Int32s
from covercut.certifying.statement import INFEASIBLE, Claim, Statement
from covercut.model.problem import Problem
from covercut.runtime.tasks import Shared, Task, call_by_name

_MOST_QUICK_ENTRIES = 20_000  # vertices, edges and pins; more take too long even to state
_certify = partial(call_by_name, "covercut.certifying.proving:certify")


class Goal(NamedTuple):
    """What the search has proved, and what may help to prove it again."""

    statement: Statement
    claim: Claim
    problem: Problem  # the solver's, whose engines suggest prices
    unit: Fraction  # the weight of a unit of `problem`
    best: Int32s | None  # a partition of `problem`
    is_of_zones: bool = False  # whether each of the statement's zones is one part here


class Certified(NamedTuple):
    """A bound, with a proof that the checker has accepted."""

    bound: Claim
    proof: bytes  # JSON
    hindrance: str | None = None  # why the rules reach no further, once they have all been tried


class Attempt:
    """A brief try on any worker settles most small covers. The rest is one long task."""

    def __init__(self) -> None:
        self.best = Certified(Fraction(0), b"null")
        self._shared: Shared | None = None
        self._is_quick = self._is_running = False

    @property
    def is_done(self) -> bool:
        """So it is, too, while it has no goal."""
        if self._shared is None or self.best.hindrance is not None:
            return True
        return bool(self.best.bound >= self._shared.value.claim)

    def begin(self, goal: Goal) -> None:
        self._shared = Shared(goal)
        self._is_quick = goal.statement.entries <= _MOST_QUICK_ENTRIES

    def next_task(self) -> Task | None:
        if self._shared is None or self._is_running or self.is_done:
            return None
        self._is_running, arguments = True, (self.best.bound, self._is_quick)
        return Task(_certify, self._shared, arguments, self._end, not self._is_quick, self._note)

    def state(self) -> State:
        bound, proof, _ = self.best
        ratio = None if bound == INFEASIBLE else bound.as_integer_ratio()
        return {"bound": ratio, "proof": np.frombuffer(proof, np.uint8)}

    def restore(self, state: State) -> None:
        bound = INFEASIBLE if state["bound"] is None else Fraction(*state["bound"])
        self.best = Certified(bound, state["proof"].tobytes())

    def _note(self, certified: Certified) -> None:
        is_better = certified.bound > self.best.bound
        self.best = certified if is_better else self.best._replace(hindrance=certified.hindrance)

    def _end(self, certified: Certified) -> None:
        self._note(certified)
        self._is_running = self._is_quick = False
