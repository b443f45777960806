"""The genetic algorithm as the coordinator sees it: islands, migration and the stop rules."""

import math
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from solver.archive import State
from solver.arrays import Int32s
from solver.board import Board
from solver.genetic.habitat import Habitat, suits_hub_search
from solver.genetic.island import UNBORN, Harvest, Island, Opening, Order
from solver.genetic.logbook import Logbook, Row
from solver.genetic.tasks import call_metis, evolve_island, open_search
from solver.partition_options import PartitionOptions
from solver.runtime.tasks import Shared, Stopped, Task

if TYPE_CHECKING:
    from solver.cover.skeleton import Skeleton

_MIGRATION_GENERATIONS = 8
_UNLIMITED = 2**40
# Without any limit, the run ends when this much work, times the root of the graph's size, has not
# lowered the cut by this share.
_PATIENCE = 3_000_000
_REAL_PROGRESS = 0.002


@dataclass
class _Tally:
    stage: str  # the next opening task: first, metis or none
    slow_tasks: bool = False
    generations: int = 0
    idle_generations: int = 0
    idle_work: int = 0
    milestone: int | None = None  # the cut at the last real progress
    own_cut: int | None = None  # the best that an island found


class GeneticEngine:
    """An `Engine`. Each task evolves one island for a while.

    Parameters
    ----------
    initial
        A partition to start from; it is repaired if it breaks a constraint.
    target
        A cut, in whole units, at which to stop.
    """

    def __init__(
        self, board: Board, options: PartitionOptions, initial: Int32s | None, target: int | None
    ) -> None:
        self._board, self._initial, self._target = board, initial, target
        self._settings = settings = options.genetic_settings()
        habitat = Habitat(board.problem, settings, options.seed)
        self._most_islands = habitat.most_islands  # refuses a population that is too large
        self._shared = Shared(habitat)
        limits = (options.time_limit, settings.generations, settings.stall)
        endless = all(limit is None for limit in limits)
        self._patience = _PATIENCE * math.sqrt(habitat.size + 1) if endless else math.inf
        opens = initial is not None or (settings.local_search and habitat.is_large)
        self._tally = _Tally("first" if opens else "none")
        self._opening = False  # whether an opening task is in flight
        self._islands: list[Island] = []
        self._heard: list[tuple[int, int]] = []  # by island: the last cut it knew, and when
        self._allowed: dict[int, int] = {}  # generations, by island in flight
        self._logbook = Logbook()

    @property
    def log(self) -> list[Row]:
        """A row for each generation, in whole units."""
        return self._logbook.rows()

    @property
    def stopped(self) -> Stopped | None:
        settings, tally, board = self._settings, self._tally, self._board
        if self._target is not None and board.best is not None and board.cut <= self._target:
            return "target"
        if not any(island.generation for island in self._islands) and board.best is None:
            return None
        if settings.generations is not None and tally.generations >= settings.generations:
            return "generations" if any(island.generation for island in self._islands) else None
        stalled = settings.stall is not None and tally.idle_generations >= settings.stall
        return "converged" if stalled or tally.idle_work >= self._patience else None

    @property
    def fraction(self) -> float | None:
        limit = self._settings.generations
        return min(1.0, self._tally.generations / limit) if limit else None

    def use_skeleton(self, skeleton: "Skeleton") -> None:
        if self._settings.local_search and suits_hub_search(skeleton):
            self._shared = Shared(replace(self._shared.value, skeleton=skeleton))

    def next_task(self, width: int) -> Task | None:
        stage = self._tally.stage
        if self.stopped or (stage == "first" and self._opening):
            return None
        if stage != "none" and not self._opening:
            self._opening = True
            if stage == "first":
                return Task(open_search, self._shared, (self._initial,), self._opened)
            return Task(call_metis, self._shared, (), self._opened, long=True)

        count = min(self._settings.islands or width, self._most_islands)
        while len(self._islands) < count:
            self._heard.append((self._board.problem.total_weight + 1, -_MIGRATION_GENERATIONS))
            self._islands.append(Island(len(self._islands)))
        waiting = [each for each in self._islands[:count] if each.number not in self._allowed]
        allowed = self._allowance(min(width, count))
        if not waiting or (allowed <= 0 and self._allowed):
            return None
        island, board = min(waiting, key=lambda each: each.tasks), self._board
        self._allowed[island.number] = allowed
        enough = (
            _UNLIMITED**2 if self._target is None else board.problem.total_weight - self._target
        )
        immigrant = board.best if self._is_due_news(island) else None
        order = Order(allowed, max(0, enough), board.kept, immigrant)
        done = partial(
            self._collect, self._logbook.seconds, None if immigrant is None else board.cut
        )
        return Task(evolve_island, self._shared, (island, order), done, long=self._tally.slow_tasks)

    def state(self) -> State:
        return {
            "breed": self._breed(),
            "tally": asdict(self._tally),
            "islands": [island.state() for island in self._islands],
            "heard": list(self._heard),
            "log": self._logbook.state(),
        }

    def restore(self, state: State) -> None:
        self._logbook.restore(state["log"])
        if state["breed"] != self._breed():
            return  # other settings start new islands, which take in the best partition
        self._tally = _Tally(**state["tally"])
        self._islands = [Island.from_state(island) for island in state["islands"]]
        self._heard = [(cut, generation) for cut, generation in state["heard"]]

    def _breed(self) -> list[object]:
        """Return the settings that the islands' state depends on."""
        return [self._shared.value.population, self._settings.local_search]

    def _allowance(self, islands: int) -> int:
        """Return one task's share of the generations left under the limits."""
        settings, tally, left = self._settings, self._tally, _UNLIMITED
        if settings.generations is not None:
            left = settings.generations - tally.generations
        if settings.stall is not None:
            left = min(left, settings.stall - tally.idle_generations)
        return min(-(-left // islands), left - sum(self._allowed.values()))

    def _is_due_news(self, island: Island) -> bool:
        """An island hears of another method's find at once, and of another island's now and then."""
        cut, generation = self._heard[island.number]
        if self._board.cut >= cut:
            return False
        from_outside = self._board.cut != self._tally.own_cut
        return from_outside or island.generation >= max(0, generation) + _MIGRATION_GENERATIONS

    def _opened(self, opening: Opening) -> None:
        self._opening = False
        self._tally.stage = "metis" if opening.wants_long_metis else "none"
        self._tally.slow_tasks |= opening.slow_tasks
        if opening.parts is not None:
            self._board.offer(opening.parts)

    def _collect(self, started: float, told: int | None, harvest: Harvest) -> None:
        board, tally, island = self._board, self._tally, harvest.island
        number, cut_before = island.number, board.cut
        tally.idle_work += island.work - self._islands[number].work
        self._islands[number] = island
        del self._allowed[number]
        if told is not None:
            self._heard[number] = (told, island.generation)
        if harvest.best is not None and board.offer(harvest.best):
            tally.own_cut = board.cut
            self._heard[number] = (board.cut, self._heard[number][1])
        if tally.milestone is None or board.cut < tally.milestone * (1 - _REAL_PROGRESS):
            tally.milestone, tally.idle_work = board.cut, 0
        self._count(harvest, started, cut_before)

    def _count(self, harvest: Harvest, started: float, cut_before: int) -> None:
        """Count and log the task's generations, whose times are spread evenly over the task's."""
        board, tally = self._board, self._tally
        step = (self._logbook.seconds - started) / max(1, len(harvest.generations))
        lowest = cut_before
        for place, (generation, best, mean) in enumerate(harvest.generations, 1):
            cut = board.problem.total_weight - best
            counted = int(generation > 0)
            tally.generations += counted
            board.stats["generations"] += counted
            tally.idle_generations = 0 if cut < lowest else tally.idle_generations + counted
            lowest = min(lowest, cut)
            if best != UNBORN:
                seconds = round(started + place * step, 6)
                self._logbook.add(generation, harvest.island.number, best, mean, cut, seconds)
        if board.cut < lowest:
            tally.idle_generations = 0
