"""The best block is a quadratic knapsack: vertices have prices, and pairs of them have profits."""

import numpy as np

from covercut.base.arrays import Int64s
from covercut.cover.skeleton import Skeleton
from covercut.exact.blocks.knapsacks import planes
from covercut.exact.blocks.knapsacks.cuts import Cuts
from covercut.exact.blocks.knapsacks.cutting import CuttingPricer
from covercut.exact.blocks.knapsacks.enumeration import HALVING, Enumeration, enumerate_blocks
from covercut.exact.blocks.knapsacks.planes import UNIT, Frame, Knapsack
from covercut.exact.blocks.prices import Blocks, PricingResult, Query
from covercut.exact.blocks.sets import rules as ruling
from covercut.exact.blocks.sets.branches import DEPTH, KIND, UNKNOWN, branch_with
from covercut.exact.blocks.sets.model import row_sums
from covercut.exact.blocks.sets.records import blocks_with
from covercut.graphs.adjacency import row_of_entries
from covercut.model.problem import Problem
from covercut.runtime.tasks import TASK_WORK

_CALL_WORK = 200_000  # of setting up the search of one branch
_QUICK_WORK = 5_000_000  # of pricing within a step of the bundle
_FRAMES = 32  # of the stack; a deeper node becomes a branch
_MOST_ENUMERATED = 5000  # in one call
_LARGEST_PROFIT = 2**36  # in size: above the weights, all prices and those of all cuts
_STEP = 0.15  # of a vertex's multiplier, in its weight for each unit of its neighbours' size


class KnapsackPricer(CuttingPricer):
    def __init__(self, problem: Problem, skeleton: Skeleton | None = None) -> None:
        super().__init__(problem, skeleton)
        model, graph = self.model, self.model.graph
        tails = row_of_entries(graph)
        edges = np.stack([tails, graph.indices, UNIT * graph.weights], axis=1)
        # In a random order, an edge seldom waits for the result of the one before it.
        self._edges = np.random.default_rng(0).permutation(edges[tails < graph.indices])
        around = row_sums(graph, model.sizes[graph.indices])
        self._steps = _STEP * UNIT * model.degrees / np.maximum(1, around)

    def share_of(self, branches: Int64s) -> float:
        return float(np.exp2(-branches[:, DEPTH] / HALVING).sum() / len(self.counts))

    def price_exactly(
        self, query: Query, branches: Int64s, is_quick: bool = False
    ) -> PricingResult:
        left, found, work = list(branches), [self.empty_blocks()[:0]], 0
        budget = _QUICK_WORK if is_quick or query.may_be_rough else TASK_WORK
        floors = query.floors.copy()
        while left and work < budget:
            branch = left.pop()
            rest, blocks, spent = self._search(query._replace(floors=floors), branch, budget - work)
            left, found, work = left + rest, [*found, blocks], work + spent
            if len(blocks) and not query.enumerating:
                floors[branch[KIND]] = 1 + self._profits(query.prices, blocks, floors)[0].max()
        blocks = np.concatenate(found)
        profits = self._profits(query.prices, blocks, floors)[0]
        if query.may_be_rough and left:  # the tabu search must do for this step
            return PricingResult(branches[:0], blocks, profits, work, is_exact=False)
        branches = np.array(left, np.int64).reshape(-1, branches.shape[1])
        return PricingResult(branches, blocks, profits, work)

    def _search(
        self, query: Query, branch: Int64s, budget: int
    ) -> tuple[list[Int64s], Blocks, int]:
        """Return what is left of the branch, the blocks found, and the work."""
        model, count, kind = self.model, self.model.vertices, int(branch[KIND])
        sides = ruling.propagated(model, query.rules, kind, branch[3:].view(np.int8)[:count])
        if sides is None:
            return [], self.empty_blocks()[:0], _CALL_WORK
        prices = query.prices[:count].astype(np.int64)
        cuts = self.cuts_of(query.prices)
        stack = self._stack(sides, prices, cuts, branch[DEPTH])
        limits = int(model.least[kind]), int(model.most[kind])
        fines, excess, loads = np.zeros((3, count), np.int64)
        wanted = Enumeration(
            model.graph,
            self._implications(query.rules),
            cuts,
            query.enumerating,
            np.empty((_MOST_ENUMERATED, count), np.int8),
            np.empty(_MOST_ENUMERATED, np.int64),
        )
        height, total, work = enumerate_blocks(
            Knapsack(model.sizes, *limits, self._steps, fines, excess, loads, np.empty(count)),
            wanted,
            stack,
            UNIT * int(np.clip(query.floors[kind], -_LARGEST_PROFIT, _LARGEST_PROFIT)),
            budget,
        )
        depths, members = stack.totals[:, planes.DEPTH], wanted.blocks[:total] == ruling.IN
        left = [branch_with(kind, depths[i], UNKNOWN, stack.sides[i]) for i in range(height)]
        blocks = blocks_with(members, kind, wanted.profits[:total] + members @ prices)
        return left, blocks, int(work) + _CALL_WORK

    def _stack(self, sides: ruling.Fixing, prices: Int64s, cuts: Cuts, depth: int) -> Frame:
        count, edges = len(sides), len(self._edges)
        stack = Frame(
            np.empty((_FRAMES, count), np.int8),
            np.zeros((_FRAMES, 4, count), np.int64),
            np.empty((_FRAMES, edges, 5), np.int64),
            np.zeros((_FRAMES, 6), np.int64),
        )
        stack.sides[0], stack.edges[0] = sides, np.pad(self._edges, ((0, 0), (0, 2)))
        # Open edges pay a third of each cut's price, and the search charges the rest.
        thirds = np.zeros((count, count), np.int64)
        pairs = cuts.triples[:, [0, 0, 1]], cuts.triples[:, [1, 2, 2]]
        np.add.at(thirds, pairs, UNIT * cuts.prices[:, None] // 3)
        stack.edges[0, :, planes.WEIGHT] -= thirds[self._edges[:, 0], self._edges[:, 1]]
        stack.values[0, [planes.GAIN, planes.VERTEX]] = -UNIT * prices, np.arange(count)
        stack.totals[0, [planes.EDGES, planes.VERTICES, planes.DEPTH]] = edges, count, depth
        return stack
