"""Conflicts as kernels see them."""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.base.compiling import borrowing
from covercut.model.conflicts import Conflicts


class Rivals(NamedTuple):
    """Vertex v's groups are spans[indptr[v]:indptr[v + 1]]: their starts and ends in `members`."""

    indptr: Int64s
    spans: Int64s
    members: Int32s


def rivals_of(conflicts: Conflicts, vertices: int) -> Rivals:
    starts, members = conflicts
    if not len(members):
        return Rivals(np.zeros(vertices + 1, np.int64), np.zeros((0, 2), np.int64), members.copy())
    groups = conflicts.owners[np.argsort(members, kind="stable")]
    indptr = np.append(0, np.bincount(members, minlength=vertices).cumsum())
    return Rivals(indptr, np.stack([starts[groups], starts[groups + 1]], axis=1), members.copy())


@borrowing
def count_rivals(rivals: Rivals, parts: Int32s | Int64s, vertex: int, part: int, below: int) -> int:
    """Count the vertex's rivals in `part` with numbers under `below`, once for each group."""
    count = 0
    for span in range(rivals.indptr[vertex], rivals.indptr[vertex + 1]):
        for entry in range(rivals.spans[span, 0], rivals.spans[span, 1]):
            other = rivals.members[entry]
            if other >= below:
                break
            count += other != vertex and parts[other] == part
    return count
