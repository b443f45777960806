"""The size of a search tree, estimated by following a sample of its nodes from level to level.

This is Knuth's estimator with several paths at once, known as stochastic enumeration. The shares of
the open nodes are no guide here, since cutting a net may leave almost the whole tree. No proof
depends on it.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from covercut.bounds.bisection.groups import Groups
from covercut.bounds.bisection.subproblems import Contraction, Subproblem, contract, root
from covercut.model.problem import Problem

_WIDTH = 12  # of the sample; a wider one errs less, and takes longer
_NODE_WORK = 50_000  # in steps, of calling the kernel for one node


class Sample(NamedTuple):
    node: Subproblem  # a single one
    weight: float  # how many it stands for


class Survey(NamedTuple):
    waiting: list[Sample]  # of this level; none once the survey has ended
    children: list[Sample]
    level: int = 0
    nodes: float = 0  # in the tree so far, and their work
    steps: float = 0

    @classmethod
    def of(cls, subproblems: list[Subproblem]) -> "Survey":
        return cls(
            _thinned([Sample(each, 1) for one in subproblems for each in _split(one)], 0), []
        )


def survey_more(
    plan: tuple[Problem, Groups], survey: Survey, ceiling: int, budget: int
) -> tuple[Survey, int]:
    """Branch at the next samples, and return the survey and the work."""
    (problem, groups), (_, _, level, count, steps), work = plan, survey, 0
    waiting, children = survey.waiting[::-1], survey.children.copy()

    @lru_cache(_WIDTH)
    def contraction(group: int) -> Contraction:
        nonlocal work
        built = contract(problem, groups.members[group])
        work += built.work
        return built

    while waiting and work < budget:
        (group, node), weight = waiting.pop()
        numbers, halving, explore, _ = contraction(group)
        node = root(problem, numbers, halving) if node is None else node
        stack, best = node.with_room(2), np.empty(len(halving.costs), np.int8)
        height, lowered, _, spent = explore(stack, len(node.prices), ceiling, best, 1)
        if lowered == ceiling:
            branches = _split(Subproblem(group, stack.only(slice(height))))
            children += [Sample(each, weight) for each in branches]
        count, steps, work = count + weight, steps + weight * spent, work + int(spent) + _NODE_WORK
        if not waiting:
            level += 1
            waiting, children = _thinned(children, level)[::-1], []
    return Survey(waiting[::-1], children, level, count, steps), work


def _split(subproblem: Subproblem) -> list[Subproblem]:
    group, nodes = subproblem
    if nodes is None:
        return [subproblem]
    return [Subproblem(group, nodes.only(slice(i, i + 1))) for i in range(len(nodes.prices))]


def _thinned(samples: list[Sample], seed: int) -> list[Sample]:
    """Keep each with a chance in proportion to its share, and weigh it by the inverse of that."""
    if len(samples) <= _WIDTH:
        return samples
    sizes = np.array([weight * node.share for node, weight in samples]).clip(1e-300)
    chances = np.minimum(1, _WIDTH * sizes / sizes.sum())
    marks = np.floor(np.cumsum(chances) + np.random.default_rng(seed).random())
    kept = np.flatnonzero(np.diff(marks, prepend=0))
    return [Sample(samples[i].node, samples[i].weight / float(chances[i])) for i in kept]
