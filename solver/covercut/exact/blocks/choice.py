"""Which pricer takes a problem: that of the cover's subsets, or that of a tree decomposition."""

from typing import Literal

from covercut.cover.elimination import MOST_VERTICES, Elimination
from covercut.cover.skeleton import Skeleton
from covercut.exact.blocks.kinds import kinds_of_problem
from covercut.exact.blocks.subsets.pricer import refusal as subsets_refusal
from covercut.model.problem import SIDE_CONSTRAINTS, Problem

PricerName = Literal["subsets", "trees"]

MOST_KINDS = 256  # a block names its kind in a byte
WIDEST = 30
_MOST_CELLS = 10_000_000  # of parts by vertices and edges: a partition's blocks are held unpacked
_FEW_HUBS = 16
_FEW_IN_A_PART = 15
_FEW_ROWS = 2**17


def may_suit_trees(problem: Problem, skeleton: Skeleton) -> bool:
    """Tell whether a tree decomposition is worth seeking."""
    is_wanted = len(skeleton.hubs) > _FEW_HUBS or problem.has_side_constraints
    return is_wanted or _needs_whole_vertices(problem, skeleton)


def refusal(problem: Problem, skeleton: Skeleton, elimination: Elimination | None) -> str | None:
    """Return why neither pricer can take the problem, or None if one can."""
    reasons = _subsets_refusal(problem, skeleton), _trees_refusal(problem, elimination)
    return "; and ".join(filter(None, reasons)) if all(reasons) else None


def best_pricer(
    problem: Problem, skeleton: Skeleton, elimination: Elimination | None
) -> PricerName:
    if elimination is None or _trees_refusal(problem, elimination):
        return "subsets"
    if _subsets_refusal(problem, skeleton):
        return "trees"
    even = 2 ** (len(skeleton.hubs) / 2 + 3)  # the rows at which both take about as long
    most_rows = max(even, _FEW_ROWS * _needs_whole_vertices(problem, skeleton))
    return "trees" if elimination.rows < most_rows else "subsets"


def _needs_whole_vertices(problem: Problem, skeleton: Skeleton) -> bool:
    """The subsets' bound lets vertices split, which is weak if a part holds few, unequal ones."""
    if skeleton.unit_rows or problem.unrounded is not None:
        return False
    return problem.vertices <= _FEW_IN_A_PART * problem.parts


def _subsets_refusal(problem: Problem, skeleton: Skeleton) -> str | None:
    if names := problem.features & SIDE_CONSTRAINTS:
        return f"a scan of the cover cannot honour {', '.join(sorted(names))}"
    return subsets_refusal(skeleton)


def _trees_refusal(problem: Problem, elimination: Elimination | None) -> str | None:
    if problem.vertices > MOST_VERTICES:
        return f"a tree decomposition is sought for at most {MOST_VERTICES} vertices"
    if elimination is None or elimination.width > WIDEST:
        return f"no tree decomposition of width {WIDEST} or less was found"
    if problem.parts * (problem.vertices + len(problem.weights)) > _MOST_CELLS:
        return f"{problem.parts} parts are too many for a dynamic program on this graph"
    if (kinds := len(kinds_of_problem(problem)[0])) > MOST_KINDS:
        return f"{kinds} parts differ in their constraints, and at most {MOST_KINDS} may"
    return None
