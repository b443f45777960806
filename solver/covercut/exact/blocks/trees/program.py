"""One run of the dynamic program: the blocks of one kind in which some vertices are fixed."""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.base.randomness import random_state
from covercut.exact.blocks.prices import IMPOSSIBLE, Blocks
from covercut.exact.blocks.trees.budgets import prices_by_kind
from covercut.exact.blocks.trees.labels import (
    DENSE_SIZES,
    LEVEL_BITS,
    Bounds,
    Goal,
    Labels,
    fill_labels,
)
from covercut.exact.blocks.trees.model import LARGEST_LEVELLED, LARGEST_SUM, Model, row_sums
from covercut.exact.blocks.trees.plan import VERTEX, Plan
from covercut.exact.blocks.trees.records import (
    blocks_with,
    bytes_of,
    kept_of,
    new_blocks,
    prices_paid,
)
from covercut.exact.blocks.trees.relaxation import (
    CHUNK,
    LINES,
    Relaxation,
    pass_down,
    pass_up,
    rule_out,
)
from covercut.exact.blocks.trees.rules import IN, OPEN, OUT, Fixing
from covercut.exact.blocks.trees.screening import FIXED, screen_for
from covercut.exact.blocks.trees.tracing import FRAME_LENGTH, NO_ROOM, Trace, trace_blocks

_MOST_LABELS = 1 << 24
_MOST_CONTEXTS = 1 << 21
_LEVEL_PASSES = 4
_WORK_PER_ROW = 1000
ROUGH_LABELS = 100
_ROWS_PER_LIVE_ROW = 40
_SPREAD = (0, 0.3, -0.3, 0.8, -0.8)  # of the levels, as shares of the slack


class Found(NamedTuple):
    blocks: Blocks
    profits: Int64s
    is_all: bool


