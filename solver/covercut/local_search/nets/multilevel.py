"""One cycle of multilevel search: coarsen, partition, and refine on the way back."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s, Int64s, joint_ranks
from covercut.base.randomness import RandomStreams
from covercut.local_search.cooling import prepare
from covercut.local_search.initial import dealt, grown
from covercut.local_search.multilevel import by_cluster
from covercut.local_search.nets.coarsening import Clustering, join_clusters
from covercut.local_search.nets.level import NetLevel
from covercut.local_search.nets.refinement import CALL_WORK, refine
from covercut.model.problem import FREE

# Each cycle draws one of each, so that cycles differ and no kind of hypergraph is ill served.
_CLUSTERS_IN_A_PART = (3, 6, 12, 25, 50, 100)  # on the coarsest level
_SHRINKINGS = (0.35, 0.5, 0.6)  # the share of the vertices that a level keeps, at least
_THRIFTS = (0.1, 0.5, 2.0)  # how strongly small clusters are favoured
_SPREADS = (0.0, 0.3, 0.7)  # of the logarithm of a random factor on each net's affinity
_NOISES = (0.01, 0.1, 0.3)
_TOLERANCES = (0.0, 0.1, 0.25, 0.5)  # of a coarse level's breach: typical clusters for each part

_LEAST_SHRINKING = 0.9  # a level that keeps a larger share of the vertices is not worth its cost
_MOST_TRIES, _TRYING_SWEEPS = 12, 12  # of initial partitions; their work is in sweeps of the finest
_STARTS = ("breadth first", "pile", "dealt", "pile")  # in turn; the first suits many parts best
_MOST_COARSE = 400  # clusters, unless the parts are many; on more, initial partitions are poor
_TINY_VERTICES, _IDLE_PASSES = 100, (2, 12)  # on a tiny problem, passes cost less than a new cycle
_VERTICES_IN_A_CALL = 50_000  # nothing can stop a kernel
_LEVEL_WORK = 40_000  # steps charged for the Python that builds a level


class _Rating(NamedTuple):
    exponent: float
    spread: float
    noise: float
    thrift: float


class Cycle:
    """The levels of one cycle, and the work that it has taken.

    No cluster spans a border of one of the `guides`. With two parents as guides, the search can
    take either's side of any difference, as in Andre, Schlag and Schulz's KaHyPar-E. A net
    draws its pins together by its weight, over the number of its other pins to the `exponent`.
    """

    def __init__(
        self, finest: NetLevel, guides: list[Int32s], rng: RandomStreams, exponent: float = 1.0
    ) -> None:
        self._rng, self._levels, self.work = rng, [finest], 0
        self._clusters: list[Int32s] = []  # of the vertices of each level but the coarsest
        self._tolerance = self._draw(_TOLERANCES)
        self._coarsen(guides, exponent)

    def improved(self, guide: Int32s) -> Int32s:
        """Return a partition that is nearly valid, from one of the guides."""
        parts = guide.copy()
        for clusters in self._clusters:
            parts = by_cluster(parts, clusters)
        return self._uncoarsened(parts)

    def founded(self) -> Int32s:
        """Return a partition that is nearly valid, from the best of some new coarse ones."""
        coarsest, rng = self._levels[-1], self._rng
        tries: list[tuple[tuple[int, int], Int32s]] = []
        self._tolerance = max(self._tolerance, _TOLERANCES[1])
        end = self.work + _TRYING_SWEEPS * (self._levels[0].sweep_work + CALL_WORK)
        while len(tries) < _MOST_TRIES and self.work < end:
            parts = _initial(coarsest, _STARTS[len(tries) % len(_STARTS)], rng)
            if not coarsest.counts_parts and coarsest.level.parts > 2 and rng.numpy.random() < 0.5:
                # The cut gives no reason to gather a net that is in three parts.
                self._refine(replace(coarsest, counts_parts=True), parts)
            tries.append((self._refine(coarsest, parts), parts))
        return self._uncoarsened(min(tries, key=lambda each: each[0])[1])

    def _draw(self, choices: tuple[float, ...]) -> float:
        return choices[self._rng.numpy.integers(len(choices))]

    def _refine(self, level: NetLevel, parts: Int32s) -> tuple[int, int]:
        typical = level.level.mean_size * (level is not self._levels[0])
        tolerance = int(self._tolerance * typical * level.level.parts)
        is_tiny = level is self._levels[0] and level.level.vertices <= _TINY_VERTICES
        breach, cost, work = refine(level, parts, self._rng, tolerance, _IDLE_PASSES[is_tiny])
        self.work += work
        return breach, cost

    def _uncoarsened(self, parts: Int32s) -> Int32s:
        self._refine(self._levels[-1], parts)
        for level, clusters in zip(self._levels[-2::-1], self._clusters[::-1], strict=True):
            parts = parts[clusters]
            self._refine(level, parts)
        return parts

    def _coarsen(self, guides: list[Int32s], exponent: float) -> None:
        level, finest = self._levels[0], self._levels[0].level
        traits = [*guides, *([] if finest.allowed is None else [finest.allowed.lists])]
        traits += [] if finest.moves is None else [finest.moves.main_homes(finest.vertices)]
        kinds = joint_ranks(traits) if traits else np.zeros(finest.vertices, np.int64)
        is_bound = (finest.pins != FREE) | (np.diff(finest.arrays.rivals.indptr) > 0)
        kinds[is_bound] = -1 - np.flatnonzero(is_bound)  # each stays alone
        spare = 2 if finest.vertices <= _TINY_VERTICES else 1 / 4  # a tiny one may go uncoarsened
        most = max(_MOST_COARSE / finest.parts, _CLUSTERS_IN_A_PART[2])
        most = max(_CLUSTERS_IN_A_PART[0], min(most, spare * finest.vertices / finest.parts))
        count = self._draw(tuple(each for each in _CLUSTERS_IN_A_PART if each <= most))
        share = min(int(finest.arrays.max_size[0].max()), finest.total_size)
        largest, fewest = max(1, int(min(share / 2, 3 * share / count))), int(count * finest.parts)
        shrinking = self._draw(_SHRINKINGS)
        style = _Rating(exponent, *map(self._draw, (_SPREADS, _NOISES, _THRIFTS)))
        while (vertices := level.level.vertices) > fewest:
            joins = vertices - max(fewest, int(shrinking * vertices))
            clusters = self._find_clusters(level, kinds, largest, joins, style)
            if clusters.max() + 1 > _LEAST_SHRINKING * vertices:
                break
            self.work += 6 * (len(level.nets.pins) + vertices) + _LEVEL_WORK
            level, kinds = level.contracted(clusters, self._rng.numpy), by_cluster(kinds, clusters)
            self._levels.append(level)
            self._clusters.append(clusters)

    def _find_clusters(
        self, level: NetLevel, kinds: Int64s, largest: int, joins: int, style: _Rating
    ) -> Int32s:
        """Return the cluster of each vertex, from 0."""
        count, rng = level.level.vertices, self._rng
        affinities = level.nets.weights / (level.nets.lengths - 1) ** style.exponent
        if style.spread:
            affinities *= rng.numpy.lognormal(0, style.spread, len(affinities))
        state = Clustering(
            affinities=affinities,
            clusters=np.arange(count, dtype=np.int32),
            kinds=kinds,
            loads=level.level.arrays.sizes[0].copy(),
            members=np.ones(count, np.int32),
            ratings=np.zeros(count),
            seen=np.empty(count + 1, np.int32),
            largest=largest,
            noise=style.noise,
            thrift=style.thrift / level.level.mean_size,
        )
        order = rng.numpy.permutation(state.clusters)
        for start in range(0, count, _VERTICES_IN_A_CALL):
            some = order[start : start + _VERTICES_IN_A_CALL]
            joins, work = join_clusters(level.arrays, state, some, joins, rng.state)
            self.work += 2 * int(work)
        return (np.cumsum(state.members > 0, dtype=np.int32) - 1)[state.clusters]


def _initial(net_level: NetLevel, start: str, rng: RandomStreams) -> Int32s:
    """Return a partition to refine. From a pile in one part, FM grows the others greedily."""
    level = net_level.level
    if start == "breadth first" or level.moves is not None:
        parts = grown(net_level.with_paths().level, int(rng.numpy.integers(level.vertices)))
    else:
        parts = dealt(level, rng)
        if start == "pile":
            is_free = (level.pins == FREE) & (np.diff(level.arrays.rivals.indptr) == 0)
            seeds = rng.numpy.integers(level.vertices, size=rng.numpy.choice([1, level.parts]))
            is_free[seeds] = False
            parts[is_free & ~level.is_restricted] = rng.numpy.integers(level.parts)
    prepare(level, parts, rng)
    return parts
