"""The first answer, which needs no kernel."""

from bisect import bisect_left

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.model.problem import Problem


def even_partition(problem: Problem) -> Int32s | None:
    """Return the vertices dealt out in order, as evenly as the limits allow, if that is valid."""
    if problem.features - {"min_size", "unequal limits"}:
        return None

    def filled_to(level: int) -> Int64s:
        return np.clip(level, problem.min_size, problem.max_size)

    levels = range(problem.vertices + 1)
    level = bisect_left(levels, problem.vertices, key=lambda level: int(filled_to(level).sum()))
    loads = filled_to(level - 1)
    loads[np.flatnonzero(filled_to(level) > loads)[: problem.vertices - loads.sum()]] += 1
    return np.repeat(np.arange(problem.parts, dtype=np.int32), loads)
