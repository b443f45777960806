"""The engine `levels`: with zones, a bound from solving for the parts and for the zones alone.

The cost is `inner` times the cut between parts, plus `outer` times the cut between zones. No
partition beats the optimum of either level, so the bounds of the two add up.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from covercut.base.archive import State
from covercut.base.arrays import Int32s
from covercut.cover.skeleton import Skeleton
from covercut.model.engine import Engine
from covercut.model.incumbent import Incumbent
from covercut.model.levels import level_of_parts, level_of_zones
from covercut.model.problem import Problem
from covercut.partitioning.dispatcher import Dispatcher
from covercut.partitioning.options import PartitionOptions
from covercut.runtime.tasks import Task

_FEW_HUBS = 40  # with so few, both levels are likely to be proved at once
# On more vertices, a level gets its partitions from the whole problem, and breeds none itself.
_MOST_BRED_VERTICES = 2000


def refusal(problem: Problem, skeleton: Skeleton) -> str | None:
    return "there are no zones" if problem.zones is None else None


def first_guess(incumbent: Incumbent, skeleton: Skeleton) -> float:
    seconds_per_edge = 1e-5 if len(skeleton.hubs) <= _FEW_HUBS else 2e-3
    return 0.3 + seconds_per_edge * len(incumbent.problem.sources)


class Level:
    """An ordinary problem with a dispatcher of its own. Its cut counts `factor` times."""

    def __init__(self, problem: Problem, factor: int, options: PartitionOptions) -> None:
        self.factor = factor
        # A cut that costs nothing matters only in that there is one.
        self.incumbent = Incumbent(problem, target=-1 if factor else problem.worst)
        idle = ["genetic"] * (problem.vertices > _MOST_BRED_VERTICES)
        self.dispatcher = Dispatcher(self.incumbent, options, idle)
        self.dispatcher.find_first_answer()
        self.in_flight, self.is_spent = 0, False

    @property
    def is_open(self) -> bool:
        return not (self.is_spent or self.dispatcher.stopped)

    @property
    def is_infeasible(self) -> bool:
        return self.incumbent.closed and self.incumbent.best is None

    @property
    def stride(self) -> float:
        """The level whose work is least, for what its gap costs, goes next."""
        gap = self.factor * (self.incumbent.cut - self.incumbent.bound)
        return self.dispatcher.work / (1 + gap) ** 0.5


class LevelsEngine(Engine):
    def __init__(self, incumbent: Incumbent, options: PartitionOptions, *_: Skeleton) -> None:
        self._incumbent, problem = incumbent, incumbent.problem
        assert problem.zones is not None
        own = PartitionOptions(seed=options.seed, time_limit=options.time_limit)
        self.of_zones = Level(level_of_zones(problem, problem.zones), problem.zones.outer, own)
        self.of_parts = Level(level_of_parts(problem), problem.zones.inner, own)
        self._levels, self._zones = (self.of_zones, self.of_parts), problem.zones.zones
        self._shared_best: Int32s | None = None

    @property
    def work(self) -> int:
        return sum(level.dispatcher.work for level in self._levels)

    @property
    def seconds_left(self) -> float | None:
        """That of the level which is nearer its proof, since each raises the bound by itself."""
        estimates = (level.dispatcher.seconds_left for level in self._levels if level.is_open)
        return min((seconds for seconds in estimates if seconds is not None), default=None)

    @property
    def is_spent(self) -> bool:
        has_ended = any(level.is_infeasible for level in self._levels)
        return has_ended or not any(level.is_open for level in self._levels)

    def next_task(self, width: int) -> Task | None:
        self._exchange()
        for level in sorted(self._levels, key=lambda level: level.stride):
            if level.is_open and (task := level.dispatcher.next_task(width)) is not None:
                level.in_flight += 1
                task.on_done = partial(self._collect, level, task.on_done, 1)
                task.on_report = task.on_report and partial(self._collect, level, task.on_report, 0)
                return task
            level.is_spent |= not level.in_flight
        return None

    def state(self) -> State:
        return {"levels": [level.dispatcher.state() for level in self._levels]}

    def restore(self, state: State) -> None:
        for level, own in zip(self._levels, state["levels"], strict=True):
            level.dispatcher.restore(own)
        self._exchange()

    def _collect(self, level: Level, absorb: Callable[[Any], None], ended: int, found: Any) -> None:
        absorb(found)
        level.in_flight -= ended
        self._exchange()

    def _exchange(self) -> None:
        """Give the levels the best partition, and the whole problem what they know."""
        incumbent = self._incumbent
        if (best := incumbent.best) is not None and best is not self._shared_best:
            self._shared_best = best
            self.of_parts.incumbent.offer(best)
            self.of_zones.incumbent.offer(self._zones[best])
        if self.of_zones.incumbent.best is not None:
            incumbent.zone_hint = self.of_zones.incumbent.best
        if any(level.is_infeasible for level in self._levels):
            incumbent.raise_bound(incumbent.problem.infeasible)
        else:
            incumbent.raise_bound(sum(each.factor * each.incumbent.bound for each in self._levels))
