"""Column generation by a proximal bundle method, in which exact pricing judges each step.

This is for blocks that local search cannot find well enough. The *centre* is the best of the prices
judged so far. Pricing that is too long for this task is left to all workers, and the next task
takes up its result.
"""

import numpy as np

from covercut.base.arrays import Int32s
from covercut.exact.blocks.nodes import Node, PricedNode
from covercut.exact.blocks.pricer import Pricer
from covercut.exact.blocks.prices import IMPOSSIBLE, Blocks, Mixture, Query, distinct
from covercut.runtime.tasks import TASK_WORK

_KEPT_BLOCKS = 1500  # the best at the centre, and at the trial prices; each step appraises them
_CENTRE_BLOCKS, _TRIAL_BLOCKS = 40, 150  # of those, the bundle; a step takes their number cubed
_ACCURACY = 0.1  # of a step, as a share of what the one before it promised
_SETTLED = 0.05  # a step that promises a smaller share of the gap is not worth exact pricing
_LIKELY_GAP = 0.05  # of the cut, while there is no partition
_MOST_TRUST = 1000.0  # keeps the step's linear system well conditioned


def price_node(pricer: Pricer, node: Node, kept: int, hints: Blocks) -> PricedNode:
    """Improve the prices for one task's work. `hints` are blocks that may be good."""
    return _Bundle(pricer, node, kept, hints).grow()


def is_worth_a_bound(pricer: Pricer, node: Node, bound: int, kept: int) -> bool:
    """Tell whether pricing must be exact: shortcuts have misled, or the proved bound lags far."""
    gap = bound - pricer.least_bound(kept)
    return node.steering.misses > 0 or node.steering.promise * pricer.scale - bound > 2 * gap


class _Bundle:
    def __init__(self, pricer: Pricer, node: Node, kept: int, hints: Blocks) -> None:
        self._pricer, self._node, self._kept, steering = pricer, node, kept, node.steering
        self._needed = pricer.least_bound(kept)
        self._hints = pricer.obedient(node.rules, distinct(hints, pricer.empty_blocks()))
        self._trust, self._work = steering.trust, 0
        self._promised = steering.temperature * pricer.parts / _ACCURACY
        self._used = hints[:0] if steering.leaders is None else steering.leaders
        self._shares = np.ones(len(self._used))
        pool = distinct(node.blocks, self._hints)
        self._centre = self._trial = pricer.appraise(steering.prices, pool)
        if steering.centre is not None:
            self._centre = pricer.appraise(steering.centre, pool)
            self._judge()

    def grow(self) -> PricedNode:
        pricer = self._pricer
        if not self._node.steering.temperature:
            self._promised = pricer.first_temperature * pricer.parts / _ACCURACY
            self._search(self._centre.prices)
            is_complete, self._centre = self._price_exactly(), self._trial
            if not is_complete and not pricer.first_prices_are_best:
                return self._priced(awaits_pricing=True)
        while self._work < TASK_WORK:
            if self._is_final() or not self._step():
                return self._priced(is_settled=True)
            if not self._price_exactly():
                return self._priced(awaits_pricing=True)
            self._judge()
        return self._priced()

    @property
    def _temperature(self) -> float:
        return max(1, self._promised) * _ACCURACY / self._pricer.parts

    def _is_final(self) -> bool:
        centre = self._centre
        is_hopeless = centre.bound < self._needed or centre.best_profits.min() == IMPOSSIBLE
        return bool(is_hopeless or self._pricer.first_prices_are_best)

    def _step(self) -> bool:
        """Move the trial prices, unless no step promises enough."""
        pricer, centre = self._pricer, self._centre
        chosen = centre.best(_CENTRE_BLOCKS).blocks, self._trial.best(_TRIAL_BLOCKS).blocks
        start = pricer.appraise(centre.prices, distinct(*chosen, self._used, self._hints))
        gap = centre.bound - self._needed
        if self._kept < 0:
            gap = min(gap, int(_LIKELY_GAP * (pricer.weight - centre.bound)))
        enough = max(_SETTLED * gap, pricer.least_temperature * pricer.parts)
        while True:
            tolerance = _ACCURACY * max(self._promised, enough)
            radius = self._trust * pricer.first_temperature
            step = pricer.improve_prices(
                self._node.rules, start, tolerance / pricer.parts, radius, self._needed, 1
            )
            self._used, self._shares, self._work = step.blocks, step.shares, self._work + step.work
            self._promised = centre.bound - step.bound
            if self._promised > max(enough, tolerance):
                self._search(step.prices)
                return True
            if tolerance < enough:
                return False

    def _search(self, prices: Int32s) -> None:
        pricer, rules = self._pricer, self._node.rules
        self._trial = pricer.appraise(prices, self._trial.blocks)
        found, work = pricer.neighbours(
            rules, self._trial, self._trial.best(pricer.most_parents()).blocks
        )
        self._add(pricer.obedient(rules, found), work)

    def _price_exactly(self) -> bool:
        """Add the blocks that brief pricing finds at the trial prices; tell whether it ended."""
        pricer, trial = self._pricer, self._trial
        is_exact = is_worth_a_bound(pricer, self._node, trial.bound, self._kept)
        query = Query(self._node.rules, trial.prices, trial.best_profits + 1, False, not is_exact)
        result = pricer.price_exactly(query, pricer.all_branches(), is_quick=True)
        self._add(result.blocks, result.work)
        if result.is_exact and not len(result.branches):
            self._node = self._node.bounded(pricer, self._trial.bound)
        return not len(result.branches)

    def _add(self, blocks: Blocks, work: int) -> None:
        pool = distinct(self._trial.blocks, blocks)
        self._trial = self._pricer.appraise(self._trial.prices, pool)
        self._work += work + 2 * self._pricer.appraisal_work(len(pool))

    def _judge(self) -> None:
        """Move the centre if the trial is better, and widen or narrow the next step."""
        pricer, centre, trial = self._pricer, self._centre, self._trial
        gain = centre.bound - trial.bound
        if gain > self._promised / 2:
            self._trust = min(_MOST_TRUST, 2 * self._trust)
        elif gain < -self._promised:
            self._trust *= 0.7
        elif gain <= 0:
            self._trust *= 0.93
        centre = trial if gain > 0 else pricer.appraise(centre.prices, trial.blocks)
        pool = distinct(centre.best(_KEPT_BLOCKS).blocks, trial.best(_KEPT_BLOCKS).blocks)
        self._centre = pricer.appraise(centre.prices, pool)
        self._trial = pricer.appraise(trial.prices, pool)

    def _priced(self, *, is_settled: bool = False, awaits_pricing: bool = False) -> PricedNode:
        pricer, centre = self._pricer, self._centre
        node = self._node.steered(
            prices=centre.prices if is_settled else self._trial.prices,
            centre=None if is_settled else centre.prices,
            blocks=self._trial.blocks,
            leaders=self._used,
            temperature=self._temperature,
            trust=self._trust,
        )
        if is_settled:
            sides = pricer.split(node.rules, self._used, self._shares)
            mixture = Mixture(self._used, self._shares) if len(self._used) else None
            return PricedNode(node, centre.best_profits, sides, self._work, mixture)
        return PricedNode(
            node, self._trial.best_profits if awaits_pricing else None, [], self._work
        )
