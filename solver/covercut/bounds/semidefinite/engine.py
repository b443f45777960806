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
from covercut.runtime.tasks import TASK_WORK, WORK_PER_SECOND, Shared, Task, call_by_name

_MOST_VERTICES = 1200  # an iteration then takes a third of a second
_MOST_ITERATIONS = 40  # in a task; about so many come before its bound is any good
_TRIAL_ROUNDS = 6  # certified bounds, before its pace is judged
_LOADING_SECONDS = 0.2  # of SciPy, which only a worker imports
_iterate_more = partial(call_by_name, "covercut.bounds.semidefinite.splitting:iterate_more")


def refusal(problem: Problem) -> str | None:
    if problem.parts < 2 or not len(problem.sources):
        return "there is nothing to cut"
    return (
        f"it takes at most {_MOST_VERTICES} vertices" if problem.vertices > _MOST_VERTICES else None
    )


def first_guess(incumbent: Incumbent) -> float:
    """Fitted to the benchmarks. It is weak where less than an eighth of the weight is cut."""
    problem = incumbent.problem
    first_bound = _LOADING_SECONDS + _MOST_ITERATIONS * _iteration_work(problem) / WORK_PER_SECOND
    return 30 * first_bound * max(1, problem.worst / (8 * max(1, incumbent.cut)))


def _iteration_work(problem: Problem) -> int:
    return 100 * problem.vertices**2 + problem.vertices**3 // 10


class SemidefiniteEngine(Engine):
    def __init__(self, incumbent: Incumbent, options: EngineOptions) -> None:
        self._incumbent = incumbent
        self._shared: Shared | None = None
        self._iterate: Any = None
        self._iteration_work = _iteration_work(incumbent.problem)
        self._iterations = min(_MOST_ITERATIONS, math.ceil(TASK_WORK / self._iteration_work))
        self._work = 0
        self._ascent = Ascent(incumbent, _TRIAL_ROUNDS)
        self._is_running = self._has_ended = False

    @property
    def work(self) -> int:
        return self._work

    @property
    def seconds_left(self) -> float | None:
        return self._ascent.seconds_left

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
        self._work += self._iterations * self._iteration_work
        for bound in bounds:
            if bound is not None:
                incumbent.raise_bound(math.ceil(bound))
                self._ascent.note(float(bound), self._work - self._ascent.work)
        self._has_ended = None in bounds or self._ascent.has_ended
        self._iterate = None if self._has_ended else iterate
