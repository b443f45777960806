"""The open nodes of `linear`."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from covercut.base.arrays import Floats, Int64s
from covercut.cover.skeleton import Skeleton
from covercut.exact.frontier import Explored, FrontierEngine
from covercut.exact.linear.exploring import RANGES, Tree, explore
from covercut.exact.milp.engine import model_size, with_short_sizes
from covercut.exact.milp.model import modelled_parts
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


class LinearEngine(FrontierEngine):
    def __init__(self, incumbent: Incumbent, options: Any, skeleton: Skeleton) -> None:
        problem = incumbent.problem
        tree = Tree(problem, *with_short_sizes(problem, _modelled(problem, skeleton)))
        items = len(tree.skeleton.hubs) + len(tree.skeleton.twin_counts)
        width = items * len(modelled_parts(tree.skeleton))
        super().__init__(incumbent, RANGES + 2 * width)
        self._shared, self._pseudocosts = Shared(tree), np.zeros((2, 2, width))

    def next_task(self, width: int) -> Task | None:
        if not self._frontier.waiting:
            return None
        is_brief = self._frontier.waiting < width  # come back soon, with nodes for the idle workers
        nodes = self._frontier.lend(width)
        arguments = nodes, self._incumbent.cut, self._pseudocosts, is_brief
        return Task(explore, self._shared, arguments, partial(self._learn, nodes))

    def _learn(self, lent: Int64s, outcome: tuple[Explored, Floats]) -> None:
        explored, pseudocosts = outcome
        self._pseudocosts = self._pseudocosts + pseudocosts
        self._absorb(lent, explored)
