"""Making each part one connected piece, whatever that does to the loads."""

import numpy as np

from covercut.base.arrays import Bools, Floats, Int32s, Int64s, sums_by
from covercut.base.randomness import RandomStreams
from covercut.local_search.connectivity import flood
from covercut.local_search.level import Level
from covercut.model.conflicts import Conflicts
from covercut.model.links import component_roots

_ROUNDS = 10  # of mending and checking, before the partition is given up as disconnected
_MOST_PATHS = 20  # in a round
_NONE = -1


def join_pieces(level: Level, parts: Int32s, rng: RandomStreams) -> bool:
    """Change `parts`, whose pins and allowed parts hold; tell whether all are then connected.

    Each part keeps its main piece, and the neighbours take over the others. What none may take is
    joined to its main piece by a path.
    """
    joining = _Joining(level, parts, rng.numpy)
    return any(joining.improve() for _ in range(_ROUNDS))


class _Joining:
    def __init__(self, level: Level, parts: Int32s, random: np.random.Generator) -> None:
        assert level.links is not None
        self._level, self._parts, self._random, self._links = level, parts, random, level.links
        self._is_anchor: Bools = (level.is_scattered | (level.pins >= 0))[level.links.owners]
        self._is_fixed = self._is_anchor.copy()  # and the seeds and paths so far
        self._has_rivals: Bools = np.diff(level.arrays.rivals.indptr)[level.links.owners] > 0
        self._is_choosy = self._has_rivals | level.is_restricted[level.links.owners]
        self._sizes = np.zeros(len(self._is_fixed), np.int64)
        self._sizes[: level.vertices] = level.arrays.sizes[0]

    def improve(self) -> bool:
        """Make a round of changes, unless there is nothing to mend; tell if that is so."""
        level = self._level
        if level.zones is not None and level.apart_zones is not None:
            self._separate_rivals(level.apart_zones, level.zones.zones)
        self._separate_rivals(level.conflicts, np.arange(level.parts, dtype=np.int32))
        sources, targets, owners = self._links
        parts = self._parts[owners]
        inside = parts[sources] == parts[targets]
        pieces = component_roots(len(owners), sources[inside], targets[inside])
        mains = self._main_pieces(pieces, parts)
        is_main = mains[parts] == pieces
        if self._reseed(mains, is_main):
            parts = self._parts[owners]
        elif is_main.all():
            return True
        is_loose = ~is_main & ~self._is_fixed
        border = is_main[sources] != is_main[targets]
        shore = np.unique(np.where(is_main[sources], sources, targets)[border])
        flood(self._level.arrays, self._level.linking(), self._parts, is_loose, shore)
        if len(left := np.flatnonzero(~is_main & (is_loose | self._is_fixed))):
            is_bound = self._is_fixed[left] | self._is_choosy[left]
            left = self._random.permutation(left[is_bound] if is_bound.any() else left)
            for node in left[np.unique(pieces[left], return_index=True)[1]][:_MOST_PATHS].tolist():
                self._lay_path(node, is_main & (parts == parts[node]))
        return False

    def _separate_rivals(self, conflicts: Conflicts, regions: Int32s) -> None:
        """Move vertices in conflict to the nearest other region, which border moves may not reach.

        The region of a part is its zone, or the part itself.
        """
        parts, owners = self._parts, self._links.owners
        if conflicts.are_met_by(regions[parts]):
            return
        groups, members = conflicts.owners, conflicts.members
        _, places, counts = np.unique(
            groups << 32 | regions[parts[members]], return_inverse=True, return_counts=True
        )
        clashing = members[(counts[places] > 1) & (self._level.pins[members] < 0)]
        for vertex in self._random.permutation(clashing)[:_MOST_PATHS].tolist():
            rivals = members[np.isin(groups, groups[members == vertex]) & (members != vertex)]
            if regions[parts[vertex]] in regions[parts[rivals]]:
                distances = self._search_from(vertex, np.ones(len(owners), bool))[0]
                is_open = ~np.isin(regions[parts[owners]], regions[parts[rivals]])
                if (allowed := self._level.allowed) is not None:
                    is_open &= allowed.permits(parts[owners], np.array([vertex]))
                if is_open.any():
                    parts[vertex] = parts[owners[is_open][distances[is_open].argmin()]]

    def _main_pieces(self, pieces: Int32s, parts: Int32s) -> Int64s:
        """Return each part's largest piece, or the largest of those that cannot leave it."""
        roots = np.flatnonzero(pieces == np.arange(len(pieces)))
        sizes, anchors = (np.bincount(pieces, x)[roots] for x in (self._sizes + 1, self._is_fixed))
        roots = roots[np.lexsort((sizes, anchors > 0))]
        mains = np.full(self._level.parts, _NONE)
        mains[parts[roots]] = roots
        return mains

    def _reseed(self, mains: Int64s, is_main: Bools) -> bool:
        """Start spare parts afresh in the graph's components that lack room; tell if any did."""
        level, components = self._level, self._level.components
        count, limits = int(components.max()) + 1, level.arrays.max_size[0] + 0.5
        homes = np.where(mains == _NONE, count, components[mains])  # empty parts come last
        room = np.bincount(homes, limits, count + 1) - sums_by(components, self._sizes, count + 1)
        is_needed = (level.arrays.min_size > 0).any(axis=0) | (room[:-1].min() <= 0)
        if not (is_needed & (mains == _NONE)).any() and room[:-1].min() > 0:
            return False
        anchored, has_changed = self._parts[self._links.owners[self._is_fixed]], False
        for part in np.argsort(homes != count, kind="stable").tolist():
            needy, home = int(room[:-1].argmin()), homes[part]
            is_spare = home == count or room[home] > limits[part]
            is_wanted = room[needy] <= 0 or (home == count and level.arrays.min_size[:, part].any())
            if not (is_spare and is_wanted) or part in anchored:
                continue
            is_open = (components == needy) & ~self._is_fixed & self._permits(part)
            if len(seeds := np.flatnonzero(is_open)):
                seed, has_changed = self._random.choice(seeds), True
                is_main &= self._parts[self._links.owners] != part
                self._parts[seed], is_main[seed], self._is_fixed[seed] = part, True, True
                room[needy], room[home] = room[needy] + limits[part], room[home] - limits[part]
        return has_changed

    def _lay_path(self, node: int, is_goal: Bools) -> None:
        """Give the node's part a short random path to the goal, across others if need be."""
        owners = self._links.owners
        parts, part = self._parts[owners], int(self._parts[owners[node]])
        is_free = ~self._has_rivals & self._permits(part)
        for is_closed in (self._is_fixed, self._is_anchor):
            distances, previous = self._search_from(node, (parts == part) | (is_free & ~is_closed))
            distances[~is_goal | (parts != part)] = np.inf
            if np.isfinite(distances.min()):
                break
        step = int(distances.argmin()) if np.isfinite(distances.min()) else _NONE
        while step >= 0:
            self._parts[owners[step]], self._is_fixed[step], step = part, True, previous[step]

    def _search_from(self, node: int, is_open: Bools) -> tuple[Floats, Int32s]:
        """Return the distances and predecessors, by random lengths that favour the node's part."""
        from scipy.sparse import coo_array, csgraph  # slow to import

        sources, targets, owners = self._links
        usable, parts = is_open[sources] & is_open[targets], self._parts[owners]
        lengths = (parts[sources] != parts[node]) + self._random.random(len(sources)) + 1e-3
        graph = coo_array((lengths[usable], (sources[usable], targets[usable])), (len(parts),) * 2)
        return csgraph.dijkstra(graph, False, node, return_predecessors=True)

    def _permits(self, part: int) -> Bools | bool:
        allowed = self._level.allowed
        return allowed is None or allowed.permits(part)[self._links.owners]
