"""The engine of the routing bound."""

import math
from fractions import Fraction

from covercut.base.archive import State
from covercut.bounds.ascent import Ascent
from covercut.bounds.routing.traffic import STEP_WORK, RoutingGraph, Traffic, route_more
from covercut.model.engine import Engine
from covercut.model.incumbent import Incumbent
from covercut.model.options import EngineOptions
from covercut.model.problem import Problem
from covercut.runtime.tasks import TASK_WORK, Shared, Task

_MOST_EDGES = 2_000_000
_WORK_PER_EDGE = 40  # at least, since each task also sorts the edges
_MOST_WORK_PER_EDGE = 4000  # a small graph needs no whole turn
_TRIAL_TASKS = 3


def refusal(problem: Problem) -> str | None:
    return None if 0 < len(problem.sources) <= _MOST_EDGES else f"it takes 1 to {_MOST_EDGES} edges"


class RoutingEngine(Engine):
    """Raises the bound for as long as that pays; then it drops its traffic."""

    def __init__(self, incumbent: Incumbent, options: EngineOptions) -> None:
        self._incumbent, edges = incumbent, len(incumbent.problem.weights)
        self._shared = Shared(RoutingGraph(incumbent.problem))
        self._traffic: Traffic | None = Traffic.none(incumbent.problem.weights)
        self._work = min(
            max(TASK_WORK // STEP_WORK, _WORK_PER_EDGE * edges), _MOST_WORK_PER_EDGE * edges
        )
        self._ascent = Ascent(incumbent, _TRIAL_TASKS)
        self._is_running = False

    @property
    def seconds_to_close(self) -> float | None:
        return self._ascent.seconds_to_close

    @property
    def is_spent(self) -> bool:
        return self._traffic is None

    def next_task(self, width: int) -> Task | None:
        if self._is_running or self._traffic is None:
            return None
        self._is_running = True
        return Task(route_more, self._shared, (self._traffic, self._work), self._absorb)

    def state(self) -> State:
        return {"trees": self._traffic and self._traffic._asdict()}

    def restore(self, state: State) -> None:
        if "trees" in state:  # before format 7, all that matters is the bound in the incumbent
            self._traffic = state["trees"] and Traffic(**state["trees"])

    def _absorb(self, outcome: tuple[Traffic, Fraction]) -> None:
        (traffic, bound), incumbent, self._is_running = outcome, self._incumbent, False
        incumbent.limit_kept(incumbent.problem.total_weight - math.ceil(bound))
        turns = max(1, self._work * STEP_WORK // TASK_WORK)
        self.turns_used += turns - 1
        self._ascent.note(float(bound), turns)
        self._traffic = None if self._ascent.has_ended else traffic
