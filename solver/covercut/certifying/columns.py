"""The prover of the rules "columns", "prices", "pair" and "kind": branch and price, written down.

The pricer of `trees` suggests the prices and the branches. The checker lists the blocks.
"""

import math
from collections.abc import Generator, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from covercut import verify
from covercut.base.arrays import Int64s
from covercut.certifying.certifier import Goal
from covercut.certifying.part_prices import nearest_wholes
from covercut.certifying.pools import reprice
from covercut.certifying.prover import MOST_NUMBERS, OutOfReachError, Prover
from covercut.certifying.statement import INFEASIBLE, Claim
from covercut.cover.elimination import eliminate, eliminate_problem
from covercut.exact.blocks import bundle
from covercut.exact.blocks.exact_pricing import ExactPricing, Verdict
from covercut.exact.blocks.nodes import Node, PricedNode
from covercut.exact.blocks.prices import IMPOSSIBLE, Query
from covercut.exact.blocks.sets import pricer as sets
from covercut.exact.blocks.sets import rules as ruling
from covercut.exact.blocks.sets.records import blocks_with
from covercut.exact.blocks.sets.side import EVERY_KIND
from covercut.exact.blocks.trees.pricer import TreePricer
from covercut.model.problem import FREE

_FINER = 2**20  # budgets' prices are for a whole amount, and the checker's for each unit of it
_MOST_POOLED = 100_000  # blocks; a node with more branches first
_TABLE_ENTRIES = 30_000_000  # that sizes may be spread over, unless they are whole already
_SHORTEST_AXIS, _LONGEST_AXIS = 128, 2500
_RUNGS = (0.4, 0.7, 1)  # shares of the gap above the first bound, each proved in turn

Decisions = tuple[verify.Decision, ...]
Proving = Generator[None, None, verify.Step]


class _Priced(NamedTuple):
    node: Node
    profits: Int64s  # the best of each kind, at the node's prices
    sides: list[Int64s]


