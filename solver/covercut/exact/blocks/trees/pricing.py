"""One task's share of exact pricing.

A branch is a kind of part and some fixed vertices. It is split on one more vertex until the rules
follow from those that are fixed, and its tables fit a task.
"""

from functools import lru_cache
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.exact.blocks.prices import Blocks, PricingResult, Query
from covercut.exact.blocks.sets.branches import CEILING, UNKNOWN, branch_with
from covercut.exact.blocks.sets.model import LARGEST_SUM, Model
from covercut.exact.blocks.sets.records import new_blocks
from covercut.exact.blocks.sets.rules import (
    IN,
    OPEN,
    OUT,
    Fixing,
    is_screened,
    open_anchor,
    propagated,
)
from covercut.exact.blocks.trees.plan import Plan, Tree
from covercut.exact.blocks.trees.program import Found, Program
from covercut.runtime.tasks import TASK_WORK

MOST_ENTRIES = 1 << 22  # of one task's tables, which then take about 300 MiB with their labels
_FEWEST_SHARED_ENTRIES = 1 << 15  # smaller tables are not worth sending to a second worker
_ENTRIES_WORTH_RELAXING = 1 << 25  # so large a branch first gets a ceiling, from mini-buckets
_RELAXED_WIDTH = 17  # of those; wider ones are tighter and slower
_LABEL_WORK = 1_000_000_000  # a branch whose labels take more is split
_ENUMERATION_WORK = 100_000_000  # a pool that takes more counts as crowded
_CONNECTED_ENUMERATION_WORK = 2_000_000_000  # the screen refuses most blocks that are traced
_MOST_ENUMERATED = 100_000  # blocks of one branch
_MOST_BEST_FIRST = 2000  # branches; a longer stack is worked off depth first, which shortens it
_SAMPLES, _SAMPLING_WORK = 60, 10_000_000  # good blocks that are returned beside the best
_QUICK_WORK = 80_000_000  # of pricing within a step of the bundle; more is left to all workers


def first_branches(model: Model, workers: int) -> Int64s:
    """Return a branch for each kind of part, split until each worker has one."""
    fixings, kinds = [np.full(model.vertices, OPEN, np.int8)], range(len(model.counts))
    depth = 0
    while len(fixings) * len(kinds) < workers:
        tables = _tables(model, fixings[0])
        if tables.entries < _FEWEST_SHARED_ENTRIES:
            break
        fixings = [half for fixing in fixings for half in _halves(fixing, tables.busiest_vertex)]
        depth += 1
    return np.array([branch_with(kind, depth, UNKNOWN, each) for kind in kinds for each in fixings])


def _halves(fixing: Fixing, vertex: int) -> list[Fixing]:
    halves = [fixing.copy(), fixing.copy()]
    halves[0][vertex], halves[1][vertex] = IN, OUT
    return halves


class _Tables(NamedTuple):
    entries: int
    busiest_vertex: int
    plan: Plan | None  # None if it would not fit


def _tables(model: Model, fixing: Fixing, widest: int | None = None) -> _Tables:
    return _tables_over(model, (fixing == OPEN).tobytes(), widest or model.vertices)


@lru_cache(maxsize=32)
def _tables_over(model: Model, is_open: bytes, widest: int) -> _Tables:
    tree = Tree(model, np.frombuffer(is_open, bool), widest)
    plan = tree.plan() if tree.entries <= MOST_ENTRIES else None
    return _Tables(tree.entries, tree.busiest_vertex(), plan)


