"""The open nodes of `linear`."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from covercut.base.archive import State
from covercut.base.arrays import Int64s
from covercut.cover.skeleton import Skeleton
from covercut.exact.frontier import Frontier
from covercut.exact.linear.exploring import RANGES, Explored, Tree, explore
from covercut.exact.milp.engine import model_size, with_short_sizes
from covercut.exact.milp.model import modelled_parts
from covercut.model.engine import Engine
from covercut.model.incumbent import Incumbent
from covercut.model.problem import Problem
from covercut.runtime.tasks import Shared, Task

_LARGEST_MODEL = 20_000  # variables; past this, one node takes seconds
_LARGEST_MODEL_WITH_MOVES = 200_000  # with few moves, even a large one bounds well
_ANCHORS = frozenset({"pin", "apart", "allowed", "max_moves"})  # these tell the parts apart


def refusal(problem: Problem, skeleton: Skeleton) -> str | None:
    most = _LARGEST_MODEL if problem.max_moves is None else _LARGEST_MODEL_WITH_MOVES
    size = model_size(replace(problem, connected=None), _modelled(problem, skeleton))
    return f"the model would have {size} variables, and it takes {most}" if size > most else None


def first_guess(incumbent: Incumbent, skeleton: Skeleton) -> float:
    """Its bound is good with few moves. Otherwise it needs parts that differ, or a small cut."""
    problem, moves = incumbent.problem, incumbent.problem.max_moves
    is_anchored = bool(problem.features & _ANCHORS)  # while parts are alike, its bound starts at 0
    if (moves and 4 * moves.most <= moves.counts.sum()) or (is_anchored and problem.resources):
        return min(3, problem.parts * (problem.vertices + problem.edges_and_pins) / 2000)
    is_small = incumbent.best is None or 4 * incumbent.cut <= problem.worst
    if not is_small or (2 * incumbent.bound > incumbent.cut and not is_anchored):
        return 1000
    return 3 if moves or problem.resources else 200


def _modelled(problem: Problem, skeleton: Skeleton) -> Skeleton:
    """Vertices that rounding has made twins may truly differ."""
    return skeleton if problem.unrounded is None else skeleton.without_twins()


class LinearEngine(Engine):
    def __init__(self, incumbent: Incumbent, options: Any, skeleton: Skeleton) -> None:
        self._incumbent, problem = incumbent, incumbent.problem
        tree = Tree(problem, *with_short_sizes(problem, _modelled(problem, skeleton)))
        items = len(tree.skeleton.hubs) + len(tree.skeleton.twin_counts)
        width = items * len(modelled_parts(tree.skeleton))
        self._shared, self._frontier = (
            Shared(tree),
            Frontier.at_root(RANGES + 2 * width, problem.worst),
        )
        self._pseudocosts, self._work = np.zeros((2, 2, width)), 0

    @property
    def work(self) -> int:
        return self._work

    @property
    def fraction(self) -> float:
        return self._frontier.fraction

    def next_task(self, width: int) -> Task | None:
        if not self._frontier.waiting:
            return None
        is_brief = self._frontier.waiting < width  # come back soon, with nodes for the idle workers
        nodes = self._frontier.lend(width)
        arguments = nodes, self._incumbent.cut, self._pseudocosts, is_brief
        return Task(explore, self._shared, arguments, partial(self._absorb, nodes))

    def state(self) -> State:
        return {"frontier": self._frontier.nodes, "work": self._work}

    def restore(self, state: State) -> None:
        self._frontier, self._work = Frontier(state["frontier"]), state["work"]

    def _absorb(self, lent: Int64s, explored: Explored) -> None:
        incumbent = self._incumbent
        for assignment in explored.assignments:
            incumbent.offer(assignment)
        incumbent.stats["nodes"] += explored.visited
        self._pseudocosts = self._pseudocosts + explored.pseudocosts
        self._work += explored.work
        self._frontier.take_back(lent, explored.nodes, incumbent.kept)
        incumbent.limit_kept(self._frontier.bound)
