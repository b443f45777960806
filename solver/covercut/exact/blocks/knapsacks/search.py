"""Branch and cut on a pool, repriced by the simplex method.

With hundreds of rows that is far quicker than the master's steps. The duals are rounded, and only
their whole sums over the whole pool prune.
"""

from covercut.base.arrays import Int32s
from covercut.exact.blocks.knapsacks.cutting import WHOLE, CuttingPricer
from covercut.exact.blocks.knapsacks.programme import Programme
from covercut.exact.blocks.nodes import Node, SearchResult
from covercut.exact.blocks.prices import Appraisal, Blocks, Step
from covercut.exact.blocks.search import Search
from covercut.runtime.tasks import TASK_WORK

_SEARCH_WORK = 4 * TASK_WORK  # the first basis of a task takes a usual one's work
_FIRST_BLOCKS, _MORE_BLOCKS = 1500, 200  # that join the programme: at first, and in a round
_ROUNDS = 8  # of adding blocks or cuts at a node


def search_node(pricer: CuttingPricer, node: Node, kept: int) -> SearchResult:
    """Look for a partition that keeps more than `kept`, for one task's work."""
    tree = _BranchAndCut(pricer, node, kept)
    return tree.result(tree.explore(node))


class _BranchAndCut(Search):
    _pricer: CuttingPricer

    def __init__(self, pricer: CuttingPricer, node: Node, kept: int) -> None:
        super().__init__(pricer, kept)
        self.aim = node.aim
        start = self._appraise(node.steering.prices, node.blocks)
        self._programme = Programme(pricer, start.best(_FIRST_BLOCKS))

    @property
    def work(self) -> int:
        return super().work + self._programme.work

    def explore(self, node: Node) -> list[Node]:
        stack = self._expand(node)
        while stack and self.work < _SEARCH_WORK:
            stack += self._expand(stack.pop())
        return stack

    def _reprice(self, node: Node) -> tuple[Appraisal, Step | None]:
        pricer, programme = self._pricer, self._programme
        best = self._within_gap(node.steering.prices, node.blocks)
        if best.bound < self._needed:
            return best, None
        for _ in range(_ROUNDS):
            prices, mixture = programme.solve(best.blocks)
            pool = self._within_gap(prices, best.blocks)
            best = pool if pool.bound < best.bound else self._within_gap(best.prices, pool.blocks)
            if best.bound < self._needed:
                return best, None
            new = programme.add_blocks(programme.improving(pool).best(_MORE_BLOCKS).blocks)
            if not new and not programme.separate(mixture):
                break
        if mixture.shares.min(initial=1) > WHOLE:
            pricer.try_packing(self.packer, mixture.blocks)
        return best, Step(best.prices, *mixture, best.bound, 0)

    def _within_gap(self, prices: Int32s, blocks: Blocks) -> Appraisal:
        pool = self._appraise(prices, blocks)
        return pool.only(pool.reduced_costs <= pool.bound - self._needed)
