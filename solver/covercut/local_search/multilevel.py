"""Annealing whole clusters of vertices, from the coarsest to the finest."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from covercut.base.arrays import Int32s, Int64s, joint_ranks
from covercut.base.randomness import RandomStreams
from covercut.graphs.adjacency import Adjacency, group_by_row
from covercut.local_search.coarsening import cluster, contract
from covercut.local_search.cooling import cool, start_annealing
from covercut.local_search.flow_refinement import refine
from covercut.local_search.initial import grown
from covercut.local_search.level import Level
from covercut.model.problem import FREE

_LEAST_SHRINKING = 0.85  # a level that keeps a larger share of the vertices is not worth its cost
_GROWTH = (2, 3, 4)  # of the mean size from one level to the next, at most
_CLUSTERS_IN_A_PART = (2, 4, 8, 16, 32, 64)  # at the coarsest; drawn at random, so searches differ
_FOUNDING_TEMPERATURE = 1.0  # in typical edge weights; for the coarsest level of a fresh start
_MOST_SWEEPS = 2000  # of annealing on one level, so that a tiny level does not use its whole share
_FLOW_SHARE = 0.25  # of the annealing's work, at most
COARSENING_SWEEPS = 12  # what all the clustering and contracting costs


def coarsen(
    level: Level, guides: list[Int32s], rng: RandomStreams, *, in_order: bool
) -> list[tuple[Level, Int32s]]:
    """Return ever coarser levels, each with the cluster of every vertex of the one before.

    No cluster spans an edge that one of the `guides` cuts. With two parents as guides, a search can
    take either's side of any difference, as in Sanders and Schulz's KaFFPaE.

    Parameters
    ----------
    in_order
        Visit the vertices in their own order and break ties alike. Where that order follows the
        graph's shape, as in most meshes, the clusters are then regular, and straight cuts survive.
    """
    kinds = np.zeros(level.vertices, np.int64)
    for guide in guides:
        kinds = kinds * level.parts + guide
    if level.allowed is not None:
        kinds = joint_ranks([kinds, level.allowed.lists])
    if level.moves is not None:
        kinds = joint_ranks([kinds, level.moves.main_homes(level.vertices)])
    share = min(int(level.arrays.max_size[0].max()), level.total_size)
    counts = _CLUSTERS_IN_A_PART[3:] if share > 1000 * level.mean_size else _CLUSTERS_IN_A_PART
    largest = share // int(rng.numpy.choice(counts))
    largest = max(largest, min(share // 2, int(4 * level.mean_size)))
    growth = int(rng.numpy.choice(_GROWTH[::2] if in_order else _GROWTH[1:]))
    levels = []
    while level.vertices > 4 * level.parts:
        limit = min(largest, math.ceil(growth * level.mean_size))
        clusters = _find_clusters(level, kinds, limit, rng, in_order)
        if clusters.max() + 1 > _LEAST_SHRINKING * level.vertices:
            if limit == largest:
                break
            growth *= 4  # vertices with a hub as their one neighbour need larger clusters
            continue
        level, kinds = contracted(level, clusters), by_cluster(kinds, clusters)
        levels.append((level, clusters))
    return levels


def anneal_clusters(
    levels: list[tuple[Level, Int32s]],
    parts: Int32s | None,
    temperature: float,
    work: float,
    rng: RandomStreams,
    *,
    flows: bool,
) -> Int32s:
    """Return a partition that is nearly valid, improved at every level but the finest.

    `parts` is one of the levels' guides; without it the search starts afresh. With `flows`, minimum
    cuts refine each level after its annealing.
    """
    coarsest, first_temperature = levels[-1][0], temperature
    if parts is None:
        start = int(rng.numpy.integers(coarsest.vertices))
        parts, first_temperature = grown(coarsest, start), _FOUNDING_TEMPERATURE
    else:
        for _, clusters in levels:
            parts = by_cluster(parts, clusters)
    for coarse, clusters in reversed(levels):
        length = min(work / len(levels), _MOST_SWEEPS * coarse.sweep_work)
        annealing = start_annealing(
            coarse, parts, first_temperature if coarse is coarsest else temperature, length
        )
        cool(coarse, annealing, annealing.length, rng, exact=False)
        if flows:
            refine(coarse, annealing.parts, _FLOW_SHARE * length, rng)
        parts = annealing.parts[clusters]
    return parts


def by_cluster(values: NDArray[Any], clusters: Int32s) -> NDArray[Any]:
    shared = np.empty(clusters.max() + 1, values.dtype)
    shared[clusters] = values
    return shared


def _find_clusters(
    level: Level, kinds: Int64s, largest: int, rng: RandomStreams, in_order: bool
) -> Int32s:
    """Return the cluster of each vertex, from 0. No two with a pin or a conflict share one."""
    arrays, count = level.arrays, level.vertices
    movable = (arrays.pins == FREE) & (np.diff(arrays.rivals.indptr) == 0)
    order, rounds, noise, thrift = np.flatnonzero(movable).astype(np.int32), 2, 0.0, 0.0
    if not in_order:
        rng.numpy.shuffle(order)
        rounds, noise, thrift = 3, 0.01, 1 / level.mean_size
    clusters, loads = np.arange(count, dtype=np.int32), arrays.sizes[0].copy()
    links, seen = np.zeros(count, np.int64), np.empty(count + 1, np.int32)
    for _ in range(rounds):
        cluster(
            arrays, order, kinds, largest, noise, thrift, clusters, loads, links, seen, rng.state
        )
    used = np.zeros(count, np.int32)
    used[clusters] = 1
    return (np.cumsum(used, dtype=np.int32) - 1)[clusters]


def contracted(level: Level, clusters: Int32s) -> Level:
    arrays, count = level.arrays, int(clusters.max()) + 1
    members = group_by_row(
        count, clusters, np.arange(len(clusters), dtype=np.int32), arrays.sizes[0]
    )
    indptr = np.zeros(count + 1, np.int64)
    edges = Adjacency(indptr, np.empty_like(arrays.indices), np.empty_like(arrays.weights))
    links, seen = np.zeros(count, np.int64), np.empty(count + 1, np.int32)
    contract(arrays, clusters, members, links, seen, edges)
    edges = Adjacency(indptr, edges.indices[: indptr[-1]], edges.weights[: indptr[-1]])
    return replace(with_clusters(level, clusters), edges=edges)


def with_clusters(level: Level, clusters: Int32s) -> Level:
    """Return the constraints of the clusters, as a level without edges."""
    arrays, count = level.arrays, int(clusters.max()) + 1
    pins, pinned = np.full(count, FREE, np.int32), np.flatnonzero(arrays.pins != FREE)
    pins[clusters[pinned]] = arrays.pins[pinned]
    sizes = np.array([np.bincount(clusters, line, count) for line in arrays.sizes], np.int64)
    allowed = level.allowed
    return Level(
        Adjacency(np.zeros(count + 1, np.int64), np.zeros(0, np.int32), np.zeros(0, np.int64)),
        level.resources._replace(sizes=sizes),
        pins,
        level.conflicts.renumbered(clusters),
        allowed and allowed._replace(lists=by_cluster(allowed.lists, clusters)),
        level.moves and level.moves.merged(clusters),
        zones=level.zones,
        apart_zones=level.apart_zones and level.apart_zones.renumbered(clusters),
    )
