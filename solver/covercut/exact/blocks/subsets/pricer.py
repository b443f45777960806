"""The pricer whose blocks are subsets of the hubs, each filled with twin classes by a knapsack."""

import numpy as np

from covercut.base.arrays import Floats, Int32s, Int64s
from covercut.cover.skeleton import Skeleton
from covercut.exact.blocks.pricer import Packer, Pricer
from covercut.exact.blocks.prices import Appraisal, Blocks, PricingResult, Query, Step
from covercut.exact.blocks.subsets.bits import HUB_BITS, KIND_SHIFT
from covercut.exact.blocks.subsets.model import build_model
from covercut.exact.blocks.subsets.packer import SubsetPacker
from covercut.exact.blocks.subsets.pricing import price_branches
from covercut.exact.blocks.subsets.profits import appraise
from covercut.exact.blocks.subsets.rules import first_rules, obedient, split
from covercut.exact.blocks.subsets.smoothing import HISTORY, Blend, descend
from covercut.runtime.tasks import TASK_WORK

_QUICK_WORK = 3_000_000  # of a try at exact pricing within a step of local search


class SubsetPricer(Pricer):
    """A branch is a block, and the number of hubs that are still undecided."""

    def __init__(self, skeleton: Skeleton, assignment_solver: str) -> None:
        self.model = model = build_model(skeleton, assignment_solver)
        self.scale, self.counts, self.parts = model.scale, model.counts, model.parts
        self.weight, self.least_temperature = model.weight, model.least_temperature
        self.first_temperature = max(model.least_temperature, model.weight / (100 * model.parts))

    def least_bound(self, kept: int) -> int:
        return super().least_bound(kept + self.model.offset)

    def most_kept(self, bound: int) -> int:
        return super().most_kept(bound) - self.model.offset

    def first_rules(self) -> Int64s:
        return first_rules(self.model)

    def first_prices(self) -> Int32s:
        """Price each twin class at a part of its weight, and each hub at a part of its own."""
        model = self.model
        prices = model.priced.weights.sum(axis=0) / (2 * self.parts)
        prices[model.priced.twins :][: model.hubs] = model.degrees / self.parts
        return prices.astype(np.int32)

    def empty_blocks(self) -> Blocks:
        return np.arange(len(self.counts)) << KIND_SHIFT

    def blocks_of(self, assignment: Int32s) -> Blocks:
        model = self.model
        blocks = model.part_kinds << KIND_SHIFT
        np.add.at(
            blocks,
            model.with_anchors(assignment[model.true.hubs])[::-1],
            1 << np.arange(model.hubs),
        )
        return blocks

    def kinds_of(self, blocks: Blocks) -> Int64s:
        return blocks >> KIND_SHIFT

    def obedient(self, rules: Int64s, blocks: Blocks) -> Blocks:
        return obedient(self.model, rules, blocks)

    def split(self, rules: Int64s, blocks: Blocks, shares: Floats) -> list[Int64s]:
        return split(self.model, rules, blocks, shares)

    def _profits(self, prices: Int32s, blocks: Blocks, floors: Int64s) -> Int64s:
        found = np.empty((2, len(blocks)), np.int64)
        appraise(self.model.priced, -prices, blocks, floors, found, np.zeros(64, np.int64))
        return found

    def appraisal_work(self, blocks: int) -> int:
        return blocks * (80 + self.model.priced.twins)

    def improve_prices(
        self,
        rules: Int64s,
        start: Appraisal,
        temperature: float,
        radius: float,
        goal: int,
        steps: int,
    ) -> Step:
        model, priced = self.model, self.model.priced
        count, items = len(start.blocks), len(start.prices)
        # The band overstates a profit in proportion to the twin classes within it.
        per_part = max(1, priced.twin_volume / model.vertex_volume // model.parts)
        width = temperature * min(2, 40 / per_part) / model.vertex_volume
        band = int(min(max(4, width), max(4, priced.reach // 3)))
        bands = np.maximum(band * priced.volumes[: priced.twins], 1)
        blend = Blend(
            blocks=start.blocks,
            multipliers=start.multipliers.copy(),
            shares=np.empty(count),
            values=np.empty(count),
            facts=np.empty((count, 3), np.int64),
            gains=np.empty((count, priced.twins), np.int32),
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
        steps *= 1 if model.skeleton.unit_twins else 2  # unequal sizes make the descent harder
        taken = descend(priced, blend, prices, terms, float(goal), steps, work)
        used = blend.shares > 1e-3
        cost = 300_000 + (taken + 1) * (40 * items + count * (30 + priced.twins // 2))
        rounded = np.rint(prices).astype(np.int32)
        bound = self.bound(rounded, blend.tops[0].astype(np.int64))
        return Step(rounded, start.blocks[used], blend.shares[used], bound, cost)

    def neighbours(self, rules: Int64s, known: Appraisal, parents: Blocks) -> tuple[Blocks, int]:
        """They add, drop or swap one group of hubs, or are of another kind."""
        groups = np.unique(rules[: self.model.hubs])
        held = parents[:, None] & groups
        smaller = np.concatenate([parents, (parents[:, None] ^ groups)[held != 0]])
        others = (parents[:, None] & HUB_BITS) | self.empty_blocks()
        return np.concatenate([smaller, (smaller[:, None] | groups).ravel(), others.ravel()]), 0

    def most_parents(self) -> int:
        hubs = self.model.hubs
        return TASK_WORK // self.appraisal_work((hubs // self.parts + 1) * (hubs + 1))

    def all_branches(self, workers: int = 1) -> Int64s:
        kinds = self.empty_blocks()
        return np.stack([kinds, np.full_like(kinds, self.model.hubs)], axis=1)

    def share_of(self, branches: Int64s) -> float:
        return float(np.exp2(branches[:, 1] - self.model.hubs).sum() / len(self.counts))

    def price_exactly(
        self, query: Query, branches: Int64s, is_quick: bool = False
    ) -> PricingResult:
        budget = _QUICK_WORK if is_quick else TASK_WORK
        return price_branches(self.model, query, branches, budget)

    def packer(self, kept: int) -> Packer:
        return SubsetPacker(self, self.model, kept)
