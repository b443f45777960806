"""The prover of the rules "columns", "prices", "pair" and "kind": branch and price, written down.

The pricer of `trees` suggests the prices and the branches. The checker lists the blocks.
"""

import copy
import math
from collections.abc import Generator, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from covercut import verify
from covercut.base.arrays import Int64s
from covercut.certifying.attempt import Goal
from covercut.certifying.part_prices import nearest_wholes
from covercut.certifying.pools import reprice
from covercut.certifying.prover import MOST_NUMBERS, OutOfReachError, Prover
from covercut.certifying.statement import INFEASIBLE, Claim
from covercut.certifying.translation import TOO_WIDE, Decision, Translation
from covercut.cover.elimination import eliminate_problem
from covercut.exact.blocks import bundle
from covercut.exact.blocks.exact_pricing import ExactPricing, Verdict
from covercut.exact.blocks.nodes import Node
from covercut.exact.blocks.prices import Query
from covercut.exact.blocks.sets import pricer as sets
from covercut.exact.blocks.sets.records import blocks_with
from covercut.exact.blocks.sets.rules import halves
from covercut.exact.blocks.trees.pricer import TreePricer

_MOST_POOLED = 100_000  # blocks; a node with more branches first
# Coarser sizes make the tables quicker, but let through more blocks that do not truly fit.
_ELIMINATION_WORK, _SHORTEST_AXIS, _AXIS_PER_VERTEX = 500_000_000, 100, 20
_RUNGS = (0.4, 0.7, 1)  # shares of the gap above the first bound, each proved in turn
_REFINEMENT, _MOST_ELIMINATION_WORK = 4, 30 * 10**9  # of the sizes, if those blocks are too many

Proving = Generator[None, None, verify.Step]


class _Priced(NamedTuple):
    node: Node
    profits: Int64s  # the best of each kind, at the node's prices
    sides: list[Int64s]


