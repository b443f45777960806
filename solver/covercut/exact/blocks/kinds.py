"""Parts of one kind take the same blocks."""

import numpy as np

from covercut.base.arrays import Int64s, joint_ranks
from covercut.cover.skeleton import Skeleton
from covercut.model.problem import FREE, Problem


def kinds_of_parts(
    parts: Problem | Skeleton, total: int, marks: Int64s | int = 0
) -> tuple[Int64s, Int64s, Int64s]:
    """Return the least and the most size of each kind, and the kind of each part.

    Parts with different `marks` are of different kinds.
    """
    most = np.minimum(parts.max_size, total)
    # What the other parts cannot hold, this one must.
    spare = max(-1, min(sum(most.tolist()) - total, total))
    # Limits that rounding made equal may truly differ.
    classes = parts.part_classes * (parts.unrounded is not None) + len(most) * marks
    limits = np.stack([np.maximum(parts.min_size, most - spare), most, classes], axis=1)
    limits, kinds = np.unique(limits, axis=0, return_inverse=True)
    return limits[:, 0], limits[:, 1], kinds.ravel().astype(np.int64)


def kinds_of_problem(problem: Problem) -> tuple[Int64s, Int64s, Int64s]:
    """A part that has a pinned vertex is a kind of its own."""
    marks, pins = np.zeros(problem.parts, np.int64), problem.pins[problem.pins != FREE]
    marks[pins] = 1 + pins
    if problem.has_side_constraints:
        marks = joint_ranks([marks, problem.part_classes])
    return kinds_of_parts(problem, int(problem.sizes.sum()), marks)
