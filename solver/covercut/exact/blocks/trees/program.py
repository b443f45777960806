"""One run of the dynamic program: the blocks of one kind in which some vertices are fixed."""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.base.randomness import random_state
from covercut.exact.blocks.prices import IMPOSSIBLE, Blocks
from covercut.exact.blocks.sets.model import LARGEST_SIZE_CHARGE, LARGEST_SUM, Model, row_sums
from covercut.exact.blocks.sets.records import (
    blocks_with,
    bytes_of,
    kept_of,
    new_blocks,
    prices_paid,
)
from covercut.exact.blocks.sets.rules import IN, OPEN, OUT, Fixing
from covercut.exact.blocks.sets.screening import FIXED, screen_for
from covercut.exact.blocks.trees.labels import (
    DENSE_SIZES,
    MULTIPLIER_BITS,
    Bounds,
    Goal,
    Labels,
    fill_labels,
)
from covercut.exact.blocks.trees.plan import VERTEX, Plan
from covercut.exact.blocks.trees.relaxation import (
    CHUNK,
    LINES,
    Relaxation,
    pass_down,
    pass_up,
    rule_out,
)
from covercut.exact.blocks.trees.tracing import FRAME_LENGTH, NO_ROOM, Trace, trace_blocks
from covercut.graphs.adjacency import Adjacency, group_by_row

_MOST_LABELS, _MOST_CONTEXTS = 1 << 24, 1 << 21  # 128 and 16 MiB; a branch that needs more is split
_MULTIPLIER_PASSES = 4  # tangents in the search for the best multiplier, each a pass up the tree
_WORK_PER_ENTRY = 1000  # of the labels, as a guess before any is made
ROUGH_LABELS = 100  # in an entry's list, when pricing need not be exact
_ENTRIES_PER_LIVE_ENTRY = 40  # once fewer are left, another pass costs more than it rules out
_SPREAD = (0, 0.3, -0.3, 0.8, -0.8)  # of the multipliers, as shares of the slack


class Found(NamedTuple):
    blocks: Blocks
    profits: Int64s
    is_all: bool


class Program:
    """Costs are profits negated, less those of the fixed vertices."""

    def __init__(self, model: Model, plan: Plan, kind: int, fixing: Fixing, prices: Int32s) -> None:
        """The `prices` are those of this kind."""
        self._model, self._plan, self._kind, self._prices = model, plan, kind, prices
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
        if _WORK_PER_ENTRY * (plan.entries - np.count_nonzero(bounds.ruled_out)) > budget:
            return None
        is_rough = may_be_rough and self._most > ROUGH_LABELS
        self._labels = labels = Labels(
            singles=(self._sizes << 32) + self._costs,
            starts=np.empty(plan.entries + 1, np.int32),
            values=np.empty(_MOST_LABELS, np.int64),
            limits=np.empty(len(bounds.multipliers), np.int64),
            dense=np.empty((2, DENSE_SIZES), np.int32),
            longest_list=ROUGH_LABELS if is_rough else _MOST_LABELS,
        )
        is_complete, self.is_exact, work = fill_labels(plan, bounds, labels, self._goal, budget)
        self.work += work + plan.entries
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
            closing=self._closing(steps),
            nets=self._model.nets,
            first_net=self._model.problem.vertices,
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

    def _closing(self, steps: Int32s) -> Adjacency:
        """Return the nets by the last table to decide one of their vertices; fixed ones first."""
        nets, tables = self._model.nets, len(self._plan.facts)
        numbers = np.arange(len(nets.weights), dtype=np.int32)
        last = np.minimum.reduceat(steps[nets.pins], nets.starts[:-1])
        last = np.minimum(last, steps[self._model.problem.vertices + numbers]).clip(max=tables)
        return group_by_row(tables + 1, last, numbers, nets.weights)

    def _bounds(self, ceiling: int) -> Bounds:
        """Rule entries out at one multiplier after another, while enough are left to repay it."""
        plan = self._plan
        relaxation, best, slack = self._relax(ceiling)
        step = (max(0, slack) << MULTIPLIER_BITS) // max(1, self._most)
        multipliers = [*dict.fromkeys(self._clipped(best + int(step * share)) for share in _SPREAD)]
        outside, ruled_out = (
            np.empty((len(multipliers), plan.entries), np.int32),
            np.zeros(plan.entries, bool),
        )
        highest: list[int] = []
        for line, multiplier in enumerate(multipliers):
            if (
                line
                and _ENTRIES_PER_LIVE_ENTRY * (plan.entries - np.count_nonzero(ruled_out))
                < plan.entries
            ):
                break
            highest.append(
                ceiling
                - (-max(multiplier * self._most, multiplier * self._least) >> MULTIPLIER_BITS)
            )
            relaxation = relaxation._replace(
                costs=self._costs_at(multiplier), outside=outside[line]
            )
            if line:
                pass_up(plan, relaxation, self._sizes, np.empty(len(plan.facts), np.int64))
            pass_down(plan, relaxation)
            rule_out(relaxation, highest[-1], ruled_out)
            self.work += 4 * plan.entries + 200 * len(plan.facts)
        lines = np.argsort(multipliers[: len(highest)])
        return Bounds(
            np.array(multipliers)[lines], np.array(highest)[lines], lines, outside, ruled_out
        )

    def _clipped(self, multiplier: int) -> int:
        steepest = (LARGEST_SIZE_CHARGE << MULTIPLIER_BITS) // max(1, self._total)
        return max(-steepest, min(steepest, multiplier))

    def _costs_at(self, multiplier: int) -> Int64s:
        return self._costs + (multiplier * self._sizes >> MULTIPLIER_BITS)

    def _relax(self, ceiling: int) -> tuple[Relaxation, int, int]:
        """Return the relaxation at a multiplier that makes its bound high, that, and the slack.

        The bound is concave in the multiplier, so tangents close in on its maximum. Any is sound.
        """
        plan, costs, sizes, total = self._plan, self._costs, self._sizes, self._total
        inside = outside = np.empty(plan.entries, np.int32)  # only `inside` is used yet
        chunks, entries = np.empty((LINES, CHUNK), np.int32), np.empty(len(plan.facts), np.int64)
        small, large = (0, 0), (int(costs.sum()), total)  # the costs and sizes of two blocks
        for _ in range(_MULTIPLIER_PASSES):
            multiplier = self._clipped(
                (small[0] - large[0] << MULTIPLIER_BITS) // max(1, large[1] - small[1])
            )
            multiplier = (
                multiplier if (self._most < total if multiplier > 0 else self._least > 0) else 0
            )
            relaxation = Relaxation(self._costs_at(multiplier), inside, outside, chunks)
            cost, size = pass_up(plan, relaxation, sizes, entries)
            self.work += plan.entries + 100 * len(plan.facts)
            wanted = self._most if multiplier > 0 else self._least
            hope = small[0] + (multiplier * small[1] >> MULTIPLIER_BITS) - cost
            if 10 * hope <= ceiling + (multiplier * wanted >> MULTIPLIER_BITS) - cost:
                break
            block = (cost - (multiplier * size >> MULTIPLIER_BITS), size)
            small, large = (block, large) if size <= wanted else (small, block)
        return relaxation, multiplier, ceiling + (multiplier * wanted >> MULTIPLIER_BITS) - cost
