"""Adjacency arrays, for kernels."""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.base.compiling import kernel
from covercut.graphs.nets import Nets


class Adjacency(NamedTuple):
    """Row v is indices[indptr[v]:indptr[v + 1]], with the matching weights."""

    indptr: Int64s
    indices: Int32s
    weights: Int64s


@kernel
def _group(rows: Int32s, columns: Int32s, weights: Int64s, grouped: Adjacency) -> None:
    indptr = grouped.indptr
    for entry in range(len(rows)):
        indptr[rows[entry]] += 1
    for row in range(1, len(indptr)):
        indptr[row] += indptr[row - 1]
    for entry in range(len(rows) - 1, -1, -1):
        indptr[rows[entry]] -= 1
        grouped.indices[indptr[rows[entry]]] = columns[entry]
        grouped.weights[indptr[rows[entry]]] = weights[entry]


def group_by_row(count: int, rows: Int32s, columns: Int32s, weights: Int64s) -> Adjacency:
    """Return the entries as `count` rows, each in the order given."""
    grouped = Adjacency(
        np.zeros(count + 1, np.int64), np.empty(len(rows), np.int32), np.empty(len(rows), np.int64)
    )
    _group(
        np.require(rows, np.int32, ["C", "W"]),
        np.require(columns, np.int32, ["C", "W"]),
        np.require(weights, np.int64, ["C", "W"]),
        grouped,
    )
    return grouped


def both_ways(count: int, sources: Int32s, targets: Int32s, weights: Int64s) -> Adjacency:
    """Return the adjacency of an undirected graph; rows ascend if the edges are sorted."""
    rows, columns = np.concatenate([targets, sources]), np.concatenate([sources, targets])
    return group_by_row(count, rows, columns, np.concatenate([weights, weights]))


def nets_by_vertex(nets: Nets, vertices: int) -> Adjacency:
    """Return the nets of each vertex in ascending order, with their whole weights."""
    owners = nets.owners.astype(np.int32)
    return group_by_row(vertices, nets.pins, owners, nets.weights[owners])


def row_of_entries(adjacency: Adjacency) -> Int32s:
    lengths = np.diff(adjacency.indptr)
    return np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)


def transpose(adjacency: Adjacency, columns: int) -> Adjacency:
    """Return the entries by column; each new row ascends."""
    return group_by_row(columns, adjacency.indices, row_of_entries(adjacency), adjacency.weights)
