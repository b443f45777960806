"""Hands out the tasks of one problem in whole numbers."""

import math
from collections.abc import Iterable
from typing import Any

from covercut.base.archive import State
from covercut.base.arrays import Int32s
from covercut.genetic.options import GeneticOptions
from covercut.local_search.stopgap import adopt, is_quick, stopgap
from covercut.model.incumbent import Incumbent
from covercut.model.options import EngineOptions
from covercut.partitioning.engines import ENGINES
from covercut.partitioning.options import PartitionOptions
from covercut.partitioning.portfolio import Portfolio
from covercut.partitioning.presolve import Presolved, presolve, presolve_again
from covercut.partitioning.scheduling import NEAR_SECONDS, Report, Terms, in_turn
from covercut.runtime.tasks import TASK_WORK, Shared, Stopped, Task

_EDGES_OF_A_SLOW_PRESOLVE = 50_000  # with more, the genetic algorithm does not wait for the cover
_TASKS_BEFORE_PRESOLVE = 2  # of the method `genetic` on such a graph: its first answer, and METIS's


class Dispatcher:
    """Presolves, and then gives each task to the engine that the scheduler puts first."""

    def __init__(
        self, incumbent: Incumbent, options: PartitionOptions, idle: Iterable[str] = ()
    ) -> None:
        """The `idle` engines take no part."""
        self._incumbent, self._options = incumbent, options
        self._problem = incumbent.problem
        self._shared = Shared(incumbent.problem)
        self.warnings: list[str] = []
        self._engines = Portfolio(incumbent, options, idle)
        self._method = options.method  # until it must hand over to auto
        self._hubs: Int32s | None = None
        self.cover: dict[str, Any] | None = None
        self._resumed_leader: str | None = None
        self._is_presolving, self._early_tasks = False, 0
        if options.population is not None:
            self._engines.build("genetic")  # refuses one that is too large for the graph

    def find_first_answer(self) -> None:
        if is_quick(self._problem):
            adopt(self._incumbent, stopgap(self._problem))

    def next_task(self, width: int) -> Task | None:
        if self.stopped:
            return None
        if self._engines.presolved is None:
            return self._early_task() or self._presolve()
        if self._method == "milp" and self._engines.is_spent("milp"):
            self._hand_over("its floats cannot settle numbers with so many digits")
        terms = Terms(self._method != "auto", self._options.time_limit or math.inf)
        while True:
            names = in_turn(self._reports(), terms)
            task = next(filter(None, (self._engines.next_task(n, width) for n in names)), None)
            # A favourite that ends as it starts leaves its place to engines that had no share.
            if task or not any(map(self._engines.is_spent, names)):
                return task

    @property
    def stopped(self) -> Stopped | None:
        incumbent = self._incumbent
        if incumbent.closed and (self.cover is not None or incumbent.best is None):
            return "proof"
        if self._engines.presolved is None:
            return None
        if incumbent.meets_target:
            return "target"
        stopped: Stopped | None = self._genetic and self._genetic.stopped
        return stopped if stopped and not self._awaits_proof(stopped) else None

    @property
    def leader(self) -> str:
        """The method that was asked for; under auto, the one that last raised the bound."""
        if self._method != "auto":
            return self._method
        name = self._engines.leader or self._resumed_leader or self._first_search()
        return (name in ENGINES and ENGINES[name].method) or name

    @property
    def fraction(self) -> float | None:
        shares = [e.fraction for e in self._engines.started.values() if e is not self._genetic]
        return max((share for share in shares if share is not None), default=None)

    @property
    def work(self) -> int:
        return self._engines.work + TASK_WORK * self._is_presolving

    @property
    def seconds_left(self) -> float | None:
        """The most hopeful estimate of the time to a proof; None before the presolve."""
        reports = self._reports().values() if self._engines.presolved else ()
        return min((each.left for each in reports if each.role != "heuristic"), default=None)

    @property
    def log(self) -> list[dict[str, Any]]:
        return self._genetic.log if self._genetic else []

    def state(self) -> State:
        engines = self._engines.states()
        settings = {name: getattr(self._options, name) for name in GeneticOptions.model_fields}
        return {
            "board": self._incumbent.state(),
            "hubs": self._hubs,
            "cover": self.cover,
            "method": self.leader,
            "estimator": {"settings": settings, "engine": engines.pop("genetic", None)},
            "engines": engines,
        }

    def restore(self, state: State) -> None:
        board, method, saved = state["board"], self._options.method, self._engines.saved
        if method != "milp":  # every other promises a proof in integers
            board = board | {"bound": board["exact_bound"]}
        self._incumbent.restore(board)
        self._hubs, self.cover = state["hubs"], state["cover"]
        self._resumed_leader = None if self._hubs is None else state["method"]
        for name, engine in state["engines"].items():  # "blocks" is a pricer from before they raced
            saved[engine.get("pricer", "subsets") if name == "blocks" else name] = engine
        # A population bred under other settings is dropped; its best partition is the incumbent.
        genetic = state["estimator"]
        settings = genetic["settings"].items()
        if genetic["engine"] and all(getattr(self._options, k) == v for k, v in settings):
            saved["genetic"] = genetic["engine"]

    @property
    def _genetic(self) -> Any:
        """The `GeneticEngine`, once it has started. A quick proof never loads it."""
        return self._engines.started.get("genetic")

    def _first_search(self) -> str:
        if self._engines.presolved is None or not self._engines.refusal("fpt"):
            return "fpt"
        return next((n for n, r in self._reports().items() if r.role == "search"), "genetic")

    def _reports(self) -> dict[str, Report]:
        """Report on the engines that take part. It imports them, which a quick proof is spared."""
        engines, method, reports = self._engines, self._method, {}
        for name, spec in ENGINES.items():
            if spec.serves(method) and not engines.refusal(name) and not engines.is_spent(name):
                report = engines.report(name)
                if report.used or report.left < math.inf or method != "auto":
                    reports[name] = report
        return reports

    def _awaits_proof(self, stopped: Stopped) -> bool:
        """Tell whether the run goes on, though the genetic algorithm has `stopped`."""
        if self._method != "auto":
            return self._method != "genetic"
        patience = NEAR_SECONDS if stopped == "converged" else 0  # for a bound alone
        return any(r.role == "search" or r.left < patience for r in self._reports().values())

    def _early_task(self) -> Task | None:
        """Run the genetic algorithm beside a slow presolve; if it was asked for, also before."""
        engines, is_large = self._engines, self._problem.edges_and_pins > _EDGES_OF_A_SLOW_PRESOLVE
        if not is_large or self._hubs is not None or engines.refusal("genetic"):
            return None
        goes_first = self._method == "genetic" and self._early_tasks < _TASKS_BEFORE_PRESOLVE
        task = engines.next_task("genetic", 1) if self._is_presolving or goes_first else None
        self._early_tasks += task is not None
        return task

    def _presolve(self) -> Task | None:
        if self._is_presolving:
            return None
        self._is_presolving = True
        if self._hubs is not None:
            known = self._hubs, self.cover, self._method
            return Task(presolve_again, self._shared, known, self._presolved)
        own = {name: getattr(self._options, name) for name in EngineOptions.model_fields}
        arguments = (EngineOptions(**own), self._incumbent.best)  # without the long tables
        return Task(presolve, self._shared, arguments, self._presolved)

    def _presolved(self, presolved: Presolved) -> None:
        engines = self._engines
        self._hubs, self.cover = presolved.skeleton.hubs, presolved.cover
        self._incumbent.limit_kept(presolved.most_kept)
        if presolved.tried is not None:
            known, name, state = presolved.tried
            engines.saved[name] = state
            self._incumbent.restore(known)
        engines.use_structure(presolved)
        names = [name for name, spec in ENGINES.items() if spec.method == self._method]
        # Those of another objective would only add noise to the reason.
        apt = [name for name in names if self._problem.objective.name in ENGINES[name].supports]
        asked = [engines.refusal(name) for name in apt or names]
        if asked and all(asked):
            self._hand_over("; ".join(dict.fromkeys(filter(None, asked))))

    def _hand_over(self, reason: str) -> None:
        self.warnings.append(f"the method {self._method} was replaced by auto: {reason}")
        self._method = "auto"
