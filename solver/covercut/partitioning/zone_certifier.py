"""Certifying with zones: a proof for each of the two levels, whose bounds add up."""

from collections.abc import Callable
from fractions import Fraction

from covercut.base.archive import State
from covercut.base.files import compact_json
from covercut.certifying.attempt import Attempt, Certified, Goal
from covercut.certifying.certifier import Certifier
from covercut.certifying.statement import INFEASIBLE, Statement
from covercut.model.incumbent import Incumbent
from covercut.model.levels import level_of_parts, level_of_zones
from covercut.partitioning.levels import Level, LevelsEngine
from covercut.partitioning.options import PartitionOptions
from covercut.runtime.tasks import WORK_PER_SECOND, Task

# Levels that the search left open get a share of the time, up to a limit: they give the claims.
_SOLVING_SHARE, _MOST_SOLVING_SECONDS = 0.3, 60
_ONLY_LEVELS = "with zones, the checker only adds up the bounds for parts and for zones alone"


class ZoneCertifier(Certifier):
    """`searched` returns the state of the engine `levels`, if the search has run it."""

    def __init__(
        self, statement: Statement, options: PartitionOptions, searched: Callable[[], State | None]
    ) -> None:
        super().__init__(statement)
        self._options, self._searched = options, searched
        self._attempts = {"zones": Attempt(), "parts": self._attempt}
        self._solving: tuple[LevelsEngine, Goal, float] | None = None  # with the work it may reach

    @property
    def best(self) -> Certified:
        zones = self.statement.zones
        assert zones is not None
        of_zones, of_parts = (attempt.best for attempt in self._attempts.values())
        bound = max(of_zones.bound, of_parts.bound)
        if bound != INFEASIBLE:
            bound = of_parts.bound + of_zones.bound * Fraction(zones.outer, zones.inner)
        hindrance = of_zones.hindrance or of_parts.hindrance or _ONLY_LEVELS
        return Certified(bound, b"", hindrance if self.final and self._has_ended else None)

    @property
    def proof(self) -> bytes:
        entries = []
        for name, attempt in self._attempts.items():
            bound, proof, _ = attempt.best
            ratio = compact_json((1, 0) if bound == INFEASIBLE else bound.as_integer_ratio())
            entries.append(b'"%s":{"bound":%s,"proof":%s}' % (name.encode(), ratio, proof))
        return b"{%s}" % b",".join(entries)

    @property
    def is_done(self) -> bool:
        assert self.final is not None
        return self._has_ended or self.best.bound >= self.final.claim

    def next_task(self, width: int) -> Task | None:
        if self._solving is not None:
            levels, goal, most_work = self._solving
            if not levels.is_spent and levels.work < most_work:
                task = levels.next_task(width)
                if task is not None or not levels.is_spent:
                    return task
            self._solving = None
            self._attempts["zones"].begin(_goal_of(levels.of_zones, goal, is_of_zones=True))
            self._attempts["parts"].begin(_goal_of(levels.of_parts, goal, is_of_zones=False))
        return next(filter(None, (each.next_task() for each in self._attempts.values())), None)

    def state(self) -> State:
        return {name: attempt.state() for name, attempt in self._attempts.items()}

    def restore(self, state: State) -> None:
        for name, attempt in self._attempts.items():
            attempt.restore(state[name])

    @property
    def _has_ended(self) -> bool:
        return self._solving is None and all(each.is_done for each in self._attempts.values())

    def _aim(self, goal: Goal, seconds: float) -> None:
        problem, zones = goal.problem, self.statement.zones
        assert zones is not None
        if problem.zones is not None:
            goal = goal._replace(unit=goal.unit * zones.inner)  # that of the weights
        if goal.claim != INFEASIBLE and problem.zones is not None:
            whole = Incumbent(problem)
            if goal.best is not None:
                whole.offer(goal.best)
            levels = LevelsEngine(whole, self._options)
            if (state := self._searched()) is not None:
                levels.restore(state)
            seconds = min(_SOLVING_SHARE * seconds, _MOST_SOLVING_SECONDS)
            self._solving = levels, goal, levels.work + seconds * WORK_PER_SECOND
            return
        # Either the zones change no cost, or no partition exists at one of the levels.
        self._attempt.begin(goal._replace(problem=level_of_parts(problem)))
        if goal.claim == INFEASIBLE and "apart_zones" in self.statement.rules:
            of_zones = level_of_zones(problem, zones)
            self._attempts["zones"].begin(goal._replace(problem=of_zones, is_of_zones=True))


def _goal_of(level: Level, whole: Goal, is_of_zones: bool) -> Goal:
    known = level.incumbent
    claim = INFEASIBLE if level.is_infeasible else bool(level.factor) * known.bound * whole.unit
    return Goal(whole.statement, claim, known.problem, whole.unit, known.best, is_of_zones)
