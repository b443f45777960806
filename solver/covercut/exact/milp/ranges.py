"""The numbers with which HiGHS may prove. `tests/core/test_milp.py` tries it at their edge."""

from dataclasses import replace

from covercut.cover.skeleton import Skeleton
from covercut.model.problem import Problem

# HiGHS takes a value within 10**-6 of a whole number as whole, and a limit as met by as much.
HEAVIEST_TOTAL = 10**8
HEAVIEST_EDGE = 10**5
LARGEST_SIZE = 10**5


def is_in_tested_range(problem: Problem) -> bool:
    weights = problem.total_weight, int(problem.weights.max(initial=0))
    return _weight_grain(*weights) == 1 and problem.sizes.max() <= LARGEST_SIZE


def within_range(skeleton: Skeleton) -> tuple[Skeleton, int]:
    """Return a relaxation with numbers in the range, and the weight that its 1 stands for."""
    rows, edges = skeleton.rows, skeleton.hub_edges
    heaviest = max(int(each.weights.max(initial=0)) for each in (rows, edges))
    largest = max(int(sizes.max(initial=1)) for sizes in (skeleton.hub_sizes, skeleton.row_sizes))
    grain = _weight_grain(skeleton.total_weight, heaviest)
    return replace(
        skeleton.coarsened(max(1, -(-largest // LARGEST_SIZE))),
        rows=rows._replace(weights=rows.weights // grain),
        hub_edges=edges._replace(weights=edges.weights // grain),
        unrounded=None,
    ), grain


def _weight_grain(total: int, heaviest: int) -> int:
    return max(1, -(-total // HEAVIEST_TOTAL), -(-heaviest // HEAVIEST_EDGE))
