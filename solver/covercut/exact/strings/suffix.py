"""The arrays for searching one suffix of the hubs."""

from functools import lru_cache
from math import lcm
from typing import NamedTuple

import numpy as np

from covercut.assignment.flow import bounded_transport
from covercut.assignment.transport import Transport, new_transport
from covercut.base.arrays import Bools, Int32s, Int64s, joint_ranks
from covercut.cover.skeleton import Skeleton
from covercut.cover.twins import merge_twins
from covercut.exact.strings.nodes import Path, Tree
from covercut.graphs.adjacency import Adjacency, group_by_row, row_of_entries
from covercut.model.problem import FINEST_ROOM, LARGEST_PRODUCT
from covercut.model.rivals import rivals_of
from covercut.model.symmetry import twin_chains


class Suffix(NamedTuple):
    """The problem without the edges, pins and conflicts of the first hubs, which only take room."""

    tree: Tree
    supply: Int64s  # of the rows after the filler
    exact: bool  # whether the bound of a complete string is its value

    def workspace(self) -> tuple[Path, Transport]:
        tree = self.tree
        hubs, parts = len(tree.hub_sizes), len(tree.max_size)
        columns, rows = column_count(hubs, parts), 1 + len(self.supply)
        transport = (bounded_transport if tree.first_column else new_transport)(rows, columns)
        transport.supply[tree.filler_row + 1 :] = self.supply
        path = Path(
            parts=np.zeros(hubs, np.int64),
            kept=np.zeros(hubs + 1, np.int64),
            opened=np.zeros(hubs + 1, np.int64),
            unopened_most=np.full(hubs + 1, tree.max_size.sum()),
            unopened_least=np.full(hubs + 1, tree.min_size.sum()),
            columns=np.full(parts, -1, np.int64),
            loads=np.zeros(parts, np.int64),
            opened_parts=np.zeros(columns, np.int64),
            outlook=np.zeros(columns + 1, np.int64),
            children=np.zeros((2, parts), np.int64),
        )
        return path, transport


def column_count(hubs: int, parts: int) -> int:
    return min(parts, hubs + 1)


@lru_cache(maxsize=4)
def build_suffix(skeleton: Skeleton, first: int) -> Suffix:
    hubs = len(skeleton.hubs) - first
    grain = -(-skeleton.total_size // max(FINEST_ROOM, len(skeleton.hubs) + len(skeleton.members)))
    coarse = skeleton.coarsened(grain)
    max_size, min_size = coarse.max_size, coarse.min_size
    all_hub_sizes, twin_sizes = coarse.hub_sizes, coarse.twin_sizes
    hub_sizes = all_hub_sizes[first:]
    unplaced = all_hub_sizes.sum() + twin_sizes @ skeleton.twin_counts - _running_total(hub_sizes)

    # Vertices that differed only in the first hubs are twins now. The transportation problem has a
    # row for each twin class and for each hub.
    links = _to_earlier_hubs(skeleton.keepable_edges, first)
    rows, classes, firsts = merge_twins(_without_first_hubs(skeleton.twin_edges, first), twin_sizes)
    sizes = np.concatenate([hub_sizes, twin_sizes[firsts]])
    counts = np.concatenate([np.ones(hubs), np.bincount(classes, skeleton.twin_counts)])
    units = np.maximum(sizes, 1)
    supply = units * counts.astype(np.int64)
    arc_rows = np.concatenate([row_of_entries(links), hubs + row_of_entries(rows)])
    arc_hubs = np.concatenate([links.indices, rows.indices])
    arc_weights = np.concatenate([links.weights, rows.weights])

    reached_by = np.full(len(sizes), hubs, np.int32)
    np.minimum.at(reached_by, arc_rows, arc_hubs)
    reached_by[sizes == 0] = hubs + 1
    order = np.argsort(reached_by, kind="stable")
    filler_row = column_count(hubs, skeleton.parts) if min_size.any() else 0
    new_rows = np.empty(len(order), np.int64)
    new_rows[order] = filler_row + 1 + np.arange(len(order))
    reached = np.searchsorted(reached_by[order], np.arange(hubs + 2))
    placed_supply = _running_total(np.where(reached_by[:hubs] < hubs, hub_sizes, 0))

    scale = _scale(units, supply, arc_rows, arc_weights, int(max_size.sum()))
    pulls = -(-arc_weights * scale // units[arc_rows])
    first_twins, next_twin = twin_chains(_part_classes(skeleton))
    conflicts = skeleton.hub_conflicts.renumbered(np.arange(-first, hubs, dtype=np.int32))
    tree = Tree(
        hub_sizes=hub_sizes,
        hub_pins=skeleton.hub_pins[first:].astype(np.int64),
        hub_rows=new_rows[:hubs],
        pulls=group_by_row(hubs, arc_hubs, new_rows[arc_rows].astype(np.int32), pulls),
        links=links,
        rivals=rivals_of(conflicts, hubs),
        barred=skeleton.barred[first:],
        reached_rows=filler_row + 1 + reached[:-1],
        reached_size=_running_total(supply[order])[reached[:-1]] - placed_supply,
        unplaced_size=unplaced,
        min_size=min_size,
        max_size=max_size,
        first_twins=first_twins,
        next_twin=next_twin,
        filler_row=filler_row,
        weightless_rows=filler_row + 1 + int(reached[-1]),
        first_column=int(filler_row > 0),
        scale=scale,
    )
    is_exact = skeleton.unit_twins and grain <= 1 and skeleton.unrounded is None
    return Suffix(tree, supply[order], is_exact)


def _part_classes(skeleton: Skeleton) -> Int64s:
    """A suffix knows no further resource and no homes, so those tell none of its parts apart."""
    if skeleton.constrained is None:
        return skeleton.part_classes
    allowed = skeleton.constrained.allowed
    lists = [] if allowed is None else [allowed.part_classes(skeleton.parts)]
    return joint_ranks([skeleton.min_size, skeleton.max_size, *lists])


def _scale(units: Int64s, supply: Int64s, rows: Int32s, weights: Int64s, room: int) -> int:
    """Return a factor that makes gains per unit of size whole, or nearly so, without overflow."""
    if units.max(initial=1) == 1 or not len(rows):
        return 1
    heaviest = np.bincount(rows, weights, len(units))
    largest = max((heaviest / units).max() * (room + 1), heaviest @ (supply / units))
    most = max(1, int(LARGEST_PRODUCT / largest))
    scale = 1
    for size in np.unique(units).tolist():
        if (scale := lcm(scale, size)) > most:
            return most
    return scale


def _running_total(values: Int64s | Bools) -> Int64s:
    return np.concatenate([[0], np.cumsum(values)]).astype(np.int64)


def _without_first_hubs(rows: Adjacency, first: int) -> Adjacency:
    kept = rows.indices >= first
    return Adjacency(
        _running_total(kept)[rows.indptr], rows.indices[kept] - first, rows.weights[kept]
    )


def _to_earlier_hubs(edges: Adjacency, first: int) -> Adjacency:
    kept = (first <= edges.indices) & (edges.indices < row_of_entries(edges))
    indptr = _running_total(kept)[edges.indptr[first:]]
    return Adjacency(indptr, edges.indices[kept] - first, edges.weights[kept])
