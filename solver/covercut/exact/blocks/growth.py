"""Column generation by local search, on a smoothed bound whose temperature falls.

Local search proves nothing. A bound comes only from exact pricing, which has met every block.
"""

import numpy as np

from covercut.exact.blocks.nodes import Node, PricedNode
from covercut.exact.blocks.pricer import Pricer
from covercut.exact.blocks.prices import IMPOSSIBLE, Appraisal, Blocks, Query, distinct
from covercut.runtime.tasks import TASK_WORK

_KEPT_BLOCKS = 3000  # the best so far, which each step appraises
_BLEND_BLOCKS = 800  # of those, the ones that move the prices
_PARENTS, _LAST_PARENTS = 24, 600  # blocks whose neighbours are tried: in a step, and at the end
_STEPS = 100  # of L-BFGS between two local searches, unless it stalls before
_GAP_TEMPERATURES = 30.0  # in each part's share of the gap, once the prices have settled
_MOST_TURNS = 40  # of one local search, each from the best new blocks of the last


def price_node(pricer: Pricer, node: Node, kept: int, hints: Blocks) -> PricedNode:
    """Improve the prices for one task's work. `hints` are blocks that may be good."""
    growth = _Growth(pricer, node, kept, hints)
    while growth.work < TASK_WORK and not growth.settled:
        growth.take_step()
    return growth.priced()


class _Growth:
    """A trust-region descent that cools whenever the blocks at hand stay the best."""

    def __init__(self, pricer: Pricer, node: Node, kept: int, hints: Blocks) -> None:
        self._pricer, self._node, self._kept = pricer, node, kept
        self._needed = pricer.least_bound(kept)
        self._temperature = node.steering.temperature or pricer.first_temperature
        self._trust = node.steering.trust
        self._pricing_is_quick = True
        self.work = 0
        # Blocks that spoiled a step stay in the blend, even while they are poor at the centre.
        self._spoilers = pricer.empty_blocks()
        self._used, self._shares = hints[:0], np.zeros(0)
        start = pricer.appraise(
            node.steering.prices, self._merged(node.blocks, hints, self._spoilers)
        )
        self._centre = self._climb(start, start.best(_PARENTS).blocks)
        self.settled = bool(self._centre.best_profits.min() == IMPOSSIBLE)

    def priced(self) -> PricedNode:
        centre = self._centre
        node = self._node.steered(
            prices=centre.prices,
            blocks=self._merged(centre.blocks, self._spoilers),
            temperature=self._temperature,
            trust=self._trust,
        )
        if not self.settled:
            return PricedNode(node, None, [], self.work)
        sides = self._pricer.split(node.rules, self._used, self._shares)
        return PricedNode(node, centre.best_profits, sides, self.work)

    def take_step(self) -> None:
        pricer, centre, temperature = self._pricer, self._centre, self._temperature
        blend = self._merged(centre.best(_BLEND_BLOCKS).blocks, self._spoilers)
        start = pricer.appraise(centre.prices, blend)
        step = pricer.improve_prices(
            self._node.rules, start, temperature, self._trust * temperature, self._needed, _STEPS
        )
        self._used, self._shares = step.blocks, step.shares
        self.work += step.work + pricer.appraisal_work(len(blend) + len(centre.blocks))
        trial = pricer.appraise(step.prices, self._merged(centre.blocks, self._spoilers))
        trial = self._climb(trial, trial.best(_PARENTS).blocks)

        noise = temperature * pricer.parts
        gain, surprise = centre.bound - trial.bound, trial.bound - step.bound
        fresh = np.setdiff1d(trial.best(4 * _PARENTS).blocks, blend, assume_unique=True)
        self._spoilers = np.concatenate([fresh, self._spoilers])[: _BLEND_BLOCKS // 2]
        self._temperature *= 0.96  # so that the pricing ends, whatever happens
        if surprise > noise and gain < 0:
            self._trust = max(0.1, self._trust / 2)
            self._centre = pricer.appraise(centre.prices, self._merged(centre.blocks, fresh))
            self.settled = temperature < pricer.least_temperature / 2
            return
        self._centre = trial
        if surprise < max(noise, gain) / 2:
            self._trust = min(100.0, 2 * self._trust)
        if trial.bound < self._needed or temperature < pricer.least_temperature / 2:
            self._confirm()
        elif gain < 1.5 * noise and surprise < noise:
            coolest = self._coolest()
            if temperature <= coolest:
                self._confirm()
            else:
                self._temperature = max(0.9 * coolest, temperature / 2)

    def _coolest(self) -> float:
        """Return a temperature at which smoothing errs little beside the gap and the cut."""
        pricer, bound = self._pricer, self._centre.bound
        scale = min(bound - self._needed, 0.03 * (pricer.weight - bound))
        return max(
            pricer.least_temperature,
            max(scale, float(pricer.scale) / 3) / (_GAP_TEMPERATURES * pricer.parts),
        )

    def _confirm(self) -> None:
        """Settle, unless a wider local search finds a better block: exact pricing is slow."""
        pricer, before = self._pricer, self._centre.bound
        if not self._pricing_is_quick:
            count = min(_LAST_PARENTS, pricer.most_parents())
            self._centre = self._climb(self._centre, self._centre.best(count).blocks)
        excess = (self._centre.bound - before) / pricer.parts
        self.settled = (
            excess <= self._temperature or self._temperature < pricer.least_temperature / 2
        )

    def _climb(self, known: Appraisal, parents: Blocks) -> Appraisal:
        """Add the neighbours of `parents`, and in turn those of the best that are new."""
        pricer = self._pricer
        for turn in range(_MOST_TURNS):
            if turn == 1:
                parents = np.concatenate([parents, self._price_exactly(known)])
            if turn and (not len(parents) or self.work > 3 * TASK_WORK):
                break
            neighbours, work = pricer.neighbours(self._node.rules, known, parents)
            previous, blocks = known.blocks, self._merged(known.blocks, neighbours)
            self.work += work + pricer.appraisal_work(len(blocks))
            floors = known.best_profits - np.array([[60], [10]]) * int(self._temperature)
            known = pricer.appraise(known.prices, blocks, floors).best(_KEPT_BLOCKS)
            parents = np.setdiff1d(known.best(_PARENTS // 2).blocks, previous, assume_unique=True)
        return known

    def _price_exactly(self, known: Appraisal) -> Blocks:
        """Return better blocks from brief exact pricing, and record its bound if it got through."""
        if not self._pricing_is_quick:
            return known.blocks[:0]
        pricer, ceilings = self._pricer, known.best_profits + int(self._temperature / 4)
        query = Query(self._node.rules, known.prices, ceilings + 1, False)
        result = pricer.price_exactly(query, pricer.all_branches(), is_quick=True)
        self.work += result.work
        self._pricing_is_quick = not len(result.branches)
        if self._pricing_is_quick:
            bound = pricer.bound(known.prices, pricer.raised(ceilings, result))
            self._node = self._node.bounded(pricer, bound)
        return result.blocks[-_PARENTS:]

    def _merged(self, *blocks: Blocks) -> Blocks:
        return self._pricer.obedient(self._node.rules, distinct(*blocks))
