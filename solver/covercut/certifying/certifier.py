"""The coordinator's side of certifying: what a result and its certificate say."""

from fractions import Fraction
from typing import NamedTuple

from covercut.base.archive import State
from covercut.base.arrays import Int32s
from covercut.base.decimals import plain_number
from covercut.certifying.attempt import Attempt, Certified, Goal
from covercut.certifying.statement import INFEASIBLE, Claim, Statement, shown_bound
from covercut.runtime.tasks import Ending, Progress, Task

_WRITING_SECONDS = 2e-6  # for each vertex, edge and pin, to write and pack the file
_COMPUTED_TOLERANCE = Fraction(1, 10**9)  # of a bound on computed weights, as for `optimal`


class Findings(NamedTuple):
    """What the search has found."""

    cut: Fraction | None
    claim: Claim
    is_computed: bool  # whether it rounded the weights, for their many digits


class Certifier:
    def __init__(self, statement: Statement) -> None:
        self.statement = statement
        self.final: Findings | None = None  # once the search has ended
        self._attempt = Attempt()

    @property
    def best(self) -> Certified:
        return self._attempt.best

    @property
    def proof(self) -> bytes:
        return self.best.proof

    @property
    def is_done(self) -> bool:
        return self._attempt.is_done

    def begin(self, goal: Goal, findings: Findings, seconds: float) -> float:
        """Return how many of the seconds its tasks may take."""
        self.final, seconds = findings, seconds - _WRITING_SECONDS * self.statement.entries
        self._aim(goal, seconds)
        return 0 if self.is_done else max(0, seconds)

    def next_task(self, width: int) -> Task | None:
        return self._attempt.next_task()

    def bound(self, findings: Findings) -> float | str:
        """Return what is certified of them, as a result shows it."""
        return shown_bound(min(findings.claim, self.best.bound), findings.cut)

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
        claim, bound = findings.claim, self.best.bound
        if not ending.stopped or bound >= claim * (1 - _COMPUTED_TOLERANCE * findings.is_computed):
            return []
        missed = "that no partition exists" if claim == INFEASIBLE else shown_bound(claim, None)
        cause = "the run was cancelled" if ending.is_cancelled else "the time limit came first"
        cause = f"certifying ended early: {ending.trouble}" if ending.trouble else cause
        return [
            f"the certificate proves a lower bound of {self.bound(findings)}, not {missed}: "
            f"{self.best.hindrance or cause}"
        ]

    def document(self, assignment: Int32s | None, findings: Findings) -> bytes:
        bound = min(findings.claim, self.best.bound)
        return self.statement.document(assignment, findings.cut, bound, self.proof)

    def state(self) -> State:
        return self._attempt.state()

    def restore(self, state: State) -> None:
        self._attempt.restore(state)

    def _aim(self, goal: Goal, seconds: float) -> None:
        self._attempt.begin(goal)
