"""The task of certifying: the provers take turns, and the checker judges what they find."""

import copy
import json
import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from covercut import verify
from covercut.base.files import compact_json
from covercut.base.threads import one_thread
from covercut.certifying.attempt import Certified, Goal
from covercut.certifying.prover import OutOfReachError, Prover
from covercut.certifying.statement import INFEASIBLE, Claim, Statement, without_collections
from covercut.runtime.tasks import call_by_name
from covercut.runtime.worker import report

# Each is imported when it is needed, as a quick proof should not wait for all of them.
_PROVERS = ("hubs:HubProver", "columns:ColumnProver", "gram:GramProver")
# The brief try holds a worker, but spares the start of a process, which takes about as long.
_QUICK_SECONDS, _QUICK_WORK = 0.8, 1_000_000_000
_LEAD_SECONDS = 0.3  # counted as used at the start, so that the likeliest prover first runs alone
_CHECKING_SHARE = 0.1  # of the time, for proofs of less than the goal


@dataclass(eq=False)
class _Turn:
    prover: Prover
    steps: Iterator[None]
    seconds: float = 0


def certify(goal: Goal, known: Claim, is_quick: bool) -> Certified:
    """Return the best proof of more than is `known`, and `report` those before it.

    A quick try leaves out the Gram matrix, and gives no hindrance unless nothing can help.
    """
    race = _Race(goal, known)
    try:
        model = _model_of(goal.statement, goal.is_of_zones)
    except (verify.RefusedError, MemoryError) as error:
        cause = str(error) or "out of memory"
        return race.best._replace(hindrance=f"the problem is beyond the checker's limits: {cause}")
    if model.is_plainly_infeasible:
        return Certified(INFEASIBLE, b"null")
    with one_thread():
        race.run(model, is_quick)
    return race.best


@without_collections()
def _model_of(statement: Statement, is_of_zones: bool) -> verify.Model:
    # The file has at least so many values and bytes, so a larger problem is not even written out.
    lengths, nets = np.fromiter(map(len, statement.labels), int), statement.stated_nets
    pins, count = (nets.pins, len(nets.weights)) if nets else (statement.sources[:0], 0)
    values = 5 * len(statement.sources) + len(pins) + 9 * count + 4 * len(lengths)
    verify.limit(values, verify.MOST_VALUES, "values")
    named = (lengths + 5)[np.stack([statement.sources, statement.targets])].sum()
    named += (lengths + 3)[pins].sum() + 2 * (lengths + 4).sum()
    verify.limit(named, verify.MOST_BYTES, "bytes")
    problem = verify.Problem(statement.request())
    return verify.Model(problem.of_zones() if is_of_zones else problem)


class _Race:
    def __init__(self, goal: Goal, known: Claim) -> None:
        self._goal, self.best = goal, Certified(Fraction(0), b"null")
        self._known = known
        self._hindrances: dict[str, Claim] = {}
        self._started = self._next_check = time.monotonic()

    def run(self, model: verify.Model, is_quick: bool) -> None:
        self._postpone_checks(self._started)  # a check takes about as long as stating the problem
        end = self._started + _QUICK_SECONDS if is_quick else math.inf
        if is_quick:  # a piece of work cannot be cut short, but the checker refuses a long one
            model.work = verify.MOST_WORK - _QUICK_WORK
        names = _PROVERS[:2] if is_quick else _PROVERS
        provers = [call_by_name(f"covercut.certifying.{n}", self._goal, model) for n in names]
        turns = [_Turn(prover, prover.steps()) for prover in provers]
        while turns and self._known < self._goal.claim:
            turn = min(
                turns, key=lambda each: (each.seconds + _LEAD_SECONDS) / each.prover.priority
            )
            if time.monotonic() > end or not self._take(turn):
                turns.remove(turn)
            is_due = not turns or turn.prover.reached >= self._goal.claim
            if is_due or (not is_quick and time.monotonic() > self._next_check):
                for prover in sorted(provers, key=lambda each: each.reached, reverse=True):
                    if prover.reached > self._known and not self._check(prover, model):
                        provers.remove(prover)
                        turns = [each for each in turns if each.prover is not prover]
        if self._known < self._goal.claim and not is_quick:
            reasons = sorted(self._hindrances, key=self._hindrances.__getitem__, reverse=True)
            self.best = self.best._replace(hindrance="; ".join(reasons))

    def _take(self, turn: _Turn) -> bool:
        started = time.monotonic()
        try:
            next(turn.steps)
        except StopIteration:
            return False
        except (OutOfReachError, verify.BeyondLimitsError, MemoryError) as error:
            self._hindrances[str(error) or "the memory ran out"] = turn.prover.reached
            return False
        finally:
            turn.seconds += time.monotonic() - started
        return True

    def _check(self, prover: Prover, model: verify.Model) -> bool:
        """Put its proof to the checker, as a file will hold it, and keep it if that agrees."""
        started, claim = time.monotonic(), min(prover.reached, self._goal.claim)
        text = compact_json(prover.proof())
        try:
            bound = None if claim == INFEASIBLE else Fraction(claim)
            verify.prove_bound(copy.copy(model), bound, json.loads(text))
        except (verify.RefusedError, MemoryError) as error:
            self._hindrances[f"the checker refused a better proof: {error}"] = claim
            return False
        self.best, self._known = Certified(claim, text), claim
        self._postpone_checks(started)
        if claim < self._goal.claim:
            report(self.best)
        return True

    def _postpone_checks(self, started: float) -> None:
        self._next_check = started + (time.monotonic() - started) / _CHECKING_SHARE