class ColumnProver(Prover):
    def __init__(self, goal: Goal, model: verify.Model) -> None:
        super().__init__(goal, model)
        self._root: verify.Step = {}
        self._numbers, self._grain = 0, 1
        self._kept = -1  # a rival keeps more, in the units of the solver's problem

    def steps(self) -> Iterator[None]:
        self._prepare()
        yield
        pricer, goal, unit = self._pricer, self.goal.claim, self.model.unit
        root = yield from self._priced(Node.root(pricer, self.goal.problem.worst))
        bound = self._worst - pricer.bound(root.node.steering.prices, root.profits)
        first = min(goal, self.claim_from(bound * self._translation.finer))
        if goal == INFEASIBLE:
            yield from self._prove(root, goal)
            return
        while self.reached < first:
            try:
                yield from self._prove(root._replace(sides=[]), first)
            except OutOfReachError:  # too many blocks fit the coarse sizes alone
                self._retreat(root)
                yield
                self._grain, coarse = -(-self._grain // _REFINEMENT), self._grain
                if coarse == 1 or self._elimination_work() > _MOST_ELIMINATION_WORK:
                    self._grain = coarse
                    break
        for share in _RUNGS:
            rise = math.ceil(share * float((goal - first) / unit)) if share < 1 else math.inf
            yield from self._prove(root, min(goal, first + rise * unit))

    def root(self) -> verify.Step:
        return self._root

    def _prepare(self) -> None:
        problem = self.goal.problem
        if (elimination := eliminate_problem(problem)) is None:
            raise OutOfReachError(TOO_WIDE)
        if reason := sets.refusal(problem):
            raise OutOfReachError(reason)
        self._pricer = TreePricer(problem, elimination)
        own = self._pricer.model
        self._worst = int(own.graph.weights.sum()) // 2  # in the pricer's fixed point
        self._worst += int(own.nets.weights @ own.net_cut.most_times) if own.net_cut else 0
        self._translation = Translation(own, self.model, self.goal.unit)
        self.weigh(*self._translation.weighing)
        self._aim(self.goal.claim)
        sizes, _, mosts = self.model.resources[0]
        axis = _AXIS_PER_VERTEX * self.model.vertices
        while True:
            self._grain = max(1, -(-max(mosts) // axis))
            work, axis = self._elimination_work(), min(axis, max(mosts)) * 2 // 3
            # Rounding would make the smallest sizes 0, and equal sizes no better.
            if work < _ELIMINATION_WORK or axis < _SHORTEST_AXIS or sizes.max() == 1:
                break
        if work == math.inf:
            raise OutOfReachError(TOO_WIDE)

    def _elimination_work(self) -> float:
        model, ceiling = copy.copy(self.model), self._worst * self._translation.finer
        (_, _, mosts), model.work = model.resources[0], 0
        step = {"order": self._translation.order([]), "grain": self._grain}
        step["ceilings"] = [ceiling] * len(model.first_parts)
        try:
            kind = int(model.kinds[np.argmax(mosts)])
            verify.Elimination(model, step, kind, np.zeros(model.vertices, int), [])
        except verify.BeyondLimitsError:
            return math.inf
        return model.work

    def _aim(self, claim: Claim) -> None:
        self.aim_at(claim)
        if claim != INFEASIBLE:
            self._kept = max(-1, self.goal.problem.worst - math.ceil(claim / self.goal.unit))

    def _prove(self, root: _Priced, claim: Claim) -> Iterator[None]:
        if claim > self.reached:
            self._aim(claim)
            self.forget_work()
            self._numbers = 0
            self._root = yield from self._refuted(root)
            self.reached = claim
            yield

    def _retreat(self, root: _Priced) -> None:
        """Prove what the tables show by themselves, with ceilings that leave no block to list."""
        model, step = self.model, self._columns(root.node, [])
        fees, budget = verify.fees_and_budget(model, step)
        step["ceilings"] = self._translation.floors(root.profits, model.total_weight)
        for kind, own in enumerate(fees):
            tables = verify.Elimination(model, step, kind, own, [])
            cheapest = tables.fill().values[tables.least :].min(initial=tables.cap)
            step["ceilings"][kind] += int(cheapest) - tables.cap
        excess = sum(step["ceilings"][kind] + 1 for kind in model.kinds) - budget
        if (claim := self.claim_from(model.rival_cut + Fraction(excess, 2))) > self.reached:
            self._root, self.reached = step, claim

    def _columns(self, node: Node, decisions: list[Decision]) -> verify.Step:
        step = {
            "rule": "columns",
            "order": self._translation.order(decisions),
            "grain": self._grain,
        }
        return step | self._translation.prices(node.steering.prices)

    def _priced(self, node: Node) -> Generator[None, None, _Priced]:
        """Move the node's prices until they prune it or settle; then price it exactly."""
        pricer, kept, best = self._pricer, self._kept, self.goal.best
        hints = node.blocks[:0] if best is None else pricer.blocks_of(best)
        while True:
            priced = bundle.price_node(pricer, node, kept, hints)
            # A bound that other prices have shown is of no use here.
            node = replace(priced.node, most_kept=self.goal.problem.worst)
            yield
            if (guesses := priced.best_profits) is None:
                continue
            branches = pricer.all_branches()
            pricing = ExactPricing(node, priced.sides, guesses, guesses, False, branches)
            while len(pricing.branches):
                taken = pricing.take(1)
                result = pricer.price_exactly(pricing.query(pricer, kept), taken)
                pricing.absorb(pricer, taken, result, kept, 0)
                yield
            verdict = pricing.verdict(pricer, kept)
            if verdict not in (Verdict.STEP_JUDGED, Verdict.MISPRICED):
                return _Priced(pricing.enriched(), pricing.ceilings, priced.sides)
            node = pricing.nodes_left(verdict, pricer, kept)[0]

    def _refuted(self, priced: _Priced) -> Proving:
        """Show that no rival obeys the node's rules: by its prices, its pool, or branching."""
        node, sides = priced.node, priced.sides
        if not sides or (yield from self._has_small_pool(priced)):
            try:
                step, pool = self._listed(priced)
            except verify.BeyondLimitsError:
                if not sides or self.model.work > verify.MOST_WORK:
                    raise OutOfReachError("too many blocks are nearly the best") from None
            else:
                yield
                if pool is not None:
                    step["then"] = yield from self._pool_refuted(pool, step, node.rules)
                return step
        steps = []
        for child in node.steered(temperature=0.0, misses=0).children(self._pricer, sides):
            steps.append((yield from self._refuted((yield from self._priced(child)))))
        return self._branch(sides, steps)

    def _has_small_pool(self, priced: _Priced) -> Generator[None, None, bool]:
        """The pricer can tell that much sooner than the checker."""
        pricer, node = self._pricer, priced.node
        gap = pricer.bound(node.steering.prices, priced.profits) - pricer.least_bound(self._kept)
        query = Query(node.rules, node.steering.prices, priced.profits - gap, True)
        branches, count = pricer.all_branches(), 0
        while gap >= 0 and len(branches):
            result = pricer.price_exactly(query, branches)
            branches, count = result.branches, count + len(result.blocks)
            if result.is_crowded or count > _MOST_POOLED:
                return False
            yield
        return True

    def _listed(self, priced: _Priced) -> tuple[verify.Step, verify.Pool | None]:
        """Return a step of the rule "columns", and the pool that it leaves."""
        model, decisions = self.model, self._translation.decisions(priced.node.rules)
        step = self._columns(priced.node, decisions)
        self._count(2 * model.vertices + len(model.nets))
        fees, budget = verify.fees_and_budget(model, step)
        beyond = abs(budget) + 1 + model.parts * (2 * model.total_weight + int(np.abs(fees).sum()))
        floors = self._translation.floors(priced.profits, beyond)
        while True:  # the pricer's floors are the checker's, but for rounding
            gap = budget - sum(floors[kind] for kind in model.kinds)
            margin = gap if gap >= 0 else -1 - (-gap - 1) // model.parts
            step["ceilings"] = ceilings = [floor + margin for floor in floors]
            pool = verify.Pool.listed(model, step, fees, decisions)
            costs = [own for _, own in pool.priced(model, fees)]
            floors = [int(c.min()) if len(c) else ceilings[k] + 1 for k, c in enumerate(costs)]
            gap = budget - sum(floors[kind] for kind in model.kinds)
            if all(floor + gap <= top for floor, top in zip(floors, ceilings, strict=True)):
                return step, pool.narrowed(model, fees, budget, ceilings)

    def _pool_refuted(
        self, pool: verify.Pool, last: verify.Step, rules: Int64s, toll: int = 0
    ) -> Proving:
        """Reprice the pool, and branch on the fractional partition if that does not suffice."""
        model, rates = self.model, [0] * len(last["rates"])
        step = {"rule": "prices", "prices": last["prices"], "rates": rates, "toll": toll}
        self._count(model.vertices)
        fees, budget = verify.fees_and_budget(model, step)
        priced = pool.priced(model, fees)
        if not all(len(blocks) for blocks, _ in priced) or (gap := self._gap(priced, budget)) < 0:
            return step
        found = reprice(model, pool, priced, max(gap, 1), toll)
        prices = np.array(last["prices"], object) + nearest_wholes(found.changes).astype(object)
        toll = max(0, toll + round(found.toll_change))
        step |= {"prices": prices.tolist(), "toll": toll}
        yield
        fees, budget = verify.fees_and_budget(model, step)
        if (left := pool.narrowed(model, fees, budget, [math.inf] * len(fees))) is None:
            return step
        if found.is_whole and 8 * self._gap(left.priced(model, fees), budget) < gap:
            # Floats were too coarse for the old gap, and may do for the new one, at this toll.
            return step | {"then": (yield from self._pool_refuted(left, step, rules, toll))}
        blocks = blocks_with(found.members, self._translation.kinds[found.kinds], 0)
        sides = [] if found.is_whole else halves(self._pricer.model, rules, blocks, found.shares)
        steps = []
        for side in sides:
            own = left.obeying(*self._translation.decisions(side)[-1])
            steps.append((yield from self._pool_refuted(own, step, side)))
        return step | {"then": self._branch(sides, steps)}

    def _gap(self, priced: list[tuple[Int64s, verify.Array]], budget: int) -> int:
        return budget - sum(int(priced[kind][1].min()) for kind in self.model.kinds)

    def _branch(self, sides: list[Int64s], steps: list[verify.Step]) -> verify.Step:
        if not sides:  # some partition passes for a rival
            raise OutOfReachError("the weights have more digits than the prices of blocks")
        if len(sides) == 1:  # the same node, with tighter pricing
            return steps[0]
        rule, vertex, other, _ = self._translation.decisions(sides[1])[-1]
        return {"rule": rule, "vertex": vertex, "other": other, "no": steps[0], "yes": steps[1]}

    def _count(self, numbers: int) -> None:
        self._numbers += numbers
        if self._numbers > MOST_NUMBERS:
            raise OutOfReachError("the blocks need too many branches")