class BranchPricer:
    def __init__(self, model: Model, query: Query, prices: Int32s, is_quick: bool) -> None:
        """The `prices` are by kind and vertex."""
        self._model, self._query, self._prices, self._is_quick = model, query, prices, is_quick
        self._blocks: list[Blocks] = [new_blocks(0, model.words)]
        self._profits: list[Int64s] = [np.zeros(0, np.int64)]
        self._is_crowded, self._is_exact = False, True
        self._has_given_up = False
        self._work = 0

    def price_exactly(self, branches: Int64s) -> PricingResult:
        stack, budget = list(branches), _QUICK_WORK if self._is_quick else TASK_WORK
        while stack and self._work < budget and not (self._is_crowded or self._has_given_up):
            if len(stack) < _MOST_BEST_FIRST:  # the highest ceiling holds the bound back
                stack.sort(key=itemgetter(CEILING))
            stack += self._expand(stack.pop())
        left = np.array(stack, np.int64).reshape(-1, branches.shape[1])
        blocks, profits = np.concatenate(self._blocks), np.concatenate(self._profits)
        return PricingResult(left, blocks, profits, self._work, self._is_crowded, self._is_exact)

    def _expand(self, branch: Int64s) -> list[Int64s]:
        model, rules = self._model, self._query.rules
        kind, depth, ceiling = branch[:3].tolist()
        fixing = propagated(model, rules, kind, branch[3:].view(np.int8)[: model.vertices])
        self._work += 50_000
        if fixing is None or ceiling < self._query.floors[kind]:
            return []
        if (vertex := open_anchor(rules, fixing)) is None:
            tables = _tables(model, fixing)
            if self._is_quick and 30 * tables.entries > _QUICK_WORK:
                self._has_given_up = True
                return [branch]
            if tables.plan is not None and self._solve(tables.plan, kind, fixing):
                return []
            if self._is_quick:
                self._has_given_up = True
                return [branch]
            if tables.entries > _ENTRIES_WORTH_RELAXING:
                ceiling = min(ceiling, self._relaxed_ceiling(kind, fixing))
            vertex = tables.busiest_vertex
        return [branch_with(kind, depth + 1, ceiling, half) for half in _halves(fixing, vertex)]

    def _relaxed_ceiling(self, kind: int, fixing: Fixing) -> int:
        if (plan := _tables(self._model, fixing, _RELAXED_WIDTH).plan) is None:
            return UNKNOWN
        program = Program(self._model, plan, kind, fixing, self._prices[kind])
        best = program.best_profit(int(self._query.floors[kind]), _LABEL_WORK)
        self._work += program.work
        return UNKNOWN if best is None else best

    def _solve(self, plan: Plan, kind: int, fixing: Fixing) -> bool:
        """Record the branch's blocks, and tell whether it was small enough for that."""
        program = Program(self._model, plan, kind, fixing, self._prices[kind])
        floor = int(self._query.floors[kind])
        screens = is_screened(self._query.rules)
        budget = _QUICK_WORK if self._is_quick else _LABEL_WORK
        best = program.best_profit(floor, budget, self._query.may_be_rough and not screens)
        self._is_exact &= program.is_exact
        found = None
        if best is not None and best >= floor:
            if self._query.enumerating:
                found = program.trace(_MOST_ENUMERATED, -1, self._enumeration_work + program.work)
                self._is_crowded = found is not None and not found.is_all
            if not self._query.enumerating or self._is_crowded:
                found = self._best_screened(program, best, floor) if screens else None
                temperature = min(best - floor, 2**29) / 8
                found = found or program.trace(_SAMPLES, temperature, _SAMPLING_WORK)
        self._work += program.work
        if found is not None:
            self._blocks.append(found.blocks)
            self._profits.append(found.profits)
        return found is not None or (best is not None and best < floor)

    @property
    def _enumeration_work(self) -> int:
        must_connect = is_screened(self._query.rules) and len(self._model.side.owners)
        return _CONNECTED_ENUMERATION_WORK if must_connect else _ENUMERATION_WORK

    def _best_screened(self, program: Program, best: int, floor: int) -> Found | None:
        """Enumerate ever further below the best until blocks pass the screen; None if slow."""
        until, depth = program.work + self._enumeration_work, 0
        while True:
            lowest = max(floor, best - depth)
            found = program.trace(_MOST_ENUMERATED, -1, until - program.work, lowest)
            if found is None or not found.is_all:
                return None
            if len(found.blocks) or lowest == floor or depth > 2 * LARGEST_SUM:
                chosen = np.argsort(found.profits)[-_SAMPLES:]
                return Found(found.blocks[chosen], found.profits[chosen], True)
            depth += 1 + max(depth, self._model.light_weight) // 3
