"""A partitioning problem in whole numbers, as every method sees it."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from covercut.base.arrays import Int32s, Int64s, joint_ranks
from covercut.graphs.nets import Nets
from covercut.model.allowed import Allowed
from covercut.model.conflicts import Conflicts
from covercut.model.features import REDUCTIONS, SIDE
from covercut.model.links import Links
from covercut.model.moves import Moves
from covercut.model.objective import EDGE_CUT, NetCut, Objective, ZoneCut
from covercut.model.sizes import Sizes
from covercut.model.unrounded import Unrounded

if TYPE_CHECKING:
    from covercut.graphs.adjacency import Adjacency

FREE = -1
# Prices are multiplied by room. Past this much room, bounds measure sizes in coarser units.
FINEST_ROOM = 2**24
LARGEST_PRODUCT = 2**58  # a few of them can be added in 64 bits


@dataclass(frozen=True, eq=False)
class Problem:
    """Put each vertex in a part, within the limits, and minimise the objective.

    Vertices that must be together, or are pinned to one part, are already one vertex, so no two
    vertices have the same pin. Even at the objective's dearest, the total weight is below 2**53,
    and the weight at any one vertex times the total room (at most FINEST_ROOM a part) is below
    LARGEST_PRODUCT. There a net counts once for each pin.

    A further field is None unless it is used. Then it is a feature, as the objective is.
    """

    sources: Int32s  # distinct edges, sorted, with source < target
    targets: Int32s
    weights: Int64s  # positive
    sizes: Int64s  # of the vertices; zero is allowed
    max_size: Int64s  # of each part
    min_size: Int64s
    pins: Int32s  # the part of each vertex, or FREE
    conflicts: Conflicts
    unrounded: Unrounded | None = None  # the true numbers, if the weights or sizes are rounded
    resources: tuple[Sizes, ...] | None = None  # those after the first
    allowed: Allowed | None = None  # no vertex with a pin has a list
    max_moves: Moves | None = None
    connected: Links | None = None
    apart_zones: Conflicts | None = None  # only with zones; these groups are in `conflicts` too
    objective: Objective = EDGE_CUT

    @property
    def vertices(self) -> int:
        return len(self.sizes)

    @property
    def parts(self) -> int:
        return len(self.max_size)

    @property
    def zones(self) -> ZoneCut | None:
        return self.objective if isinstance(self.objective, ZoneCut) else None

    @property
    def net_cut(self) -> NetCut | None:
        """The objective, if there are nets beside the edges."""
        return self.objective if isinstance(self.objective, NetCut) else None

    @property
    def all_nets(self) -> Nets:
        """Its edges, as nets of two pins, and then its larger nets."""
        edges = Nets.of_edges(self.sources, self.targets, self.weights)
        return edges if self.net_cut is None else edges.followed_by(self.net_cut.nets)

    @property
    def vertices_and_nets(self) -> int:
        return self.vertices + (0 if self.net_cut is None else len(self.net_cut.nets.weights))

    @property
    def edges_and_pins(self) -> int:
        return len(self.weights) + (0 if self.net_cut is None else len(self.net_cut.nets.pins))

    @cached_property
    def total_weight(self) -> int:
        """That of the edges."""
        return int(self.weights.sum())

    @cached_property
    def worst(self) -> int:
        """A value of the objective that no partition exceeds."""
        return self.objective.worst((self.sources, self.targets, self.weights))

    @property
    def infeasible(self) -> int:
        """The value that stands for no partition. A bound that reaches it proves there is none."""
        return self.worst + 1

    @cached_property
    def adjacency(self) -> "Adjacency":
        from covercut.graphs.adjacency import both_ways  # only workers load numba

        return both_ways(self.vertices, self.sources, self.targets, self.weights)

    @property
    def connections(self) -> "Adjacency":
        """The edges that a cover must touch: also those rounded to 0, and those that connect."""
        from covercut.graphs.adjacency import both_ways

        true = self.unrounded or self
        sources, targets = true.sources, true.targets
        if self.connected is not None and len(self.connected.sources) > len(sources):
            sources, targets = self.connected.between_vertices()
        if len(sources) == len(self.sources):
            return self.adjacency
        return both_ways(self.vertices, sources, targets, np.ones_like(sources, int))

    @cached_property
    def features(self) -> frozenset[str]:
        """Its objective, and what it has beyond one limit. An engine must support each."""
        uses = {
            "sizes": (self.sizes != 1).any(),
            self.objective.name: True,
            "unequal limits": self._part_traits.any(),
            "min_size": self.min_size.any(),
            "pin": (self.pins != FREE).any(),
            "apart": len(self.conflicts.members),
        }
        return frozenset(name for name in uses if uses[name]).union(self._further_fields())

    def beyond(self, supports: frozenset[str]) -> str:
        """Name its features that are not among these."""
        return ", ".join(sorted(self.features - supports))

    def admits(self, reduction: str) -> bool:
        return self.features <= REDUCTIONS[reduction]

    @property
    def part_classes(self) -> Int64s:
        """Equal for the parts that are interchangeable, as long as no pin occupies them."""
        if not self.admits("part symmetry"):
            return np.arange(self.parts)
        zones = self.zones
        return self._part_traits if zones is None else joint_ranks([self._part_traits, zones.zones])

    @cached_property
    def zone_classes(self) -> Int64s:
        """Equal for the zones that are interchangeable, as long as no pin occupies them."""
        assert self.zones is not None
        traits: list[list[int]] = [[] for _ in range(self.zones.count)]
        for zone, trait in zip(self.zones.zones.tolist(), self._part_traits.tolist(), strict=True):
            traits[zone].append(trait)
        numbers: dict[tuple[int, ...], int] = {}
        return np.array([numbers.setdefault(tuple(sorted(own)), len(numbers)) for own in traits])

    @cached_property
    def _part_traits(self) -> Int64s:
        true = self.unrounded or self
        traits = [true.min_size, true.max_size]
        traits += [limits for sizes in true.resources or () for limits in sizes[1:]]
        if self.allowed is not None:
            traits.append(self.allowed.part_classes(self.parts))
        if self.max_moves is not None:
            parts = np.arange(self.parts)
            traits.append(np.where(np.isin(parts, self.max_moves.homes), parts, -1))
        return joint_ranks(traits)

    @cached_property
    def vertex_classes(self) -> Int64s:
        """Equal for the vertices that only their edges, pins and conflicts tell apart."""
        if not self.admits("twins") or (self.unrounded and self.has_side_rows):
            return np.arange(self.vertices)
        traits = [sizes.sizes for sizes in (self.unrounded or self).resources or ()]
        if self.allowed is not None:
            traits.append(self.allowed.lists)
        if self.max_moves is not None:
            traits.append(self.max_moves.vertex_classes(self.vertices))
        if self.connected is not None:
            traits.append(self.connected.vertex_classes(self.sources, self.targets))
        return joint_ranks([self.sizes, *traits]) if traits else self.sizes

    @property
    def has_side_constraints(self) -> bool:
        return any(getattr(self, name) is not None for name in SIDE)

    @property
    def has_side_rows(self) -> bool:
        """Whether placing the vertices outside the cover takes a column for each part, and rows."""
        causes = self.resources, self.max_moves, self.connected, self.zones
        return any(each is not None for each in causes)

    @property
    def all_resources(self) -> tuple[Sizes, ...]:
        return Sizes(self.sizes, self.min_size, self.max_size), *(self.resources or ())

    def weighted_degrees(self) -> Int64s:
        ends = (
            np.bincount(end, self.weights, self.vertices) for end in (self.sources, self.targets)
        )
        return np.add(*ends).astype(np.int64)

    def cut(self, assignment: Int32s) -> int:
        """Return the value of the objective."""
        return self.objective.value((self.sources, self.targets, self.weights), assignment)

    def loads(self, assignment: Int32s) -> Int64s:
        return np.bincount(assignment, self.sizes, self.parts).astype(np.int64)

    def allows(self, assignment: Int32s) -> bool:
        """Tell whether `assignment` meets every constraint, as they are after rounding."""
        if not ((assignment >= 0) & (assignment < self.parts)).all():
            return False
        loads = self.loads(assignment)
        return bool(
            ((self.min_size <= loads) & (loads <= self.max_size)).all()
            and ((self.pins == FREE) | (self.pins == assignment)).all()
            and self.conflicts.are_met_by(assignment)
            and self._are_zones_apart(assignment)
            and all(sizes.are_met_by(assignment) for sizes in self.resources or ())
            and (self.allowed is None or self.allowed.permits(assignment).all())
            and (
                self.max_moves is None or self.max_moves.made_by(assignment) <= self.max_moves.most
            )
            and (self.connected is None or self.connected.are_met_by(assignment))
        )

    def _are_zones_apart(self, assignment: Int32s) -> bool:
        if self.apart_zones is None or self.zones is None:
            return True
        return self.apart_zones.are_met_by(self.zones.zones[assignment])

    def _further_fields(self) -> list[str]:
        names = (entry.name for entry in fields(self) if entry.default is None)
        return [name for name in names if getattr(self, name) is not None]

    def __getstate__(self) -> dict[str, Any]:
        # A worker rebuilds what is cached faster than it could receive it.
        return {entry.name: getattr(self, entry.name) for entry in fields(self)}


def path_problem(vertices: int) -> Problem:
    """Return the bisection of a path, on which warm-ups run their kernels."""
    ends = np.arange(vertices, dtype=np.int32)
    return Problem(
        sources=ends[:-1].copy(),
        targets=ends[1:].copy(),
        weights=np.ones(vertices - 1, np.int64),
        sizes=np.ones(vertices, np.int64),
        max_size=np.full(2, vertices // 2, np.int64),
        min_size=np.zeros(2, np.int64),
        pins=np.full(vertices, FREE, np.int32),
        conflicts=Conflicts.of(),
    )
