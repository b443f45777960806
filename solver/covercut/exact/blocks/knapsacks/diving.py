"""A dive: fix the blocks that the linear programme uses most, and seek new ones for the rest.

It proves nothing.
"""

import numpy as np

from covercut.exact.blocks.knapsacks.cutting import WHOLE, CuttingPricer
from covercut.exact.blocks.knapsacks.programme import Programme
from covercut.exact.blocks.nodes import Node, PricedNode, SearchResult
from covercut.exact.blocks.prices import Blocks, Mixture, distinct
from covercut.exact.blocks.sets.records import members_of

_DIVE_WORK = 600_000_000  # it fixes more blocks at once to end within this; more found no better
_ROUNDS = 3  # of new blocks, before each fixing
_NEW_BLOCKS = 50  # in a round
_PARENTS = 30  # of its tabu search


def probe_node(pricer: CuttingPricer, priced: PricedNode, kept: int) -> SearchResult:
    """Look for a partition that keeps more than `kept`."""
    dive, packer = _Dive(pricer, priced.node), pricer.packer(kept)
    mixture = dive.descend()
    if len(mixture.blocks):
        pricer.try_packing(packer, mixture.blocks)
        packer.round_off(mixture, priced.node.most_kept)
    return SearchResult([], packer.finish(), dive.work + packer.work)


class _Dive:
    def __init__(self, pricer: CuttingPricer, node: Node) -> None:
        self._pricer, self._rules, self._count = pricer, node.rules, pricer.model.vertices
        singles = pricer.obedient(node.rules, pricer.single_blocks())
        self._start = pricer.appraise(node.steering.prices, distinct(node.blocks, singles))
        self._programme = Programme(pricer, self._start)
        self._fixed, self._is_taken = node.blocks[:0], np.zeros(self._count, bool)
        self._work = 0

    @property
    def work(self) -> int:
        return self._work + self._programme.work

    def descend(self) -> Mixture:
        """Return whole blocks, which may leave some vertices out."""
        while True:
            mixture = self._improved()
            if not self._fix(mixture):
                return mixture

    def _improved(self) -> Mixture:
        pricer, programme = self._pricer, self._programme
        for turn in range(_ROUNDS + 1):
            prices, mixture = programme.solve(distinct(self._fixed, self._free(programme.blocks)))
            if turn == _ROUNDS:
                break
            taken = np.flatnonzero(self._is_taken)
            prices[taken] = pricer.model.price_limits[taken]
            parents = self._free(mixture.blocks[np.argsort(-mixture.shares)])[:_PARENTS]
            found, work = pricer.neighbours(
                self._rules, self._start._replace(prices=prices), parents
            )
            found = pricer.obedient(self._rules, distinct(self._free(found)))
            programme.add_blocks(pricer.appraise(prices, found).best(_NEW_BLOCKS).blocks)
            self._work += work
        return mixture

    def _fix(self, mixture: Mixture) -> bool:
        """Fix the whole blocks and one more, or as many as keep the pace. Tell if any was split."""
        members, was_split = members_of(mixture.blocks, self._count), False
        for index in np.argsort(-mixture.shares, kind="stable"):
            if was_split and self._is_taken.mean() >= self.work / _DIVE_WORK:
                break
            if members[index].any() and not self._is_taken[members[index]].any():
                self._fixed = np.append(self._fixed, mixture.blocks[index])
                self._is_taken |= members[index]
                was_split |= mixture.shares[index] < WHOLE
        return was_split

    def _free(self, blocks: Blocks) -> Blocks:
        return blocks[~members_of(blocks, self._count)[:, self._is_taken].any(axis=1)]
