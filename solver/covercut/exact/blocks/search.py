"""The search of a listed case: reprice, drop blocks, try to pack the rest, or else branch."""

from dataclasses import replace

import numpy as np

from covercut.assignment.placement import Placer
from covercut.base.arrays import Int32s, Int64s
from covercut.exact.blocks.bits import HUB_BITS, KIND_SHIFT
from covercut.exact.blocks.cases import TASK_WORK, Case, CaseResult
from covercut.exact.blocks.growth import Estimate
from covercut.exact.blocks.model import Model
from covercut.exact.blocks.packing import FRAME_LENGTH, Packing, pack
from covercut.exact.blocks.prices import (
    Appraisal,
    Step,
    appraisal_work,
    improve_prices,
    value_blocks,
)
from covercut.exact.blocks.rules import split
from covercut.exact.leaves import Leaf, LeafResults

_ROUNDS = 2
_STEPS = 15
_BLEND_BLOCKS = 700
_LEADERS = 2000
_GAP_TEMPERATURES = 10  # in each part's share of the gap
_TRUST = 40  # how far the prices may move in a round, in temperatures
_MOST_PACKED = 30_000
_PACKING_WORK = 15_000_000
_LEAVES = 8
_LEAF_WORK = 400_000
_LP_WORK = 3_000_000


def search_case(model: Model, case: Case, kept: int) -> CaseResult:
    """Look for a partition that keeps more than `kept`, for one task's work."""
    search = _Search(model, kept)
    left = search.explore(case)
    return search.result(left)


