"""The multicommodity flow bound (after Sensen).

Let every vertex send its size to a root. All but one part's worth of that flow starts outside the
root's part, so it crosses a cut edge. Summed over many roots, the cut edges carry a known demand,
and no cut is lighter than the cheapest edges that carry as much. Any routing gives a true bound;
steering around busy edges makes it strong.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from covercut.base.archive import State
from covercut.base.arrays import Int64s
from covercut.bounds.routing.trees import route_to_root
from covercut.graphs.adjacency import Adjacency, both_ways
from covercut.model.engine import Engine
from covercut.model.incumbent import Incumbent
from covercut.model.options import EngineOptions
from covercut.model.problem import Problem
from covercut.runtime.tasks import Shared, Task

_TASK_ARCS = 800_000
_ROOT_OVERHEAD = 1500
_FEWEST_ROOTS = 4
_MOST_EDGES = 1_000_000
_LARGEST_TOTAL_SIZE = 2**40  # keeps the loads within 64 bits
_MOST_ROOTS = 4000
_TRIAL_ROOTS = 50


@dataclass(frozen=True, eq=False)
class RoutingGraph:
    problem: Problem

    @cached_property
    def edges(self) -> Adjacency:
        problem = self.problem
        numbers = np.arange(len(problem.sources))
        return both_ways(problem.vertices, problem.sources, problem.targets, numbers)


class Traffic(NamedTuple):
    loads: Int64s
    demand: int = 0  # what must cross the cut
    roots: int = 0
    bound: int = 0


def route_more(graph: RoutingGraph, traffic: Traffic) -> Traffic:
    problem, loads, demand = graph.problem, traffic.loads.copy(), traffic.demand
    random = np.random.default_rng(traffic.roots)
    count = max(_FEWEST_ROOTS, _TASK_ARCS // (2 * len(loads) + problem.vertices + _ROOT_OVERHEAD))
    for root in random.integers(problem.vertices, size=count).tolist():
        busy = (loads + random.random(len(loads))) / problem.weights
        busy = np.square(busy / busy.mean())
        lengths = (1 + busy * busy) / problem.weights
        component = route_to_root(graph.edges, lengths, problem.sizes, root, loads)
        demand += max(0, component - int(problem.max_size.max()))
    return Traffic(
        loads, demand, traffic.roots + count, _lightest_cut(problem.weights, loads, demand)
    )


def _lightest_cut(weights: Int64s, loads: Int64s, demand: int) -> int:
    """For any rate r, a cut weighs at least r * demand - sum of max(0, r * load - weight)."""
    if demand == 0:
        return 0
    busy = loads / weights
    order = np.argsort(-busy)
    carried = np.cumsum(loads[order], dtype=np.float64)
    critical = order[min(np.searchsorted(carried, demand), np.count_nonzero(loads) - 1)]
    # Floats chose the rate weight / load; whole numbers evaluate it.
    weight, load = int(weights[critical]), int(loads[critical])
    near = busy > busy[critical] * (1 - 1e-9)
    pairs = zip(loads[near].tolist(), weights[near].tolist(), strict=True)
    surplus = sum(max(0, weight * each - load * cost) for each, cost in pairs)
    return -((surplus - weight * demand) // load)


def refusal(problem: Problem) -> str | None:
    if not 0 < len(problem.sources) <= _MOST_EDGES:
        return f"it takes 1 to {_MOST_EDGES} edges"
    return "the vertices are too large" if problem.sizes.sum() > _LARGEST_TOTAL_SIZE else None


class RoutingEngine(Engine):
    """Raises the bound for as long as that pays; then it drops its traffic."""

    def __init__(self, incumbent: Incumbent, options: EngineOptions) -> None:
        self._incumbent = incumbent
        self._shared = Shared(RoutingGraph(incumbent.problem))
        self._traffic: Traffic | None = Traffic(np.zeros(len(incumbent.problem.sources), np.int64))
        self._is_running = False

    def next_task(self, width: int) -> Task | None:
        if self._is_running or self._traffic is None:
            return None
        self._is_running = True
        return Task(route_more, self._shared, (self._traffic,), self._absorb)

    def state(self) -> State:
        return {"traffic": self._traffic and self._traffic._asdict()}

    def restore(self, state: State) -> None:
        self._traffic = state["traffic"] and Traffic(**state["traffic"])

    def _absorb(self, traffic: Traffic) -> None:
        incumbent, self._is_running = self._incumbent, False
        incumbent.limit_kept(incumbent.problem.total_weight - traffic.bound)
        is_outclassed = traffic.roots >= _TRIAL_ROOTS and 2 * traffic.bound <= incumbent.bound
        self._traffic = None if is_outclassed or traffic.roots >= _MOST_ROOTS else traffic
