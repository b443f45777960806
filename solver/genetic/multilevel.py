"""Annealing whole clusters of vertices, from the coarsest to the finest."""

import numpy as np

from solver.adjacency import Adjacency, group_by_row
from solver.arrays import Int32s, Int64s
from solver.genetic.coarsening import cluster, contract
from solver.genetic.cooling import cool, start_annealing
from solver.genetic.founding import grown
from solver.genetic.terrain import Dice, Terrain
from solver.problem import FREE

_ROUNDS = 2
_LEAST_SHRINKING = 0.85
_GROWTH = (4, 8, 64)  # of the mean size from one level to the next, at most
_CLUSTERS_IN_A_PART = (2, 4, 8, 16)
_HEAT = 0.3
_FOUNDING_HEAT = 1.0
COARSENING_SWEEPS = 12  # what all the clustering and contracting costs


def anneal_clusters(
    terrain: Terrain, parts: Int32s | None, mate: Int32s | None, work: float, dice: Dice
) -> Int32s:
    """Return a partition that is nearly valid, improved at every level but the finest.

    No cluster spans an edge that `parts` or `mate` cuts, so the search can take either's side of
    any difference (as in Sanders and Schulz's KaFFPaE). Without `parts` it starts afresh.
    """
    kinds = np.zeros(terrain.vertices, np.int64)
    for guide in (parts, mate):
        if guide is not None:
            kinds = kinds * terrain.parts + guide
    share = min(int(terrain.level.max_size.max()), terrain.total_size)
    largest = share // int(dice.numpy.choice(_CLUSTERS_IN_A_PART))
    growth = int(dice.numpy.choice(_GROWTH))

    levels: list[tuple[Terrain, Int32s]] = []
    while terrain.vertices > 4 * terrain.parts:
        clusters = find_clusters(
            terrain, kinds, min(largest, int(growth * terrain.mean_size)), dice
        )
        count = int(clusters.max()) + 1
        if count > _LEAST_SHRINKING * terrain.vertices:
            break
        sample = np.empty(count, np.int32)
        sample[clusters] = np.arange(terrain.vertices)
        terrain, kinds = contracted(terrain, clusters), kinds[sample]
        parts = None if parts is None else parts[sample]
        levels.append((terrain, clusters))

    heat = _HEAT
    if parts is None:
        parts, heat = grown(terrain, int(dice.numpy.integers(terrain.vertices))), _FOUNDING_HEAT
    for coarse, clusters in reversed(levels):
        length = min(work / len(levels), 2000 * coarse.sweep_work)
        annealing = start_annealing(coarse, parts, heat, length)
        cool(coarse, annealing, annealing.length, dice, exact=False)
        parts, heat = annealing.parts[clusters], _HEAT
    return parts


def find_clusters(terrain: Terrain, kinds: Int64s, largest: int, dice: Dice) -> Int32s:
    """Return the cluster of each vertex, from 0. No two with a pin or a conflict share one."""
    level, count = terrain.level, terrain.vertices
    movable = (level.pins == FREE) & (np.diff(level.rival_indptr) == 0)
    order = dice.numpy.permutation(np.flatnonzero(movable).astype(np.int32))
    clusters, loads = np.arange(count, dtype=np.int32), level.sizes.copy()
    links, seen = np.zeros(count, np.int64), np.empty(count + 1, np.int32)
    for _ in range(_ROUNDS):
        cluster(level, order, kinds, largest, clusters, loads, links, seen, dice.state)
    used = np.zeros(count, np.int32)
    used[clusters] = 1
    return (np.cumsum(used, dtype=np.int32) - 1)[clusters]


def contracted(terrain: Terrain, clusters: Int32s) -> Terrain:
    level, count = terrain.level, int(clusters.max()) + 1
    members = group_by_row(count, clusters, np.arange(len(clusters), dtype=np.int32), level.sizes)
    indptr = np.zeros(count + 1, np.int64)
    edges = Adjacency(indptr, np.empty_like(level.indices), np.empty_like(level.weights))
    links, seen = np.zeros(count, np.int64), np.empty(count + 1, np.int32)
    contract(level, clusters, members, links, seen, edges)
    pins, pinned = np.full(count, FREE, np.int32), np.flatnonzero(level.pins != FREE)
    pins[clusters[pinned]] = level.pins[pinned]
    return Terrain.build(
        Adjacency(indptr, edges.indices[: indptr[-1]], edges.weights[: indptr[-1]]),
        np.bincount(clusters, level.sizes, count).astype(np.int64),
        pins,
        clusters[terrain.conflicts],
        level.min_size,
        level.max_size,
    )