class ColumnProver(Prover):
    def __init__(self, goal: Goal, model: verify.Model) -> None:
        super().__init__(goal, model)
        self._root: verify.Step = {}
        self._first_parts = np.unique(model.kinds, return_index=True)[1]
        self._numbers = 0
        self._kept = -1

    def steps(self) -> Iterator[None]:
        self._prepare()
        yield
        pricer, goal = self._pricer, self.goal
        self._aim(goal.claim)
        root = yield from self._priced(Node.root(pricer, goal.problem.worst))
        bound = pricer.weight - pricer.bound(root.node.steering.prices, root.profits)
        first = min(goal.claim, self.claim_from(bound * self._finer))
        claims = [first, goal.claim]
        if goal.claim != INFEASIBLE:
            units = (goal.claim - first) / self.model.unit
            claims = [first + math.ceil(share * units) * self.model.unit for share in (0, *_RUNGS)]
        for claim in sorted({min(claim, goal.claim) for claim in claims} - {0}):
            self._aim(claim)
            self.model.work = self._numbers = 0
            self._root = yield from self._refuted(root)
            self.reached = claim
            yield

    def root(self) -> verify.Step:
        return self._root

    def _prepare(self) -> None:
        problem, model = self.goal.problem, self.model
        if (elimination := eliminate_problem(problem)) is None:
            raise OutOfReachError("the graph is too wide to list its blocks")
        if reason := sets.refusal(problem):
            raise OutOfReachError(reason)
        most = max(1, *model.resources[0].most)
        axis = min(_LONGEST_AXIS, max(_SHORTEST_AXIS, _TABLE_ENTRIES // elimination.entries))
        self._grain = 1 if most <= max(axis, model.vertices) else most // axis + 1
        self._orders = {(): elimination.order.tolist()}
        self._pricer = pricer = TreePricer(problem, elimination)
        self._kinds = pricer.model.part_kinds[self._first_parts]  # the pricer's, by the checker's
        self._finer = _FINER if pricer.model.side.budgets else 1
        ratio = model.unit / self.goal.unit
        self.weigh(
            pricer.scale * self._finer * ratio, math.ceil(problem.weights.max(initial=0) / ratio)
        )
        try:  # only to see whether its tables would fit
            step = {"order": self._orders[()], "grain": self._grain}
            verify.Elimination(model, step, 0, np.zeros(model.vertices, object), 0, ())
        except verify.BeyondLimitsError:
            raise OutOfReachError("the graph is too wide to list its blocks") from None
        model.held = 0

    def _aim(self, claim: Claim) -> None:
        self.aim_at(claim)
        worst = self.goal.problem.worst
        self._kept = (
            -1 if claim == INFEASIBLE else max(-1, worst - math.ceil(claim / self.goal.unit))
        )

    def _priced(self, node: Node) -> Generator[None, None, _Priced]:
        """Move the node's prices until they prune it or settle, and price it exactly at the last."""
        pricer, kept, best = self._pricer, self._kept, self.goal.best
        hints = node.blocks[:0] if best is None else pricer.blocks_of(best)
        while True:
            priced: PricedNode = bundle.price_node(pricer, node, kept, hints)
            # A bound that other prices have shown is of no use here.
            node = replace(priced.node, most_kept=self.goal.problem.worst)
            yield
            if (guesses := priced.best_profits) is None:
                continue
            pricing = ExactPricing(
                node, priced.sides, guesses, guesses, False, pricer.all_branches()
            )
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
        """Show that no rival obeys the node's rules: by its prices, by its pool, or by branching."""
        node, decisions = priced.node, self._decisions(priced.node.rules)
        if (yield from self._has_small_pool(priced)):
            held = self.model.held
            try:
                step, pool = self._listed(priced, decisions)
            except verify.BeyondLimitsError:
                if not priced.sides or self.model.work > verify.MOST_WORK:
                    raise
                self.model.held = held
            else:
                yield
                if pool is not None:
                    step["then"] = yield from self._pool_refuted(pool, step, node.rules)
                return step
        steps = []
        for child in node.steered(temperature=0.0, misses=0).children(self._pricer, priced.sides):
            steps.append((yield from self._refuted((yield from self._priced(child)))))
        return self._branch(priced.sides, steps)

    def _has_small_pool(self, priced: _Priced) -> Generator[None, None, bool]:
        pricer, node = self._pricer, priced.node
        gap = pricer.bound(node.steering.prices, priced.profits) - pricer.least_bound(self._kept)
        if gap < 0 or not priced.sides:
            return True
        query = Query(node.rules, node.steering.prices, priced.profits - gap, True)
        branches, count = pricer.all_branches(), 0
        while len(branches):
            result = pricer.price_exactly(query, branches)
            branches, count = result.branches, count + len(result.blocks)
            if result.is_crowded or count > _MOST_POOLED:
                return False
            yield
        return True

    def _listed(
        self, priced: _Priced, decisions: Decisions
    ) -> tuple[verify.Step, list[verify.Blocks] | None]:
        """Return a step of the rule "columns", and the pool that it leaves."""
        step = {"rule": "columns", "order": self._order(decisions), "grain": self._grain}
        step |= self._prices(priced.node)
        fees, budget = verify.fees_and_budget(self.model, step)
        floors = [-2 * self._finer * profit for profit in priced.profits[self._kinds].tolist()]
        if (is_void := priced.profits[self._kinds] <= IMPOSSIBLE).any():  # no block costs more
            dearest = [self.model.total_weight + sum(abs(own)) + 1 for own in fees]
            floors = np.where(
                is_void, abs(budget) + self.model.parts * max(dearest), np.array(floors, object)
            ).tolist()
        while True:  # the pricer's floors are the checker's, but for rounding
            gap = budget - sum(floors[kind] for kind in self.model.kinds)
            margin = gap if gap >= 0 else -1 - (-gap - 1) // self.model.parts
            step["ceilings"] = [floor + margin for floor in floors]
            pool, ceilings = verify.listed_pool(self.model, step, fees, decisions)
            costs = [verify.costs_of(self.model, *pair) for pair in zip(pool, fees, strict=True)]
            floors = [
                int(c.min()) if len(c) else top + 1 for c, top in zip(costs, ceilings, strict=True)
            ]
            gap = budget - sum(floors[kind] for kind in self.model.kinds)
            if all(floor + gap <= top for floor, top in zip(floors, ceilings, strict=True)):
                self._count(2 * self.model.vertices)
                return step, verify.narrowed_pool(self.model, fees, budget, pool, ceilings)

    def _pool_refuted(self, pool: list[verify.Blocks], last: verify.Step, rules: Int64s) -> Proving:
        """Reprice the pool, and branch on the fractional partition if that does not suffice."""
        model, kinds = self.model, len(pool)
        step = {
            "rule": "prices",
            "prices": last["prices"],
            "rates": [0] * len(last["rates"]),
            "toll": 0,
        }
        self._count(model.vertices)
        if not all(len(blocks.boundaries) for blocks in pool):
            return step | {"prices": [0] * model.vertices}
        fees, budget = verify.fees_and_budget(model, step)
        costs = [verify.costs_of(model, *pair) for pair in zip(pool, fees, strict=True)]
        gap = budget - sum(int(costs[kind].min()) for kind in model.kinds)
        found = reprice(model, pool, costs, max(gap, self._pricer.model.light_weight * self._finer))
        changes = nearest_wholes(found.changes).tolist()
        step["prices"] = [
            price + change for price, change in zip(last["prices"], changes, strict=True)
        ]
        step["toll"] = round(found.toll)
        yield
        left = verify.narrowed_pool(
            model, *verify.fees_and_budget(model, step), pool, [math.inf] * kinds
        )
        if left is None:
            return step
        blocks = blocks_with(found.members, self._kinds[found.kinds], 0)
        sides = ruling.halves(self._pricer.model, rules, blocks, found.shares)
        if np.abs(found.shares - np.rint(found.shares)).max() < 1e-6 and np.all(
            found.shares @ found.members > 1 - 1e-6
        ):
            sides = []  # it is a partition, which only the true weights tell from the best
        steps = []
        for side in sides:
            decision = self._decisions(side)[-1]
            own = [verify.obedient(blocks, kind, decision) for kind, blocks in enumerate(left)]
            steps.append((yield from self._pool_refuted(own, step, side)))
        return step | {"then": self._branch(sides, steps)}

    def _branch(self, sides: list[Int64s], steps: list[verify.Step]) -> verify.Step:
        if not sides:
            raise OutOfReachError("the prices of blocks are too coarse for these weights")
        if len(sides) == 1:  # the same node, with tighter pricing
            return steps[0]
        rule, vertex, other, _ = self._decisions(sides[1])[-1]
        return {"rule": rule, "vertex": vertex, "other": other, "no": steps[0], "yes": steps[1]}

    def _decisions(self, rules: Int64s) -> Decisions:
        """Return the branches among the pricer's rules, which begin with the pins."""
        decisions = []
        for says, vertex, other in ruling.triples(rules)[len(self._pricer.first_rules()) // 3 :]:
            if says in (ruling.TOGETHER, ruling.APART):
                decisions.append(verify.Decision("pair", vertex, other, says == ruling.TOGETHER))
            else:
                kind = int(self.model.kinds[np.argmax(self._pricer.model.part_kinds == other)])
                decisions.append(verify.Decision("kind", vertex, kind, says == ruling.IN_KIND))
        if 2 * len(decisions) >= verify.MOST_DEPTH:
            raise OutOfReachError("the blocks need too many branches")
        return tuple(decisions)

    def _order(self, decisions: Decisions) -> list[int]:
        """The pair of a branch counts as an edge."""
        pairs = tuple(decision[1:3] for decision in decisions if decision.rule == "pair")
        if pairs not in self._orders:
            ends = np.concatenate([self.model.ends, self.model.apart, pairs]).astype(np.int32)
            ends = ends[(self.goal.problem.pins[ends] == FREE).all(axis=1)]
            found = eliminate(self.model.vertices, ends[:, 0], ends[:, 1])
            self._orders[pairs] = self._orders[()] if found is None else found.order.tolist()
        return self._orders[pairs]

    def _prices(self, node: Node) -> verify.Step:
        """The pricer's block keeps half of its degrees less what leaves it, and pays its prices."""
        own, prices, model = self._pricer.model, node.steering.prices.astype(object), self.model
        rates, toll = np.zeros((len(model.resources), len(self._kinds)), object), 0
        for budget, price in zip(own.side.budgets, prices[64 * own.words :], strict=True):
            rate = 2 * self._finer * price // budget.amount
            if budget.kind == EVERY_KIND:
                toll = rate
            for place, resource in enumerate(model.resources if budget.kind != EVERY_KIND else ()):
                if place and np.array_equal(resource.sizes, budget.uses[0]):
                    rates[place, self._kinds == budget.kind] += rate
                    break
        vertex_prices = (own.degrees - 2 * prices[: own.vertices]) * self._finer
        return {"prices": vertex_prices.tolist(), "rates": rates.ravel().tolist(), "toll": toll}

    def _count(self, numbers: int) -> None:
        self._numbers += numbers
        if self._numbers > MOST_NUMBERS:
            raise OutOfReachError("the blocks need too many branches")
