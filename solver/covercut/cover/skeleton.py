"""A problem seen from its cover: a few hubs, and the other vertices in twin classes."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from covercut.base.arrays import Bools, Int32s, Int64s, joint_ranks, ranks, sums_by
from covercut.cover.charges import Charges, charge_edges
from covercut.cover.ordering import in_search_order
from covercut.cover.twins import merge_twins
from covercut.graphs.adjacency import Adjacency, both_ways, group_by_row, row_of_entries, transpose
from covercut.model.allowed import ANY, Allowed
from covercut.model.conflicts import Conflicts
from covercut.model.objective import NetCut
from covercut.model.problem import FREE, Problem
from covercut.model.sizes import Sizes
from covercut.model.unrounded import Unrounded

# Up to this many vertices of odd sizes become hubs, which spares the last step a search.
_MOST_ODD_HUBS = 6
_FEW_IN_A_PART = 15  # with more, splitting one vertex of each part changes a bound little


@dataclass(frozen=True, eq=False)
class Skeleton:
    """The hubs touch every edge and include every vertex with a pin, a conflict or barred parts.

    Hubs are numbered by their position in the search order.
    """

    hubs: Int32s  # the vertex at each position
    hub_sizes: Int64s
    hub_pins: Int32s
    hub_edges: Adjacency  # hub to hubs, both ways
    hub_conflicts: Conflicts
    twin_edges: Adjacency  # twin class to hubs, ascending
    twin_sizes: Int64s  # of one vertex of the class
    twin_counts: Int64s
    members: Int32s  # the other vertices, class by class
    max_size: Int64s
    min_size: Int64s
    part_classes: Int64s
    unrounded: Unrounded | None = None
    hub_allowed: Allowed | None = None
    constrained: Problem | None = None  # the whole problem, if it `has_side_rows`

    @property
    def parts(self) -> int:
        return len(self.max_size)

    @cached_property
    def barred(self) -> Bools:
        """Whether a hub may not use a part, as [hub, part]; without `allowed`, it has no lines."""
        if self.hub_allowed is None:
            return np.zeros((0, self.parts), bool)
        return ~self.hub_allowed.permits(np.arange(self.parts)[:, None]).T.copy()

    @cached_property
    def unit_twins(self) -> bool:
        """Whether placing the twin classes is a transportation problem, whose optimum is whole."""
        return bool((self.twin_sizes <= 1).all())

    @property
    def packs_coarsely(self) -> bool:
        """Whether a part holds few, unequal vertices, so that bounds that split them are weak."""
        is_few = len(self.hubs) + len(self.members) <= _FEW_IN_A_PART * self.parts
        return is_few and not self.unit_twins and self.unrounded is None

    @cached_property
    def total_weight(self) -> int:
        to_twins = self.twin_edges.weights @ self.twin_counts[row_of_entries(self.twin_edges)]
        return int(to_twins + self.hub_edges.weights.sum() // 2)

    @cached_property
    def total_size(self) -> int:
        return int(self.hub_sizes.sum() + self.twin_sizes @ self.twin_counts)

    @cached_property
    def in_true_numbers(self) -> "tuple[Skeleton, Fraction]":
        """The same hubs with unrounded weights and sizes, and how many of those weights make 1."""
        if (true := self.unrounded) is None:
            return self, Fraction(1)
        whole, unit = true.whole_weights()
        # The kernels that find twins only compare, so ranks can stand in for the long numbers.
        counts = self.twin_counts
        twins = self.expand(self.hub_pins, np.arange(len(counts)).repeat(counts))
        weights, weight_ranks = ranks(whole[: len(true.weights)])
        size_ranks = joint_ranks([true.sizes, twins])
        sizes = np.empty_like(true.sizes)
        sizes[size_ranks] = true.sizes
        free, no_conflicts = np.full(len(size_ranks), FREE, np.int32), Conflicts.of()
        limits = self.max_size, self.min_size
        problem = Problem(
            true.sources, true.targets, weight_ranks, size_ranks, *limits, free, no_conflicts
        )
        ranked = skeleton_with_hubs(problem, self.hubs)
        return replace(
            self,
            hub_sizes=sizes[ranked.hub_sizes],
            hub_edges=ranked.hub_edges._replace(weights=weights[ranked.hub_edges.weights]),
            twin_edges=ranked.twin_edges._replace(weights=weights[ranked.twin_edges.weights]),
            twin_sizes=sizes[ranked.twin_sizes],
            twin_counts=ranked.twin_counts,
            members=ranked.members,
            max_size=true.max_size,
            min_size=true.min_size,
            unrounded=None,
        ), unit

    def without_twins(self) -> "Skeleton":
        """Return it with a class for each vertex outside the cover."""
        edges, classes = self.twin_edges, np.arange(len(self.twin_counts)).repeat(self.twin_counts)
        lengths = np.diff(edges.indptr)[classes]
        indptr = np.append(0, lengths.cumsum())
        arcs = np.arange(indptr[-1]) + (edges.indptr[classes] - indptr[:-1]).repeat(lengths)
        return replace(
            self,
            twin_edges=Adjacency(indptr, edges.indices[arcs], edges.weights[arcs]),
            twin_sizes=self.twin_sizes[classes],
            twin_counts=np.ones_like(classes),
        )

    def coarsened(self, grain: int) -> "Skeleton":
        """Return a relaxation whose sizes count in units of `grain`."""
        if grain <= 1:
            return self
        sizes = Sizes(np.append(self.hub_sizes, self.twin_sizes), self.min_size, self.max_size)
        coarse, least, most = sizes.coarsened(grain, len(self.hubs) + len(self.members))
        hub_sizes, twin_sizes = np.split(coarse, [len(self.hubs)])
        return replace(
            self, hub_sizes=hub_sizes, twin_sizes=twin_sizes, min_size=least, max_size=most
        )

    @cached_property
    def keepable_edges(self) -> Adjacency:
        """The edges between hubs, but for those whose ends must be apart."""
        edges, conflicts = self.hub_edges, self.hub_conflicts
        if not len(conflicts.members):
            return edges
        tails = row_of_entries(edges).astype(np.int64)
        keys = np.minimum(tails, edges.indices) << 32 | np.maximum(tails, edges.indices)
        order, kept = np.argsort(keys), np.ones(len(keys), bool)
        ascending = np.append(keys[order], np.iinfo(np.int64).max)
        for pairs in conflicts.pairs():
            barred = pairs[:, 0].astype(np.int64) << 32 | pairs[:, 1]
            places = np.searchsorted(ascending, barred)
            places = places[ascending[places] == barred]
            kept[order[places]] = kept[order[places + 1]] = False  # an edge is listed both ways
        ends = row_of_entries(edges)[kept], edges.indices[kept]
        return group_by_row(len(self.hubs), *ends, edges.weights[kept])

    @cached_property
    def charges(self) -> Charges:
        sizes = np.sort(np.append(self.hub_sizes, self.twin_sizes.repeat(self.twin_counts)))

        def within(room: int, edges: Adjacency) -> Charges:
            companions = np.searchsorted(sizes.cumsum(), room - self.hub_sizes, "right")
            return charge_edges(edges, self.twin_edges, self.twin_counts, companions)

        charges = within(self.max_size.max(), self.keepable_edges)
        if self.constrained is None or (zones := self.constrained.zones) is None:
            return charges
        rooms = sums_by(zones.zones, np.minimum(self.max_size, self.total_size), zones.count)
        in_zones = within(rooms.max(), self.hub_edges).most_kept
        return charges._replace(most_kept=zones.inner * charges.most_kept + zones.outer * in_zones)

    def expand(self, hub_parts: Int32s, member_parts: ArrayLike) -> Int32s:
        """Return the part of every vertex, given those of the hubs and of `members`."""
        assignment = np.empty(len(self.hubs) + len(self.members), np.int32)
        assignment[self.hubs], assignment[self.members] = hub_parts, member_parts
        return assignment


def constrained_vertices(problem: Problem) -> Bools:
    """Return the vertices that must be hubs whatever the cover."""
    constrained: Bools = problem.pins != FREE
    constrained[problem.conflicts.members] = True
    if problem.allowed is not None:
        constrained |= problem.allowed.lists != ANY
    true = (problem.unrounded or problem).objective
    if isinstance(true, NetCut):  # a skeleton has no nets, so it must not merge their pins as twins
        constrained[true.nets.pins] = True
    if problem.connected is not None:
        constrained |= problem.connected.are_in_pieces
    return constrained


def choose_hubs(problem: Problem, cover: Bools) -> Int32s:
    """Return the cover and the vertices that constraints add to it, in search order."""
    is_hub = cover | constrained_vertices(problem)
    odd = ~is_hub & (problem.sizes > 1)
    if np.count_nonzero(odd) <= _MOST_ODD_HUBS:
        is_hub |= odd
    return in_search_order(problem, np.flatnonzero(is_hub).astype(np.int32))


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
    twins, classes, firsts = merge_twins(by_vertex, problem.vertex_classes[others])
    members = group_by_row(len(firsts), classes, others, np.zeros(len(others), np.int64))
    return Skeleton(
        hubs=hubs,
        hub_sizes=problem.sizes[hubs],
        hub_pins=problem.pins[hubs],
        hub_edges=both_ways(
            len(hubs), position[sources[inner]], position[targets[inner]], weights[inner]
        ),
        hub_conflicts=problem.conflicts.renumbered(position),
        twin_edges=twins,
        twin_sizes=problem.sizes[others[firsts]],
        twin_counts=np.diff(members.indptr),
        members=members.indices,
        max_size=problem.max_size,
        min_size=problem.min_size,
        part_classes=problem.part_classes,
        unrounded=problem.unrounded,
        hub_allowed=problem.allowed and problem.allowed._replace(lists=problem.allowed.lists[hubs]),
        constrained=problem if problem.has_side_rows else None,
    )
