"""The engine of the pricer `subsets`."""

from typing import Any

import numpy as np

from covercut.assignment import placement
from covercut.cover.skeleton import Skeleton, build_skeleton
from covercut.exact.blocks.engine import BlockEngine
from covercut.exact.blocks.nodes import Node
from covercut.exact.blocks.prices import Query
from covercut.exact.blocks.search import search_node
from covercut.exact.blocks.subsets.bits import KIND_SHIFT
from covercut.exact.blocks.subsets.model import relaxed_volumes
from covercut.exact.blocks.subsets.pricer import SubsetPricer
from covercut.exact.blocks.subsets.relaxing import relax
from covercut.model.incumbent import Incumbent
from covercut.model.problem import Problem, path_problem

_MOST_TWINS = 2048  # classes; each has a price, and every appraisal sums over them
_MOST_KINDS = 64  # a block names its kind in the bits that the hubs leave


def refusal(problem: Problem, skeleton: Skeleton) -> str | None:
    twins = "vertices outside the cover that differ in edges or size"
    is_large = len(skeleton.hubs) > KIND_SHIFT or len(skeleton.twin_counts) > _MOST_TWINS
    relaxed = skeleton if is_large else relax(skeleton).skeleton
    for count, most, what in (
        (len(relaxed.hubs), KIND_SHIFT, "vertices in the cover"),
        (len(relaxed.twin_counts), _MOST_TWINS, twins),
        (
            0 if is_large else len(relaxed_volumes(skeleton).most),
            _MOST_KINDS,
            "different size limits",
        ),
    ):
        if count > most:
            return f"there are {count} {what}, and it takes at most {most}"
    return placement.refusal(skeleton)


def first_guess(incumbent: Incumbent, skeleton: Skeleton) -> float:
    """Fitted to the benchmarks. Its bound lets vertices split, which loses most in small parts."""
    for_sizes = 30 if skeleton.packs_coarsely else 1 if skeleton.unit_twins else 2
    problem = incumbent.problem  # it prices moves at a guess, and connects only pendant vertices
    for_side = 50 if problem.connected is not None else 10 if problem.max_moves is not None else 1
    return float((0.2 + 0.1 * 2 ** ((len(skeleton.hubs) - 30) / 5)) * for_sizes * for_side)


class SubsetEngine(BlockEngine):
    def __init__(self, incumbent: Incumbent, options: Any, skeleton: Skeleton) -> None:
        pricer = SubsetPricer(skeleton, options.assignment_solver)
        pool = None if len(skeleton.hubs) else pricer.empty_blocks()[:0]
        super().__init__(incumbent, skeleton, pricer, pool)


def warm_up() -> None:
    path = path_problem(4)
    pricer = SubsetPricer(build_skeleton(path, np.array([False, True, True, False])), "flow")
    rules, prices = pricer.first_rules(), pricer.first_prices()
    query = Query(rules, prices, np.array([-(2**40)]), True)
    blocks = pricer.price_exactly(query, pricer.all_branches()).blocks
    search_node(pricer, Node.root(pricer, 3, np.sort(blocks)), -1)
