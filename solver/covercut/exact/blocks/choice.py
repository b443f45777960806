"""Which pricer takes a problem: that of the cover's subsets, or that of a tree decomposition."""

from typing import Literal

from covercut.cover.elimination import MOST_VERTICES, Elimination
from covercut.cover.skeleton import Skeleton
from covercut.exact.blocks.kinds import kinds_of_problem
from covercut.exact.blocks.subsets.pricer import refusal as subsets_refusal
from covercut.model.problem import Problem

PricerName = Literal["subsets", "trees"]

MOST_KINDS = 256  # a block names its kind in a byte
WIDEST = 30


def refusal(problem: Problem, skeleton: Skeleton, elimination: Elimination | None) -> str | None:
    """Return why neither pricer can take the problem, or None if one can."""
    reasons = subsets_refusal(skeleton), _trees_refusal(problem, elimination)
    return "; and ".join(filter(None, reasons)) if all(reasons) else None


def best_pricer(
    problem: Problem, skeleton: Skeleton, elimination: Elimination | None
) -> PricerName:
    if elimination is None or _trees_refusal(problem, elimination):
        return "subsets"
    if subsets_refusal(skeleton):
        return "trees"
    return "trees" if elimination.rows < 2 ** (len(skeleton.hubs) / 2 + 3) else "subsets"


def _trees_refusal(problem: Problem, elimination: Elimination | None) -> str | None:
    if problem.vertices > MOST_VERTICES:
        return f"a tree decomposition is sought for at most {MOST_VERTICES} vertices"
    if elimination is None or elimination.width > WIDEST:
        return f"no tree decomposition of width {WIDEST} or less was found"
    if (kinds := len(kinds_of_problem(problem)[0])) > MOST_KINDS:
        return f"{kinds} parts differ in limits or pins, and at most {MOST_KINDS} may"
    return None
