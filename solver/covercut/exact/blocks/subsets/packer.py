"""Packs subsets of the hubs, and hands each complete choice to the last step."""

import numpy as np

from covercut.assignment.placement import Placer
from covercut.exact.blocks.pricer import Packer, Pricer
from covercut.exact.blocks.prices import PACKING_WORK, Appraisal, Blocks
from covercut.exact.blocks.subsets.bits import HUB_BITS
from covercut.exact.blocks.subsets.candidates import LANES, LINES
from covercut.exact.blocks.subsets.model import Model
from covercut.exact.blocks.subsets.packing import FRAME_LENGTH, Packing, pack
from covercut.exact.leaves import Leaf, LeafResults

_LEAVES = 8  # complete choices that one call of the kernel may return
_LEAF_WORK, _LP_WORK = 400_000, 3_000_000  # of completing one by a flow, and by HiGHS


class SubsetPacker(Packer):
    def __init__(self, pricer: Pricer, model: Model, kept: int) -> None:
        super().__init__(kept)
        self._pricer, self._model = pricer, model
        self._placer = Placer(model.true, "flow")

    def settles_unaided(self, most_kept: int) -> bool:
        if not len(self._model.true.hubs):
            self._place([], most_kept)
        return not len(self._model.true.hubs)

    def finish(self) -> LeafResults:
        self.leaves.settle(self._placer)
        return self.leaves

    def pack(self, pool: Appraisal, gap: int) -> Blocks | None:
        model = self._model
        is_hubless = pool.blocks & HUB_BITS == 0
        hubless, pool = pool.only(is_hubless), pool.only(~is_hubless)
        # Runs of blocks with as many hubs keep the kernel's inner loops predictable.
        pool = pool.only(np.argsort(np.bitwise_count(pool.blocks & HUB_BITS), kind="stable"))
        hubless_costs = np.full(len(model.counts), gap + 1)
        hubless_costs[hubless.kinds] = hubless.reduced_costs
        hubless_multipliers = np.zeros(len(model.counts), np.int64)
        hubless_multipliers[hubless.kinds] = hubless.multipliers
        count, depths = len(pool.blocks), min(model.parts, model.hubs) + 1
        width = -(-model.priced.twins // 32) * 32
        candidates = np.empty((depths, LINES, count + LANES), np.int32)
        packing = Packing(
            blocks=pool.blocks,
            costs=pool.reduced_costs,
            multipliers=pool.multipliers,
            surpluses=np.zeros((count, width), np.uint8),
            claimed=np.zeros((depths, width), np.uint8),
            candidates=candidates,
            frames=np.zeros((depths, FRAME_LENGTH), np.int64),
            branch_sizes=np.empty(count + LANES, np.int32),
            parts_left=model.counts.copy(),
            hubless_costs=hubless_costs,
            hubless_multipliers=hubless_multipliers,
            margins=np.empty(model.priced.twins, np.int32),
            leaves=np.zeros((_LEAVES, depths), np.int64),
            shift=min(24, (gap >> 9).bit_length()),
        )
        left, leaves, work = pack(
            model.priced, -pool.prices, packing, model.parts, gap, PACKING_WORK
        )
        self.work += work + self._pricer.appraisal_work(count) // 2
        for leaf in packing.leaves[:leaves]:
            self._place(leaf[leaf != 0].tolist(), self._pricer.most_kept(pool.bound))
        if left < 0:
            return None
        return np.sort(np.concatenate([hubless.blocks, pool.blocks[candidates[0, 0, :left]]]))

    def _place(self, blocks: list[int], bound: int) -> None:
        """Most leaves fail, so a flow or an LP screens them for the solver that was asked for."""
        model, hub_parts = self._model, self._model.hub_parts(blocks)
        screened = self._placer.place(hub_parts, self.leaves.kept, bound, effort=0)
        self.work += max(_LEAF_WORK, screened.work)
        if screened.assignment is not None or screened.bound > self.leaves.kept:
            bound = screened.bound if screened.assignment is None else bound
            leaf = Leaf(bound, hub_parts.tolist())
            self.leaves.reach(Placer(model.true, model.assignment_solver), leaf)
            self.work += _LP_WORK * self._placer.is_quick
