"""Prices for a case that is not listed, from a set of blocks that grows as they move.

Local search proves nothing. A bound comes only from a scan that has met every block.
"""

from dataclasses import replace

import numpy as np

from covercut.exact.blocks.cases import Case, Estimate
from covercut.exact.blocks.pricer import Pricer
from covercut.exact.blocks.prices import IMPOSSIBLE, TASK_WORK, Appraisal, Blocks, Query, distinct

_KEPT_BLOCKS = 3000
_BLEND_BLOCKS = 800
_PARENTS = 24
_LAST_PARENTS = 600
_STEPS = 25
_GAP_TEMPERATURES = 30.0
_MOST_TURNS = 40


def grow_case(pricer: Pricer, case: Case, kept: int, hints: Blocks) -> Estimate:
    """Improve the prices for one task's work. `hints` are blocks that may be good."""
    growth = _Growth(pricer, case, kept, hints)
    while growth.work < TASK_WORK and not growth.settled:
        growth.take_step()
    return growth.estimate()


class _Growth:
    """A trust-region descent that cools whenever the blocks at hand stay the best."""

    def __init__(self, pricer: Pricer, case: Case, kept: int, hints: Blocks) -> None:
        self._pricer, self._case, self._kept = pricer, case, kept
        self._needed = pricer.least_bound(kept)
        self._temperature = case.temperature or pricer.hottest
        self._trust = case.trust
        self._scans_are_quick = True
        self.work = 0
        # Blocks that spoiled a step stay in the blend, even while they are poor at the centre.
        self._lessons = pricer.empty_blocks()
        self._used, self._shares = hints[:0], np.zeros(0)
        start = pricer.appraise(case.prices, self._merged(case.blocks, hints, self._lessons))
        self._centre = self._climb(start, start.best(_PARENTS).blocks)
        self.settled = bool(self._centre.best_profits.min() == IMPOSSIBLE)

    def estimate(self) -> Estimate:
        centre = self._centre
        case = replace(
            self._case,
            prices=centre.prices,
            blocks=self._merged(centre.blocks, self._lessons),
            temperature=self._temperature,
            trust=self._trust,
        )
        if not self.settled:
            return Estimate(case, None, [], self.work)
        sides = self._pricer.split(case.rules, self._used, self._shares)
        return Estimate(case, centre.best_profits, sides, self.work)

    def take_step(self) -> None:
        pricer, centre, temperature = self._pricer, self._centre, self._temperature
        blend = self._merged(centre.best(_BLEND_BLOCKS).blocks, self._lessons)
        start = pricer.appraise(centre.prices, blend)
        step = pricer.improve_prices(
            self._case.rules, start, temperature, self._trust * temperature, self._needed, _STEPS
        )
        self._used, self._shares = step.blocks, step.shares
        self.work += step.work + pricer.appraisal_work(len(blend) + len(centre.blocks))
        trial = pricer.appraise(step.prices, self._merged(centre.blocks, self._lessons))
        trial = self._climb(trial, trial.best(_PARENTS).blocks)

        noise = temperature * pricer.parts
        gain, surprise = centre.bound - trial.bound, trial.bound - step.bound
        fresh = np.setdiff1d(trial.best(4 * _PARENTS).blocks, blend, assume_unique=True)
        self._lessons = np.concatenate([fresh, self._lessons])[: _BLEND_BLOCKS // 2]
        self._temperature *= 0.96  # so that the pricing ends, whatever happens
        if surprise > noise and gain < 0:
            self._trust = max(0.1, self._trust / 2)
            self._centre = pricer.appraise(centre.prices, self._merged(centre.blocks, fresh))
            self.settled = temperature < pricer.coldest / 2
            return
        self._centre = trial
        if surprise < max(noise, gain) / 2:
            self._trust = min(100.0, 2 * self._trust)
        if trial.bound < self._needed or temperature < pricer.coldest / 2:
            self._confirm()
        elif gain < 1.5 * noise and surprise < noise:
            coolest = self._coolest()
            if temperature <= coolest:
                self._confirm()
            else:
                self._temperature = max(0.9 * coolest, temperature / 2)

    def _coolest(self) -> float:
        """Return the temperature whose blur is small beside the gap, and beside the cut."""
        pricer, bound = self._pricer, self._centre.bound
        scale = min(bound - self._needed, 0.03 * (pricer.weight - bound))
        return max(
            pricer.coldest,
            max(scale, float(pricer.scale) / 3) / (_GAP_TEMPERATURES * pricer.parts),
        )

    def _confirm(self) -> None:
        """Settle, unless a wider local search finds a better block: a long scan may follow."""
        pricer, before = self._pricer, self._centre.bound
        if not self._scans_are_quick:
            count = min(_LAST_PARENTS, pricer.most_parents())
            self._centre = self._climb(self._centre, self._centre.best(count).blocks)
        excess = (self._centre.bound - before) / pricer.parts
        self.settled = excess <= self._temperature or self._temperature < pricer.coldest / 2

    def _climb(self, known: Appraisal, parents: Blocks) -> Appraisal:
        """Add the neighbours of `parents`, and in turn those of the best that are new."""
        pricer = self._pricer
        for turn in range(_MOST_TURNS):
            if turn == 1:
                parents = np.concatenate([parents, self._scan(known)])
            if turn and (not len(parents) or self.work > 3 * TASK_WORK):
                break
            neighbours, work = pricer.neighbours(self._case.rules, known, parents)
            previous, blocks = known.blocks, self._merged(known.blocks, neighbours)
            self.work += work + pricer.appraisal_work(len(blocks))
            floors = known.best_profits - np.array([[60], [10]]) * int(self._temperature)
            known = pricer.appraise(known.prices, blocks, floors).best(_KEPT_BLOCKS)
            parents = np.setdiff1d(known.best(_PARENTS // 2).blocks, previous, assume_unique=True)
        return known

    def _scan(self, known: Appraisal) -> Blocks:
        """Return better blocks from a short scan, and record its bound if it got through."""
        if not self._scans_are_quick:
            return known.blocks[:0]
        pricer, ceilings = self._pricer, known.best_profits + int(self._temperature / 4)
        query = Query(self._case.rules, known.prices, ceilings + 1, False)
        scanned = pricer.scan(query, pricer.all_branches(), is_quick=True)
        self.work += scanned.work
        self._scans_are_quick = not len(scanned.branches)
        if self._scans_are_quick:
            bound = pricer.bound(known.prices, pricer.raised(ceilings, scanned))
            self._case = self._case.bounded(pricer, bound)
        return scanned.blocks[-_PARENTS:]

    def _merged(self, *blocks: Blocks) -> Blocks:
        return self._pricer.obedient(self._case.rules, distinct(*blocks))
