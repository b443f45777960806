"""The counting bound: a part has room for only so many neighbours of a hub."""

import numpy as np

from covercut.base.arrays import Int64s
from covercut.cover.skeleton import Skeleton
from covercut.model.problem import Problem


def most_kept(problem: Problem, skeleton: Skeleton) -> int:
    """Return a bound on the weight that a partition keeps."""
    if not problem.admits("counting bound"):
        return problem.worst
    charges = skeleton.charges
    if problem.zones is not None:
        return int(charges.most_kept.sum())
    seats = np.searchsorted(np.cumsum(np.sort(problem.sizes)), problem.max_size, "right")
    heaviest = np.sort(problem.weights)[::-1][: _most_kept_edges(charges.degrees, seats)]
    return min(int(charges.most_kept.sum()), int(heaviest.sum()))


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
