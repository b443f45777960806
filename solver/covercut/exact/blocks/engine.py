"""The master of branch-and-price: it hands out the tasks, and keeps the open nodes.

A node's prices are moved, its blocks probed for a better partition, and it is priced exactly. If
the blocks within its gap fit the memory budget, that pool is searched; otherwise the node branches.
"""

from collections.abc import Callable
from functools import partial

from covercut.base.archive import State
from covercut.base.arrays import Int64s
from covercut.cover.skeleton import Skeleton
from covercut.exact.blocks import bundle, growth
from covercut.exact.blocks.exact_pricing import ExactPricing, Verdict
from covercut.exact.blocks.nodes import Node, PricedNode, SearchResult, load_nodes, store_nodes
from covercut.exact.blocks.pricer import Pricer
from covercut.exact.blocks.prices import Blocks, PricingResult, Query
from covercut.exact.blocks.search import probe_node, search_node
from covercut.exact.blocks.store import NodeQueue, pool_budget
from covercut.exact.leaves import Leaves
from covercut.model.engine import Engine
from covercut.model.incumbent import Incumbent
from covercut.runtime.tasks import WORK_PER_SECOND, Shared, Task

# What a proof that has branched is taken to have left, in multiples of its work. The share of the
# closed nodes may only lower that: the hardest nodes go first, so it overstates a thousandfold.
_BRANCHED_WORK = 4


class BlockEngine(Engine):
    """Each pricer's folder has a subclass. A `pool` is all blocks, if they are known already."""

    probe: Callable[..., SearchResult] = staticmethod(probe_node)
    search: Callable[..., SearchResult] = staticmethod(search_node)

    def __init__(
        self, incumbent: Incumbent, skeleton: Skeleton, pricer: Pricer, pool: Blocks | None = None
    ) -> None:
        assert incumbent.problem.objective.is_sum_over_blocks
        self._incumbent, self._pricer, self._shared = incumbent, pricer, Shared(pricer)
        root = Node.root(pricer, incumbent.problem.worst, pool)
        self._waiting = NodeQueue(pool_budget(root.blocks.itemsize))
        self._waiting.add([root])
        self._busy: list[Node] = []
        self._leaves = Leaves(incumbent, Shared(skeleton))
        self._to_probe: list[tuple[PricedNode, int]] = []  # with the gap that it was priced for
        self._pricings: list[ExactPricing] = []
        self._share_left = 1.0
        self._work = 0
        self._width = 1

    @property
    def work(self) -> int:
        return self._work + self._leaves.work

    @property
    def fraction(self) -> float | None:
        left = self._pricing_left() + self._tree_left()
        return self._work / (self._work + left + 1) if left else None

    @property
    def seconds_left(self) -> float | None:
        """None until exact pricing, or branching, has shown a rate."""
        left = self._pricing_left() + min(self._tree_left(), _BRANCHED_WORK * self._work)
        return left / WORK_PER_SECOND or None

    def next_task(self, width: int) -> Task | None:
        self._width = width
        task = None if self._leaves.are_due else self._node_task(width)
        return task or self._leaves.next_task(partial(self._update, []))

    def state(self) -> State:
        return {
            "cases": store_nodes([*self._waiting, *self._busy]),
            "surveys": [pricing.state() for pricing in self._pricings],
            "leaves": self._leaves.state(),
            "work": self._work,
        }

    def restore(self, state: State) -> None:
        self._waiting = NodeQueue(self._waiting.budget)
        self._pricings = [ExactPricing.restored(pricing) for pricing in state["surveys"]]
        self._work = state["work"]
        self._leaves.restore(state["leaves"])
        self._update(load_nodes(state["cases"]))

    def _node_task(self, width: int) -> Task | None:
        pricer, shared, kept = self._pricer, self._shared, self._incumbent.kept
        if self._to_probe:
            priced, gap = self._to_probe.pop()
            return Task(self.probe, shared, (priced, kept), partial(self._probed, priced, gap))
        for pricing in self._pricings:
            if len(pricing.branches):
                taken = pricing.take(width)
                done = partial(self._priced_exactly, pricing, taken)
                return Task(_price_exactly, shared, (pricing.query(pricer, kept), taken), done)
        if (node := self._waiting.take()) is None:
            return None
        self._busy.append(node)
        if node.is_enumerated:
            return Task(self.search, shared, (node, kept), partial(self._searched, node))
        best = self._incumbent.best
        hints = node.blocks[:0] if best is None else pricer.blocks_of(best)
        price_node = (bundle if pricer.uses_bundle else growth).price_node
        return Task(price_node, shared, (node, kept, hints), partial(self._priced, node, kept))

    def _priced(self, node: Node, kept: int, priced: PricedNode) -> None:
        self._busy.remove(node)
        self._work += priced.work
        if priced.best_profits is None or priced.node.most_kept <= self._incumbent.kept:
            self._update([priced.node])
        elif priced.node.steering.centre is not None:
            self._begin_pricing(priced)
        else:
            self._busy.append(priced.node)
            self._to_probe.append((priced, priced.gap(self._pricer, kept)))
            self._update([])

    def _probed(self, priced: PricedNode, old_gap: int, result: SearchResult) -> None:
        self._record(priced.node, result)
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
        self._work += result.work
        if pricing not in self._pricings:  # it had its verdict while this task ran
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
        self._record(node, result)
        self._update(result.nodes)

    def _record(self, node: Node, result: SearchResult) -> None:
        self._busy.remove(node)
        self._work += result.work
        self._leaves.record(result.leaves)

    def _update(self, new: list[Node]) -> None:
        """Add nodes, drop those that cannot beat the incumbent, and publish the bound."""
        self._waiting.add(new)
        self._waiting.prune(self._incumbent.kept)
        nodes = self._nodes()
        self._share_left = sum(node.share for node in nodes)
        self._incumbent.limit_kept(max([self._leaves.bound, *(node.most_kept for node in nodes)]))

    def _pricing_left(self) -> float:
        shares = ((each.work, self._pricer.share_of(each.open_branches)) for each in self._pricings)
        return sum(_work_left(work, share) for work, share in shares)

    def _tree_left(self) -> float:
        if self._share_left < 1 - 1e-9:  # the shares are floats
            return _work_left(self._work, self._share_left)
        return _BRANCHED_WORK * self._work if len(self._nodes()) > 1 else 0

    def _idle_workers(self) -> int:
        """Return about how many workers the other nodes leave to a new exact pricing."""
        return max(1, self._width - len(self._nodes()))

    def _nodes(self) -> list[Node]:
        return [*self._waiting, *self._busy, *(pricing.node for pricing in self._pricings)]


def _price_exactly(pricer: Pricer, query: Query, branches: Int64s) -> PricingResult:
    return pricer.price_exactly(query, branches)


def _work_left(done: int, share_left: float) -> float:
    """Return 0 while no share is done, since that shows no rate."""
    return done * share_left / max(1 - share_left, 1e-4) if share_left < 1 else 0
