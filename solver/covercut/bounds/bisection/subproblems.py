"""The task that searches the graphs of some groups."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s, sums_by
from covercut.bounds.bisection.branching import SPARE_NODES, Nodes, search
from covercut.bounds.bisection.groups import Groups, contracted
from covercut.bounds.bisection.nets.branching import search_nets
from covercut.bounds.bisection.nets.network import contracted_nets, lawler_halving, scale_for
from covercut.bounds.bisection.pricing import CAPACITY, Halving, Load, halving_of
from covercut.bounds.incidence import pin_count
from covercut.bounds.limits import short_sizes, tightened
from covercut.graphs.flows import OPEN, Sides
from covercut.model.problem import FREE, Problem

_LARGEST_TOTAL_SIZE = 2**32  # so that a price times a size fits in 64 bits
_CALL_WORK, _EDGE_WORK = 100_000, 60  # in steps, of building a group's graph
_NETS_WORK, _PIN_WORK = 500_000, 250  # and of building Lawler's network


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


class Contraction(NamedTuple):
    """The network of a problem in which a group is contracted."""

    numbers: Int32s  # each vertex's node
    halving: Halving
    search: Callable[[Nodes, int, int, Sides, int], tuple[int, int, int, int]]  # the kernel, on it
    work: int  # of building it


def search_subproblems(
    plan: tuple[Problem, Groups], subproblems: list[Subproblem], ceiling: int, budget: int
) -> Searched:
    """Seek cuts below `ceiling`, in one subproblem after the other."""
    (problem, groups), left, found, visited, work = plan, subproblems[::-1], [], 0, 0
    while left and work < budget:
        group, nodes = left.pop()
        numbers, halving, explore, setup = contract(problem, groups.members[group])
        nodes = root(problem, numbers, halving) if nodes is None else nodes
        stack, best = nodes.with_room(SPARE_NODES), np.empty(len(halving.costs), np.int8)
        height, lowered, count, spent = explore(
            stack, len(nodes.prices), ceiling, best, budget - work
        )
        if height:
            left.append(Subproblem(group, stack.only(slice(height))))
        if lowered < ceiling:
            found.append(best[numbers].astype(np.int32))
        ceiling, visited = int(lowered), visited + count
        work += int(spent) + setup
    return Searched(left[::-1], ceiling, found, visited, work)


def contract(problem: Problem, group: Int32s) -> Contraction:
    if problem.net_cut:
        given = problem.all_nets
        numbers, nets = contracted_nets(given, problem.vertices, group)
        halving, nets = lawler_halving(nets, scale_for(given), *_loads(problem, numbers))
        explore = partial(search_nets, halving, nets, np.empty(numbers.max() + 1))
        return Contraction(numbers, halving, explore, _NETS_WORK + _PIN_WORK * pin_count(problem))
    numbers, sources, targets, weights = contracted(problem, group)
    scale, work = CAPACITY // problem.total_weight, _CALL_WORK + _EDGE_WORK * len(problem.weights)
    halving = halving_of((sources, targets, weights), scale, *_loads(problem, numbers))
    return Contraction(numbers, halving, partial(search, halving), work)


def _loads(problem: Problem, numbers: Int32s) -> tuple[Load, Load]:
    true, short = (
        Load(sums_by(numbers, sizes, numbers.max() + 1), int(least[1]), int(most[1]))
        for sizes, least, most in (
            tightened(problem.all_resources[0]),
            short_sizes(problem, _LARGEST_TOTAL_SIZE),
        )
    )
    return true, short


def root(problem: Problem, numbers: Int32s, halving: Halving) -> Nodes:
    """Return the root; or no node, if the group joins two pins or no load fits."""
    sizes, least, most = halving.true
    sides: Sides = np.full((1, len(sizes)), OPEN, np.int8)
    pinned = np.flatnonzero(problem.pins != FREE)
    sides[0, numbers[pinned]] = problem.pins[pinned]
    if not len(pinned) and least + most == sizes.sum():
        degrees = sums_by(halving.network.heads, halving.capacities, len(sizes))
        sides[0, degrees[: numbers.max() + 1].argmax()] = 1  # the sides are interchangeable
    exists = least <= most and (sides[0, numbers] == problem.pins)[pinned].all()
    return Nodes(sides, np.zeros(1, np.int64), np.ones(1)).only(slice(int(exists)))
