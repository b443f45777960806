"""Charging each edge to one hub, the earlier if both ends are hubs."""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int64s
from covercut.graphs.adjacency import Adjacency, row_of_entries


class Charges(NamedTuple):
    degrees: Int64s  # by hub: how many edges are charged to it
    most_kept: Int64s  # a bound on the weight of them that it keeps


def charge_edges(
    inner: Adjacency, twin_edges: Adjacency, twins: Int64s, companions: Int64s
) -> Charges:
    """A hub keeps at most its heaviest edges, one for each of the `companions` that fit by it."""
    earlier = inner.indices < row_of_entries(inner)
    hubs = np.concatenate([inner.indices[earlier], twin_edges.indices])
    weights = np.concatenate([inner.weights[earlier], twin_edges.weights])
    counts = np.concatenate([np.ones(earlier.sum(), np.int64), twins[row_of_entries(twin_edges)]])
    degrees = np.bincount(hubs, counts, len(companions)).astype(np.int64)
    if len(weights) and weights.min() == weights.max():
        return Charges(degrees, np.minimum(degrees, companions) * weights[0])
    order = np.lexsort((-weights, hubs)) if (degrees > companions).any() else np.argsort(hubs)
    hubs, weights, counts = hubs[order], weights[order], counts[order]
    heavier = np.cumsum(counts) - counts - (np.cumsum(degrees) - degrees)[hubs]
    kept = np.clip(companions[hubs] - heavier, 0, counts) * weights
    return Charges(degrees, np.bincount(hubs, kept, len(degrees)).astype(np.int64))
