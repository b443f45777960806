"""Bounds from counting: a part has room for only so many neighbours of a hub.

Each edge is charged to one hub, the earlier if both ends are hubs.
"""

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.cover.skeleton import Skeleton
from covercut.graphs.adjacency import row_of_entries
from covercut.model.problem import Problem


def counting_bounds(problem: Problem, skeleton: Skeleton) -> tuple[Int64s, int]:
    """Return a bound on the kept weight that is charged to each hub, and one on all of it."""
    hubs, weights, counts = _charged_edges(skeleton)
    degrees = np.bincount(hubs, counts, len(skeleton.hubs)).astype(np.int64)
    smallest_first = np.cumsum(np.sort(problem.sizes))
    companions = np.searchsorted(
        smallest_first, problem.max_size.max() - skeleton.hub_sizes, "right"
    )

    # A hub keeps at most its heaviest edges, one for each vertex that fits beside it.
    if len(weights) and weights.min() == weights.max():
        charges = np.minimum(degrees, companions) * weights[0]
    else:
        order = np.lexsort((-weights, hubs)) if (degrees > companions).any() else np.argsort(hubs)
        hubs, weights, counts = hubs[order], weights[order], counts[order]
        heavier = np.cumsum(counts) - counts - (np.cumsum(degrees) - degrees)[hubs]
        kept = np.clip(companions[hubs] - heavier, 0, counts) * weights
        charges = np.bincount(hubs, kept, len(degrees)).astype(np.int64)

    seats = np.searchsorted(smallest_first, problem.max_size, "right")
    heaviest = np.sort(problem.weights)[::-1][: _most_kept_edges(degrees, seats)]
    return charges, min(int(charges.sum()), int(heaviest.sum()))


def _charged_edges(skeleton: Skeleton) -> tuple[Int32s, Int64s, Int64s]:
    """Return the hub, the weight and the number of each kind of edge."""
    inner, rows = skeleton.hub_edges, skeleton.rows
    earlier = inner.indices < row_of_entries(inner)
    return (
        np.concatenate([inner.indices[earlier], rows.indices]),
        np.concatenate([inner.weights[earlier], rows.weights]),
        np.concatenate(
            [np.ones(earlier.sum(), np.int64), skeleton.row_counts[row_of_entries(rows)]]
        ),
    )


def _most_kept_edges(degrees: Int64s, seats: Int64s) -> int:
    """The s-th hub of a part of m vertices keeps at most m - s of the edges charged to it.

    At best the hubs get the largest such allowances, and the most edges meet the largest one.
    """
    hubs = len(degrees)
    low, high = 0, int(seats.max())
    while low < high:  # find the smallest allowance that is among the largest
        middle = (low + high + 1) // 2
        enough = np.maximum(seats - middle, 0).sum() >= hubs
        low, high = (middle, high) if enough else (low, middle - 1)
    larger = [np.arange(low + 1, count) for count in seats[seats > low + 1]]
    allowances = np.sort(np.concatenate([np.full(hubs, low), *larger]))[::-1][:hubs]
    return int(np.minimum(np.sort(degrees)[::-1], allowances).sum())