class Program:
    """Costs are profits negated, less those of the fixed vertices."""

    def __init__(self, model: Model, plan: Plan, kind: int, fixing: Fixing, prices: Int32s) -> None:
        self._model, self._plan, self._kind = model, plan, kind
        self._prices = prices = prices_by_kind(model, prices)[kind]
        graph, self._is_in, is_open = model.graph, fixing == IN, fixing == OPEN
        sides = fixing[graph.indices]
        to_in, to_out = (row_sums(graph, graph.weights * (sides == side)) for side in (IN, OUT))
        own = prices[: model.vertices].astype(np.int64)
        self._fixed_profit = int((to_in // 2 - own) @ self._is_in)
        # A block's kept weight is half its vertices' edges, less half the weight that leaves it.
        self._costs = np.append((own + (to_out - to_in - model.degrees) // 2) * is_open, 0)
        self._sizes = np.append(model.sizes * is_open, 0)
        held = int(model.sizes @ self._is_in)
        self._total = int(self._sizes.sum())
        self._least = max(0, int(model.least[kind]) - held)
        self._most = min(int(model.most[kind]) - held, self._total)
        self.work, self.is_exact = 200_000, True

    def best_profit(self, floor: int, budget: int, may_be_rough: bool = False) -> int | None:
        """Return that of the best block, or less than the floor; None if it takes too much."""
        plan = self._plan
        if self._least > self._most:
            return IMPOSSIBLE
        ceiling = max(-LARGEST_SUM, min(self._fixed_profit - floor, LARGEST_SUM))
        self._goal, bounds = Goal(self._least, self._most, ceiling), self._bounds(ceiling)
        if _WORK_PER_ROW * (plan.rows - np.count_nonzero(bounds.ruled_out)) > budget:
            return None
        is_rough = may_be_rough and self._most > ROUGH_LABELS
        self._labels = labels = Labels(
            singles=(self._sizes << 32) + self._costs,
            starts=np.empty(plan.rows + 1, np.int32),
            values=np.empty(_MOST_LABELS, np.int64),
            limits=np.empty(len(bounds.levels), np.int64),
            dense=np.empty((2, DENSE_SIZES), np.int32),
            most_in_a_row=ROUGH_LABELS if is_rough else _MOST_LABELS,
        )
        is_complete, self.is_exact, work = fill_labels(plan, bounds, labels, self._goal, budget)
        self.work += work + plan.rows
        if not is_complete:
            return None
        root = labels.values[labels.starts[-2] : labels.starts[-1]]
        costs = root.astype(np.int32)[(root + 2**31) >> 32 >= self._least]
        if not len(costs) or costs.min() > ceiling:
            return IMPOSSIBLE
        return self._fixed_profit - int(costs.min())

    def trace(
        self, most: int, temperature: float, budget: int, floor: int | None = None
    ) -> Found | None:
        """Return blocks that reach the floor, or a higher one, as `trace_blocks` does.

        Returns None if it lacks room.
        """
        goal = self._goal
        if floor is not None:
            goal = goal._replace(ceiling=min(goal.ceiling, self._fixed_profit - floor))
        blocks = new_blocks(most, self._model.words)
        steps = np.full(self._model.vertices + 2, FIXED, np.int32)  # the last two: copies, joins
        steps[self._plan.facts[:, VERTEX]] = np.arange(len(self._plan.facts))
        trace = Trace(
            frames=np.zeros((len(self._plan.facts), FRAME_LENGTH), np.int64),
            contexts=np.empty(_MOST_CONTEXTS, np.int64),
            line=bytes_of(blocks_with(self._is_in[None], self._kind, 0))[0],
            found=bytes_of(blocks),
            costs=np.empty(most, np.int64),
            random=random_state(self._goal.ceiling, len(self._plan.facts)),
            no_bound=np.array([0, 2**40]),
            screen=screen_for(self._model, self._kind, steps),
        )
        count, is_all, work = trace_blocks(
            self._plan, self._labels, trace, goal, float(temperature), budget
        )
        self.work += work
        if count == NO_ROOM:
            return None
        blocks, profits = blocks[:count].copy(), self._fixed_profit - trace.costs[:count]
        kept_of(blocks)[:] = profits + prices_paid(self._prices, blocks)
        return Found(blocks, profits, is_all)

    def _bounds(self, ceiling: int) -> Bounds:
        """Rule rows out at one level after another, while enough are left to repay a pass."""
        plan = self._plan
        relaxation, best, slack = self._relax(ceiling)
        step = (max(0, slack) << LEVEL_BITS) // max(1, self._most)
        levels = [*dict.fromkeys(self._clipped(best + int(step * share)) for share in _SPREAD)]
        outside, ruled_out = np.empty((len(levels), plan.rows), np.int32), np.zeros(plan.rows, bool)
        highest: list[int] = []
        for line, level in enumerate(levels):
            if line and _ROWS_PER_LIVE_ROW * (plan.rows - np.count_nonzero(ruled_out)) < plan.rows:
                break
            highest.append(ceiling - (-max(level * self._most, level * self._least) >> LEVEL_BITS))
            relaxation = relaxation._replace(costs=self._costs_at(level), outside=outside[line])
            if line:
                pass_up(plan, relaxation, self._sizes, np.empty(len(plan.facts), np.int64))
            pass_down(plan, relaxation)
            rule_out(relaxation, highest[-1], ruled_out)
            self.work += 4 * plan.rows + 200 * len(plan.facts)
        lines = np.argsort(levels[: len(highest)])
        return Bounds(np.array(levels)[lines], np.array(highest)[lines], lines, outside, ruled_out)

    def _clipped(self, level: int) -> int:
        steepest = (LARGEST_LEVELLED << LEVEL_BITS) // max(1, self._total)
        return max(-steepest, min(steepest, level))

    def _costs_at(self, level: int) -> Int64s:
        return self._costs + (level * self._sizes >> LEVEL_BITS)

    def _relax(self, ceiling: int) -> tuple[Relaxation, int, int]:
        """Return the relaxation at a level that makes its bound high, the level, and the slack.

        The bound is concave in the level, so tangents close in on its maximum. Any level is sound.
        """
        plan, costs, sizes, total = self._plan, self._costs, self._sizes, self._total
        inside = outside = np.empty(plan.rows, np.int32)  # only `inside` is used yet
        chunks, rows = np.empty((LINES, CHUNK), np.int32), np.empty(len(plan.facts), np.int64)
        small, large = (0, 0), (int(costs.sum()), total)  # the costs and sizes of two blocks
        for _ in range(_LEVEL_PASSES):
            level = self._clipped(
                (small[0] - large[0] << LEVEL_BITS) // max(1, large[1] - small[1])
            )
            level = level if (self._most < total if level > 0 else self._least > 0) else 0
            relaxation = Relaxation(self._costs_at(level), inside, outside, chunks)
            cost, size = pass_up(plan, relaxation, sizes, rows)
            self.work += plan.rows + 100 * len(plan.facts)
            wanted = self._most if level > 0 else self._least
            hope = small[0] + (level * small[1] >> LEVEL_BITS) - cost
            if 10 * hope <= ceiling + (level * wanted >> LEVEL_BITS) - cost:
                break
            block = (cost - (level * size >> LEVEL_BITS), size)
            small, large = (block, large) if size <= wanted else (small, block)
        return relaxation, level, ceiling + (level * wanted >> LEVEL_BITS) - cost
