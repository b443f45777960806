"""The engine of the pricer `knapsacks`."""

from typing import Any

import numpy as np

from covercut.cover.skeleton import Skeleton
from covercut.exact.blocks.engine import BlockEngine
from covercut.exact.blocks.knapsacks.diving import probe_node
from covercut.exact.blocks.knapsacks.pricer import KnapsackPricer
from covercut.exact.blocks.knapsacks.search import search_node
from covercut.exact.blocks.prices import Query
from covercut.exact.blocks.sets import pricer as sets
from covercut.model.incumbent import Incumbent
from covercut.model.problem import Problem, path_problem

_MOST_VERTICES = 500  # a step of the prices takes their number cubed
_MOST_EDGES = 20_000  # each level of the search holds a copy
_MOST_IN_A_PART = 32  # on average; among more, few vertices have neighbours that do not fit


def refusal(problem: Problem, skeleton: Skeleton) -> str | None:
    is_large = problem.vertices > min(_MOST_VERTICES, _MOST_IN_A_PART * problem.parts)
    if problem.parts < 3 or is_large or len(problem.weights) > _MOST_EDGES:
        return (
            f"knapsacks take at least 3 parts, and at most {_MOST_IN_A_PART} vertices a part, "
            f"{_MOST_VERTICES} in all and {_MOST_EDGES} edges"
        )
    return sets.refusal(problem)


def first_guess(incumbent: Incumbent, skeleton: Skeleton) -> float:
    """Fitted to the benchmarks. Planes bound weakly in large parts, and round crowded hubs."""
    problem, edges = incumbent.problem, len(incumbent.problem.weights)
    size = max(1, problem.vertices / problem.parts / 14)
    crowding = max(1, edges / (8 * max(1, len(skeleton.hubs))))
    kinds = 1 + int(problem.part_classes.max())
    return (1.5 + 1e-5 * problem.vertices * edges * kinds) * size**4 * crowding**3


class KnapsackEngine(BlockEngine):
    probe, search = staticmethod(probe_node), staticmethod(search_node)

    def __init__(self, incumbent: Incumbent, options: Any, skeleton: Skeleton) -> None:
        super().__init__(incumbent, skeleton, KnapsackPricer(incumbent.problem, skeleton))


def warm_up() -> None:
    pricer = KnapsackPricer(path_problem(4))
    rules, prices = pricer.first_rules(), pricer.first_prices()
    query = Query(rules, prices, np.array([-(2**40)]), True)
    blocks = np.sort(pricer.price_exactly(query, pricer.all_branches()).blocks)
    pricer.neighbours(rules, pricer.appraise(prices, blocks), blocks)
