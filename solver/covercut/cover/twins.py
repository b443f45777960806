"""Finding the vertices that have equal sizes and equal weighted neighbourhoods."""

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.base.compiling import kernel
from covercut.graphs.adjacency import Adjacency

_MIX = np.uint64(0x9E3779B97F4A7C15)


@kernel
def _classify(
    rows: Adjacency, sizes: Int64s, table: Int32s, classes: Int32s, firsts: Int32s
) -> int:
    indptr, indices, weights = rows
    count = 0
    for row in range(len(sizes)):
        start, length = indptr[row], indptr[row + 1] - indptr[row]
        code = np.uint64(sizes[row]) * _MIX
        for entry in range(start, start + length):
            code = ((code ^ (code >> np.uint64(29))) + np.uint64(indices[entry])) * _MIX
            code = ((code ^ (code >> np.uint64(29))) + np.uint64(weights[entry])) * _MIX
        slot = np.int64(code >> np.uint64(32)) & (len(table) - 1)
        while table[slot] >= 0:
            other = firsts[table[slot]]
            same = sizes[other] == sizes[row] and indptr[other + 1] - indptr[other] == length
            shift, entry = indptr[other] - start, start
            while same and entry < start + length:
                same = (
                    indices[entry] == indices[entry + shift]
                    and weights[entry] == weights[entry + shift]
                )
                entry += 1
            if same:
                break
            slot = (slot + 1) & (len(table) - 1)
        if table[slot] < 0:
            table[slot], firsts[count] = count, row
            count += 1
        classes[row] = table[slot]
    return count


def merge_twins(rows: Adjacency, sizes: Int64s) -> tuple[Adjacency, Int32s, Int32s]:
    """Merge equal rows, whose entries must ascend.

    Returns the distinct rows, the class of each given row, and the first row of each class.
    """
    table = np.full(2 << len(sizes).bit_length(), -1, np.int32)
    classes, firsts = np.empty(len(sizes), np.int32), np.empty(len(sizes), np.int32)
    firsts = firsts[: _classify(rows, sizes, table, classes, firsts)]
    lengths = np.diff(rows.indptr)
    is_first = np.zeros(len(sizes), bool)
    is_first[firsts] = True
    kept = np.repeat(is_first, lengths)
    indptr = np.concatenate([[0], np.cumsum(lengths[firsts])])
    return Adjacency(indptr, rows.indices[kept], rows.weights[kept]), classes, firsts
