"""Hands out the tasks of one problem in whole numbers."""

from collections.abc import Callable
from functools import partial
from typing import Any

from covercut.base.archive import State
from covercut.base.arrays import Int32s
from covercut.genetic.options import GeneticOptions
from covercut.local_search.stopgap import stopgap
from covercut.model.incumbent import Incumbent
from covercut.model.options import EngineOptions
from covercut.partitioning.bound_turns import BoundTurns
from covercut.partitioning.engines import ENGINES
from covercut.partitioning.options import PartitionOptions
from covercut.partitioning.portfolio import Portfolio
from covercut.partitioning.presolve import Presolved, presolve, presolve_again
from covercut.partitioning.turns import Backoff, ProofTurns
from covercut.runtime.tasks import Shared, Stopped, Task

_EDGES_FOR_EARLY_ESTIMATE = 50_000  # with more, the cover takes long enough to wait for
_EARLY_ESTIMATES = 2
_EDGES_PER_TURN = 100_000  # on a larger graph, one generation outlasts a turn
_TURNS_PER_HOPELESS_PROOF = 5
_TURNS_PER_STOPGAP = 4
_MOST_COLOURED_AT_ONCE = 20_000  # members of `apart`; more take seconds, so they wait for a task
_MOST_TURNS_OWED = 30


