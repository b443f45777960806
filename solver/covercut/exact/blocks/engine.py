"""Hands out the tasks of a proof by blocks, and keeps its open nodes.

A node is priced, probed for a better partition, and scanned. If the blocks within its gap fit the
memory budget, it is then searched as a list; otherwise it is split, and each half starts again.
"""

from dataclasses import replace
from functools import partial

from covercut.base.archive import State
from covercut.base.arrays import Int64s
from covercut.cover.elimination import Elimination, eliminate_problem
from covercut.cover.skeleton import Skeleton
from covercut.exact.blocks import bundle, growth
from covercut.exact.blocks.choice import PricerName, best_pricer
from covercut.exact.blocks.exact_pricing import ExactPricing, Verdict
from covercut.exact.blocks.nodes import Node, PricedNode, SearchResult, load_nodes, store_nodes
from covercut.exact.blocks.pricer import Pricer
from covercut.exact.blocks.prices import PricingResult, Query
from covercut.exact.blocks.search import probe_node, search_node
from covercut.exact.blocks.store import NodeQueue, pool_budget
from covercut.exact.blocks.subsets.pricer import SubsetPricer
from covercut.exact.leaves import Leaves
from covercut.model.engine import Engine
from covercut.model.incumbent import Incumbent
from covercut.model.options import EngineOptions
from covercut.runtime.tasks import TASK_WORK, Shared, Task

_WORK_PER_SECOND = 1e9
_HEAD_START_WORK = 600_000_000
_QUICK_START_SECONDS = 15


