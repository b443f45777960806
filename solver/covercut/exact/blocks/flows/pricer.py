"""A block's profit is minus half the weight that leaves it, plus a term for each of its vertices.

So the best block is a minimum cut with a limit on its size, which the search of a bisection finds.
"""

import numpy as np

from covercut.base.arrays import Int64s
from covercut.bounds.bisection.branching import SPARE_NODES, STEP_WORK, Nodes
from covercut.bounds.bisection.pricing import CAPACITY, Halving, Load, halving_of
from covercut.cover.skeleton import Skeleton
from covercut.exact.blocks.flows.enumeration import Enumeration, enumerate_blocks
from covercut.exact.blocks.prices import Blocks, PricingResult, Query
from covercut.exact.blocks.sets import rules as ruling
from covercut.exact.blocks.sets.branches import DEPTH, KIND, UNKNOWN, branch_with
from covercut.exact.blocks.sets.budgets import prices_by_kind, total_prices
from covercut.exact.blocks.sets.model import LARGEST_SUM
from covercut.exact.blocks.sets.pricer import SetPricer
from covercut.exact.blocks.sets.records import kept_of
from covercut.graphs.adjacency import row_of_entries
from covercut.model.problem import Problem
from covercut.runtime.tasks import TASK_WORK

_SCALE = CAPACITY // LARGEST_SUM
_CALL_WORK = 100_000  # of building the network
_QUICK_WORK = 2_000_000  # of pricing within a step of the bundle, which seldom gets through
_WALKS = 100  # of the tabu search: many, since it must judge most steps alone
_MOST_ENUMERATED = 2000  # in one call


class FlowPricer(SetPricer):
    def __init__(self, problem: Problem, skeleton: Skeleton | None = None) -> None:
        super().__init__(problem, np.arange(problem.vertices, dtype=np.int32), skeleton)

    def most_parents(self) -> int:
        return _WALKS

    def price_exactly(
        self, query: Query, branches: Int64s, is_quick: bool = False
    ) -> PricingResult:
        blocks, work = self.empty_blocks()[:0], 0
        budget = _QUICK_WORK if is_quick or query.may_be_rough else TASK_WORK
        while len(branches) and work < budget:
            kind = int(branches[-1, KIND])
            own, others = (branches[(branches[:, KIND] == kind) == same] for same in (True, False))
            left, found, spent = self._search(query, kind, own, budget - work)
            branches, blocks = np.concatenate([others, left]), np.append(blocks, found)
            work += spent
        profits = kept_of(blocks) - total_prices(self.model, query.prices, blocks)
        if query.may_be_rough and len(branches):  # the tabu search must do for this step
            return PricingResult(branches[:0], blocks, profits, work, is_exact=False)
        return PricingResult(branches, blocks, profits, work)

    def _search(
        self, query: Query, kind: int, branches: Int64s, budget: int
    ) -> tuple[Int64s, Blocks, int]:
        """Return what is left of these branches of one kind, the blocks found, and the work."""
        model, count = self.model, self.model.vertices
        branches = branches[np.argsort(branches[:, DEPTH], kind="stable")]
        given = ruling.propagated(model, query.rules, kind, np.full(count, ruling.OPEN, np.int8))
        if given is None:
            return branches[:0], self.empty_blocks()[:0], _CALL_WORK
        sides = branches[:, 3:].view(np.int8)[:, :count]
        sides = np.where(sides == ruling.OPEN, given, sides)
        nodes = Nodes(sides, np.zeros(len(sides), np.int64), np.exp2(-branches[:, DEPTH]))
        stack = nodes.with_room(SPARE_NODES)
        found = np.empty((_MOST_ENUMERATED, count), np.int8)
        height, _, total, work = enumerate_blocks(
            self._halving(query, kind),
            Enumeration(self._implications(query.rules), query.enumerating, found),
            stack,
            len(sides),
            1 - int(np.clip(query.floors[kind], -LARGEST_SUM, LARGEST_SUM)),
            budget // STEP_WORK,
        )
        depths = np.rint(-np.log2(stack.shares[:height])).astype(int)
        left = [branch_with(kind, depths[i], UNKNOWN, stack.sides[i]) for i in range(height)]
        blocks = self._blocks_with(found[:total] == ruling.IN, np.full(total, kind))
        work = STEP_WORK * int(work) + _CALL_WORK
        return np.array(left, np.int64).reshape(-1, branches.shape[1]), blocks, work

    def _halving(self, query: Query, kind: int) -> Halving:
        model, graph = self.model, self.model.graph
        tails = row_of_entries(graph)
        once = tails < graph.indices
        load = Load(model.sizes, int(model.least[kind]), int(model.most[kind]))
        edges = tails[once], graph.indices[once], graph.weights[once] // 2
        prices = prices_by_kind(model, query.prices)[kind, : model.vertices]
        costs = (prices - model.degrees // 2) * _SCALE
        return halving_of(edges, _SCALE, load, load)._replace(costs=costs)
