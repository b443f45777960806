"""One scan of all the blocks of a case, shared among workers, and what follows from it."""

from dataclasses import dataclass, field, replace

import numpy as np

from covercut.base.archive import State
from covercut.base.arrays import Int64s
from covercut.exact.blocks.bits import KIND_SHIFT
from covercut.exact.blocks.cases import Case, load_cases, store_cases
from covercut.exact.blocks.growth import Estimate
from covercut.exact.blocks.model import Model
from covercut.exact.blocks.prices import appraisal_work
from covercut.exact.blocks.profits import IMPOSSIBLE
from covercut.exact.blocks.scanning import Query, ScanResult, all_branches, best_by_kind

_MOST_MISSES = 4
_MOST_LESSONS = 500
_MOST_LIST_WORK = 500_000_000  # one task must appraise a whole list


@dataclass(eq=False)
class FullScan:
    """Finds the best profit of each kind, and while `listing` every block within the gap."""

    case: Case
    sides: list[Int64s]
    guesses: Int64s  # by kind: the best profit that pricing knew, and a margin
    ceilings: Int64s  # by kind: the guess, or a better profit that was found
    listing: bool
    branches: Int64s  # not handed out
    found: list[Int64s] = field(default_factory=list)
    in_flight: list[Int64s] = field(default_factory=list)
    work: int = 0

    @classmethod
    def begin(cls, model: Model, estimate: Estimate, kept: int) -> "FullScan":
        case, guesses = estimate.case, estimate.best_profits
        assert guesses is not None
        gap = estimate.gap(model, kept)
        if guesses.min() > IMPOSSIBLE:
            # A bound that will close the case may use up its slack, which makes the scan quicker.
            guesses = guesses + (
                (-gap - 1) // model.parts if gap < 0 else int(case.temperature / 2)
            )
        may_fit = not case.crowded_gap or gap < 0.8 * case.crowded_gap * model.scale
        listing = gap >= 0 and (may_fit or not estimate.sides)
        return cls(case, estimate.sides, guesses, guesses, listing, all_branches(model))

    @property
    def stored(self) -> int:
        return sum(map(len, self.found))

    @property
    def share_left(self) -> float:
        """The share of all subsets that is still to be scanned."""
        depths = np.concatenate([self.branches, *self.in_flight])[:, 1]
        kinds = len(self.guesses)
        return float(np.exp2(depths - (len(self.case.rules) - kinds) // 2).sum() / kinds)

    def query(self, model: Model, kept: int) -> Query:
        floors = self.guesses - self._gap(model, kept) if self.listing else self.ceilings + 1
        return Query(self.case.rules, self.case.prices, floors, self.listing)

    def take(self, width: int) -> Int64s:
        """Hand out some branches, and leave a share for each idle worker."""
        mine = np.arange(len(self.branches)) % max(1, width - len(self.in_flight)) == 0
        self.in_flight.append(self.branches[mine])
        self.branches = self.branches[~mine]
        return self.in_flight[-1]

    def absorb(
        self, model: Model, taken: Int64s, scanned: ScanResult, kept: int, most_blocks: int
    ) -> None:
        self.in_flight = [branches for branches in self.in_flight if branches is not taken]
        self.branches = np.concatenate([self.branches, scanned.branches])
        self.ceilings, self.work = best_by_kind(self.ceilings, scanned), self.work + scanned.work
        better = np.flatnonzero(scanned.profits > self.guesses[scanned.blocks >> KIND_SHIFT])
        if self.listing and len(better):  # the gap is wider than the list
            self.listing, self.found = False, []
        lessons = better[np.argsort(scanned.profits[better])[-_MOST_LESSONS:]]
        self.found.append(scanned.blocks if self.listing else scanned.blocks[lessons])
        most_blocks = min(most_blocks, _MOST_LIST_WORK // appraisal_work(model, 1))
        if self.listing and self.sides and self.stored > most_blocks:
            self.listing, self.found = False, []
            crowded_gap = float(max(1, self._gap(model, kept)) / model.scale)
            self.case = replace(self.case, crowded_gap=crowded_gap)

    def outcome(self, model: Model, kept: int) -> "list[Case] | FullScan":
        """Return what is left of the case; itself while the scan should go on."""
        case, bound = self.case, model.bound(self.case.prices, self.ceilings)
        is_complete = not self.in_flight and not len(self.branches)
        if is_complete:
            case = case.bounded(model, bound)
        if case.most_kept <= kept:
            return []
        excess = bound - model.bound(case.prices, self.guesses)
        if excess > max(0, self._gap(model, kept) // 8) and case.misses < _MOST_MISSES:
            temperature = max(case.temperature, min(excess, model.weight / 25) / (4 * model.parts))
            case = replace(case, temperature=temperature, misses=case.misses + 1)
            return [replace(case, blocks=np.unique(np.concatenate([case.blocks, *self.found])))]
        if not is_complete:
            return self
        if self.listing:
            blocks = np.sort(np.concatenate(self.found))
            leaders = case.blocks if len(blocks) > len(case.blocks) else None
            return [replace(case, blocks=blocks, leaders=leaders, listed=True)]
        case = replace(case, blocks=np.unique(np.concatenate([case.blocks, *self.found])))
        again = FullScan.begin(model, Estimate(case, self.ceilings, self.sides), kept)
        if again.listing:
            return again
        # Each rule thins the blocks out, so a list may fit at a wider gap.
        crowded_gap, temperature = 1.05 * case.crowded_gap, 3 * case.temperature
        case = replace(case, temperature=temperature, misses=0, crowded_gap=crowded_gap)
        return case.halves(model, self.sides)

    def state(self) -> State:
        return {
            "case": store_cases([self.case]),
            "sides": self.sides,
            "guesses": self.guesses,
            "ceilings": self.ceilings,
            "listing": self.listing,
            "branches": np.concatenate([self.branches, *self.in_flight]),
            "found": [np.concatenate(self.found)] if self.found else [],
            "work": self.work,
        }

    @classmethod
    def restored(cls, state: State) -> "FullScan":
        values: State = state | {"case": load_cases(state["case"])[0]}
        return cls(**values)

    def _gap(self, model: Model, kept: int) -> int:
        """Return the most that one block may lose, if the guesses hold; -1 if none will do."""
        return max(-1, model.bound(self.case.prices, self.guesses) - model.least_bound(kept))
