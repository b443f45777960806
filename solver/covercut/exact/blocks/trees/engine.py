"""The engine of the pricer `trees`."""

from typing import Any

import numpy as np

from covercut.cover.elimination import MOST_VERTICES, Elimination, eliminate_problem
from covercut.cover.skeleton import Skeleton
from covercut.exact.blocks.engine import BlockEngine
from covercut.exact.blocks.nodes import Node
from covercut.exact.blocks.prices import Query
from covercut.exact.blocks.search import search_node
from covercut.exact.blocks.sets import pricer as sets
from covercut.exact.blocks.sets.interior import substitute
from covercut.exact.blocks.sets.screening import usable
from covercut.exact.blocks.trees.pricer import TreePricer
from covercut.model.incumbent import Incumbent
from covercut.model.problem import Problem, path_problem

_WIDEST = 30  # one pass over wider tables would take minutes


def refusal(problem: Problem, skeleton: Skeleton, elimination: Elimination | None) -> str | None:
    if problem.vertices_and_nets > MOST_VERTICES:
        return f"a tree decomposition is sought for at most {MOST_VERTICES} vertices and nets"
    if elimination is None or elimination.width > _WIDEST:
        return f"no tree decomposition of width {_WIDEST} or less was found"
    return sets.refusal(problem)


def first_guess(incumbent: Incumbent, skeleton: Skeleton, elimination: Elimination) -> float:
    """Fitted to the benchmarks, within a factor of about ten."""
    problem = incumbent.problem
    takes_one_round = problem.parts == 2 and not (problem.resources or problem.max_moves)
    takes_one_round = takes_one_round and problem.net_cut is None
    rounds = 1 if takes_one_round else 3 * problem.parts**1.5 * (problem.vertices / 100) ** 0.3
    kinds = 1 + int(problem.part_classes.max())
    return float(0.2 + rounds * (1e-8 * elimination.entries * kinds + 3e-5 * problem.vertices))


class TreeEngine(BlockEngine):
    def __init__(
        self, incumbent: Incumbent, options: Any, skeleton: Skeleton, elimination: Elimination
    ) -> None:
        super().__init__(incumbent, skeleton, TreePricer(incumbent.problem, elimination, skeleton))


def warm_up() -> None:
    path = path_problem(4)
    elimination = eliminate_problem(path)
    assert elimination is not None
    pricer = TreePricer(path, elimination)
    rules, prices = pricer.first_rules(), pricer.first_prices()
    query = Query(rules, prices, np.array([-(2**40)]), True)
    blocks = pricer.obedient(
        rules, np.sort(pricer.price_exactly(query, pricer.all_branches()).blocks)
    )
    pricer.neighbours(rules, pricer.appraise(prices, blocks), blocks)
    search_node(pricer, Node.root(pricer, 3, blocks), -1)
    usable(pricer.model, blocks)
    substitute(np.ones((1, 1)), np.ones((1, 1)))
