"""The task that searches the graphs of some groups."""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s, sums_by
from covercut.bounds.bisection.branching import SPARE_NODES, Nodes, search
from covercut.bounds.bisection.groups import Groups, contracted, deal_more
from covercut.bounds.bisection.pricing import CAPACITY, Halving, Load, halving_of
from covercut.bounds.limits import short_sizes, tightened
from covercut.graphs.flows import OPEN, Sides
from covercut.model.problem import FREE, Problem, path_problem

_LARGEST_TOTAL_SIZE = 2**32  # so that a price times a size fits in 64 bits
_CALL_WORK, _EDGE_WORK = 100_000, 60  # in steps, of building a group's graph


class Subproblem(NamedTuple):
    """The cuts that miss a group: those under some nodes, or all."""

    group: int
    nodes: Nodes | None = None

    @property
    def share(self) -> float:
        return 1.0 if self.nodes is None else float(self.nodes.shares.sum())


class Searched(NamedTuple):
    left: list[Subproblem]
    ceiling: int
    found: list[Int32s]  # ever better, down to `ceiling`; they meet the limits and the pins
    nodes: int
    work: int


def search_subproblems(
    plan: tuple[Problem, Groups], subproblems: list[Subproblem], ceiling: int, budget: int
) -> Searched:
    """Seek cuts below `ceiling`, in one subproblem after the other."""
    (problem, groups), left, found, visited, work = plan, subproblems[::-1], [], 0, 0
    while left and work < budget:
        group, nodes = left.pop()
        numbers, halving = _halving(problem, groups.members[group])
        nodes = _root(problem, numbers, halving) if nodes is None else nodes
        stack, best = nodes.with_room(SPARE_NODES), np.empty(len(halving.costs), np.int8)
        height, lowered, count, spent = search(
            halving, stack, len(nodes.prices), ceiling, best, budget - work
        )
        if height:
            left.append(Subproblem(group, stack.only(slice(height))))
        if lowered < ceiling:
            found.append(best[numbers].astype(np.int32))
        ceiling, visited = int(lowered), visited + count
        work += int(spent) + _CALL_WORK + _EDGE_WORK * len(problem.weights)
    return Searched(left[::-1], ceiling, found, visited, work)


def _halving(problem: Problem, group: Int32s) -> tuple[Int32s, Halving]:
    numbers, sources, targets, weights = contracted(problem, group)
    true, short = (
        Load(sums_by(numbers, sizes, numbers.max() + 1), int(least[1]), int(most[1]))
        for sizes, least, most in (
            tightened(problem.all_resources[0]),
            short_sizes(problem, _LARGEST_TOTAL_SIZE),
        )
    )
    scale = CAPACITY // problem.total_weight
    return numbers, halving_of((sources, targets, weights), scale, true, short)


def _root(problem: Problem, numbers: Int32s, halving: Halving) -> Nodes:
    """Return the root; or no node, if the group joins two pins or no load fits."""
    sizes, least, most = halving.true
    sides: Sides = np.full((1, len(sizes)), OPEN, np.int8)
    pinned = np.flatnonzero(problem.pins != FREE)
    sides[0, numbers[pinned]] = problem.pins[pinned]
    if not len(pinned) and least + most == sizes.sum():
        degrees = sums_by(halving.network.heads, halving.capacities, len(sizes))
        sides[0, degrees.argmax()] = 1  # the sides are interchangeable
    exists = least <= most and (sides[0, numbers] == problem.pins)[pinned].all()
    return Nodes(sides, np.zeros(1, np.int64), np.ones(1)).only(slice(int(exists)))


def warm_up() -> None:
    path = path_problem(4)
    groups = deal_more(path, Groups(np.full((1, 2), -1, np.int32), 1, 1, path.weights))
    search_subproblems((path, groups), [Subproblem(0)], 2, 1)
