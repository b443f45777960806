"""A skeleton in fixed point, laid out for the kernels."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from covercut.base.arrays import Floats, Int32s, Int64s
from covercut.cover.skeleton import Skeleton
from covercut.exact.blocks.bits import KIND_SHIFT
from covercut.exact.blocks.lanes import Lanes
from covercut.exact.blocks.profits import Pricer
from covercut.exact.blocks.scan import HubEdges
from covercut.exact.blocks.tables import lay_out_lanes, list_edges
from covercut.graphs.adjacency import Adjacency, row_of_entries
from covercut.model.problem import FREE

_VECTOR = 8
_LARGEST_SUM = 2**31 - 2**24  # the rest is for rounding up
_HUB_VOLUME_CAP = 1024  # beyond the volume of all rows


def kinds_of_parts(skeleton: Skeleton) -> tuple[Int64s, Int64s]:
    """Return the distinct rows of least and most size, and the one that each part has."""
    total = int(skeleton.hub_sizes.sum() + skeleton.row_sizes @ skeleton.row_counts)
    most = np.minimum(skeleton.max_size, total)
    # What the other parts cannot hold, this one must.
    spare = max(-1, min(sum(most.tolist()) - total, total))
    limits = np.stack([np.maximum(skeleton.min_size, most - spare), most], axis=1)
    return np.unique(limits, axis=0, return_inverse=True)


@dataclass(frozen=True, eq=False)
class Model:
    """The shared input of all tasks. Bit b of a block is the skeleton's hub at position -1 - b."""

    skeleton: Skeleton
    assignment_solver: str
    pricer: Pricer
    scale: Fraction  # units of fixed point in one of weight
    part_kinds: Int64s
    counts: Int64s  # parts, by kind
    price_limits: Floats  # by item
    masses: Floats  # by item: its vertices, or those that fit a part

    @property
    def hubs(self) -> int:
        return len(self.pricer.sizes)

    @property
    def parts(self) -> int:
        return len(self.part_kinds)

    @cached_property
    def degrees(self) -> Int64s:
        return self.pricer.weights.sum(axis=1, dtype=np.int64)

    @cached_property
    def weight(self) -> int:
        """Of all edges, in fixed point."""
        return int(self.degrees.sum() + self.pricer.weights[:, : self.pricer.rows].sum()) // 2

    @cached_property
    def edges(self) -> HubEdges:
        return list_edges(self.pricer)

    @cached_property
    def lanes(self) -> Lanes:
        return lay_out_lanes(self.pricer)

    def least_bound(self, kept: int) -> int:
        """Return the least bound in fixed point that leaves room to keep more than `kept`."""
        return math.ceil((kept + 1) * self.scale)

    def most_kept(self, bound: int) -> int:
        return math.floor(bound / self.scale)

    def bound(self, prices: Int32s, best_profits: Int64s) -> int:
        """Every partition is one block for each part, and pays each price once."""
        return int(prices.sum(dtype=np.int64) + self.counts @ best_profits)

    def first_prices(self) -> Int32s:
        """Price each row at a part of its weight, and each hub at a part of its own."""
        prices = self.pricer.weights.sum(axis=0) / (2 * self.parts)
        prices[self.pricer.rows :][: self.hubs] = self.degrees / self.parts
        return prices.astype(np.int32)

    def blocks_of(self, assignment: Int32s) -> Int64s:
        blocks = self.part_kinds << KIND_SHIFT
        np.add.at(blocks, assignment[self.skeleton.hubs[::-1]], 1 << np.arange(self.hubs))
        return blocks

    def hub_parts(self, blocks: list[int]) -> Int32s:
        """Give each block a part of its kind, the pinned ones first."""
        pins = self.skeleton.hub_pins
        hub_parts, free = pins.copy(), np.ones(self.parts, bool)
        free[pins[pins != FREE]] = False
        for block in blocks:
            members = (block >> np.arange(self.hubs)[::-1]) & 1 == 1
            part = pins[members].max()
            if part == FREE:
                part = np.argmax(free & (self.part_kinds == block >> KIND_SHIFT))
            hub_parts[members], free[part] = part, False
        return hub_parts


def build_model(skeleton: Skeleton, assignment_solver: str) -> Model:
    hubs, counts, sizes = len(skeleton.hubs), skeleton.row_counts, skeleton.hub_sizes[::-1].copy()
    rows = _padded(len(counts))
    items, hub_items = rows + _padded(hubs), slice(rows, rows + hubs)
    weights = np.zeros((hubs, items), np.int64)
    weights[:, : len(counts)] = _dense(skeleton.rows, hubs).T[::-1] * counts
    weights[:, hub_items] = _dense(skeleton.hub_edges, hubs)[::-1, ::-1]
    volumes, amounts = np.zeros(items, np.int64), np.zeros(items, np.int64)
    volumes[: len(counts)], amounts[: len(counts)] = skeleton.row_sizes * counts, counts
    row_volume = int(volumes.sum())
    volumes[hub_items] = np.minimum(sizes, row_volume + _HUB_VOLUME_CAP)
    amounts[hub_items] = np.maximum(volumes[hub_items], 1)

    # A sum holds the weights, the prices and a level times the volumes; each has its limit.
    densest = float((weights.sum(axis=0) / np.maximum(amounts, 1)).max(initial=1))
    largest = 3 * weights.sum(dtype=float) + 8 * densest * max(1, amounts.sum())
    ratio = _LARGEST_SUM / largest
    scale = Fraction(int(ratio)) if ratio >= 1 else Fraction(1, math.ceil(1 / ratio))
    weights = -(-weights * scale.numerator // scale.denominator)
    price_limits = 2 * densest * float(scale) * amounts
    price_limits[hub_items] += weights.sum(axis=1)
    limits, part_kinds = kinds_of_parts(skeleton)
    typical_weight = weights.sum() / max(1, ((weights > 0) @ amounts).sum())
    pricer = Pricer(
        weights=weights.astype(np.int32),
        volumes=volumes.astype(np.int32),
        sizes=sizes,
        min_size=limits[:, 0].copy(),
        max_size=limits[:, 1].copy(),
        rows=rows,
        row_volume=row_volume,
        reach=int(3 * densest * scale),
        stride=max(1, int(typical_weight / 8)),
    )
    masses = np.clip(amounts, 1, max(1, row_volume // skeleton.parts)).astype(float)
    masses[hub_items] = 1
    part_kinds = part_kinds.ravel().astype(np.int64)
    return Model(
        skeleton,
        assignment_solver,
        pricer,
        scale,
        part_kinds,
        np.bincount(part_kinds),
        np.floor(price_limits),
        masses,
    )


def _padded(count: int) -> int:
    return -(-count // _VECTOR) * _VECTOR


def _dense(adjacency: Adjacency, columns: int) -> Int64s:
    matrix = np.zeros((len(adjacency.indptr) - 1, columns), np.int64)
    matrix[row_of_entries(adjacency), adjacency.indices] = adjacency.weights
    return matrix
