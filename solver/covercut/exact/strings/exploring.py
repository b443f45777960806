"""The task of the string search."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from covercut.assignment.constrained.layout import row_count
from covercut.assignment.placement import Placer
from covercut.base.arrays import Int64s
from covercut.cover.finding import find_cover
from covercut.cover.skeleton import Skeleton, build_skeleton
from covercut.exact.frontier import Frontier
from covercut.exact.leaves import FIRST_BATCH, QUEUEING_WORK, Leaf, LeafResults
from covercut.exact.node_layout import STRING
from covercut.exact.strings.nodes import search
from covercut.exact.strings.suffix import build_suffix, column_count
from covercut.model.problem import Problem, path_problem
from covercut.runtime.tasks import TASK_WORK


class Explored(NamedTuple):
    nodes: Int64s  # still open
    best: int
    string: Int64s | None  # of `best`, if the task found it
    work: int
    results: LeafResults


def has_rows(skeleton: Skeleton, first: int) -> bool:
    """Tell whether the search from this hub has a row for each side constraint.

    In a suffix they seldom repay their cost, unless one hub has more neighbours than may move.
    But only that search knows zones.
    """
    if (problem := skeleton.constrained) is None or not first or problem.zones is not None:
        return problem is not None
    neighbours = np.diff(problem.adjacency.indptr[skeleton.hubs[first] :][:2])
    return problem.max_moves is not None and bool(neighbours > problem.max_moves.most)


def root_of(skeleton: Skeleton, first: int, bound: int) -> Int64s:
    """Return the root node of the suffix from hub `first`, with room for its prices."""
    hubs = len(skeleton.hubs) - first
    prices = 1 + column_count(hubs, skeleton.parts)
    if skeleton.constrained is not None and has_rows(skeleton, first):
        prices = row_count(skeleton.constrained) + 1
    return Frontier.at_root(STRING + hubs + prices, bound).nodes


def explore(
    skeleton: Skeleton,
    first: int,
    suffix_bounds: Int64s,
    nodes: Int64s,
    best: int,
    budget: int,
    solver: str,
) -> Explored:
    """Search below `nodes` for more than `best`, in the suffix from hub `first`.

    A proper suffix needs only a bound, so the relaxed value of a string does. In the whole
    problem, a string that survives is completed to a partition.
    """
    if has_rows(skeleton, first):
        from covercut.exact.strings.diving import dive

        return Explored(*dive(skeleton, first, suffix_bounds, nodes, best, budget))
    suffix = build_suffix(skeleton, first)
    path, transport = suffix.workspace()
    hubs = len(skeleton.hubs) - first
    branching = min(skeleton.parts, hubs + len(suffix.tree.first_twins))
    stack, height = np.zeros((len(nodes) + hubs * branching, nodes.shape[1]), np.int64), len(nodes)
    stack[:height] = nodes
    found, string = np.zeros(hubs, np.int64), None
    results, placer = LeafResults(best), Placer(skeleton, solver)
    one_by_one = first == 0 and not suffix.exact
    batch = FIRST_BATCH
    while height and transport.work[0] + results.work < budget:
        height, value, visited = search(
            suffix.tree, path, transport, suffix_bounds[first:], stack, height, best, found,
            budget, one_by_one,
        )  # fmt: skip
        results.stats["nodes"] += visited
        if value > best and first > 0:
            best, string = value, found
        elif value > best:
            results.reach(placer, Leaf(value, found.tolist()))
            transport.work[0] += QUEUEING_WORK
            if len(results.queued) >= batch:
                results.settle(placer)
                batch *= 2
            best = results.kept
    results.settle(placer)
    work = int(transport.work[0]) + results.work
    return Explored(stack[:height].copy(), best, string, work, results)


def warm_up() -> None:
    """Run the kernels of the cover and of the search."""
    _solve(path_problem(4))


def warm_up_constrained() -> None:
    path = path_problem(4)
    _solve(replace(path, resources=path.all_resources))


def _solve(problem: Problem) -> None:
    skeleton = build_skeleton(problem, find_cover(problem.adjacency).vertices)
    bounds = np.append(np.full(len(skeleton.hubs), problem.total_weight), 0)
    explore(skeleton, 0, bounds, root_of(skeleton, 0, bounds[0]), -1, TASK_WORK, "flow")
