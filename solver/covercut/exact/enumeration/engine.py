"""Ocheretyanyy's algorithm, the baseline: every string is completed, and none is pruned."""

from functools import partial

import numpy as np

from covercut.assignment.placement import Placer
from covercut.base.archive import State
from covercut.base.arrays import Int64s
from covercut.cover.skeleton import Skeleton
from covercut.exact.frontier import Frontier
from covercut.exact.leaves import Leaf, LeafResults, Leaves
from covercut.exact.node_layout import BOUND, DEPTH, SHARE, STRING
from covercut.exact.strings.engine import refusal as refusal
from covercut.model.engine import Engine
from covercut.model.incumbent import Incumbent
from covercut.model.options import EngineOptions
from covercut.model.symmetry import twin_chains
from covercut.runtime.tasks import TASK_WORK, Shared, Task

_CELLS_PER_TASK = 40_000  # variables of the LPs that one task solves
_SMALLEST_CELLS = 600  # the overhead of one LP, in its variables


def _visit(skeleton: Skeleton, nodes: Int64s, kept: int, solver: str) -> tuple[Int64s, LeafResults]:
    hubs, results, placer = len(skeleton.hubs), LeafResults(kept), Placer(skeleton, solver)
    first_twins, next_twin = twin_chains(skeleton.part_classes)
    cost = _SMALLEST_CELLS + len(skeleton.twin_counts) * min(skeleton.parts, hubs + 1)
    budget = _CELLS_PER_TASK
    stack: list[list[int]] = nodes.tolist()
    while stack and budget > 0:
        node = stack.pop()
        depth = node[DEPTH]
        string = node[STRING : STRING + depth]
        if depth == hubs:
            results.stats["nodes"] += 1
            results.reach(placer, Leaf(node[BOUND], string))
            budget -= cost
            continue
        pin = int(skeleton.hub_pins[depth])
        choices = [pin] if pin >= 0 else _next_parts(set(string), first_twins, next_twin)
        if len(skeleton.barred):
            choices = [part for part in choices if not skeleton.barred[depth, part]]
        for part in reversed(choices):
            child = node.copy()
            child[DEPTH], child[SHARE] = depth + 1, node[SHARE] // len(choices)
            child[STRING + depth] = part
            stack.append(child)
    results.settle(placer)
    return np.array(stack, np.int64).reshape(-1, nodes.shape[1]), results


def _next_parts(opened: set[int], first_twins: Int64s, next_twin: Int64s) -> list[int]:
    """A restricted growth string goes on with an opened part, or the first new one of a kind."""
    parts = sorted(opened)
    for part in first_twins.tolist():
        while part in opened:
            part = int(next_twin[part])
        if part >= 0:
            parts.append(part)
    return parts


class EnumerationEngine(Engine):
    def __init__(self, incumbent: Incumbent, options: EngineOptions, skeleton: Skeleton) -> None:
        self._incumbent = incumbent
        self._shared = Shared(skeleton)
        self._solver = options.assignment_solver
        self._leaves = Leaves(incumbent, self._shared)
        self._frontier = Frontier.at_root(STRING + len(skeleton.hubs), incumbent.problem.worst)
        self._tasks = 0

    @property
    def work(self) -> int:
        return self._tasks * TASK_WORK + self._leaves.work

    @property
    def fraction(self) -> float:
        return self._frontier.fraction

    def next_task(self, width: int) -> Task | None:
        if not self._frontier.waiting or self._leaves.are_due:
            return self._leaves.next_task(self._publish)
        nodes = self._frontier.lend(width)
        arguments = (nodes, self._incumbent.kept, self._solver)
        return Task(_visit, self._shared, arguments, partial(self._absorb, nodes))

    def state(self) -> State:
        return {"frontier": self._frontier.nodes, "leaves": self._leaves.state()}

    def restore(self, state: State) -> None:
        self._frontier = Frontier(state["frontier"])
        self._leaves.restore(state["leaves"])

    def _absorb(self, lent: Int64s, outcome: tuple[Int64s, LeafResults]) -> None:
        (left, results), self._tasks = outcome, self._tasks + 1
        self._leaves.record(results)
        self._frontier.take_back(lent, left, -1)
        self._publish()

    def _publish(self) -> None:
        self._incumbent.limit_kept(max(self._frontier.bound, self._leaves.bound))