class Dispatcher:
    """Presolves, then shares the workers among the proofs, the bounds and the genetic algorithm."""

    def __init__(self, incumbent: Incumbent, options: PartitionOptions) -> None:
        self._incumbent, self._options = incumbent, options
        self._problem = problem = incumbent.problem
        self._shared = Shared(problem)
        self.warnings: list[str] = []
        self._engines = Portfolio(incumbent, options)
        self._proofs: ProofTurns | None = None  # until the presolve is done
        self._bounds: BoundTurns | None = None
        self._backoff = Backoff(1 + len(problem.sources) // _EDGES_PER_TURN)
        self._hubs: Int32s | None = None
        self.cover: dict[str, Any] | None = None
        self.leader = "fpt" if options.method == "auto" else options.method  # raised the bound
        self._has_leader = False  # from a checkpoint; else the presolve names one
        self._is_presolving = False
        self._turn = 0
        self._turns_owed = 0  # those that a search's long task has used in advance
        if options.population is not None:
            self._engines.build("genetic")  # refuses one that is too large for the graph

    def find_first_answer(self) -> None:
        if len(self._problem.conflicts.members) <= _MOST_COLOURED_AT_ONCE:
            self._take_stopgap(stopgap(self._problem))

    def next_task(self, width: int) -> Task | None:
        if self.stopped:
            return None
        if self._proofs is None or self._bounds is None:
            return self._early_estimate() or self._presolve()
        self._turn += 1
        lacks_answer = self._incumbent.best is None and not self._problem.has_side_constraints
        if lacks_answer and self._turn % _TURNS_PER_STOPGAP == 1:
            return Task(stopgap, self._shared, (self._turn,), self._take_stopgap)
        if self._bounds.is_due(self._backoff.misses) and (task := self._bound(width)):
            return task
        if (method := self._proofs.method) != "auto" and self._is_spent(method):
            self._prove_by_auto(method, "its floats cannot settle numbers with so many digits")
        if not (shares := self._proofs.shares(self._bounds.lead)):
            return self._estimate(width) or self._bound(width)
        skips_proof = self._proofs.is_hopeless and self._turn % _TURNS_PER_HOPELESS_PROOF
        if skips_proof and (task := self._estimate(width)):
            return task
        need = self._engines[max(shares, key=shares.__getitem__)].need_for_answers
        if self._backoff.pause <= 0 and (need or not self._genetic) and (task := self._estimate(1)):
            return task
        if self._turns_owed:
            self._turns_owed, self._backoff.pause = self._turns_owed - 1, self._backoff.pause - need
            return self.next_task(width)
        for name in self._proofs.in_order(shares):
            if task := self._task_of(name, width):
                self._proofs.take(name, shares)
                self._backoff.pause = 0 if task.long else self._backoff.pause - need
                return task
        return self._estimate(width)  # the worker would only stand idle

    @property
    def stopped(self) -> Stopped | None:
        incumbent = self._incumbent
        if incumbent.closed and (self.cover is not None or incumbent.best is None):
            return "proof"
        if self._proofs is None or self._bounds is None:
            return None
        if incumbent.meets_target:
            return "target"
        if not self._genetic or not (stopped := self._genetic.stopped) or self._proofs.shares():
            return None
        return None if stopped == "converged" and self._bounds.are_worth_waiting_for else stopped

    @property
    def fraction(self) -> float | None:
        shares = [e.fraction for e in self._engines.started.values() if e is not self._genetic]
        return max((share for share in shares if share is not None), default=None)

    @property
    def log(self) -> list[dict[str, Any]]:
        return self._genetic.log if self._genetic else []

    def state(self) -> State:
        engines = self._engines.states()
        settings = {name: getattr(self._options, name) for name in GeneticOptions.model_fields}
        genetic = {"settings": settings, "engine": engines.pop("genetic", None)}
        return {
            "board": self._incumbent.state(),
            "hubs": self._hubs,
            "cover": self.cover,
            "method": self.leader,
            "asked": self._options.method,
            "engines": engines,
            "estimator": genetic | {"misses": self._backoff.misses},
        }

    def restore(self, state: State) -> None:
        board, method = state["board"], self._options.method
        is_same_method = state.get("asked", method) == method
        if not (is_same_method or method in ("auto", "milp")):  # it promises a proof in integers
            board = board | {"bound": board["exact_bound"]}
        self._incumbent.restore(board)
        self._hubs, self.cover = state["hubs"], state["cover"]
        if self._hubs is not None and (is_same_method or method == "auto"):
            self.leader, self._has_leader = state["method"], True
        self._engines.saved |= state["engines"]
        # A population bred under other settings is dropped; its best partition is the incumbent.
        genetic = state["estimator"]
        settings = genetic["settings"].items()
        if genetic["engine"] and all(getattr(self._options, k) == v for k, v in settings):
            self._engines.saved["genetic"] = genetic["engine"]
            self._backoff.misses = genetic["misses"]

    @property
    def _genetic(self) -> Any:
        """The `GeneticEngine`, once it has started. A quick proof never loads it."""
        return self._engines.started.get("genetic")

    def _take_stopgap(self, assignment: Int32s | None) -> None:
        if assignment is not None:
            self._incumbent.rough = assignment
            self._incumbent.offer(assignment)

    def _is_spent(self, name: str) -> bool:
        return name in self._engines.started and self._engines[name].is_spent

    def _early_estimate(self) -> Task | None:
        is_slow = self._hubs is None and len(self._problem.sources) > _EDGES_FOR_EARLY_ESTIMATE
        goes_first = self._options.method == "genetic" and self._turn < _EARLY_ESTIMATES
        task = self._estimate(1) if is_slow and (self._is_presolving or goes_first) else None
        self._turn += task is not None
        return task

    def _presolve(self) -> Task | None:
        if self._is_presolving:
            return None
        self._is_presolving = True
        if self._hubs is not None:
            known = self._hubs, self.cover, self._options.method
            return Task(presolve_again, self._shared, known, self._presolved)
        own = {name: getattr(self._options, name) for name in EngineOptions.model_fields}
        arguments = (EngineOptions(**own), self._incumbent.best)  # without the long tables
        return Task(presolve, self._shared, arguments, self._presolved)

    def _presolved(self, presolved: Presolved) -> None:
        engines, method = self._engines, self._options.method
        self._hubs, self.cover = presolved.skeleton.hubs, presolved.cover
        self._incumbent.limit_kept(presolved.most_kept)
        if presolved.tried is not None:
            known, engines.saved["fpt"] = presolved.tried
            self._incumbent.restore(known)
        engines.use_structure(presolved.skeleton, presolved.elimination)
        self._prove_by(method)
        assert self._proofs is not None
        if method != "auto" and (reason := engines.refusal(method)):
            self._prove_by_auto(method, reason)
        first = next(iter(self._proofs.shares()), "genetic")
        if not self._has_leader or self._proofs.method != "auto":
            self.leader = first

    def _prove_by_auto(self, method: str, reason: str) -> None:
        self.warnings.append(f"the method {method} was replaced by auto: {reason}")
        self._prove_by("auto")

    def _prove_by(self, method: str) -> None:
        assert self._hubs is not None
        size = self._problem.vertices + len(self._problem.sources)
        self._proofs = ProofTurns(self._engines, method, self._options.time_limit)
        self._bounds = BoundTurns(self._engines, self._proofs, len(self._hubs), size)

    def _bound(self, width: int) -> Task | None:
        assert self._bounds is not None
        for name in self._bounds.in_order():
            if task := self._task_of(name, width):
                self._bounds.charge(name, 1)
                return task
        return None

    def _estimate(self, width: int) -> Task | None:
        task = None if self._engines.refusal("genetic") else self._task_of("genetic", width)
        if task is not None:
            self._backoff.restart()
        return task

    def _task_of(self, name: str, width: int) -> Task | None:
        if (task := self._engines[name].next_task(width)) is not None:
            task.on_done = partial(self._collect, name, task.on_done, 1)
            task.on_report = task.on_report and partial(self._collect, name, task.on_report, 0)
        return task

    def _collect(self, name: str, absorb: Callable[[Any], None], ended: int, outcome: Any) -> None:
        """Let the engine absorb an outcome, and judge it by what that changed."""
        incumbent, engine, role = self._incumbent, self._engines[name], ENGINES[name].role
        cut, bound, turns_used = incumbent.cut, incumbent.bound, engine.turns_used
        absorb(outcome)
        if role == "heuristic":
            self._backoff.judge(incumbent.cut < cut)
            return
        assert self._proofs is not None and self._bounds is not None
        extra = engine.turns_used - turns_used
        if role == "bound":
            self._bounds.charge(name, extra)
        else:
            closed = max(0, incumbent.bound - bound) / max(1, cut - bound)
            self._proofs.judge(name, closed, ended + extra)
        if role == "search":
            self._turns_owed = min(_MOST_TURNS_OWED, self._turns_owed + extra)
        if incumbent.bound > bound and (role != "bound" or self._proofs.method == "auto"):
            self.leader = name
