"""The engine of the routing bound."""

import math
from fractions import Fraction

from covercut.base.archive import State
from covercut.bounds.ascent import Ascent
from covercut.bounds.incidence import net_weights, pin_count
from covercut.bounds.routing.traffic import STEP_WORK, RoutingGraph, Traffic, route_more
from covercut.model.engine import Engine
from covercut.model.incumbent import Incumbent
from covercut.model.options import EngineOptions
from covercut.model.problem import Problem
from covercut.runtime.tasks import TASK_WORK, Shared, Task

_MOST_EDGES = 2_000_000  # each task sends two numbers for each edge to a worker and back
_FEWEST_STEPS = 40  # of a task for each edge, since it also sorts the edges
_MOST_STEPS = 4000  # and at most, since a small graph needs no whole task
_TRIAL_TASKS = 3  # before its pace is judged


def refusal(problem: Problem) -> str | None:
    if 0 < pin_count(problem) <= 2 * _MOST_EDGES:
        return None
    return f"it takes 1 to {_MOST_EDGES} edges, or twice as many pins"


def first_guess(incumbent: Incumbent) -> float:
    """It seldom closes the gap, but its first tasks are cheap and give most of its bound."""
    return 5


class RoutingEngine(Engine):
    """Raises the bound for as long as that pays; then it drops its traffic."""

    def __init__(self, incumbent: Incumbent, options: EngineOptions) -> None:
        self._incumbent, edges = incumbent, pin_count(incumbent.problem) // 2
        self._shared = Shared(RoutingGraph(incumbent.problem))
        self._traffic: Traffic | None = Traffic.none(net_weights(incumbent.problem))
        self._steps = min(max(TASK_WORK // STEP_WORK, _FEWEST_STEPS * edges), _MOST_STEPS * edges)
        self._ascent = Ascent(incumbent, _TRIAL_TASKS)
        self._is_running = False

    @property
    def work(self) -> int:
        return self._ascent.work

    @property
    def seconds_left(self) -> float | None:
        return self._ascent.seconds_left

    @property
    def is_spent(self) -> bool:
        return self._traffic is None

    def next_task(self, width: int) -> Task | None:
        if self._is_running or self._traffic is None:
            return None
        self._is_running = True
        return Task(route_more, self._shared, (self._traffic, self._steps), self._absorb)

    def state(self) -> State:
        return {"trees": self._traffic and self._traffic._asdict()}

    def restore(self, state: State) -> None:
        if "trees" in state:  # the first releases stored traffic of another form
            self._traffic = state["trees"] and Traffic(**state["trees"])

    def _absorb(self, outcome: tuple[Traffic, Fraction]) -> None:
        (traffic, bound), incumbent, self._is_running = outcome, self._incumbent, False
        incumbent.raise_bound(math.ceil(bound))
        self._ascent.note(float(bound), STEP_WORK * self._steps)
        self._traffic = None if self._ascent.has_ended else traffic
