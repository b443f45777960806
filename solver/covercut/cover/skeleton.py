"""A problem seen from its cover: a few hubs, and rows of interchangeable other vertices."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from covercut.base.arrays import Bools, Int32s, Int64s
from covercut.cover.charges import Charges, charge_edges
from covercut.cover.twins import merge_twins
from covercut.graphs.adjacency import Adjacency, both_ways, group_by_row, transpose
from covercut.model.problem import FREE, Problem

# Up to this many vertices of odd sizes become hubs, which spares the last step a MIP.
_MOST_ODD_HUBS = 6
_MOST_REORDERED_HUBS = 1000


@dataclass(frozen=True, eq=False)
class Skeleton:
    """The hubs touch every edge and include every vertex with a pin or a conflict.

    Hubs are numbered by their position in the search order: the pinned, then the heaviest.
    """

    hubs: Int32s  # the vertex at each position
    hub_sizes: Int64s
    hub_pins: Int32s
    hub_edges: Adjacency  # hub to hubs, both ways
    hub_conflicts: Adjacency  # hub to hubs, both ways
    rows: Adjacency  # row to hubs, ascending
    row_sizes: Int64s  # of one vertex of the row
    row_counts: Int64s
    members: Int32s  # the other vertices, row by row
    max_size: Int64s
    min_size: Int64s
    part_classes: Int64s

    @property
    def parts(self) -> int:
        return len(self.max_size)

    @cached_property
    def unit_rows(self) -> bool:
        """Whether placing the rows is a transportation problem, whose optimum is whole."""
        return bool((self.row_sizes <= 1).all())

    @cached_property
    def charges(self) -> Charges:
        sizes = np.sort(np.append(self.hub_sizes, self.row_sizes.repeat(self.row_counts)))
        companions = np.searchsorted(sizes.cumsum(), self.max_size.max() - self.hub_sizes, "right")
        return charge_edges(self.hub_edges, self.rows, self.row_counts, companions)

    def expand(self, hub_parts: Int32s, member_parts: ArrayLike) -> Int32s:
        """Return the part of every vertex, given those of the hubs and of `members`."""
        assignment = np.empty(len(self.hubs) + len(self.members), np.int32)
        assignment[self.hubs], assignment[self.members] = hub_parts, member_parts
        return assignment


def constrained_vertices(problem: Problem) -> Bools:
    """Return the vertices that must be hubs whatever the cover."""
    constrained: Bools = problem.pins != FREE
    constrained[problem.conflicts] = True
    return constrained


def choose_hubs(problem: Problem, cover: Bools, most_odd: int | None = None) -> Int32s:
    """Return the cover and the vertices that constraints add to it, in search order."""
    is_hub = cover | constrained_vertices(problem)
    odd = ~is_hub & (problem.sizes > 1)
    if np.count_nonzero(odd) <= (most_odd or _MOST_ODD_HUBS):
        is_hub |= odd
    return _in_search_order(problem, np.flatnonzero(is_hub).astype(np.int32))


def _in_search_order(problem: Problem, hubs: Int32s) -> Int32s:
    """Put the pinned hubs first, then each time the one with most weight to unplaced vertices."""
    unplaced = problem.weighted_degrees()
    hubs = hubs[np.lexsort((-problem.sizes[hubs], -unplaced[hubs], problem.pins[hubs] == FREE))]
    if len(hubs) > _MOST_REORDERED_HUBS:
        return hubs
    indptr, indices, weights = problem.adjacency
    order = np.empty_like(hubs)
    for position in range(len(hubs)):
        is_pinned = problem.pins[hubs[position]] != FREE
        hub = order[position] = hubs[position if is_pinned else unplaced[hubs].argmax()]
        arcs = slice(indptr[hub], indptr[hub + 1])
        unplaced[indices[arcs]] -= weights[arcs]
        unplaced[hub] = -1
    return order


def build_skeleton(problem: Problem, cover: Bools) -> Skeleton:
    return skeleton_with_hubs(problem, choose_hubs(problem, cover))


def skeleton_with_hubs(problem: Problem, hubs: Int32s) -> Skeleton:
    is_hub = np.zeros(problem.vertices, bool)
    is_hub[hubs] = True
    others = np.flatnonzero(~is_hub).astype(np.int32)
    position = np.empty(problem.vertices, np.int32)
    position[hubs], position[others] = np.arange(len(hubs)), np.arange(len(others))

    sources, targets, weights = problem.sources, problem.targets, problem.weights
    from_hub = is_hub[sources]
    inner = from_hub & is_hub[targets]
    hub_ends = position[np.where(from_hub, sources, targets)[~inner]]
    other_ends = position[np.where(from_hub, targets, sources)[~inner]]
    by_hub = group_by_row(len(hubs), hub_ends, other_ends, weights[~inner])
    by_vertex = transpose(by_hub, len(others))
    rows, classes, firsts = merge_twins(by_vertex, problem.vertex_classes[others])
    members = group_by_row(len(firsts), classes, others, np.zeros(len(others), np.int64))
    first, second = position[problem.conflicts].T
    return Skeleton(
        hubs=hubs,
        hub_sizes=problem.sizes[hubs],
        hub_pins=problem.pins[hubs],
        hub_edges=both_ways(
            len(hubs), position[sources[inner]], position[targets[inner]], weights[inner]
        ),
        hub_conflicts=both_ways(len(hubs), first, second, np.ones(len(first), np.int64)),
        rows=rows,
        row_sizes=problem.sizes[others[firsts]],
        row_counts=np.diff(members.indptr),
        members=members.indices,
        max_size=problem.max_size,
        min_size=problem.min_size,
        part_classes=problem.part_classes,
    )
