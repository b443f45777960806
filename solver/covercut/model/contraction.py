"""Merging the vertices that must share a part, and spotting requests that plainly cannot hold."""

from collections import defaultdict

import numpy as np

from covercut.base.arrays import Int32s, Int64s, sums_by
from covercut.base.errors import LimitError
from covercut.base.limits import Limits
from covercut.graphs.edges import counted
from covercut.model.conflicts import Conflicts
from covercut.model.constraints import Constraints
from covercut.model.problem import FREE


class Contraction:
    """The constraints on merged vertices.

    Attributes
    ----------
    merged
        The merged vertex of each of the graph's.
    obstacle
        Why no partition exists, where that is plain; else None.
    """

    def __init__(self, constraints: Constraints) -> None:
        self._constraints = constraints
        self.merged, self.leaders = _merge(constraints)
        self.sizes = sums_by(self.merged, constraints.sizes, len(self.leaders))
        self.pins = np.full(len(self.sizes), FREE, np.int32)
        self.pins[self.merged[list(constraints.pins)]] = list(constraints.pins.values())
        self.obstacle = (
            self._clashing_limits()
            or self._clashing_pins()
            or self._clashing_apart()
            or self._oversized_vertex()
        )

    def conflicts(self) -> Conflicts:
        """Return the groups of merged vertices that must be apart."""
        groups = [] if self.obstacle else self._constraints.apart
        # The pairs take no memory, but a sweep of local search visits each.
        pairs = sum(len(group) * (len(group) - 1) // 2 for group in groups)
        if pairs > (limit := Limits.from_environment().max_edges):
            raise LimitError(
                f"apart separates {pairs} pairs, and the limit is {limit} (COVERCUT_MAX_EDGES)"
            )
        return Conflicts.of(self.merged[group].tolist() for group in groups)

    def _clashing_limits(self) -> str | None:
        rules = self._constraints
        load = "1 vertex" if rules.total == 1 else f"{rules.total} vertices"
        if rules.places or (rules.sizes != 1).any():
            load = f"a vertex weight of {rules.size(rules.total)}"
        parts = counted(rules.parts, "part")
        if sum(rules.max_size) < rules.total:
            return f"{parts} of at most {self._limits(rules.max_size)} cannot hold {load}"
        if sum(rules.min_size) > rules.total:
            return f"{parts} of at least {self._limits(rules.min_size)} cannot be filled by {load}"
        for part, (low, high) in enumerate(zip(rules.min_size, rules.max_size, strict=True)):
            if low > high:
                limits = f"at least {rules.size(low)} and at most {rules.size(high)}"
                return f"part {part} cannot hold {limits}"
        needed, available = sum(map(bool, rules.min_size)), np.count_nonzero(self.sizes)
        if needed > available:
            return f"{needed} parts must not be empty, but only {available} can be given a vertex"
        return None

    def _limits(self, limits: list[int]) -> str:
        if len(set(limits)) == 1:
            return str(self._constraints.size(limits[0]))
        return f"{self._constraints.size(sum(limits))} in all"

    def _clashing_pins(self) -> str | None:
        rules = self._constraints
        first_pinned: dict[int, int] = {}
        for vertex, part in rules.pins.items():
            other = first_pinned.setdefault(int(self.merged[vertex]), vertex)
            if rules.pins[other] != part:
                return (
                    f"{rules.name(other)} and {rules.name(vertex)} are pinned to parts "
                    f"{rules.pins[other]} and {part}, but must be together"
                )
        for merged, vertex in first_pinned.items():
            part = rules.pins[vertex]
            if self.sizes[merged] > rules.max_size[part]:
                return (
                    f"what is pinned to part {part} has size {rules.size(self.sizes[merged])}, "
                    f"but the part holds at most {rules.size(rules.max_size[part])}"
                )
        return None

    def _clashing_apart(self) -> str | None:
        rules = self._constraints
        for group in rules.apart:
            if len(group) > rules.parts:
                return f"{len(group)} vertices cannot be apart in {counted(rules.parts, 'part')}"
            first_in: dict[int, int] = {}
            for vertex in group:
                if (other := first_in.setdefault(int(self.merged[vertex]), vertex)) != vertex:
                    pair = f"{rules.name(other)} and {rules.name(vertex)}"
                    return f"{pair} must be apart, but together or pin puts them in one part"
        return None

    def _oversized_vertex(self) -> str | None:
        rules, room = self._constraints, max(self._constraints.max_size)
        if self.sizes.max(initial=0) <= room:
            return None
        largest = int(self.sizes.argmax())
        what = rules.name(self.leaders[largest])
        if np.count_nonzero(self.merged == largest) > 1:
            what = f"the group that is together with {what}"
        size = rules.size(self.sizes[largest])
        return f"{what} has size {size}, but no part holds more than {rules.size(room)}"


def _merge(constraints: Constraints) -> tuple[Int32s, Int64s]:
    """Return the merged vertex of each vertex, and the first vertex of each merged one."""
    pinned = defaultdict(list)
    for vertex, part in constraints.pins.items():
        pinned[part].append(vertex)
    groups = [group for group in (*constraints.together, *pinned.values()) if len(group) > 1]
    count = len(constraints.sizes)
    if not groups:
        return np.arange(count, dtype=np.int32), np.arange(count)
    from scipy.sparse import coo_array, csgraph  # slow to import

    ends = np.concatenate([(group[:-1], group[1:]) for group in groups], axis=1)
    links = coo_array((np.ones(ends.shape[1]), tuple(ends)), (count, count))
    components = csgraph.connected_components(links, directed=False)[1]
    firsts = np.unique(components, return_index=True)[1]
    leaders, merged = np.unique(firsts[components], return_inverse=True)
    return merged.astype(np.int32), leaders
