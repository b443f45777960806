"""A skeleton in fixed point, laid out for the kernels."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from covercut.base.arrays import Floats, Int32s, Int64s
from covercut.cover.skeleton import Skeleton
from covercut.exact.blocks.subsets.bits import KIND_SHIFT
from covercut.exact.blocks.subsets.branching import HubEdges
from covercut.exact.blocks.subsets.lanes import Lanes
from covercut.exact.blocks.subsets.profits import PricedItems
from covercut.exact.blocks.subsets.relaxing import relax
from covercut.exact.blocks.subsets.tables import lay_out_lanes, list_edges
from covercut.exact.blocks.subsets.volumes import Volumes, volumes_of
from covercut.graphs.adjacency import Adjacency, row_of_entries
from covercut.model.problem import FREE

_VECTOR = 8  # numbers of 32 bits in an AVX2 register
_LARGEST_SUM = 2**31 - 2**24  # the rest is for rounding up
_HUB_VOLUME_CAP = 1024  # beyond the volume of all twin classes
_MULTIPLIER_RANGE = 2  # with unequal sizes: the largest, in mean weights for a unit of volume
_LEAST_TEMPERATURE = 12.0  # in units of fixed point


@dataclass(frozen=True, eq=False)
class Model:
    """Bit b of a block is the skeleton's hub at position -1 - b."""

    skeleton: Skeleton  # without side constraints
    true: Skeleton
    offset: int  # see `Relaxed`
    assignment_solver: str
    priced: PricedItems
    scale: Fraction  # units of fixed point in one of weight
    part_kinds: Int64s
    counts: Int64s  # parts, by kind
    price_limits: Floats  # by item
    masses: Floats  # by item: how far its price moves beside the others
    vertex_volume: float  # of a typical vertex outside the cover

    @property
    def hubs(self) -> int:
        return len(self.priced.sizes)

    @property
    def parts(self) -> int:
        return len(self.part_kinds)

    @cached_property
    def least_temperature(self) -> float:
        """The temperature at which rounding the prices and multipliers drowns the smoothing."""
        multiplier_step = 0 if self.skeleton.unit_twins else self.priced.twin_volume / self.parts
        return max(_LEAST_TEMPERATURE, multiplier_step / 4)

    @cached_property
    def degrees(self) -> Int64s:
        return self.priced.weights.sum(axis=1, dtype=np.int64)

    @cached_property
    def weight(self) -> int:
        """Of all edges, in fixed point."""
        return int(self.degrees.sum() + self.priced.weights[:, : self.priced.twins].sum()) // 2

    @cached_property
    def edges(self) -> HubEdges:
        return list_edges(self.priced)

    @cached_property
    def lanes(self) -> Lanes:
        return lay_out_lanes(self.priced)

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
        return hub_parts[len(pins) - len(self.true.hubs) :]

    def with_anchors(self, hub_parts: Int32s) -> Int32s:
        return np.append(self.skeleton.hub_pins[: self.hubs - len(hub_parts)], hub_parts)


def relaxed_volumes(true: Skeleton) -> Volumes:
    """Parts that a side constraint tells apart are of different kinds."""
    has_side = true.constrained is not None or true.hub_allowed is not None
    return volumes_of(relax(true).skeleton, true.part_classes * has_side)


def build_model(true: Skeleton, assignment_solver: str) -> Model:
    skeleton, offset = relax(true)
    hubs, counts, is_sized = len(skeleton.hubs), skeleton.twin_counts, not skeleton.unit_twins
    twins = _padded(len(counts))
    items, hub_items = twins + _padded(hubs), slice(twins, twins + hubs)
    weights = np.zeros((hubs, items), np.int64)
    weights[:, : len(counts)] = _dense(skeleton.twin_edges, hubs).T[::-1] * counts
    weights[:, hub_items] = _dense(skeleton.hub_edges, hubs)[::-1, ::-1]
    coarse = relaxed_volumes(true)
    volumes, amounts = np.zeros(items, np.int64), np.zeros(items, np.int64)
    volumes[: len(counts)], twin_volume = coarse.twins, int(coarse.twins.sum())
    volumes[hub_items] = np.minimum(coarse.hubs, twin_volume + _HUB_VOLUME_CAP)
    amounts[: len(counts)] = np.maximum(coarse.twins, 1) if is_sized else counts
    amounts[hub_items] = np.maximum(volumes[hub_items], 1)

    # A sum holds the weights, the prices and a multiplier times the volumes; each has its limit.
    own = weights.sum(axis=0)
    steepest = float((own / np.maximum(amounts, 1)).max(initial=1))
    if is_sized:  # tiny vertices are far denser than any useful multiplier, and any is sound
        steepest = _MULTIPLIER_RANGE * max(
            own.sum() / amounts.sum(), own[:twins].sum() / twin_volume
        )
    largest = (3 + is_sized) * weights.sum(dtype=float) + 8 * steepest * max(1, amounts.sum())
    ratio = _LARGEST_SUM / max(1, largest)
    scale = Fraction(int(ratio)) if ratio >= 1 else Fraction(1, math.ceil(1 / ratio))
    weights = -(-weights * scale.numerator // scale.denominator)
    price_limits = 2 * steepest * float(scale) * amounts
    price_limits[hub_items] += weights.sum(axis=1)
    price_limits[:twins] += is_sized * weights[:, :twins].sum(axis=0)
    typical_weight = weights.sum() / max(1, ((weights > 0) @ amounts).sum())
    priced = PricedItems(
        weights=weights.astype(np.int32),
        volumes=volumes.astype(np.int32),
        sizes=coarse.hubs,
        min_size=coarse.least,
        max_size=coarse.most,
        twins=twins,
        twin_volume=twin_volume,
        reach=int(3 * steepest * scale),
        stride=max(1, int(typical_weight / 8)),
    )
    masses = np.clip(amounts, 1, max(1, twin_volume // skeleton.parts)).astype(float)
    masses[hub_items] = 1
    return Model(
        skeleton,
        true,
        offset,
        assignment_solver,
        priced,
        scale,
        coarse.part_kinds,
        np.bincount(coarse.part_kinds),
        np.floor(price_limits),
        _sized_masses(priced, int(counts.sum())) if is_sized else masses,
        max(1, twin_volume / counts.sum()) if is_sized else 1,
    )


def _sized_masses(priced: PricedItems, vertices: int) -> Floats:
    """A large or heavy twin class needs long steps, and so does a hub, which pays for many."""
    masses = np.full(len(priced.volumes), max(1, math.sqrt(priced.twins) / 2))
    measures = priced.volumes[: priced.twins], priced.weights[:, : priced.twins].sum(axis=0)
    shares = np.maximum(*(measure / max(1, measure.sum()) for measure in measures))
    masses[: priced.twins] = np.maximum(shares * vertices, 0.02)
    return masses


def _padded(count: int) -> int:
    return -(-count // _VECTOR) * _VECTOR


def _dense(adjacency: Adjacency, columns: int) -> Int64s:
    matrix = np.zeros((len(adjacency.indptr) - 1, columns), np.int64)
    matrix[row_of_entries(adjacency), adjacency.indices] = adjacency.weights
    return matrix
