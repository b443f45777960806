"""Prices for a case that is not listed, by a proximal bundle method: a scan judges each step.

This is for blocks that local search cannot find well enough. The *centre* is the best of the prices
that were scanned. A scan that is too long for this task is left to all workers, and the next task
takes up its verdict.
"""

from dataclasses import replace

import numpy as np

from covercut.base.arrays import Int32s
from covercut.exact.blocks.cases import Case, Estimate
from covercut.exact.blocks.pricer import Pricer
from covercut.exact.blocks.prices import IMPOSSIBLE, TASK_WORK, Blocks, Mixture, Query, distinct

_KEPT_BLOCKS = 1500
_CENTRE_BLOCKS = 40
_TRIAL_BLOCKS = 150
_ACCURACY = 0.1  # of a step, as a share of what the one before it promised
_SETTLED = 0.05  # a step that promises a smaller share of the gap is not worth a scan
_LIKELY_GAP = 0.05  # of the cut, while there is no partition
_MOST_TRUST = 1000.0


def grow_case(pricer: Pricer, case: Case, kept: int, hints: Blocks) -> Estimate:
    """Improve the prices for one task's work. `hints` are blocks that may be good."""
    return _Bundle(pricer, case, kept, hints).grow()


def is_worth_a_bound(pricer: Pricer, case: Case, bound: int, kept: int) -> bool:
    """Tell whether a scan should be exact: rough ones have misled, or have come a long way."""
    gap = bound - pricer.least_bound(kept)
    return case.misses > 0 or case.promise * pricer.scale - bound > 2 * gap


class _Bundle:
    def __init__(self, pricer: Pricer, case: Case, kept: int, hints: Blocks) -> None:
        self._pricer, self._case, self._kept = pricer, case, kept
        self._needed = pricer.least_bound(kept)
        self._hints = pricer.obedient(case.rules, distinct(hints, pricer.empty_blocks()))
        self._trust, self._work = case.trust, 0
        self._promised = case.temperature * pricer.parts / _ACCURACY
        self._used = hints[:0] if case.leaders is None else case.leaders
        self._shares = np.ones(len(self._used))
        pool = distinct(case.blocks, self._hints)
        self._centre = self._trial = pricer.appraise(case.prices, pool)
        if case.centre is not None:
            self._centre = pricer.appraise(case.centre, pool)
            self._judge()

    def grow(self) -> Estimate:
        pricer = self._pricer
        if not self._case.temperature:
            self._promised = pricer.hottest * pricer.parts / _ACCURACY
            self._search(self._centre.prices)
            is_scanned, self._centre = self._scan(), self._trial
            if not is_scanned and not pricer.first_prices_are_best:
                return self._estimate(awaits_scan=True)
        while self._work < TASK_WORK:
            if self._is_final() or not self._step():
                return self._estimate(is_settled=True)
            if not self._scan():
                return self._estimate(awaits_scan=True)
            self._judge()
        return self._estimate()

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
        enough = max(_SETTLED * gap, pricer.coldest * pricer.parts)
        while True:
            tolerance = _ACCURACY * max(self._promised, enough)
            radius = self._trust * pricer.hottest
            step = pricer.improve_prices(
                self._case.rules, start, tolerance / pricer.parts, radius, self._needed, 1
            )
            self._used, self._shares, self._work = step.blocks, step.shares, self._work + step.work
            self._promised = centre.bound - step.bound
            if self._promised > max(enough, tolerance):
                self._search(step.prices)
                return True
            if tolerance < enough:
                return False

    def _search(self, prices: Int32s) -> None:
        pricer, rules = self._pricer, self._case.rules
        self._trial = pricer.appraise(prices, self._trial.blocks)
        found, work = pricer.neighbours(
            rules, self._trial, self._trial.best(pricer.most_parents()).blocks
        )
        self._add(pricer.obedient(rules, found), work)

    def _scan(self) -> bool:
        """Add the blocks of a short scan at the trial prices, and tell whether it got through."""
        pricer, trial = self._pricer, self._trial
        is_exact = is_worth_a_bound(pricer, self._case, trial.bound, self._kept)
        query = Query(self._case.rules, trial.prices, trial.best_profits + 1, False, not is_exact)
        scanned = pricer.scan(query, pricer.all_branches(), is_quick=True)
        self._add(scanned.blocks, scanned.work)
        if scanned.is_exact and not len(scanned.branches):
            self._case = self._case.bounded(pricer, self._trial.bound)
        return not len(scanned.branches)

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

    def _estimate(self, *, is_settled: bool = False, awaits_scan: bool = False) -> Estimate:
        pricer, centre = self._pricer, self._centre
        case = replace(
            self._case,
            prices=centre.prices if is_settled else self._trial.prices,
            centre=None if is_settled else centre.prices,
            blocks=self._trial.blocks,
            leaders=self._used,
            temperature=self._temperature,
            trust=self._trust,
        )
        if is_settled:
            sides = pricer.split(case.rules, self._used, self._shares)
            mixture = Mixture(self._used, self._shares) if len(self._used) else None
            return Estimate(case, centre.best_profits, sides, self._work, mixture)
        return Estimate(case, self._trial.best_profits if awaits_scan else None, [], self._work)
