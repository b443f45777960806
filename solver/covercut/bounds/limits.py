"""The limits on the first resource, as the bounds use them."""

import numpy as np

from covercut.model.problem import Problem
from covercut.model.sizes import Sizes


def tightened(sizes: Sizes) -> Sizes:
    """Return the limits that follow from the others: a part holds what the rest cannot."""
    total = int(sizes.sizes.sum())
    least, most = (np.minimum(limits, total).tolist() for limits in sizes[1:])
    spare, owed = sum(most) - total, total - sum(least)
    return Sizes(
        sizes.sizes,
        np.array([max(low, high - spare) for low, high in zip(least, most, strict=True)]),
        np.array([min(high, low + owed) for low, high in zip(least, most, strict=True)]),
    )


def short_sizes(problem: Problem, largest_total: int) -> Sizes:
    """Return tight limits, in units so coarse that the sizes total at most `largest_total`."""
    grain = max(1, -(-int(problem.sizes.sum()) // largest_total))
    return tightened(tightened(problem.all_resources[0]).coarsened(grain, problem.vertices))
