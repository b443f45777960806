"""What is left to decide once the hubs are placed."""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s, Int64s, Wholes, sums_by
from covercut.cover.skeleton import Skeleton
from covercut.graphs.adjacency import row_of_entries


class Demand(NamedTuple):
    """Twin classes to spread over columns. A column is a part, or several that hold no hub."""

    gains: Wholes  # [column, twin class], for one vertex of the class
    counts: Int64s
    sizes: Wholes
    least: Wholes  # by column, after its hubs
    most: Wholes

    def value(self, plan: Int64s) -> int:
        return int((plan * self.gains).sum())

    def allows(self, plan: Int64s) -> bool:
        loads = plan @ self.sizes
        within = ((self.least <= loads) & (loads <= self.most)).all()
        return bool(within and (plan >= 0).all() and (plan.sum(axis=0) == self.counts).all())


def kept_between_hubs(skeleton: Skeleton, hub_parts: Int32s) -> int:
    edges = skeleton.hub_edges
    return int(edges.weights @ (hub_parts[row_of_entries(edges)] == hub_parts[edges.indices])) // 2


def room_after_hubs(skeleton: Skeleton, hub_parts: Int32s) -> tuple[Wholes, Wholes] | None:
    """Return the least and most that each part still takes; None if the hubs break a rule."""
    pinned = skeleton.hub_pins >= 0
    loads = sums_by(hub_parts, skeleton.hub_sizes, skeleton.parts)
    least, most = np.maximum(skeleton.min_size - loads, 0), skeleton.max_size - loads
    rest = int(skeleton.twin_sizes @ skeleton.twin_counts)
    if (
        most.min() < 0
        or least.sum() > rest
        or (hub_parts[pinned] != skeleton.hub_pins[pinned]).any()
        or not skeleton.hub_conflicts.are_met_by(hub_parts)
    ):
        return None
    return least, np.minimum(most, rest)


def demand_of(skeleton: Skeleton, hub_columns: Int64s, least: Wholes, most: Wholes) -> Demand:
    twins, count = skeleton.twin_edges, len(skeleton.twin_counts)
    cells = hub_columns[twins.indices] * count + row_of_entries(twins)
    gains = sums_by(cells, twins.weights, len(most) * count)
    return Demand(
        gains.reshape(len(most), count), skeleton.twin_counts, skeleton.twin_sizes, least, most
    )


def member_columns(plan: Int64s) -> Int64s:
    """Return the column of each vertex, class by class."""
    columns, twins = plan.shape
    return np.repeat(np.tile(np.arange(columns), twins), plan.T.ravel())
