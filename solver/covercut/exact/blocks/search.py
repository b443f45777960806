"""The search of a listed case: reprice, drop blocks, try to pack the rest, or else branch."""

from dataclasses import replace

import numpy as np

from covercut.base.arrays import Int32s
from covercut.exact.blocks.cases import Case, CaseResult, Estimate
from covercut.exact.blocks.pricer import Pricer
from covercut.exact.blocks.prices import TASK_WORK, Appraisal, Blocks, Step

_ROUNDS = 2
_STEPS = 15
_BLEND_BLOCKS = 300
_LEADERS = 2000
_GAP_TEMPERATURES = 10  # in each part's share of the gap
_TRUST = 40  # how far the prices may move in a round, in temperatures
_MOST_PACKED = 30_000


def search_case(pricer: Pricer, case: Case, kept: int) -> CaseResult:
    """Look for a partition that keeps more than `kept`, for one task's work."""
    search = _Search(pricer, kept)
    search.aim = case.aim
    left = search.explore(case)
    return search.result(left)


def probe_case(pricer: Pricer, estimate: Estimate, kept: int) -> CaseResult:
    """Look for a better partition among the blocks that pricing met. This proves nothing.

    It asks for nearly the bound first, which keeps the search small, and then for ever less.
    """
    search, case = _Search(pricer, kept), estimate.case
    leaders = None if case.leaders is None else pricer.usable(case.leaders)
    case = replace(case, blocks=pricer.usable(case.blocks), leaders=leaders, listed=True)
    most = pricer.most_kept(estimate.gap(pricer, -1))
    shortfall = max(1, (pricer.most_kept(pricer.weight) - most) // 500)
    search.aim = most
    while search.kept < search.aim and search.work < TASK_WORK and not search.leaves.queued:
        search.aim = most - shortfall
        search.explore(case)
        shortfall += (shortfall + 1) // 2
    if estimate.mixture is not None:
        search.packer.round_off(estimate.mixture, most)
    result = search.result([])
    return result._replace(leaves=replace(result.leaves, unsettled=[]))


class _Search:
    def __init__(self, pricer: Pricer, kept: int) -> None:
        self._pricer = pricer
        self.aim = kept  # partitions that keep no more than this may be missed
        self.packer = pricer.packer(kept)
        self.leaves = self.packer.leaves
        self._work = 0

    @property
    def work(self) -> int:
        return self._work + self.packer.work

    @property
    def kept(self) -> int:
        return self.leaves.kept

    @property
    def _needed(self) -> int:
        return self._pricer.least_bound(max(self.kept, self.aim))

    def explore(self, case: Case) -> list[Case]:
        """Search depth first while the task's work lasts, and return what is left."""
        stack = [case]
        while stack and self.work < TASK_WORK:
            stack += self._expand(stack.pop())
        return stack

    def result(self, left: list[Case]) -> CaseResult:
        leaves = self.packer.finish()
        return CaseResult(left, leaves, self.work + leaves.work)

    def _expand(self, case: Case) -> list[Case]:
        pricer = self._pricer
        if case.most_kept <= self.kept or self.packer.settles_unaided(case.most_kept):
            return []
        self.leaves.stats["nodes"] += 1
        pool, step = self._reprice(case)
        if step is None or pool.bound < self._needed:
            return []
        gap = pool.bound - self._needed
        blocks = self.packer.pack(pool, gap) if len(pool.blocks) <= _MOST_PACKED else pool.blocks
        if blocks is None:
            return []
        case = replace(case.bounded(pricer, pool.bound), prices=pool.prices, blocks=blocks)
        is_long = len(blocks) > 2 * _LEADERS
        case = replace(case, leaders=pool.best(_LEADERS).blocks if is_long else None)
        self._work += 300_000 + 20 * len(blocks)
        # With all decided there are no sides, but each packing leaves fewer blocks.
        return case.halves(pricer, pricer.split(case.rules, step.blocks, step.shares)) or [case]

    def _reprice(self, case: Case) -> tuple[Appraisal, Step | None]:
        """Improve the prices on the leaders; keep the blocks that lose no more than the gap."""
        pricer, step = self._pricer, None
        core = self._appraise(case.prices, case.blocks if case.leaders is None else case.leaders)
        if case.leaders is not None and core.bound < self._needed:
            return self._reprice(replace(case, leaders=None))
        if core.bound < self._needed:
            return core, None
        is_whole = case.leaders is None and len(core.blocks) <= 2 * _LEADERS
        best = core = core if is_whole else core.best(_LEADERS)
        for _ in range(_ROUNDS):
            gap = best.bound - self._needed
            temperature = max(pricer.coldest, gap / (_GAP_TEMPERATURES * pricer.parts))
            radius, blend = _TRUST * temperature, core.best(_BLEND_BLOCKS)
            step = pricer.improve_prices(
                case.rules, blend, temperature, radius, self._needed, _STEPS
            )
            self._work += step.work
            core = self._appraise(step.prices, core.blocks)
            best = min(core, best, key=lambda appraisal: appraisal.bound)
            if best.bound < self._needed:
                break
        pool = best if is_whole else self._appraise(best.prices, case.blocks, best)
        return pool.only(pool.losses <= pool.bound - self._needed), step

    def _appraise(self, prices: Int32s, blocks: Blocks, like: Appraisal | None = None) -> Appraisal:
        self._work += self._pricer.appraisal_work(len(blocks))
        if like is None:
            return self._pricer.appraise(prices, blocks)
        gap = max(0, like.bound - self._needed)
        floors = like.best_profits - np.array([[gap + gap // 4], [0]])
        return self._pricer.appraise(prices, blocks, floors)
