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
from covercut.exact.leaves import Leaf, LeafResults
from covercut.exact.node_layout import BOUND, DEPTH, STRING
from covercut.exact.strings.nodes import search
from covercut.exact.strings.suffix import build_suffix, column_count
from covercut.model.problem import Problem, path_problem
from covercut.runtime.tasks import TASK_WORK

_QUEUEING_WORK = 30_000  # of handing a complete string from the kernel to Python
_FIRST_BATCH = 24  # strings to compare before the first is completed


class Explored(NamedTuple):
    nodes: Int64s  # still open
    best: int
    string: Int64s | None  # of `best`, if the task found it
    work: int
    results: LeafResults


def root_of(skeleton: Skeleton, first: int, bound: int) -> Int64s:
    """Return the root node of the suffix from hub `first`, with room for its prices."""
    hubs = len(skeleton.hubs) - first
    prices = 1 + column_count(hubs, skeleton.parts)
    if skeleton.constrained is not None and not first:
        prices = row_count(skeleton.constrained)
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
    if skeleton.constrained is not None and not first:
        return _explore_constrained(skeleton, suffix_bounds, nodes, best, budget)
    suffix = build_suffix(skeleton, first)
    path, transport = suffix.workspace()
    hubs = len(skeleton.hubs) - first
    branching = min(skeleton.parts, hubs + len(suffix.tree.first_twins))
    stack, height = np.zeros((len(nodes) + hubs * branching, nodes.shape[1]), np.int64), len(nodes)
    stack[:height] = nodes
    found, string = np.zeros(hubs, np.int64), None
    results, placer = LeafResults(best), Placer(skeleton, solver)
    one_by_one = first == 0 and not suffix.exact
    batch = _FIRST_BATCH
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
            transport.work[0] += _QUEUEING_WORK
            if len(results.queued) >= batch:
                results.settle(placer)
                batch *= 2
            best = results.kept
    results.settle(placer)
    work = int(transport.work[0]) + results.work
    return Explored(stack[:height].copy(), best, string, work, results)


def _explore_constrained(
    skeleton: Skeleton, suffix_bounds: Int64s, nodes: Int64s, best: int, budget: int
) -> Explored:
    from covercut.exact.strings import constrained

    hubs, tree, height, work = len(skeleton.hubs), constrained.new_tree(skeleton), len(nodes), 0
    stack = np.concatenate([nodes, np.zeros((hubs * skeleton.parts, nodes.shape[1]), np.int64)])
    results, placer, batch = LeafResults(best), Placer(skeleton, "flow"), _FIRST_BATCH
    while height and (left := budget - work - results.work) > 0:
        height, visited, spent = constrained.search(
            tree, suffix_bounds, stack, height, results.kept, left
        )
        results.stats["nodes"] += visited
        work += spent + _QUEUEING_WORK
        while height and (top := stack[height - 1])[DEPTH] == hubs:
            results.reach(placer, Leaf(int(top[BOUND]), top[STRING : STRING + hubs].tolist()))
            height -= 1
        if len(results.queued) >= batch:
            results.settle(placer)
            batch *= 2
    results.settle(placer)
    return Explored(stack[:height].copy(), results.kept, None, work + results.work, results)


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
