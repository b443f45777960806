"""Lists of neighbours, in which every edge stands at both its ends."""

import secrets
from collections import Counter

import numpy as np

from covercut.base.arrays import Floats, Int32s, Int64s, ranks

_BLOCK = 1 << 15  # arcs hashed at a time, so that the temporaries stay in the cache


def first_unmirrored(sources: Int32s, targets: Int32s, weights: Floats | None) -> int | None:
    """Return an arc that lacks a reverse arc of equal weight, or None if there is none."""
    if weights is not None and weights.dtype == object:
        weights = ranks(weights)[1].astype(float)
    # Sums of randomly keyed hashes compare the two multisets without sorting.
    key = np.uint64(secrets.randbits(64) | 1)
    balance = 0
    for start in range(0, len(sources), _BLOCK):
        block = slice(start, start + _BLOCK)
        part = None if weights is None else weights[block]
        balance += int(_imbalance(sources[block], targets[block], part, key).sum())
    if balance % 2**64 == 0:
        return None
    by_vertex = np.zeros(max(sources.max(), targets.max()) + 1, np.uint64)
    np.add.at(by_vertex, np.minimum(sources, targets), _imbalance(sources, targets, weights, key))
    arcs = np.flatnonzero(np.minimum(sources, targets) == np.flatnonzero(by_vertex)[0])
    values = np.ones(len(arcs)) if weights is None else weights[arcs]
    triples = list(
        zip(sources[arcs].tolist(), targets[arcs].tolist(), values.tolist(), strict=True)
    )
    counts = Counter(triples)
    return next(
        int(arc)
        for arc, (source, target, weight) in zip(arcs, triples, strict=True)
        if counts[source, target, weight] > counts[target, source, weight]
    )


def neighbour_lists(count: int, sources: Int32s, targets: Int32s) -> tuple[Int64s, Int32s, Int64s]:
    """Return where each vertex's list starts, the neighbours in order, and each one's edge."""
    owners, others = np.concatenate((sources, targets)), np.concatenate((targets, sources))
    order = np.argsort((owners.astype(np.int64) << 32) | others)
    starts = np.concatenate(([0], np.cumsum(np.bincount(owners, minlength=count))))
    return starts, others[order], order % max(len(sources), 1)


def _imbalance(
    sources: Int32s, targets: Int32s, weights: Floats | None, key: np.uint64
) -> np.ndarray:
    """Return a hash for each arc that is minus the hash of its reverse."""
    hashes = np.minimum(sources, targets).astype(np.uint64) << np.uint64(32)
    hashes |= np.maximum(sources, targets).astype(np.uint64)
    for salt in (key, key if weights is None else weights.view(np.uint64), key):
        hashes ^= salt
        hashes *= key
        hashes ^= hashes >> np.uint64(29)
    hashes *= np.sign(targets - sources).astype(np.uint64)
    return hashes
