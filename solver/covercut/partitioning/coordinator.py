"""Owns the state of one partitioning problem, and hands out its tasks."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from covercut.base.archive import State
from covercut.base.arrays import Int32s
from covercut.base.errors import InputError
from covercut.bounds.routing.engine import RoutingBound
from covercut.graphs.graph import Graph
from covercut.model.formulation import Formulation
from covercut.model.incumbent import Incumbent
from covercut.model.symmetry import even_partition
from covercut.partitioning.estimating import Estimator
from covercut.partitioning.options import PartitionOptions
from covercut.partitioning.portfolio import Portfolio
from covercut.partitioning.presolve import (
    MOST_ODD_HUBS_FOR_BLOCKS,
    Opening,
    open_problem,
    reopen_problem,
)
from covercut.partitioning.reporting import Reporter
from covercut.partitioning.result import Result
from covercut.runtime.tasks import Ending, Progress, Shared, Stopped, Task

_EDGES_FOR_EARLY_ESTIMATE = 50_000  # with more, the cover takes long enough to wait for
_EARLY_ESTIMATES = 2
_FEWEST_HUBS_FOR_ROUTING = 45  # with fewer, an exact method gives better bounds
_TURNS_PER_ROUTING = 8
_TURNS_PER_HOPELESS_PROOF = 5


def estimate_memory(graph: Graph, options: PartitionOptions) -> int:
    """Return roughly the bytes that a job takes, in the coordinator and its workers together.

    Arrays of rows by parts have fixed caps in each method, so the graph's size is what counts.
    """
    vertices, arcs = len(graph.labels), len(graph.sources)
    return 300 * vertices + 100 * arcs + (options.workers or 1) * (100 * vertices + 160 * arcs)


class PartitionCoordinator:
    """Surveys the cover, then shares the workers between a proof and the genetic algorithm.

    Raises
    ------
    InputError
        If the options do not fit the graph.
    """

    def __init__(self, graph: Graph, options: PartitionOptions) -> None:
        self._options = options
        self._formulation = formulation = Formulation(graph, options)
        self._incumbent = incumbent = Incumbent(formulation.problem)
        self._reporter = Reporter(formulation, incumbent)
        self.warnings = list(formulation.edges.warnings)
        self.graph_summary = self._reporter.graph_summary
        self._refuse_unfit_method()
        initial = self._initial()
        self._target = None if options.target is None else formulation.units(options.target)
        self._estimator = Estimator(incumbent, options, initial, self._target)
        self._portfolio: Portfolio | None = None
        self._routing: RoutingBound | None = None
        self._hubs: Int32s | None = None
        self._cover: dict[str, Any] | None = None
        self._engine_states: dict[str, State] = {}
        self._last_method = "fpt" if options.method == "auto" else options.method
        self._is_opening = self._is_spent = False
        self._in_flight = self._turns = 0
        if formulation.obstacle:
            incumbent.limit_kept(-1)
        elif (even := even_partition(formulation.problem)) is not None:
            incumbent.offer(even)

    @property
    def fingerprint(self) -> str:
        return self._formulation.problem.fingerprint

    @property
    def stopped(self) -> Stopped | None:
        incumbent = self._incumbent
        if incumbent.closed and (self._cover is not None or incumbent.best is None):
            return "proof"
        if self._portfolio is None:
            return None
        if (
            incumbent.best is not None
            and self._target is not None
            and incumbent.cut <= self._target
        ):
            return "target"
        if self._is_spent:
            return "proof"
        return None if self._portfolio.can_prove else self._estimator.stopped

    def next_task(self, width: int) -> Task | None:
        if self.stopped:
            return None
        task = self._opening_task(width) if self._portfolio is None else self._working_task(width)
        if task is not None:
            self._in_flight += 1
            task.on_done = partial(self._land, task.on_done)
        return task

    def progress(self) -> Progress:
        fraction = self._portfolio.fraction if self._portfolio else None
        return self._reporter.progress(self.stopped, self._method, fraction)

    def result(self, ending: Ending) -> Result:
        warnings = self.warnings + (self._portfolio.warnings if self._portfolio else [])
        return self._reporter.result(
            ending, self._method, self._cover, warnings, self._estimator.log
        )

    def state(self) -> State:
        return {
            "board": self._incumbent.state(),
            "hubs": self._hubs,
            "cover": self._cover,
            "method": self._method,
            "engines": self._portfolio.states() if self._portfolio else self._engine_states,
            "estimator": self._estimator.state(),
        }

    def restore(self, state: State) -> None:
        self._incumbent.restore(state["board"])
        self._hubs, self._cover = state["hubs"], state["cover"]
        self._engine_states, self._last_method = state["engines"], state["method"]
        self._estimator.restore(state["estimator"])

    @property
    def _method(self) -> str:
        return self._portfolio.leader if self._portfolio else self._last_method

    def _opening_task(self, width: int) -> Task | None:
        problem, options = self._formulation.problem, self._options
        is_large = len(problem.sources) > _EDGES_FOR_EARLY_ESTIMATE
        estimates_first = options.method == "genetic" and self._turns < _EARLY_ESTIMATES
        may_estimate = is_large and self._hubs is None and (self._is_opening or estimates_first)
        if may_estimate and (task := self._estimator.next_task(1)):
            self._turns += 1
            return task
        if self._is_opening:
            return None
        self._is_opening = True
        if self._hubs is not None:
            return Task(reopen_problem, Shared(problem), (self._hubs, self._cover), self._open)
        arguments = (options.method, options.assignment_solver, self._incumbent.best)
        return Task(open_problem, Shared(problem), arguments, self._open)

    def _open(self, opening: Opening) -> None:
        survey = opening.survey
        self._hubs, self._cover = survey.skeleton.hubs, survey.cover
        self._incumbent.limit_kept(survey.most_kept)
        if opening.incumbent is not None and opening.search is not None:
            self._incumbent.restore(opening.incumbent)
            self._engine_states["fpt"] = opening.search
        if len(self._hubs) >= _FEWEST_HUBS_FOR_ROUTING or self._options.method == "genetic":
            self._routing = RoutingBound(self._incumbent)
        self._estimator.use_skeleton(survey.skeleton)
        self._portfolio = Portfolio(self._incumbent, survey, self._options, self._engine_states)

    def _working_task(self, width: int) -> Task | None:
        assert self._portfolio is not None
        self._turns += 1
        is_routing_turn = self._turns % _TURNS_PER_ROUTING == 0
        if self._routing and is_routing_turn and (task := self._routing.next_task()):
            return task
        if not self._portfolio.can_prove:
            return self._estimator.next_task(width)
        is_estimate_all = self._portfolio.is_hopeless and self._turns % _TURNS_PER_HOPELESS_PROOF
        if is_estimate_all and (task := self._estimator.next_task(width)):
            return task
        if self._estimator.is_due and (task := self._estimator.next_task(1)):
            return task
        if task := self._portfolio.next_task(width):
            self._estimator.wait_for(task)
            return task
        if not self._in_flight:
            self._is_spent = True  # the proof has ended, but floats left a gap
            return None
        return self._estimator.next_task(width)  # the worker would only stand idle

    def _land(self, on_done: Callable[[Any], None], outcome: Any) -> None:
        self._in_flight -= 1
        on_done(outcome)

    def _refuse_unfit_method(self) -> None:
        odd = int(np.count_nonzero(self._formulation.problem.sizes > 1))
        if self._options.method == "blocks" and odd > MOST_ODD_HUBS_FOR_BLOCKS:
            raise InputError(
                f"the method blocks cannot honour vertex_weights or together that give {odd} "
                f"vertices a size other than the smallest; it takes {MOST_ODD_HUBS_FOR_BLOCKS}. "
                "Use auto, fpt or milp"
            )

    def _initial(self) -> Int32s | None:
        if self._options.initial is None:
            return None
        rules = self._formulation.constraints
        given = rules.assignment("initial", self._options.initial)
        initial = given[self._formulation.leaders]
        if broken := rules.broken_by(given):
            self.warnings.append(f"initial is only a hint, since it breaks {broken[0]}")
        else:
            self._incumbent.offer(initial)
        return initial
