"""Which pricer takes a problem: that of the cover's subsets, of trees, or of flows."""

from typing import Literal

from covercut.cover.elimination import MOST_VERTICES, Elimination
from covercut.cover.skeleton import Skeleton
from covercut.exact.blocks.kinds import kinds_of_problem
from covercut.exact.blocks.subsets.pricer import refusal as subsets_refusal
from covercut.model.problem import SIDE_CONSTRAINTS, Problem

PricerName = Literal["subsets", "trees", "flows"]

MOST_KINDS = 256  # a block names its kind in a byte
WIDEST = 30
_MOST_CELLS = 10_000_000  # of parts by vertices and edges: a partition's blocks are held unpacked
_MOST_BUDGETS = 512  # each has a price, and a step of the prices takes their number cubed
_FEW_HUBS = 16
_FEW_IN_A_PART = 15
_FEW_ENTRIES = 2**17
_MOST_FLOW_VERTICES = 500
_ENTRIES_FOR_DENSE_FLOWS, _ENTRIES_FOR_FLOWS, _VERTICES_PER_WIDTH = 2**20, 2**29, 8


def may_suit_trees(problem: Problem, skeleton: Skeleton) -> bool:
    """Tell whether a tree decomposition is worth seeking."""
    is_wanted = len(skeleton.hubs) > _FEW_HUBS or problem.has_side_constraints
    return is_wanted or _needs_whole_vertices(problem, skeleton)


def refusal(problem: Problem, skeleton: Skeleton, elimination: Elimination | None) -> str | None:
    """Return why no pricer can take the problem, or None if one can."""
    reasons = _subsets_refusal(problem, skeleton), _trees_refusal(problem, elimination)
    if not all(reasons) or not (last := _flows_refusal(problem)):
        return None
    return "; ".join(dict.fromkeys(filter(None, [*reasons, last])))


def best_pricer(
    problem: Problem, skeleton: Skeleton, elimination: Elimination | None
) -> PricerName:
    has_subsets = not _subsets_refusal(problem, skeleton)
    if elimination is None or _trees_refusal(problem, elimination):
        return "subsets" if has_subsets else "flows"
    if has_subsets:
        even = 2 ** (len(skeleton.hubs) / 2 + 3)  # the entries at which both take about as long
        if elimination.entries >= max(
            even, _FEW_ENTRIES * _needs_whole_vertices(problem, skeleton)
        ):
            return "subsets"
    return "flows" if _suits_flows(problem, elimination) else "trees"


def _suits_flows(problem: Problem, elimination: Elimination) -> bool:
    """A flow bounds well if a few vertices have many edges, and so make a small graph wide."""
    if _flows_refusal(problem):
        return False
    is_dense = problem.vertices <= _VERTICES_PER_WIDTH * elimination.width
    return elimination.entries >= (_ENTRIES_FOR_DENSE_FLOWS if is_dense else _ENTRIES_FOR_FLOWS)


def _needs_whole_vertices(problem: Problem, skeleton: Skeleton) -> bool:
    """The subsets' bound lets vertices split, which is weak if a part holds few, unequal ones."""
    if skeleton.unit_twins or problem.unrounded is not None:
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
    return _sets_refusal(problem)


def _flows_refusal(problem: Problem) -> str | None:
    if names := problem.features & (SIDE_CONSTRAINTS - {"allowed"}):
        return f"flows cannot honour {', '.join(sorted(names))}"
    if problem.parts < 3 or problem.vertices > _MOST_FLOW_VERTICES:  # two are for `bisection`
        return f"flows take at least 3 parts and at most {_MOST_FLOW_VERTICES} vertices"
    return _sets_refusal(problem)


def _sets_refusal(problem: Problem) -> str | None:
    if problem.parts * (problem.vertices + len(problem.weights)) > _MOST_CELLS:
        return f"{problem.parts} parts are too many for blocks of this graph"
    if (kinds := len(kinds_of_problem(problem)[0])) > MOST_KINDS:
        return f"{kinds} parts differ in their constraints, and at most {MOST_KINDS} may"
    limits = kinds * sum(1 + bool(each.min_size.any()) for each in problem.resources or ())
    if limits > _MOST_BUDGETS:
        return f"the parts have {limits} limits on further resources, and it takes {_MOST_BUDGETS}"
    return None
