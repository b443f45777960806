"""What the provers have in common. Each seeks the numbers for some of the checker's rules."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from covercut import verify
from covercut.certifying.attempt import Goal
from covercut.certifying.statement import INFEASIBLE, Claim

MOST_NUMBERS = 5_000_000  # in a proof, which then packs to under 20 MB


class OutOfReachError(Exception):
    """A prover can get no further. It says why, in words for a warning."""


class Prover(ABC):
    """Its `model` is the checker's, and has the same vertices as the solver's problem.

    Attributes
    ----------
    reached
        The bound that `proof` would show now.
    priority
        Its share of the time, against the other provers.
    """

    def __init__(self, goal: Goal, model: verify.Model) -> None:
        self.goal, self.model = goal, copy.copy(model)
        self._first_work = model.work
        self.reached: Claim = Fraction(0)
        self.priority = 1.0
        self._weighing: dict[str, Any] = {}

    @abstractmethod
    def steps(self) -> Iterator[None]:
        """Yield after each piece of work. It ends once it has reached the goal, or cannot."""

    @abstractmethod
    def root(self) -> verify.Step:
        """Return the first step of the proof, with all that follow it."""

    @property
    def work(self) -> int:
        """What the checker has counted for this prover."""
        return self.model.work - self._first_work

    def forget_work(self) -> None:
        """The checker's limit is for one proof, and a new one begins."""
        self.model.work = self._first_work

    def proof(self) -> verify.Step:
        return self._weighing | {"root": self.root()}

    def weigh(self, scale: Fraction, clip: int) -> None:
        """Weigh the edges as the checker will."""
        self._scale = scale
        self._weighing = {"scale": [*scale.as_integer_ratio()], "clip": clip}
        self.aim_at(self.goal.claim)

    def aim_at(self, claim: Claim) -> None:
        self.model.suppose(None if claim == INFEASIBLE else Fraction(claim), self._weighing)

    def claim_from(self, bound: Fraction | int) -> Claim:
        """Return what follows if no partition cuts less than this, in the new weights."""
        if math.ceil(bound) > self.model.total_weight:
            return INFEASIBLE
        return max(0, math.ceil(math.ceil(bound) / self._scale)) * self.model.unit
