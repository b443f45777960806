"""The bound of spreading metrics (Even, Naor, Rao and Schieber), from its dual: a flow.

Let some vertices send their sizes to a root. All but one part's worth of that flow starts outside
the root's part, so it crosses a cut edge. Summed over many roots, the cut edges carry a known
demand, and no cut is lighter than the cheapest edges that carry as much. Any routing gives a true
bound. It is strong if each root serves only the vertices near it, and busy edges count as long, as
in Garg and Könemann's method. Floats choose the trees; loads and demand are whole numbers.

A net counts as an edge, whose load is all that passes through it. A path that leaves a part does so
by a net that is cut, and such a net costs at least its weight under either objective.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Floats, Int64s
from covercut.base.randomness import random_state
from covercut.bounds.incidence import net_weights
from covercut.bounds.limits import short_sizes
from covercut.bounds.routing.trees import Policy, Roads, Tree, route
from covercut.graphs.adjacency import Adjacency, both_ways, group_by_row
from covercut.graphs.nets import Nets
from covercut.model.problem import Problem, path_problem

STEP_WORK = 11  # of one step of the shortest paths
_LARGEST_TOTAL_SIZE = 2**24  # leaves bits for the trees' weights in a load
_VOLUME_BITS = 50  # between tasks
_ROOTS_AT_ONCE, _CALL_WORK = 100, 10_000  # lengths cannot overflow within so many roots
_SHORTEST = 1e-6  # of the radius
_FIRST_STEP, _FIRST_DRIFT, _LEAST_INTAKE = 1.5, 0.05, 0.5  # see `Policy`
_FILLS_OF_HASTE = 5  # after so many, steps shrink: long ones are quick, and short ones tight


@dataclass(frozen=True, eq=False)
class RoutingGraph:
    problem: Problem

    @cached_property
    def roads(self) -> Roads:
        problem, sizes = self.problem, short_sizes(self.problem, _LARGEST_TOTAL_SIZE)
        if problem.net_cut:
            edges = _incidence_graph(problem, problem.net_cut.nets)
            roots = edges.indices[edges.indices < problem.vertices]
        else:
            numbers = np.arange(len(problem.sources))
            edges = both_ways(problem.vertices, problem.sources, problem.targets, numbers)
            roots = edges.indices
        weights = np.require(net_weights(problem), requirements=["C", "W"])
        by_node = np.pad(sizes.sizes, (0, len(weights) - len(problem.weights)))
        return Roads(edges, weights, by_node, max(0, int(sizes.max_size.max())), roots)


def _incidence_graph(problem: Problem, nets: Nets) -> Adjacency:
    edges, count, owners = np.arange(len(problem.weights)), len(nets.weights), nets.owners
    nodes, free = problem.vertices + owners, np.full(len(owners), len(edges) + count)
    return group_by_row(
        problem.vertices + count,
        np.concatenate([problem.sources, problem.targets, nets.pins, nodes], dtype=np.int32),
        np.concatenate([problem.targets, problem.sources, nodes, nets.pins], dtype=np.int32),
        np.concatenate([edges, edges, len(edges) + owners, free]),
    )


class Traffic(NamedTuple):
    lengths: Floats  # by edge, in radii
    loads: Int64s
    demand: int = 0  # what must cross the cut
    volume: int = 0  # at least every load
    scale: float = 0.0  # the load that fills a weight of 1
    fills: float = 0.0  # how often the busiest edges have been filled
    roots: int = 0
    tasks: int = 0

    @classmethod
    def none(cls, weights: Int64s) -> "Traffic":
        return cls(1 / weights, np.zeros(len(weights), np.int64))


def route_more(graph: RoutingGraph, traffic: Traffic, work: int) -> tuple[Traffic, Fraction]:
    """Return the traffic after about so many steps, and its bound."""
    roads, random = graph.roads, random_state(traffic.tasks)
    tree, padded = Tree.for_graph(roads.edges), np.append(traffic.lengths, 0)
    lengths = padded[:-1]  # the last is that of the arcs out of nets
    _, loads, demand, volume, scale, fills, roots, tasks = _rescaled(traffic)
    scale *= 1 + 1 / max(1, tasks)  # later trees are better, so they count more
    while work > 0:
        haste = 1 / math.sqrt(1 + fills / _FILLS_OF_HASTE)
        intake = _LEAST_INTAKE + 0.8 * (1 - _LEAST_INTAKE) * haste**2
        intake = intake if scale and roots >= _ROOTS_AT_ONCE else 1.0  # no edge is busy at first
        policy = Policy(_FIRST_STEP * haste, _FIRST_DRIFT * haste, intake, _ROOTS_AT_ONCE, work)
        radius, scale, volume, added, tried, spent = route(
            roads, tree, policy, padded, loads, scale, volume, random
        )
        demand, roots = demand + int(added), roots + int(tried)
        work -= int(spent) + _CALL_WORK + len(loads) // 8
        if radius > 0:
            fills = max(0.0, fills + math.log(radius) / policy.step * (intake < 1))
            np.clip(lengths / radius, _SHORTEST, 1 / _SHORTEST, out=lengths)
    traffic = Traffic(lengths, loads, demand, int(volume), float(scale), fills, roots, tasks + 1)
    return traffic, lightest_cut(roads.weights, loads, demand)


def _rescaled(traffic: Traffic) -> Traffic:
    """Return a copy of the usual magnitude. Loads round up and the demand down."""
    shift = _VOLUME_BITS - traffic.volume.bit_length() if traffic.volume else 0
    up, down = max(0, shift), max(0, -shift)
    return traffic._replace(
        loads=-(-traffic.loads << up >> down),
        demand=traffic.demand << up >> down,
        volume=-(-traffic.volume << up >> down),
        scale=math.ldexp(traffic.scale, shift),
    )


def lightest_cut(weights: Int64s, loads: Int64s, demand: int) -> Fraction:
    """For any rate r, a cut weighs at least r * demand - sum of max(0, r * load - weight)."""
    if demand == 0:
        return Fraction(0)
    busy = loads / weights
    order = np.argsort(-busy)
    carried = np.cumsum(loads[order], dtype=np.float64)
    critical = order[min(np.searchsorted(carried, demand), np.count_nonzero(loads) - 1)]
    # Floats chose the rate weight / load; whole numbers evaluate it.
    weight, load = int(weights[critical]), int(loads[critical])
    near = busy > busy[critical] * (1 - 1e-9)
    pairs = zip(loads[near].tolist(), weights[near].tolist(), strict=True)
    surplus = sum(max(0, weight * each - load * cost) for each, cost in pairs)
    return Fraction(weight * demand - surplus, load)


def warm_up() -> None:
    path = path_problem(4)
    route_more(RoutingGraph(path), Traffic.none(path.weights), 1)