def probe_case(model: Model, estimate: Estimate, kept: int) -> CaseResult:
    """Look for a better partition among the blocks that pricing met. This proves nothing.

    It asks for nearly the bound first, which keeps the search small, and then for ever less.
    """
    search, case = _Search(model, kept), replace(estimate.case, listed=True)
    most = model.most_kept(estimate.gap(model, -1))
    shortfall = max(1, (model.most_kept(model.weight) - most) // 500)
    search.aim = most
    while search.kept < search.aim and search.work < TASK_WORK and not search.leaves.queued:
        search.aim = most - shortfall
        search.explore(case)
        shortfall += (shortfall + 1) // 2
    result = search.result([])
    return result._replace(leaves=replace(result.leaves, unsettled=[]))


class _Search:
    def __init__(self, model: Model, kept: int) -> None:
        self._model = model
        self.aim = kept  # partitions that keep no more than this may be missed
        self._placer = Placer(model.skeleton, "flow")
        self.leaves = LeafResults(kept)
        self.work = 0

    @property
    def kept(self) -> int:
        return self.leaves.kept

    @property
    def _needed(self) -> int:
        return self._model.least_bound(max(self.kept, self.aim))

    def explore(self, case: Case) -> list[Case]:
        """Search depth first while the task's work lasts, and return what is left."""
        stack = [case]
        while stack and self.work < TASK_WORK:
            stack += self._expand(stack.pop())
        return stack

    def result(self, left: list[Case]) -> CaseResult:
        self.leaves.settle(self._placer)
        return CaseResult(left, self.leaves, self.work + self.leaves.work)

    def _expand(self, case: Case) -> list[Case]:
        model = self._model
        if case.most_kept <= self.kept:
            return []
        if not model.hubs:
            self._place([], case.most_kept)
            return []
        self.leaves.stats["nodes"] += 1
        pool, step = self._reprice(case)
        if step is None or pool.bound < self._needed:
            return []
        blocks = self._pack(pool) if len(pool.blocks) <= _MOST_PACKED else pool.blocks
        if blocks is None:
            return []
        case = replace(case.bounded(model, pool.bound), prices=pool.prices, blocks=blocks)
        is_long = len(blocks) > 2 * _LEADERS
        case = replace(case, leaders=pool.best(_LEADERS).blocks if is_long else None)
        self.work += 300_000 + 20 * len(blocks)
        # With all decided there are no sides, but each packing leaves fewer blocks.
        return case.halves(model, split(model, case.rules, step.blocks, step.shares)) or [case]

    def _reprice(self, case: Case) -> tuple[Appraisal, Step | None]:
        """Improve the prices on the leaders; keep the blocks that lose no more than the gap."""
        model, step = self._model, None
        core = self._appraise(case.prices, case.blocks if case.leaders is None else case.leaders)
        if case.leaders is not None and core.bound < self._needed:
            return self._reprice(replace(case, leaders=None))
        if core.bound < self._needed:
            return core, None
        is_whole = case.leaders is None and len(core.blocks) <= 2 * _LEADERS
        best = core = core if is_whole else core.best(_LEADERS)
        for _ in range(_ROUNDS):
            gap = best.bound - self._needed
            temperature = max(model.coldest, gap / (_GAP_TEMPERATURES * model.parts))
            radius, blend = _TRUST * temperature, core.best(_BLEND_BLOCKS)
            step = improve_prices(model, blend, temperature, radius, self._needed, _STEPS)
            self.work += step.work
            core = self._appraise(step.prices, core.blocks)
            best = min(core, best, key=lambda appraisal: appraisal.bound)
            if best.bound < self._needed:
                break
        pool = best if is_whole else self._appraise(best.prices, case.blocks, best)
        return pool.only(pool.losses <= pool.bound - self._needed), step

    def _appraise(self, prices: Int32s, blocks: Int64s, like: Appraisal | None = None) -> Appraisal:
        self.work += appraisal_work(self._model, len(blocks))
        if like is None:
            return value_blocks(self._model, prices, blocks)
        gap = max(0, like.bound - self._needed)
        floors = like.best_profits - np.array([[gap + gap // 4], [0]])
        return value_blocks(self._model, prices, blocks, floors)

    def _pack(self, pool: Appraisal) -> Int64s | None:
        """Return the blocks that are still in question, or None if the case is finished."""
        model, gap = self._model, pool.bound - self._needed
        is_hubless = pool.blocks & HUB_BITS == 0
        hubless, pool = pool.only(is_hubless), pool.only(~is_hubless)
        hubless_losses = np.full(len(model.counts), gap + 1)
        hubless_losses[hubless.blocks >> KIND_SHIFT] = hubless.losses
        hubless_levels = np.zeros(len(model.counts), np.int64)
        hubless_levels[hubless.blocks >> KIND_SHIFT] = hubless.levels
        count, depths = len(pool.blocks), min(model.parts, model.hubs) + 1
        width = -(-model.pricer.rows // 32) * 32
        candidates = np.empty((depths, 3, count + 1), np.int64)
        candidates[0, :, :count] = np.arange(count), pool.blocks, pool.losses
        packing = Packing(
            blocks=pool.blocks,
            losses=pool.losses,
            levels=pool.levels,
            surpluses=np.zeros((count, width), np.uint8),
            claimed=np.zeros((depths, width), np.uint8),
            candidates=candidates,
            frames=np.zeros((depths, FRAME_LENGTH), np.int64),
            tally=np.zeros((2, model.hubs), np.int64),
            parts_left=model.counts.copy(),
            hubless_losses=hubless_losses,
            hubless_levels=hubless_levels,
            margins=np.empty(model.pricer.rows, np.int32),
            leaves=np.zeros((_LEAVES, depths), np.int64),
            shift=min(24, (gap >> 8).bit_length()),
        )
        left, leaves, work = pack(
            model.pricer, -pool.prices, packing, model.parts, gap, _PACKING_WORK
        )
        self.work += work + appraisal_work(model, count) // 2
        for leaf in packing.leaves[:leaves]:
            self._place(leaf[leaf != 0].tolist(), model.most_kept(pool.bound))
        if left < 0:
            return None
        return np.sort(np.concatenate([hubless.blocks, pool.blocks[candidates[0, 0, :left]]]))

    def _place(self, blocks: list[int], bound: int) -> None:
        """Most leaves fail, so a flow or an LP screens them for the solver that was asked for."""
        model, hub_parts = self._model, self._model.hub_parts(blocks)
        screened = self._placer.place(hub_parts, self.kept, bound, effort=0)
        self.work += max(_LEAF_WORK, screened.work)
        if screened.assignment is not None or screened.bound > self.kept:
            bound = screened.bound if screened.assignment is None else bound
            leaf = Leaf(bound, hub_parts.tolist())
            self.leaves.reach(Placer(model.skeleton, model.assignment_solver), leaf)
            self.work += _LP_WORK * self._placer.is_quick
