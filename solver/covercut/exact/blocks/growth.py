"""Prices for a case that is not listed, from a set of blocks that grows as they move.

Local search proves nothing. A bound comes only from a scan that has met every block.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int64s
from covercut.exact.blocks.bits import HUB_BITS, KIND_SHIFT
from covercut.exact.blocks.cases import TASK_WORK, Case
from covercut.exact.blocks.model import Model
from covercut.exact.blocks.prices import (
    Appraisal,
    appraisal_work,
    improve_prices,
    value_blocks,
)
from covercut.exact.blocks.profits import IMPOSSIBLE
from covercut.exact.blocks.rules import obedient, split
from covercut.exact.blocks.scanning import Query, all_branches, best_by_kind, scan_branches

_KEPT_BLOCKS = 3000
_BLEND_BLOCKS = 800
_PARENTS = 24
_LAST_PARENTS = 600
_STEPS = 25
_GAP_TEMPERATURES = 30.0
_QUICK_SCAN_WORK = 3_000_000


class Estimate(NamedTuple):
    case: Case
    best_profits: Int64s | None  # of the blocks that were met; None until the prices settle
    sides: list[Int64s]  # the rules of the two cases to split it into
    work: int = 0

    def gap(self, model: Model, kept: int) -> int:
        """Return how much of its bound a partition may lose and still keep more than `kept`."""
        assert self.best_profits is not None
        return model.bound(self.case.prices, self.best_profits) - model.least_bound(kept)


def grow_case(model: Model, case: Case, kept: int, hints: Int64s) -> Estimate:
    """Improve the prices for one task's work. `hints` are blocks that may be good."""
    growth = _Growth(model, case, kept, hints)
    while growth.work < TASK_WORK and not growth.settled:
        growth.take_step()
    return growth.estimate()


class _Growth:
    """A trust-region descent that cools whenever the blocks at hand stay the best."""

    def __init__(self, model: Model, case: Case, kept: int, hints: Int64s) -> None:
        self._model, self._case, self._kept = model, case, kept
        self._needed = model.least_bound(kept)
        self._temperature = case.temperature or max(
            model.coldest, model.weight / (100 * model.parts)
        )
        self._trust = case.trust
        self._scans_are_quick = True
        self.work = 0
        # Blocks that spoiled a step stay in the blend, even while they are poor at the centre.
        self._lessons = np.arange(len(model.counts)) << KIND_SHIFT
        self._used, self._shares = hints[:0], np.zeros(0)
        start = value_blocks(model, case.prices, self._merged(case.blocks, hints, self._lessons))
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
        sides = split(self._model, case.rules, self._used, self._shares)
        return Estimate(case, centre.best_profits, sides, self.work)

    def take_step(self) -> None:
        model, centre, temperature = self._model, self._centre, self._temperature
        blend = self._merged(centre.best(_BLEND_BLOCKS).blocks, self._lessons)
        start = value_blocks(model, centre.prices, blend)
        step = improve_prices(
            model, start, temperature, self._trust * temperature, self._needed, _STEPS
        )
        self._used, self._shares = step.blocks, step.shares
        self.work += step.work + appraisal_work(model, len(blend) + len(centre.blocks))
        trial = value_blocks(model, step.prices, self._merged(centre.blocks, self._lessons))
        trial = self._climb(trial, trial.best(_PARENTS).blocks)

        noise = temperature * model.parts
        gain, surprise = centre.bound - trial.bound, trial.bound - step.bound
        fresh = np.setdiff1d(trial.best(4 * _PARENTS).blocks, blend, assume_unique=True)
        self._lessons = np.concatenate([fresh, self._lessons])[: _BLEND_BLOCKS // 2]
        self._temperature *= 0.96  # so that the pricing ends, whatever happens
        if surprise > noise and gain < 0:
            self._trust = max(0.1, self._trust / 2)
            self._centre = value_blocks(model, centre.prices, self._merged(centre.blocks, fresh))
            self.settled = temperature < model.coldest / 2
            return
        self._centre = trial
        if surprise < max(noise, gain) / 2:
            self._trust = min(100.0, 2 * self._trust)
        if trial.bound < self._needed or temperature < model.coldest / 2:
            self._confirm()
        elif gain < 1.5 * noise and surprise < noise:
            coolest = self._coolest()
            if temperature <= coolest:
                self._confirm()
            else:
                self._temperature = max(0.9 * coolest, temperature / 2)

    def _coolest(self) -> float:
        """Return the temperature whose blur is small beside the gap, and beside the cut."""
        model, bound = self._model, self._centre.bound
        scale = min(bound - self._needed, 0.03 * (model.weight - bound))
        return max(
            model.coldest,
            max(scale, float(model.scale) / 3) / (_GAP_TEMPERATURES * model.parts),
        )

    def _confirm(self) -> None:
        """Settle, unless a wider local search finds a better block: a long scan may follow."""
        model, before = self._model, self._centre.bound
        if not self._scans_are_quick:
            neighbours = (model.hubs // model.parts + 1) * (model.hubs + 1)
            count = min(_LAST_PARENTS, TASK_WORK // appraisal_work(model, neighbours))
            self._centre = self._climb(self._centre, self._centre.best(count).blocks)
        excess = (self._centre.bound - before) / model.parts
        self.settled = excess <= self._temperature or self._temperature < model.coldest / 2

    def _climb(self, known: Appraisal, parents: Int64s) -> Appraisal:
        """Add the neighbours of `parents`, and in turn those of the best that are new."""
        model = self._model
        for turn in range(model.hubs + 2):
            if turn == 1:
                parents = np.concatenate([parents, self._scan(known)])
            if turn and (not len(parents) or self.work > 3 * TASK_WORK):
                break
            previous, blocks = known.blocks, self._merged(known.blocks, self._neighbours(parents))
            self.work += appraisal_work(model, len(blocks))
            floors = known.best_profits - np.array([[60], [10]]) * int(self._temperature)
            known = value_blocks(model, known.prices, blocks, floors).best(_KEPT_BLOCKS)
            parents = np.setdiff1d(known.best(_PARENTS // 2).blocks, previous, assume_unique=True)
        return known

    def _scan(self, known: Appraisal) -> Int64s:
        """Return better blocks from a short scan, and record its bound if it got through."""
        if not self._scans_are_quick:
            return known.blocks[:0]
        model, ceilings = self._model, known.best_profits + int(self._temperature / 4)
        query = Query(self._case.rules, known.prices, ceilings + 1, False)
        scanned = scan_branches(model, query, all_branches(model), _QUICK_SCAN_WORK)
        self.work += scanned.work
        self._scans_are_quick = not len(scanned.branches)
        if self._scans_are_quick:
            bound = model.bound(known.prices, best_by_kind(ceilings, scanned))
            self._case = self._case.bounded(model, bound)
        return scanned.blocks[-_PARENTS:]

    def _merged(self, *blocks: Int64s) -> Int64s:
        merged = np.sort(np.concatenate(blocks))
        return obedient(self._model, self._case.rules, merged[np.diff(merged, prepend=-1) != 0])

    def _neighbours(self, parents: Int64s) -> Int64s:
        """Return the blocks that add, drop or swap one group of hubs, or are of another kind."""
        groups = np.unique(self._case.rules[: self._model.hubs])
        held = parents[:, None] & groups
        smaller = np.concatenate([parents, (parents[:, None] ^ groups)[held != 0]])
        kinds = np.arange(len(self._model.counts)) << KIND_SHIFT
        others = (parents[:, None] & HUB_BITS) | kinds
        return np.concatenate([smaller, (smaller[:, None] | groups).ravel(), others.ravel()])
