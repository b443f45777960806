"""The genetic algorithm as the coordinator sees it: a first answer, then its islands."""

import math
from dataclasses import asdict, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from covercut.base.archive import State
from covercut.base.arrays import Int32s
from covercut.genetic.island import UNBORN, Construction, Epoch, EpochResult, Generation, Island
from covercut.genetic.logbook import Logbook, Row
from covercut.genetic.migration import Migration
from covercut.genetic.options import EvolutionOptions
from covercut.genetic.space import SearchSpace, suits_hub_search
from covercut.genetic.stopping import StopRules
from covercut.local_search.steps import STEP_WORK
from covercut.local_search.stopgap import FITTING_WORK, adopt, is_quick, stopgap
from covercut.model.engine import Engine
from covercut.model.incumbent import Incumbent
from covercut.runtime.tasks import TASK_WORK, WORK_PER_SECOND, Shared, Stopped, Task, call_by_name

if TYPE_CHECKING:
    from covercut.cover.skeleton import Skeleton

_MIGRATION_PAUSE, _LARGE_MIGRATION_PAUSE = 8, 2  # an island's tasks between two immigrants
_CONSTRUCTION_WORK = 500  # of a first answer or a call of METIS, for each vertex, edge and pin
# Its estimate is this, times its work since the last better cut, over the root of the graph's size.
# Beside a proof of a graph with 1,000 vertices and edges, that leaves it about a tenth of the work.
_IMPATIENCE = 2100
# Only workers load the kernels.
construct = partial(call_by_name, "covercut.genetic.construction:first_answer")
call_metis = partial(call_by_name, "covercut.genetic.construction:metis_answer")
evolve_island = partial(call_by_name, "covercut.genetic.evolution:evolve")


def _stopgap(space: SearchSpace, seed: int) -> Int32s | None:
    """Where sizes must fit exactly, dealing them out again does better than evolution."""
    return stopgap(space.problem, seed)


