"""Merging the vertices that must share a part."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from covercut.base.arrays import Int32s, Int64s, sums_by
from covercut.base.errors import LimitError
from covercut.base.limits import Limits
from covercut.model.allowed import Allowed
from covercut.model.conflicts import Conflicts
from covercut.model.constraints import Constraints
from covercut.model.moves import Moves
from covercut.model.problem import FREE


class Contraction:
    """The constraints on merged vertices.

    Attributes
    ----------
    merged, leaders
        The merged vertex of each of the graph's, and the graph's first for each of those.
    sizes
        Those of the merged vertices, by resource.
    choices
        The parts that `allowed` leaves to each merged vertex that it names.
    moves
        None unless `max_moves` is few enough to matter.
    """

    def __init__(self, constraints: Constraints) -> None:
        self._constraints = rules = constraints
        self.merged, self.leaders = _merge(rules)
        count = len(self.leaders)
        self.sizes = [sums_by(self.merged, each.sizes, count) for each in rules.resources]
        self.pins = np.full(count, FREE, np.int32)
        self.pins[self.merged[list(rules.pins)]] = list(rules.pins.values())
        self.choices: dict[int, frozenset[int]] = {}
        for vertex, parts in rules.allowed.items():
            merged = int(self.merged[vertex])
            self.choices[merged] = self.choices.get(merged, parts) & parts
        self.moves: Moves | None = None
        if rules.initial is not None and rules.max_moves is not None:
            moves = Moves.of(rules.initial, rules.max_moves)
            self.moves = moves.merged(self.merged) if moves.most < len(moves.vertices) else None

    def conflicts(self) -> Conflicts:
        """Return the groups of merged vertices that must be apart."""
        groups = self._constraints.apart + self._constraints.apart_zones
        # The pairs take no memory, but a sweep of local search visits each.
        pairs = sum(len(group) * (len(group) - 1) // 2 for group in groups)
        if pairs > (limit := Limits.from_environment().max_edges):
            raise LimitError(
                f"apart separates {pairs} pairs, and the limit is {limit} (COVERCUT_MAX_EDGES)"
            )
        return Conflicts.of(self.merged[group].tolist() for group in groups)

    def zone_conflicts(self) -> Conflicts | None:
        """Return those that must be in different zones, if there are any."""
        found = Conflicts.of(self.merged[group].tolist() for group in self._constraints.apart_zones)
        return found if len(found.members) else None

    @cached_property
    def allowed(self) -> Allowed | None:
        """The choices of the vertices that have no pin, if there are any."""
        free = {v: parts for v, parts in self.choices.items() if self.pins[v] == FREE}
        return Allowed.of(free, len(self.leaders)) if free else None


def _merge(constraints: Constraints) -> tuple[Int32s, Int64s]:
    """Return the merged vertex of each vertex, and the first vertex of each merged one."""
    pinned = defaultdict(list)
    for vertex, part in constraints.pins.items():
        pinned[part].append(vertex)
    groups = [group for group in (*constraints.together, *pinned.values()) if len(group) > 1]
    count = len(constraints.labels)
    if not groups:
        return np.arange(count, dtype=np.int32), np.arange(count)
    from scipy.sparse import coo_array, csgraph  # slow to import

    ends = np.concatenate([(group[:-1], group[1:]) for group in groups], axis=1)
    links = coo_array((np.ones(ends.shape[1]), tuple(ends)), (count, count))
    components = csgraph.connected_components(links, directed=False)[1]
    firsts = np.unique(components, return_index=True)[1]
    leaders, merged = np.unique(firsts[components], return_inverse=True)
    return merged.astype(np.int32), leaders