class BlockEngine(Engine):
    def __init__(
        self,
        incumbent: Incumbent,
        options: EngineOptions,
        skeleton: Skeleton,
        elimination: Elimination | None = None,
    ) -> None:
        self._incumbent, self._options = incumbent, options
        self._skeleton, self._elimination = skeleton, elimination
        self._busy: list[Node] = []
        self._leaves = Leaves(incumbent, Shared(skeleton))
        self._to_probe: list[tuple[PricedNode, int]] = []  # with the gap that it was priced for
        self._pricings: list[ExactPricing] = []
        self._share_left = 1.0
        self._work = 0
        self._width = 1
        self._begin(best_pricer(incumbent.problem, skeleton, elimination))

    @property
    def fraction(self) -> float | None:
        left = self.seconds_left
        return None if left is None else self._work / (self._work + left * _WORK_PER_SECOND + 1)

    @property
    def seconds_left(self) -> float | None:
        """A rough estimate for one worker; None during the first pricing."""
        pricing = sum(
            _work_left(pricing.work, self._pricer.share_of(pricing.open_branches))
            for pricing in self._pricings
        )
        if self._share_left < 1:
            return (pricing + _work_left(self._work, self._share_left)) / _WORK_PER_SECOND
        if len(self._nodes()) > 1:  # the proof has branched, and no branch has ended yet
            pricing += 4 * self._work
        return pricing / _WORK_PER_SECOND or None

    @property
    def need_for_answers(self) -> int:
        """A bundle mostly settles soon, and its probe finds the optimum; else it takes help."""
        if not self._pricer.uses_bundle:
            return 1
        if self._pricer.name == "flows":  # its proof is the least sure to end
            return 8
        if self._incumbent.problem.has_side_constraints:  # its probe seldom meets them
            return 2
        if self._work < _HEAD_START_WORK and self.seconds_to_start < _QUICK_START_SECONDS:
            return 0
        return 4 if len(self._nodes()) > 1 else 1

    def next_task(self, width: int) -> Task | None:
        self._width = width
        task = None if self._leaves.are_due else self._node_task(width)
        return task or self._leaves.next_task(partial(self._update, []))

    def _node_task(self, width: int) -> Task | None:
        pricer, shared, kept = self._pricer, self._shared, self._incumbent.kept
        if self._to_probe:
            priced, gap = self._to_probe.pop()
            return Task(probe_node, shared, (priced, kept), partial(self._probed, priced, gap))
        for pricing in self._pricings:
            if len(pricing.branches):
                taken = pricing.take(width)
                done = partial(self._priced_exactly, pricing, taken)
                return Task(_price_exactly, shared, (pricing.query(pricer, kept), taken), done)
        if (node := self._waiting.take()) is None:
            return None
        self._busy.append(node)
        if node.is_enumerated:
            return Task(search_node, shared, (node, kept), partial(self._searched, node))
        best = self._incumbent.best
        hints = node.blocks[:0] if best is None else pricer.blocks_of(best)
        price_node = (bundle if pricer.uses_bundle else growth).price_node
        return Task(price_node, shared, (node, kept, hints), partial(self._grown, node, kept))

    def state(self) -> State:
        return {
            "pricer": self._pricer.name,
            "cases": store_nodes([*self._waiting, *self._busy]),
            "surveys": [pricing.state() for pricing in self._pricings],
            "leaves": self._leaves.state(),
            "work": self._work,
        }

    def restore(self, state: State) -> None:
        if (name := state.get("pricer", "subsets")) != self._pricer.name:
            self._begin(name)
        self._waiting = NodeQueue(self._budget)
        self._pricings = [ExactPricing.restored(pricing) for pricing in state["surveys"]]
        self._work = state["work"]
        self._leaves.restore(state["leaves"])
        self._update(load_nodes(state["cases"]))

    def _begin(self, name: PricerName) -> None:
        problem, pricer = self._incumbent.problem, self._build_pricer(name)
        self._pricer, self._shared = pricer, Shared(pricer)
        self.needs_reserve, self.seconds_to_start = pricer.needs_reserve, pricer.seconds_to_start
        total, no_blocks = problem.total_weight, pricer.empty_blocks()[:0]
        root = Node.root(pricer, total)
        is_enumerated = name == "subsets" and not len(self._skeleton.hubs)
        self._budget: int = pool_budget(no_blocks.itemsize)
        self._waiting = NodeQueue(self._budget)
        self._waiting.add([replace(root, is_enumerated=is_enumerated)])

    def _build_pricer(self, name: PricerName) -> Pricer:
        if name == "subsets":
            return SubsetPricer(self._skeleton, self._options.assignment_solver)
        from covercut.exact.blocks.flows.pricer import FlowPricer
        from covercut.exact.blocks.trees.pricer import TreePricer

        problem = self._incumbent.problem
        if name == "flows":
            return FlowPricer(problem, self._skeleton)
        # A checkpoint may name this pricer in a run that had no use for an order.
        elimination = self._elimination or eliminate_problem(problem)
        assert elimination is not None
        return TreePricer(problem, elimination, self._skeleton)

    def _grown(self, node: Node, kept: int, priced: PricedNode) -> None:
        self._busy.remove(node)
        self._count(priced.work)
        if priced.best_profits is None or priced.node.most_kept <= self._incumbent.kept:
            self._update([priced.node])
            return
        if priced.node.steering.centre is not None:
            self._begin_pricing(priced)
            return
        self._busy.append(priced.node)
        self._to_probe.append((priced, priced.gap(self._pricer, kept)))
        self._update([])

    def _probed(self, priced: PricedNode, old_gap: int, result: SearchResult) -> None:
        self._record(result)
        self._busy.remove(priced.node)
        if 0 <= priced.gap(self._pricer, self._incumbent.kept) < old_gap // 2:
            self._update([priced.node])  # a narrower gap is worth finer prices
            return
        self._incumbent.stats["nodes"] += 1
        self._begin_pricing(priced)

    def _begin_pricing(self, priced: PricedNode) -> None:
        kept = self._incumbent.kept
        self._pricings.append(ExactPricing.begin(self._pricer, priced, kept, self._idle_workers()))
        self._update([])

    def _priced_exactly(self, pricing: ExactPricing, taken: Int64s, result: PricingResult) -> None:
        self._count(result.work)
        if pricing not in self._pricings:  # it was given up meanwhile
            return
        pricer, kept = self._pricer, self._incumbent.kept
        pricing.absorb(pricer, taken, result, kept, self._waiting.largest_pool)
        if (verdict := pricing.verdict(pricer, kept)) is Verdict.UNFINISHED:
            self._update([])
            return
        self._pricings.remove(pricing)
        if verdict is Verdict.ENUMERATE_NEXT:
            self._pricings.append(pricing.again(pricer, kept, self._idle_workers()))
        self._update(pricing.nodes_left(verdict, pricer, kept))

    def _searched(self, node: Node, result: SearchResult) -> None:
        self._record(result)
        self._busy.remove(node)
        self._update(result.nodes)

    def _record(self, result: SearchResult) -> None:
        self._count(result.work)
        self._leaves.record(result.leaves)

    def _count(self, work: int) -> None:
        self._work += work
        self.turns_used += max(0, work // TASK_WORK - 1)

    def _update(self, new: list[Node]) -> None:
        """Add nodes, drop those that cannot beat the incumbent, and publish the bound."""
        self._waiting.add(new)
        self._waiting.prune(self._incumbent.kept)
        nodes = self._nodes()
        self._share_left = sum(node.share for node in nodes)
        self._incumbent.limit_kept(max([self._leaves.bound, *(node.most_kept for node in nodes)]))

    def _idle_workers(self) -> int:
        """Return about how many the other nodes leave to a new scan."""
        return max(1, self._width - len(self._nodes()))

    def _nodes(self) -> list[Node]:
        return [*self._waiting, *self._busy, *(pricing.node for pricing in self._pricings)]


def _price_exactly(pricer: Pricer, query: Query, branches: Int64s) -> PricingResult:
    return pricer.price_exactly(query, branches)


def _work_left(done: int, share_left: float) -> float:
    return done * share_left / max(1 - share_left, 1e-4)
