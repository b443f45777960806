"""A level of the problem, with its typical scales."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from covercut.base.arrays import Bools, Int32s, Int64s, ranks
from covercut.graphs.adjacency import Adjacency, both_ways, group_by_row
from covercut.local_search.arrays import RIVALS_PER_WORK, VERTEX_WORK, LevelArrays, check_limits
from covercut.local_search.connectivity import Linking
from covercut.model.allowed import ANY, Allowed
from covercut.model.conflicts import Conflicts
from covercut.model.links import Links, component_roots
from covercut.model.moves import Moves
from covercut.model.objective import ZoneCut
from covercut.model.problem import Problem
from covercut.model.rivals import rivals_of
from covercut.model.sizes import Sizes

_WEIGHT_SAMPLE = 4096  # edge weights sorted to estimate their lower quartile
_LEAST_COMMON_TOTAL = 2**30  # resources are scaled to this or more, so whole factors match closely
_JOINING_WORK, _JOINING_SWEEPS = 200_000, 10  # the cost of joining: fixed steps, plus sweeps
_NO_ZONES = ZoneCut(np.zeros(0, np.int32), 1, 0)


@dataclass(frozen=True, eq=False)
class Level:
    edges: Adjacency
    resources: Sizes  # with a line for each
    pins: Int32s
    conflicts: Conflicts
    allowed: Allowed | None
    moves: Moves | None
    links: Links | None = None  # only the finest level keeps its parts connected
    zones: ZoneCut | None = None
    apart_zones: Conflicts | None = None  # these groups are in `conflicts` too

    @classmethod
    def of(cls, problem: Problem) -> Self:
        tables = [np.stack(lines) for lines in zip(*problem.all_resources, strict=True)]
        if problem.resources:  # so that breaches of different resources compare
            totals = np.maximum(1, tables[0].sum(axis=1, keepdims=True))
            factors = np.rint(max(totals.max(), _LEAST_COMMON_TOTAL) / totals).astype(np.int64)
            tables = [table * factors for table in tables]
        rules = problem.pins, problem.conflicts, problem.allowed, problem.max_moves
        zoning = problem.zones, problem.apart_zones
        return cls(problem.adjacency, Sizes(*tables), *rules, problem.connected, *zoning)

    @cached_property
    def arrays(self) -> LevelArrays:
        sizes, least, most = map(_plain, self.resources)
        stays, fewest = _no_edges(), 0
        if (moves := self.moves) is not None:
            members = int(moves.counts.sum())
            unit = max(1, self.total_size // max(members, self.vertices))
            stays = group_by_row(self.vertices, moves.vertices, moves.homes, unit * moves.counts)
            fewest = unit * (members - moves.most)
        lists, starts, parts = self.allowed or Allowed.of({}, 0)
        allowed = Allowed(_plain(lists), _plain(starts), _plain(parts))
        zones = self.zones or _NO_ZONES
        return LevelArrays(
            *self.edges,
            rivals=rivals_of(self._all_conflicts, self.vertices),
            sizes=sizes,
            pins=_plain(self.pins),
            min_size=least,
            max_size=most,
            allowed=allowed,
            stays=stays,
            fewest_stays=fewest,
            limit_work=max(1, len(sizes) // 2),
            zones=_plain(zones.zones),
            inner=zones.inner,
            outer=zones.outer,
            first_zone_rival=len(self.conflicts.members),
        )

    @property
    def vertices(self) -> int:
        return len(self.pins)

    @property
    def parts(self) -> int:
        return self.resources.max_size.shape[1]

    @property
    def zone_count(self) -> int:
        return 0 if self.zones is None else self.zones.count

    @property
    def zone_cost(self) -> float:
        """How many times dearer an edge is between zones than within one."""
        return 1.0 if self.zones is None else self.zones.dearest / self.zones.inner

    @cached_property
    def sweep_work(self) -> int:
        arcs, groups = len(self.arrays.indices), np.diff(self._all_conflicts.starts)
        tried = 2 + min(arcs // max(1, self.vertices), self.parts)  # parts, for each vertex
        rivals = tried * int(groups @ groups) // RIVALS_PER_WORK
        weighing = self.arrays.limit_work * (VERTEX_WORK * self.vertices + 2 * self.parts)
        return arcs + rivals + weighing + 32

    @property
    def joining_work(self) -> int:
        """What it takes to connect the parts of a partition, and to balance them again."""
        return 0 if self.links is None else _JOINING_WORK + _JOINING_SWEEPS * self.sweep_work

    @cached_property
    def total_size(self) -> int:
        return int(self.resources.sizes[0].sum())

    @cached_property
    def mean_size(self) -> float:
        return max(1.0, self.total_size / max(1, self.vertices))

    @cached_property
    def mean_weight(self) -> float:
        """What it costs to cut a typical edge, within a zone."""
        weights = self.arrays.weights
        return self.arrays.inner * (float(weights.mean()) if len(weights) else 1.0)

    @cached_property
    def light_weight(self) -> float:
        """The lower quartile of those costs."""
        weights = self.arrays.weights
        sample = np.sort(weights[:: len(weights) // _WEIGHT_SAMPLE + 1])
        quartile = float(sample[len(sample) // 4]) if len(sample) else 1.0
        return min(self.mean_weight, self.arrays.inner * quartile)

    @cached_property
    def by_size(self) -> Int32s:
        return np.argsort(self.arrays.sizes[0]).astype(np.int32)

    @cached_property
    def is_restricted(self) -> Bools:
        """Whether each vertex is barred from some part."""
        return np.zeros(self.vertices, bool) if self.allowed is None else self.allowed.lists != ANY

    @cached_property
    def is_scattered(self) -> Bools:
        """Whether each vertex has several nodes, which its part must join."""
        assert self.links is not None
        return np.bincount(self.links.owners) > 1

    @cached_property
    def components(self) -> Int64s:
        """The component of each node, from 0."""
        assert self.links is not None
        return ranks(component_roots(len(self.links.owners), *self.links[:2]))[1]

    def movable(self, parts: Int32s) -> LevelArrays:
        """Pin the vertices with several nodes: `can_leave` cannot tell if they split a part."""
        if self.links is None:
            return self.arrays
        return self.arrays._replace(pins=np.where(self.is_scattered, parts, self.arrays.pins))

    def linking(self) -> Linking:
        owners = np.zeros(0, np.int32) if self.links is None else _plain(self.links.owners)
        scratch = np.zeros(len(owners) + 1, np.int64), np.empty(len(owners), np.int32)
        return Linking(*self._linked[:2], owners, *scratch)

    def new_loads(self) -> Int64s:
        return np.empty((len(self.arrays.sizes) + 1, self.parts), np.int64)

    def new_links(self) -> Int64s:
        return np.zeros(self.parts + self.zone_count, np.int64)

    def meets_limits(self, parts: Int32s) -> bool:
        check_limits(self.arrays, parts[None], self.new_loads(), valid := np.empty(1, bool))
        return bool(valid[0])

    @cached_property
    def _all_conflicts(self) -> Conflicts:
        own, wide = self.conflicts, self.apart_zones
        if wide is None:
            return own
        starts = np.append(own.starts, wide.starts[1:] + len(own.members))
        return Conflicts(starts, np.append(own.members, wide.members))

    @cached_property
    def _linked(self) -> Adjacency:
        if self.links is None:
            return _no_edges()
        sources, targets, owners = self.links
        return both_ways(len(owners), sources, targets, np.zeros(len(sources), np.int64))


def _no_edges() -> Adjacency:
    return Adjacency(np.zeros(0, np.int64), np.zeros(0, np.int32), np.zeros(0, np.int64))


def _plain(values: NDArray[Any]) -> NDArray[Any]:
    """Return a contiguous, writable array: any other layout would compile the kernels again."""
    return np.require(values, requirements=["C", "W"])
