"""The two halves of a round of pricing: valuing blocks, and moving the prices."""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Floats, Int32s, Int64s
from covercut.exact.blocks.bits import KIND_SHIFT
from covercut.exact.blocks.model import Model
from covercut.exact.blocks.profits import IMPOSSIBLE, appraise
from covercut.exact.blocks.smoothing import HISTORY, Blend, descend


class Appraisal(NamedTuple):
    """Sorted blocks at some prices. The bound is true if no block that matters is missing."""

    prices: Int32s
    blocks: Int64s
    losses: Int64s  # how far each is below the best of its kind
    levels: Int64s
    best_profits: Int64s  # by kind
    bound: int

    def only(self, chosen: np.ndarray) -> "Appraisal":
        return self._replace(
            blocks=self.blocks[chosen], losses=self.losses[chosen], levels=self.levels[chosen]
        )

    def best(self, count: int) -> "Appraisal":
        if len(self.blocks) <= count:
            return self
        chosen = np.argpartition(self.losses, count)[:count]
        if len(self.best_profits) > 1:  # ties must not crowd out a kind
            tops = np.flatnonzero(self.losses == 0)
            firsts = np.diff(self.blocks[tops] >> KIND_SHIFT, prepend=-1) > 0
            return self.only(np.union1d(chosen, tops[firsts]))
        return self.only(np.sort(chosen))


class Step(NamedTuple):
    prices: Int32s
    blocks: Int64s  # those that the blend uses
    shares: Floats
    bound: int  # over the blend, at these prices
    work: int


def value_blocks(
    model: Model, prices: Int32s, blocks: Int64s, floors: Int64s | None = None
) -> Appraisal:
    """Appraise sorted blocks, and drop those that break a limit.

    To save time, profits below floors[1] may be overstated a little, and below floors[0] a lot.
    """
    kinds = len(model.counts)
    floors = np.full((2, kinds), IMPOSSIBLE) if floors is None else floors
    found = np.empty((2, len(blocks)), np.int64)
    appraise(model.pricer, -prices, blocks, floors, found, np.zeros(64, np.int64))
    profits, levels = found
    starts = np.searchsorted(blocks, np.arange(kinds + 1) << KIND_SHIFT).tolist()
    best = np.array([part.max(initial=IMPOSSIBLE) for part in np.split(profits, starts[1:-1])])
    losses = np.repeat(best, np.diff(starts)) - profits
    appraisal = Appraisal(prices, blocks, losses, levels, best, model.bound(prices, best))
    possible = profits > IMPOSSIBLE
    return appraisal if possible.all() else appraisal.only(possible)


def appraisal_work(model: Model, blocks: int) -> int:
    return blocks * (80 + model.pricer.rows)


def improve_prices(
    model: Model, start: Appraisal, temperature: float, radius: float, goal: int, steps: int
) -> Step:
    """Lower the smoothed bound over the blocks of `start`, which has some of each kind."""
    pricer, count, items = model.pricer, len(start.blocks), len(start.prices)
    # The band overstates a profit in proportion to the rows within it.
    per_part = max(1, pricer.row_volume / model.vertex_volume // model.parts)
    width = temperature * min(2, 40 / per_part) / model.vertex_volume
    band = int(min(max(4, width), max(4, pricer.reach // 3)))
    bands = np.maximum(band * pricer.volumes[: pricer.rows], 1)
    blend = Blend(
        blocks=start.blocks,
        levels=start.levels.copy(),
        shares=np.empty(count),
        values=np.empty(count),
        facts=np.empty((count, 3), np.int64),
        gains=np.empty((count, pricer.rows), np.int32),
        counts=model.counts,
        tops=np.empty((2, len(model.counts))),
        charges=np.zeros(items, np.int32),
        bands=bands,
        slopes=(1 / bands).astype(np.float32),
        usage=np.empty(items, np.float32),
        band=band,
        temperature=float(temperature),
    )
    prices = start.prices.astype(float)
    terms = np.stack([model.price_limits, model.masses, np.full(items, radius)])
    work = np.zeros((7 + 2 * HISTORY, items))
    steps *= 1 if model.skeleton.unit_rows else 2  # unequal sizes make the descent harder
    taken = descend(pricer, blend, prices, terms, float(goal), steps, work)
    used = blend.shares > 1e-3
    cost = 300_000 + (taken + 1) * (40 * items + count * (30 + pricer.rows // 2))
    rounded = np.rint(prices).astype(np.int32)
    bound = model.bound(rounded, blend.tops[0].astype(np.int64))
    return Step(rounded, start.blocks[used], blend.shares[used], bound, cost)
