"""The engine of the pricer `flows`."""

from typing import Any

import numpy as np

from covercut.cover.skeleton import Skeleton
from covercut.exact.blocks.engine import BlockEngine
from covercut.exact.blocks.flows.pricer import FlowPricer
from covercut.exact.blocks.prices import Query
from covercut.exact.blocks.sets import pricer as sets
from covercut.model.incumbent import Incumbent
from covercut.model.problem import Problem, path_problem

_MOST_VERTICES = 500  # on more, its branch and bound seldom ends


def refusal(problem: Problem, skeleton: Skeleton) -> str | None:
    if problem.parts < 3 or problem.vertices > _MOST_VERTICES:  # two are for `bisection`
        return f"flows take at least 3 parts and at most {_MOST_VERTICES} vertices"
    return sets.refusal(problem)


def first_guess(incumbent: Incumbent, skeleton: Skeleton) -> float:
    """Fitted to the benchmarks. Flows bound weakly on a dense graph, or one with crowded hubs."""
    room = min(4 * incumbent.problem.vertices, 8 * max(1, len(skeleton.hubs)))  # for edges
    return 10 * max(1, len(incumbent.problem.weights) / room) ** 3


class FlowEngine(BlockEngine):
    def __init__(self, incumbent: Incumbent, options: Any, skeleton: Skeleton) -> None:
        super().__init__(incumbent, skeleton, FlowPricer(incumbent.problem, skeleton))


def warm_up() -> None:
    pricer = FlowPricer(path_problem(4))
    query = Query(pricer.first_rules(), pricer.first_prices(), np.zeros(1, np.int64), True)
    pricer.price_exactly(query, pricer.all_branches())
