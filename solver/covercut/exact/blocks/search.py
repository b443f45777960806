"""The search of a node's column pool: reprice, fix by reduced cost, pack, or else branch."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.exact.blocks.nodes import Node, PricedNode, SearchResult
from covercut.exact.blocks.pricer import Pricer
from covercut.exact.blocks.prices import Appraisal, Blocks, Step
from covercut.runtime.tasks import TASK_WORK


class _Effort(NamedTuple):
    """Of one round of moving the prices."""

    temperatures: int  # in each part's share of the gap
    trust: int  # how far the prices may move, in temperatures
    steps: int


_QUICK, _CLOSE = _Effort(10, 40, 15), _Effort(30, 360, 120)
_ROUNDS = 2  # quick ones at each node; more prune better, but slowly
_MOST_CLOSE_ROUNDS = 8  # that follow if those stall
_STALL = 0.03  # rounds that close a smaller share of the gap have stalled
_LEADERS = 1000  # a pool of over twice as many blocks is repriced on so many
_BLEND_BLOCKS = 300  # of those, the ones that move the prices
_MOST_PACKED = 30_000  # a larger pool is branched on without a try to pack it


def search_node(pricer: Pricer, node: Node, kept: int) -> SearchResult:
    """Look for a partition that keeps more than `kept`, for one task's work."""
    search = Search(pricer, kept)
    search.aim = node.aim
    left = search.explore(node)
    return search.result(left)


def probe_node(pricer: Pricer, priced: PricedNode, kept: int) -> SearchResult:
    """Look for a better partition among the blocks met so far (a restricted master heuristic).

    It asks for nearly the bound first, which keeps the search small, and then for ever less.
    """
    search, node = Search(pricer, kept), priced.node
    leaders = None if node.steering.leaders is None else pricer.usable(node.steering.leaders)
    node = node.steered(pricer.usable(node.blocks), leaders=leaders)
    most = pricer.most_kept(priced.gap(pricer, -1))
    shortfall = max(1, (pricer.most_kept(pricer.weight) - most) // 500)
    search.aim = most
    while search.kept < search.aim and search.work < TASK_WORK and not search.leaves.queued:
        search.aim = most - shortfall
        search.explore(node)
        shortfall += (shortfall + 1) // 2
    if priced.mixture is not None:
        search.packer.round_off(priced.mixture, most)
    result = search.result([])
    return result._replace(leaves=replace(result.leaves, unsettled=[]))


class Search:
    """A pricer's own search may override `explore` and `_reprice`."""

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

    def explore(self, node: Node) -> list[Node]:
        """Search depth first while the task's work lasts, and return what is left."""
        stack = [node]
        while stack and self.work < TASK_WORK:
            stack += self._expand(stack.pop())
        return stack

    def result(self, left: list[Node]) -> SearchResult:
        leaves = self.packer.finish()
        return SearchResult(left, leaves, self.work + leaves.work)

    def _expand(self, node: Node) -> list[Node]:
        pricer = self._pricer
        if node.most_kept <= self.kept or self.packer.settles_unaided(node.most_kept):
            return []
        self.leaves.stats["nodes"] += 1
        pool, step = self._reprice(node)
        if step is None or pool.bound < self._needed:
            return []
        gap = pool.bound - self._needed
        blocks = self.packer.pack(pool, gap) if len(pool.blocks) <= _MOST_PACKED else pool.blocks
        if blocks is None:
            return []
        leaders = pool.best(_LEADERS).blocks if len(blocks) > 2 * _LEADERS else None
        node = node.bounded(pricer, pool.bound).steered(blocks, prices=pool.prices, leaders=leaders)
        self._work += 300_000 + 20 * len(blocks)
        # With all decided there are no sides, but each packing leaves fewer blocks.
        return node.children(pricer, pricer.split(node.rules, step.blocks, step.shares)) or [node]

    def _reprice(self, node: Node) -> tuple[Appraisal, Step | None]:
        """Improve the prices on the leaders; drop blocks whose reduced cost passes the gap."""
        leaders = node.steering.leaders
        core = self._appraise(node.steering.prices, node.blocks if leaders is None else leaders)
        if leaders is not None and core.bound < self._needed:  # only the whole pool can prune
            return self._reprice(node.steered(leaders=None))
        if core.bound < self._needed:
            return core, None
        is_whole = leaders is None and len(core.blocks) <= 2 * _LEADERS
        best, step = self._descend(node.rules, core if is_whole else core.best(_LEADERS))
        pool = best if is_whole else self._appraise(best.prices, node.blocks, best)
        return pool.only(pool.reduced_costs <= pool.bound - self._needed), step

    def _descend(self, rules: Int64s, start: Appraisal) -> tuple[Appraisal, Step]:
        """Return the blocks at the best prices that it finds, and the last step.

        Quick rounds usually do. They stall where the smoothing costs more than a short descent
        gains, and the children would then inherit the same poor prices, however deep they go.
        """
        best = trial = start
        for _ in range(_ROUNDS):
            best, trial, step = self._round(rules, best, trial, _QUICK)
            if best.bound < self._needed:
                return best, step
        if self._has_gained(start, best):
            return best, step
        effort = _CLOSE
        for _ in range(_MOST_CLOSE_ROUNDS):
            before = best
            best, _, step = self._round(rules, best, best, effort)
            if best.bound < self._needed or not self._has_gained(before, best):
                break
            effort = effort._replace(trust=3 * effort.trust)
        return best, step

    def _round(
        self, rules: Int64s, best: Appraisal, start: Appraisal, effort: _Effort
    ) -> tuple[Appraisal, Appraisal, Step]:
        """Return the better of `best` and a trial from `start`, that trial, and its step."""
        pricer, gap = self._pricer, best.bound - self._needed
        temperature = max(pricer.least_temperature, gap / (effort.temperatures * pricer.parts))
        radius, blend = effort.trust * temperature, start.best(_BLEND_BLOCKS)
        step = pricer.improve_prices(rules, blend, temperature, radius, self._needed, effort.steps)
        self._work += step.work
        trial = self._appraise(step.prices, start.blocks)
        return trial if trial.bound <= best.bound else best, trial, step

    def _has_gained(self, before: Appraisal, after: Appraisal) -> bool:
        return before.bound - after.bound > _STALL * (before.bound - self._needed)

    def _appraise(self, prices: Int32s, blocks: Blocks, like: Appraisal | None = None) -> Appraisal:
        self._work += self._pricer.appraisal_work(len(blocks))
        if like is None:
            return self._pricer.appraise(prices, blocks)
        gap = max(0, like.bound - self._needed)
        floors = like.best_profits - np.array([[gap + gap // 4], [0]])
        return self._pricer.appraise(prices, blocks, floors)
