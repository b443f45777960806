"""The open nodes of the search of the nets."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from covercut.base.arrays import Int64s
from covercut.exact.frontier import Explored, FrontierEngine
from covercut.exact.nets import bounding
from covercut.exact.nets.branching import DECISIONS, search
from covercut.exact.nets.layout import NetProblem, lay_out, placed, places_by_flow
from covercut.exact.node_layout import BOUND
from covercut.graphs.nets import Nets
from covercut.model.incumbent import Incumbent
from covercut.model.objective import NetCut
from covercut.model.problem import Problem, path_problem
from covercut.runtime.tasks import TASK_WORK, Shared, Task

_MOST_NETS = 300  # with the edges
_MOST_PARTS = 12  # each node tests every set of parts
_MOST_PLACED_SINGLY = 1000  # vertices; each has a number in every node
_MOST_BEST_FIRST = 2000  # open nodes; more are worked off depth first, which thins them out
_SPARE_NODES = 500  # room on a task's stack; it ends early if that is full
_LEAF_WORK = 200_000  # of making and recounting a partition, besides its pins


def refusal(problem: Problem) -> str | None:
    if (count := _nets_and_edges(problem)) > _MOST_NETS:
        return f"it branches on at most {_MOST_NETS} nets and edges, not {count}"
    if problem.parts > _MOST_PARTS:
        return f"it branches on nets for at most {_MOST_PARTS} parts"
    if problem.vertices > _MOST_PLACED_SINGLY and not places_by_flow(problem):
        return f"with nets and such constraints it places at most {_MOST_PLACED_SINGLY} vertices"
    return None


def first_guess(incumbent: Incumbent) -> float:
    """A node's bound settles most nets, so the tree doubles only with each dozen more."""
    return float(0.01 * 2 ** ((_nets_and_edges(incumbent.problem) - 20) / 12))


def _nets_and_edges(problem: Problem) -> int:
    true = problem.unrounded or problem
    assert isinstance(true.objective, NetCut)
    return len(true.weights) + len(true.objective.nets.weights)


def explore(laid: NetProblem, nodes: Int64s, cut: int, budget: int) -> Explored:
    layout, judge = laid.layout, Incumbent(laid.problem)
    judge.cut, (resources, items), sets = cut, layout.sizes.shape, layout.limits.shape[1]
    state = bounding.State(
        nets=np.zeros((bounding.NET_LINES, len(layout.weights) + 1), np.int64),
        choices=np.zeros(items, np.int64),
        marks=np.zeros(items, np.int64),
        confined=np.zeros(sets, np.int64),
    )
    if len(nodes) < _MOST_BEST_FIRST:  # a dive from the best bound raises it, and finds good cuts
        nodes = nodes[np.argsort(nodes[:, BOUND], kind="stable")]
    stack, top = np.pad(nodes, ((0, _SPARE_NODES), (0, 0))), len(nodes)
    per_pass = 50 + 2 * len(layout.pins.indices) + resources * (2 * items + 2 * sets)
    assignments, work, visited, is_leaf = [], 0, 0, True
    while is_leaf and work < budget:
        passes = 1 + (budget - work) // per_pass
        top, is_leaf, passes, count = search(layout, state, stack, top, judge.cut, passes)
        work, visited = work + passes * per_pass, visited + count
        if is_leaf:
            work += _LEAF_WORK + 100 * (laid.problem.vertices + laid.problem.edges_and_pins)
            assignment, before = placed(laid, state.choices), judge.cut
            if laid.problem.allows(assignment) and (judge.offer(assignment) or judge.cut < before):
                assignments.append(assignment)
    return Explored(stack[:top].copy(), assignments, visited, work)


class NetEngine(FrontierEngine):
    def __init__(self, incumbent: Incumbent, options: Any) -> None:
        self._shared = Shared(laid := lay_out(incumbent.problem))
        items = 0 if laid.layout.by_flow else len(laid.layout.choices)
        super().__init__(incumbent, DECISIONS + len(laid.layout.weights) + items)

    def next_task(self, width: int, budget: int | None = None) -> Task | None:
        if not self._frontier.waiting:
            return None
        budget = TASK_WORK if budget is None else budget
        if self._frontier.waiting < width:
            budget //= 16  # come back soon, with nodes for the idle workers
        nodes = self._frontier.lend(width)
        arguments = nodes, self._incumbent.cut, budget
        return Task(explore, self._shared, arguments, partial(self._absorb, nodes))


def warm_up() -> None:
    nets = NetCut(Nets.of([[0, 1, 2]], np.ones(1, np.int64)), False)
    task = NetEngine(Incumbent(replace(path_problem(4), objective=nets)), None).next_task(1)
    assert task is not None
    task.function(task.shared.value, *task.args)
