"""The coordinator's side of certifying: it hands out the tasks, and keeps the best proof."""

from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from covercut.base.archive import State
from covercut.base.arrays import Int32s
from covercut.base.decimals import plain_number
from covercut.certifying.statement import INFEASIBLE, Claim, Statement, shown_bound
from covercut.model.problem import Problem
from covercut.runtime.tasks import Ending, Progress, Shared, Task, call_by_name

_MOST_QUICK_ENTRIES = 20_000  # vertices and edges; a larger graph takes too long even to state
_WRITING_SECONDS = 3e-6  # for each vertex and edge, to write and pack the file
_COMPUTED_TOLERANCE = Fraction(1, 10**9)  # of a bound on computed weights, as for `optimal`
_certify = partial(call_by_name, "covercut.certifying.proving:certify")


class Goal(NamedTuple):
    """What the search has proved, and what may help to prove it again."""

    statement: Statement
    claim: Claim
    problem: Problem  # the solver's, whose engines suggest prices
    unit: Fraction  # the weight of a unit of `problem`
    best: Int32s | None  # a partition of `problem`


class Findings(NamedTuple):
    """What the search has found."""

    cut: Fraction | None
    claim: Claim
    is_computed: bool  # whether it rounded the weights, for their many digits


class Certified(NamedTuple):
    """A bound, with a proof that the checker has accepted."""

    bound: Claim
    proof: bytes  # JSON
    hindrance: str | None = None  # why the rules reach no further, once they have all been tried


class Certifier:
    """A brief try on any worker settles most small covers. The rest is one long task."""

    def __init__(self, statement: Statement) -> None:
        self.statement = statement
        self._best = Certified(Fraction(0), b"null")
        self.final: Findings | None = None  # once the search has ended
        self._shared: Shared | None = None
        self._is_quick = self._entries <= _MOST_QUICK_ENTRIES
        self._is_running = False

    @property
    def writing_seconds(self) -> float:
        return _WRITING_SECONDS * self._entries

    @property
    def is_done(self) -> bool:
        assert self.final is not None
        return self._best.bound >= self.final.claim or self._best.hindrance is not None

    def begin(self, goal: Goal, findings: Findings) -> None:
        self.final, self._shared = findings, Shared(goal)

    def next_task(self) -> Task | None:
        if self._is_running or self.is_done:
            return None
        assert self._shared is not None
        self._is_running, arguments = True, (self._best.bound, self._is_quick)
        return Task(_certify, self._shared, arguments, self._end, not self._is_quick, self._note)

    def bound(self, findings: Findings) -> float | str:
        """Return what is certified of them, as a result shows it."""
        return shown_bound(min(findings.claim, self._best.bound), findings.cut)

    def raised(self, progress: Progress) -> Progress:
        """Where the search has rounded the weights, a certificate may prove a little more."""
        if self.final is None or not self.final.is_computed or not self.final.cut:
            return progress
        cut, certified = plain_number(self.final.cut), self.bound(self.final)
        assert progress.bound is not None and not isinstance(certified, str)
        bound = max(min(progress.bound, cut), certified)
        return progress._replace(value=cut, bound=bound, gap=1 - bound / cut)

    def warnings(self, findings: Findings, ending: Ending) -> list[str]:
        """Say why the certificate of a run that has ended falls short."""
        claim, bound = findings.claim, self._best.bound
        if not ending.stopped or bound >= claim * (1 - _COMPUTED_TOLERANCE * findings.is_computed):
            return []
        missed = "that no partition exists" if claim == INFEASIBLE else shown_bound(claim, None)
        cause = "the run was cancelled" if ending.is_cancelled else "the time limit came first"
        cause = f"certifying ended early: {ending.trouble}" if ending.trouble else cause
        return [
            f"the certificate proves a lower bound of {self.bound(findings)}, not {missed}: "
            f"{self._best.hindrance or cause}"
        ]

    def document(self, assignment: Int32s | None, findings: Findings) -> bytes:
        bound = min(findings.claim, self._best.bound)
        return self.statement.document(assignment, findings.cut, bound, self._best.proof)

    def state(self) -> State:
        bound, proof, _ = self._best
        ratio = None if bound == INFEASIBLE else bound.as_integer_ratio()
        return {"bound": ratio, "proof": np.frombuffer(proof, np.uint8)}

    def restore(self, state: State) -> None:
        bound = INFEASIBLE if state["bound"] is None else Fraction(*state["bound"])
        self._best = Certified(bound, state["proof"].tobytes())

    @property
    def _entries(self) -> int:
        return len(self.statement.labels) + len(self.statement.sources)

    def _note(self, certified: Certified) -> None:
        is_better = certified.bound > self._best.bound
        self._best = certified if is_better else self._best._replace(hindrance=certified.hindrance)

    def _end(self, certified: Certified) -> None:
        self._note(certified)
        self._is_running = self._is_quick = False
