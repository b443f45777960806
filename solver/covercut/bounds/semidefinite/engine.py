"""The engine of the semidefinite bound. Its matrices are not stored: a resumed run starts anew."""

import math
from fractions import Fraction
from functools import partial
from typing import Any

from covercut.base.archive import State
from covercut.bounds.ascent import Ascent
from covercut.bounds.semidefinite.relaxation import Relaxation
from covercut.model.engine import Engine
from covercut.model.incumbent import Incumbent
from covercut.model.options import EngineOptions
from covercut.model.problem import Problem
from covercut.runtime.tasks import TASK_SECONDS, Shared, Task, call_by_name

_MOST_VERTICES = 1200
_MOST_ITERATIONS = 40  # in a task
_TRIAL_ROUNDS = 6
_FIRST_ITERATIONS = 40  # until its bound is any good
_LOADING_SECONDS = 0.2  # of SciPy, which only a worker imports
_iterate_more = partial(call_by_name, "covercut.bounds.semidefinite.splitting:iterate_more")


def refusal(problem: Problem) -> str | None:
    if problem.parts < 2 or not len(problem.sources):
        return "there is nothing to cut"
    return (
        f"it takes at most {_MOST_VERTICES} vertices" if problem.vertices > _MOST_VERTICES else None
    )


class SemidefiniteEngine(Engine):
    def __init__(self, incumbent: Incumbent, options: EngineOptions) -> None:
        self._incumbent, count = incumbent, incumbent.problem.vertices
        self._shared: Shared | None = None
        self._iterate: Any = None
        seconds = 1e-7 * count**2 + 1e-10 * count**3  # of one iteration
        self._iterations = min(_MOST_ITERATIONS, math.ceil(TASK_SECONDS / seconds))
        self._turns = max(1, round(seconds / TASK_SECONDS))  # of one task
        self._turns_unjudged = 0
        self.seconds_to_start = _LOADING_SECONDS + _FIRST_ITERATIONS * seconds
        self._ascent = Ascent(incumbent, _TRIAL_ROUNDS)
        self._is_running = self._has_ended = False

    @property
    def seconds_to_close(self) -> float | None:
        return self._ascent.seconds_to_close

    @property
    def is_spent(self) -> bool:
        return self._has_ended

    def next_task(self, width: int) -> Task | None:
        if self._is_running or self._has_ended:
            return None
        self._is_running, incumbent = True, self._incumbent
        self._shared = self._shared or Shared(Relaxation(incumbent.problem, incumbent.cut))
        return Task(_iterate_more, self._shared, (self._iterate, self._iterations), self._absorb)

    def state(self) -> State:
        return {"has_ended": self._has_ended}

    def restore(self, state: State) -> None:
        self._has_ended = state["has_ended"]

    def _absorb(self, outcome: tuple[Any, list[Fraction | None]]) -> None:
        (iterate, bounds), incumbent, self._is_running = outcome, self._incumbent, False
        self.turns_used += self._turns - 1
        self._turns_unjudged += self._turns
        for bound in bounds:
            if bound is not None:
                incumbent.limit_kept(incumbent.problem.total_weight - math.ceil(bound))
                self._ascent.note(float(bound), self._turns_unjudged)
                self._turns_unjudged = 0
        self._has_ended = None in bounds or self._ascent.has_ended
        self._iterate = None if self._has_ended else iterate
