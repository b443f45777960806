"""A hypergraph laid out for the search of its nets. A set of parts is the bits of a number."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s, Int64s, ranks, sums_by
from covercut.graphs.adjacency import Adjacency, both_ways, nets_by_vertex
from covercut.graphs.nets import Nets
from covercut.model.objective import NetCut
from covercut.model.problem import FREE, Problem


class Layout(NamedTuple):
    """An *item* is a twin class if vertices are placed by flow, and otherwise one vertex."""

    pins: Adjacency  # the items of each net; edges are nets too
    incidence: Adjacency  # the nets of each item
    weights: Int64s
    counts_parts: bool
    choices: Int64s  # by item: the parts that it may use
    sizes: Int64s  # [resource, item]
    limits: Int64s  # [resource, set of parts]: the most that they can hold together
    rivals: Adjacency
    moves: Int64s  # [part, item]; no lines unless they are limited
    most_moves: int
    part_classes: Int64s
    by_flow: bool
    worst: int


@dataclass(frozen=True, eq=False)
class NetProblem:
    problem: Problem
    layout: Layout
    items: Int64s  # of each vertex


def places_by_flow(problem: Problem) -> bool:
    """Tell whether sizes that fit in fractions also fit whole, and nothing else ties vertices."""
    sizes = (problem.unrounded or problem).sizes
    return sizes.max() <= 1 and not problem.features & {"apart", "resources", "max_moves"}


def every_net(problem: Problem) -> Nets:
    """Return the edges and nets; also those that round to 0, which add to the true cost."""
    if (true := problem.unrounded) is None:
        return problem.all_nets
    assert isinstance(true.objective, NetCut)
    nets = Nets.of_edges(true.sources, true.targets, true.weights).followed_by(true.objective.nets)
    weightless = nets._replace(weights=np.zeros(len(nets.weights), np.int64))
    return problem.all_nets.followed_by(weightless).joined()


def lay_out(problem: Problem) -> NetProblem:
    assert problem.net_cut is not None
    nets, choices, by_flow = every_net(problem), _choices(problem), places_by_flow(problem)
    items, is_first = np.arange(problem.vertices), np.ones(problem.vertices, bool)
    if by_flow:  # twins have the same nets and choices
        traits = np.append(len(nets.weights) + ranks(choices)[1], nets.owners)
        owners = np.concatenate([items, nets.pins], dtype=np.int64)
        is_first, items = Nets.of_pins(owners, traits, choices).classes()
    count, nets = int(is_first.sum()), nets.renumbered(items.astype(np.int32))
    pins = Adjacency(nets.starts, nets.pins, np.zeros(len(nets.pins), np.int64))
    pairs = np.concatenate([np.zeros((0, 2), np.int32), *problem.conflicts.pairs()])
    moves, parts = problem.max_moves, range(problem.parts)
    lines = [] if moves is None else [moves.into(part, count) for part in parts]
    layout = Layout(
        pins=pins,
        incidence=nets_by_vertex(nets, count),
        weights=nets.weights,
        counts_parts=bool(problem.net_cut.counts_parts),
        choices=choices[is_first],
        sizes=np.array([sums_by(items, each.sizes, count) for each in problem.all_resources]),
        limits=np.array([_limits(*each) for each in problem.all_resources]),
        rivals=both_ways(count, pairs[:, 0], pairs[:, 1], np.zeros(len(pairs), np.int64)),
        moves=np.array(lines, np.int64).reshape(-1, count),
        most_moves=0 if moves is None else min(moves.most, int(moves.counts.sum())),
        part_classes=problem.part_classes,
        by_flow=bool(by_flow),
        worst=problem.worst,
    )
    return NetProblem(problem, layout, items)


def placed(laid: NetProblem, choices: Int64s) -> Int32s:
    """Return a partition in which each item keeps to its choices, which meet Hall's condition.

    Each part in turn takes as many of the vertices with the same choices as that condition allows.
    """
    choices, sizes, slack = choices[laid.items], laid.problem.sizes, laid.layout.limits[0].copy()
    assignment = np.bitwise_count((choices & -choices) - 1).astype(np.int32)
    sets, (distinct, groups) = np.arange(len(slack)), ranks(choices)
    totals = sums_by(groups, sizes, len(distinct))
    for own, total in zip(distinct.tolist(), totals.tolist(), strict=True):
        slack[sets & own == own] -= total
    for own in distinct[np.bitwise_count(distinct) > 1].tolist():
        waiting = np.flatnonzero((choices == own) & (sizes > 0))
        for part in (part for part in range(laid.problem.parts) if own >> part & 1):
            is_narrowed = (sets >> part & 1 == 1) & (sets & own != own)
            taken = min(len(waiting), int(slack[is_narrowed].min()))
            assignment[waiting[:taken]], waiting = part, waiting[taken:]
            slack[is_narrowed] -= taken
    return assignment


def _choices(problem: Problem) -> Int64s:
    choices = np.zeros(problem.vertices, np.int64)
    for part in range(problem.parts):
        may_use = (problem.pins == FREE) | (problem.pins == part)
        if problem.allowed is not None:
            may_use &= problem.allowed.permits(part)
        choices |= may_use.astype(np.int64) << part
    return choices


def _limits(sizes: Int64s, least: Int64s, most: Int64s) -> Int64s:
    """A set of parts holds no more than its room, nor what the others need for their minimum."""
    is_in = np.arange(1 << len(most))[:, None] >> np.arange(len(most)) & 1
    limits: Int64s = np.minimum(is_in @ most, sizes.sum() - (1 - is_in) @ least)
    return limits