class GeneticEngine(Engine):
    """Each task evolves one island for a while. The incumbent's hint is repaired and joins them."""

    def __init__(self, incumbent: Incumbent, options: EvolutionOptions) -> None:
        self._incumbent = incumbent
        self._settings = settings = options.genetic_settings()
        space = SearchSpace(incumbent.problem, settings, options.seed)
        self._most_islands = space.most_islands  # refuses a population that is too large
        self._shared = Shared(space)
        self._rules = StopRules(settings, space.size, has_time_limit=bool(options.time_limit))
        self._migration = Migration(
            pause=_LARGE_MIGRATION_PAUSE if space.is_large else _MIGRATION_PAUSE,
            rough_cut=incumbent.problem.infeasible,
        )
        constructs = incumbent.hint is not None or (settings.local_search and space.is_large)
        self._stage = "first" if constructs else "islands"
        self._is_constructing = self._slow_tasks = False
        self._construction_work = 0
        # While there is no answer, every odd task is a stopgap. A quick one has been tried already.
        self._tasks = int(is_quick(incumbent.problem))
        self._islands: list[Island] = []
        self._allowed: dict[int, int] = {}  # generations, by island in flight
        self._logbook = Logbook()
        self._known_zones: Int32s | None = None  # the last `zone_hint` that an island was given
        self._splitting: set[int] = set()  # the islands in flight with one

    @property
    def work(self) -> int:
        return self._construction_work + STEP_WORK * sum(island.work for island in self._islands)

    @property
    def log(self) -> list[Row]:
        """A row for each generation, in whole units."""
        return self._logbook.rows()

    @property
    def stopped(self) -> Stopped | None:
        if self._incumbent.meets_target:
            return "target"
        stopped = self._rules.stopped
        is_woken = stopped == "converged" and (self._splitting or self._has_new_zones)
        return None if is_woken else stopped

    @property
    def seconds_left(self) -> float:
        """It closes no gap alone. This is how near a proof must be to deserve as much work."""
        incumbent, idle = self._incumbent, STEP_WORK * self._rules.idle_steps
        if incumbent.best is None:  # any answer is worth more than a bound
            idle //= 10
        elif self.work and not incumbent.problem.has_side_constraints:
            idle += TASK_WORK  # a search then finds good partitions too, so one answer may do
        return _IMPATIENCE * idle / WORK_PER_SECOND / math.sqrt(self._shared.value.size)

    @property
    def is_spent(self) -> bool:
        return self.stopped is not None

    @property
    def fraction(self) -> float | None:
        return self._rules.fraction

    def use_skeleton(self, skeleton: "Skeleton") -> None:
        is_graph = not self._shared.value.has_nets
        if self._settings.local_search and is_graph and suits_hub_search(skeleton):
            self._shared = Shared(replace(self._shared.value, skeleton=skeleton))

    def next_task(self, width: int) -> Task | None:
        if self.stopped or (self._stage == "first" and self._is_constructing):
            return None
        self._tasks, problem = self._tasks + 1, self._incumbent.problem
        if self._incumbent.best is None and not problem.has_side_constraints and self._tasks % 2:
            return Task(_stopgap, self._shared, (self._tasks,), self._dealt)
        if self._stage == "islands" or self._is_constructing:
            return self._island_task(width)
        self._is_constructing = True
        if self._stage == "first":
            return Task(construct, self._shared, (self._incumbent.hint,), self._constructed)
        is_long = self._stage == "long metis"
        return Task(call_metis, self._shared, (), self._constructed, long=is_long)

    def state(self) -> State:
        return {
            "stage": self._stage,
            "slow_tasks": self._slow_tasks,
            "islands": [island.state() for island in self._islands],
            "migration": asdict(self._migration),
            "rules": self._rules.state(),
            "log": self._logbook.state(),
        }

    def restore(self, state: State) -> None:
        self._stage, self._slow_tasks = state["stage"], state["slow_tasks"]
        self._islands = [Island.from_state(island) for island in state["islands"]]
        self._migration = Migration(**state["migration"])
        self._rules.restore(state["rules"])
        self._logbook.restore(state["log"])

    @property
    def _has_new_zones(self) -> bool:
        """Whether `zone_hint` waits to be split. The best partition's own zones are no news."""
        hint, best = self._incumbent.zone_hint, self._incumbent.best
        if hint is None or hint is self._known_zones or not self._settings.local_search:
            return False
        zones = self._incumbent.problem.zones
        assert zones is not None
        return best is None or not np.array_equal(zones.zones[best], hint)

    def _dealt(self, parts: Int32s | None) -> None:
        self._construction_work += FITTING_WORK
        adopt(self._incumbent, parts)

    def _constructed(self, construction: Construction) -> None:
        incumbent, parts = self._incumbent, construction.parts
        is_rough = self._stage == "first" and incumbent.hint is None
        self._is_constructing, self._stage = False, construction.next_stage
        self._construction_work += _CONSTRUCTION_WORK * self._shared.value.size
        self._slow_tasks |= construction.slow_tasks
        if parts is not None and incumbent.offer(parts) and is_rough:
            self._migration.rough_cut = incumbent.cut

    def _ignore_stopgap(self) -> None:
        """Keep the coordinator's stopgap answer off the islands."""
        incumbent, migration = self._incumbent, self._migration
        if incumbent.hint is None and incumbent.rough is not None:
            migration.rough_cut = min(migration.rough_cut, incumbent.problem.cut(incumbent.rough))

    def _island_task(self, width: int) -> Task | None:
        incumbent, count = self._incumbent, min(self._settings.islands or width, self._most_islands)
        if not self._islands:
            self._ignore_stopgap()
        while len(self._islands) < count:
            self._islands.append(Island(len(self._islands)))
            self._migration.add_island()
        waiting = [each for each in self._islands[:count] if each.number not in self._allowed]
        left = self._rules.generations_left
        allowed = min(-(-left // min(width, count)), left - sum(self._allowed.values()))
        if not waiting or (allowed <= 0 and self._allowed):
            return None
        island = min(waiting, key=lambda each: each.tasks)
        self._allowed[island.number] = allowed
        news = incumbent.cut if self._migration.is_due(island, incumbent.cut) else None
        zones = None
        if news is None and self._has_new_zones:
            zones = self._known_zones = incumbent.zone_hint
            self._splitting.add(island.number)
        epoch = Epoch(
            generations=allowed,
            enough=incumbent.problem.worst - incumbent.target,
            to_beat=incumbent.kept,
            immigrant=None if news is None and zones is None else incumbent.best,
            zones=zones,
        )
        done = partial(self._collect, self._logbook.seconds, news)
        return Task(evolve_island, self._shared, (island, epoch), done, long=self._slow_tasks)

    def _collect(self, started: float, news: int | None, outcome: EpochResult) -> None:
        incumbent, island = self._incumbent, outcome.island
        if news is not None:
            self._migration.note_arrival(island, news)
        if outcome.best is not None and incumbent.offer(outcome.best):
            self._migration.note_find(island, incumbent.cut)
        self._rules.count_work(island.work - self._islands[island.number].work, incumbent.cut)
        self._islands[island.number] = island
        del self._allowed[island.number]
        self._splitting.discard(island.number)
        self._record(island.number, outcome.generations, started)

    def _record(self, island: int, generations: list[Generation], started: float) -> None:
        """Count and log a task's generations, whose times are spread evenly over the task's."""
        step = (self._logbook.seconds - started) / max(1, len(generations))
        for place, (number, best, mean) in enumerate(generations, 1):
            cut = self._incumbent.problem.worst - best
            self._rules.count_generation(number, cut)
            self._incumbent.stats["generations"] += number > 0
            if best != UNBORN:
                self._logbook.add(number, island, best, mean, cut, round(started + place * step, 6))
