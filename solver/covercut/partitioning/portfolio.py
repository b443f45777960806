"""Which exact method works next: the one asked for, or for `auto` the most promising."""

import math
from collections import Counter
from collections.abc import Callable
from typing import Any

from covercut.base.archive import State
from covercut.exact.enumeration.engine import EnumerationEngine
from covercut.exact.milp import engine as milp
from covercut.exact.strings import engine as strings
from covercut.model.incumbent import ExactEngine, Incumbent
from covercut.partitioning.options import PartitionOptions
from covercut.partitioning.presolve import Survey
from covercut.runtime.tasks import TASK_SECONDS, Task

# A string search that should end this soon gets its first turns without a rival.
_SOLO_TURNS = 10
_SOON_SECONDS = 0.4
_FAR_SECONDS = 3.0  # a MIP joins in when no other proof should end sooner
_LONGEST_WAIT_SECONDS = 1e6
_LEAST_SHARE = 0.1  # of the favourite's, since estimates can be far out
_LARGEST_RIVAL_MODEL = 20_000
_HEAVIEST_RIVAL_MODEL = 10**8  # far from where floats lose whole units


class Portfolio:
    """The exact engines of one problem. Turns are counted, not timed, so runs repeat.

    Attributes
    ----------
    leader
        The method that raised the bound last, and so the one that finished a proof.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        survey: Survey,
        options: PartitionOptions,
        states: dict[str, State],
    ) -> None:
        self._incumbent, self._survey, self._options = incumbent, survey, options
        self._states = dict(states)  # of the engines that have not been started again
        self._engines: dict[str, ExactEngine] = {}
        self._turns_of: Counter[str] = Counter()
        self._credits: dict[str, float] = {}
        self.warnings: list[str] = []
        self._usable: dict[str, bool] = {}
        self._method = options.method
        if self._method not in ("auto", "genetic") and (reason := self._obstacle(self._method)):
            self.warnings.append(f"the method {self._method} was replaced by auto: {reason}")
            self._method = "auto"
        self.leader = next(iter(self._shares()), "genetic")

    @property
    def can_prove(self) -> bool:
        return bool(self._shares())

    @property
    def is_hopeless(self) -> bool:
        """Whether `auto` expects every proof to take far longer than anyone will wait."""
        if self._method != "auto" or self._turns_of.total() <= _SOLO_TURNS:
            return False
        estimates = [self._engines[name].seconds_left for name in self._engines if name != "milp"]
        patience = min(_LONGEST_WAIT_SECONDS, 1000 * (self._options.time_limit or math.inf))
        return all(left is not None and left > patience for left in estimates)

    @property
    def fraction(self) -> float | None:
        known = [f for engine in self._engines.values() if (f := engine.fraction) is not None]
        return max(known, default=None)

    def next_task(self, width: int) -> Task | None:
        shares = self._shares()
        for name in sorted(shares, key=lambda name: -self._credits.get(name, 0) - shares[name]):
            if (task := self._engine(name).next_task(width)) is not None:
                self._turns_of[name] += 1
                for other, share in shares.items():
                    # An engine that must wait saves up no more than a few turns.
                    self._credits[other] = min(
                        3, self._credits.get(other, 0) + share / sum(shares.values())
                    )
                self._credits[name] -= 1
                task.on_done = self._credited(name, task.on_done)
                task.on_report = task.on_report and self._credited(name, task.on_report)
                return task
        return None

    def states(self) -> dict[str, State]:
        return self._states | {name: engine.state() for name, engine in self._engines.items()}

    def _shares(self) -> dict[str, float]:
        """Return the methods to run now, each with its share of the turns."""
        if self._method != "auto":
            return {} if self._method == "genetic" else {self._method: 1}
        left = {"fpt": self._seconds_left("fpt")} if self._can_use("fpt") else {}
        is_early = "blocks" not in self._engines and self._turns_of.total() < _SOLO_TURNS
        if is_early and left.get("fpt", math.inf) < _SOON_SECONDS:
            return {"fpt": 1}
        if self._can_use("blocks"):
            left["blocks"] = self._seconds_left("blocks")
        soonest = min(left.values(), default=math.inf)
        shares = {name: max(_LEAST_SHARE, soonest / seconds) for name, seconds in left.items()}
        if soonest > _FAR_SECONDS and self._can_use("milp") and self._suits_milp():
            shares["milp"] = 1
        return shares

    def _seconds_left(self, name: str) -> float:
        """Return the engine's estimate; one that keeps being wrong is believed less and less."""
        spent = (1 + self._turns_of[name]) * TASK_SECONDS
        return max(self._engine(name).seconds_left or 0, spent / 4)

    def _suits_milp(self) -> bool:
        """A MIP does well where few edges are cut, and only if it is small."""
        total = self._incumbent.problem.total_weight
        is_small = milp.model_size(self._survey.skeleton) <= _LARGEST_RIVAL_MODEL
        is_sparse_cut = self._incumbent.best is None or 4 * self._incumbent.cut <= total
        return is_small and is_sparse_cut and total <= _HEAVIEST_RIVAL_MODEL

    def _can_use(self, name: str) -> bool:
        if name not in self._usable:
            self._usable[name] = self._obstacle(name) is None
        return self._usable[name]

    def _obstacle(self, name: str) -> str | None:
        skeleton = self._survey.skeleton
        if name == "blocks":
            from covercut.exact.blocks.engine import applies

            return applies(skeleton) if skeleton.unit_rows else "the vertices differ in size"
        return milp.applies(skeleton) if name == "milp" else strings.applies(skeleton)

    def _engine(self, name: str) -> ExactEngine:
        if name not in self._engines:
            self._engines[name] = self._start(name)
            if name in self._states:
                self._engines[name].restore(self._states.pop(name))
        return self._engines[name]

    def _start(self, name: str) -> ExactEngine:
        incumbent, skeleton, options = self._incumbent, self._survey.skeleton, self._options
        if name == "blocks":
            from covercut.exact.blocks.engine import BlockEngine

            return BlockEngine(incumbent, skeleton, options)
        if name == "milp":
            return milp.MilpEngine(incumbent, skeleton, takes_turns=self._method == "auto")
        if name == "enumerate":
            return EnumerationEngine(incumbent, skeleton, options.assignment_solver)
        return strings.StringEngine(
            incumbent, skeleton, self._survey.charges, options.assignment_solver
        )

    def _credited(self, name: str, callback: Callable[[Any], None]) -> Callable[[Any], None]:
        def call(outcome: Any) -> None:
            bound, engine = self._incumbent.bound, self._engines[name]
            used = getattr(engine, "turns_used", 0)
            callback(outcome)
            self._credits[name] -= getattr(engine, "turns_used", 0) - used
            if self._incumbent.bound > bound:
                self.leader = name

        return call
