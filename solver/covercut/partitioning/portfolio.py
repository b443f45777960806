"""The engines of one problem, each started at its first task, and what each has achieved."""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from covercut.base.archive import State
from covercut.base.errors import InputError
from covercut.model.engine import Engine
from covercut.model.incumbent import Incumbent
from covercut.model.options import EngineOptions
from covercut.partitioning.engines import ENGINES, resolve
from covercut.partitioning.presolve import Presolved
from covercut.partitioning.scheduling import Report
from covercut.runtime.tasks import TASK_SECONDS, WORK_PER_SECOND, Task

_OVERHEAD_WORK = 2_000_000  # of a task's way to a worker and back, which no engine counts


@dataclass
class _Account:
    work: int = 0
    in_flight: int = 0
    # Its work and its own best bound, whenever that rose; from half its present work on.
    bounds: deque[tuple[int, int]] = field(default_factory=lambda: deque([(0, 0)]))

    def note(self, work: int, bound: int) -> None:
        self.work += work
        if bound > self.bounds[-1][1]:
            self.bounds.append((self.work, bound))
        while len(self.bounds) > 1 and 2 * self.bounds[1][0] <= self.work:
            self.bounds.popleft()


class Portfolio:
    """Refuses, with an InputError, a problem if no method can honour its constraints."""

    def __init__(
        self, incumbent: Incumbent, options: EngineOptions, idle: Iterable[str] = ()
    ) -> None:
        self._incumbent, self._options = incumbent, options
        self.presolved: Presolved | None = None
        self._refusals: dict[str, str | None] = dict.fromkeys(idle, "it is not wanted")
        self._accounts = {name: _Account() for name in ENGINES}
        self.started: dict[str, Engine] = {}
        self.saved: dict[str, State] = {}  # of the engines that have not been started again
        self.leader: str | None = None  # the engine that last raised the bound
        solvers = (spec for spec in ENGINES.values() if spec.role != "bound")
        lacking = [incumbent.problem.beyond(spec.supports) for spec in solvers]
        if all(lacking):
            raise InputError(f"no method can honour {min(lacking, key=len)}")

    def __getitem__(self, name: str) -> Engine:
        if name not in self.started:
            engine = self.started[name] = self.build(name)
            if name in self.saved:
                engine.restore(self.saved.pop(name))
            if self.presolved is not None:
                engine.use_skeleton(self.presolved.skeleton)
        return self.started[name]

    def build(self, name: str) -> Engine:
        return resolve(ENGINES[name].home)(self._incumbent, self._options, *self._needs(name))

    def use_structure(self, presolved: Presolved) -> None:
        self.presolved = presolved
        for engine in self.started.values():
            engine.use_skeleton(presolved.skeleton)

    def refusal(self, name: str) -> str | None:
        """Return why the engine cannot take the problem, or None."""
        spec, problem = ENGINES[name], self._incumbent.problem
        if features := problem.beyond(spec.supports):
            return f"it cannot honour {features}"
        if name not in self._refusals:
            refusal = spec.hook("refusal")
            self._refusals[name] = refusal and refusal(problem, *self._needs(name))
        return self._refusals[name]

    @property
    def work(self) -> int:
        return sum(account.work for account in self._accounts.values())

    def is_spent(self, name: str) -> bool:
        return name in self.started and self.started[name].is_spent

    def seconds_left(self, name: str) -> float:
        """Return the engine's own estimate; until it has one, its first guess, or else 0.

        A search's estimate may cover only its present step, so it never lowers the guess.
        """
        left = self.started[name].seconds_left if name in self.started else None
        first_guess = ENGINES[name].hook("first_guess")
        if first_guess and (left is None or ENGINES[name].role == "search"):
            left = max(left or 0, first_guess(self._incumbent, *self._needs(name)))
        return left or 0

    def report(self, name: str) -> Report:
        account, cut = self._accounts[name], self._incumbent.cut
        used = account.work / WORK_PER_SECOND + account.in_flight * TASK_SECONDS
        before, now = (min(cut, account.bounds[end][1]) for end in (0, -1))
        return Report(ENGINES[name].role, used, self.seconds_left(name), cut - now, now - before)

    def next_task(self, name: str, width: int) -> Task | None:
        if (task := self[name].next_task(width)) is not None:
            self._accounts[name].in_flight += 1
            task.on_done = partial(self._collect, name, task.on_done, 1)
            task.on_report = task.on_report and partial(self._collect, name, task.on_report, 0)
        return task

    def states(self) -> dict[str, State]:
        return self.saved | {name: engine.state() for name, engine in self.started.items()}

    def _needs(self, name: str) -> list[Any]:
        return [getattr(self.presolved, need) for need in ENGINES[name].needs]

    def _collect(self, name: str, absorb: Callable[[Any], None], ended: int, outcome: Any) -> None:
        """Let the engine absorb an outcome, and credit it with what that changed."""
        incumbent, engine, account = self._incumbent, self.started[name], self._accounts[name]
        bound, work, incumbent.latest_bound = incumbent.bound, engine.work, 0
        absorb(outcome)
        account.in_flight -= ended
        account.note(engine.work - work + ended * _OVERHEAD_WORK, incumbent.latest_bound)
        if incumbent.bound > bound:
            self.leader = name
