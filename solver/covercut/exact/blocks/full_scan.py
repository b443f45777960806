"""One scan of all the blocks of a case, shared among workers, and what follows from it."""

from dataclasses import dataclass, field, replace

import numpy as np

from covercut.base.archive import State
from covercut.base.arrays import Int64s
from covercut.exact.blocks.bundle import is_worth_a_bound
from covercut.exact.blocks.cases import Case, Estimate, load_cases, store_cases
from covercut.exact.blocks.pricer import Pricer
from covercut.exact.blocks.prices import IMPOSSIBLE, Blocks, Query, ScanResult, distinct

_MOST_MISSES = 4
_MOST_LESSONS = 500
_SHARE_PAST_AIM = 0.9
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
    found: list[Blocks] = field(default_factory=list)
    in_flight: list[Int64s] = field(default_factory=list)
    work: int = 0
    aim: int = -1  # the list is for the partitions that keep more
    is_exact: bool = True

    @classmethod
    def begin(cls, pricer: Pricer, estimate: Estimate, kept: int, workers: int) -> "FullScan":
        case, guesses = estimate.case, estimate.best_profits
        assert guesses is not None
        gap, branches = estimate.gap(pricer, kept), pricer.all_branches(workers)
        if case.centre is not None:  # it only judges a step of the prices
            return cls(case, [], guesses, guesses, False, branches)
        if guesses.min() > IMPOSSIBLE:
            # A bound that will close the case may use up its slack, which makes the scan quicker.
            guesses = guesses + (
                (-gap - 1) // pricer.parts if gap < 0 else int(case.temperature / 2)
            )
        aim = _next_aim(pricer, case, gap, kept) if pricer.scans_each_step else -1
        gap = estimate.gap(pricer, max(aim, kept))
        may_fit = not case.crowded_gap or max(1, gap) < 0.8 * case.crowded_gap * pricer.scale
        listing = gap >= 0 and (may_fit or not estimate.sides)
        aim = aim if listing else -1
        return cls(case, estimate.sides, guesses, guesses, listing, branches, aim=aim)

    @property
    def stored(self) -> int:
        return sum(map(len, self.found))

    @property
    def open_branches(self) -> Int64s:
        return np.concatenate([self.branches, *self.in_flight])

    def query(self, pricer: Pricer, kept: int) -> Query:
        floors = self.guesses - self._gap(pricer, kept) if self.listing else self.ceilings + 1
        case, bound = self.case, pricer.bound(self.case.prices, self.guesses)
        may_be_rough = case.centre is not None and not is_worth_a_bound(pricer, case, bound, kept)
        return Query(case.rules, case.prices, floors, self.listing, may_be_rough)

    def take(self, width: int) -> Int64s:
        """Hand out some branches, and leave a share for each idle worker."""
        mine = np.arange(len(self.branches)) % max(1, width - len(self.in_flight)) == 0
        self.in_flight.append(self.branches[mine])
        self.branches = self.branches[~mine]
        return self.in_flight[-1]

    def absorb(
        self, pricer: Pricer, taken: Int64s, scanned: ScanResult, kept: int, most_blocks: int
    ) -> None:
        self.in_flight = [branches for branches in self.in_flight if branches is not taken]
        self.branches = np.concatenate([self.branches, scanned.branches])
        self.ceilings, self.work = pricer.raised(self.ceilings, scanned), self.work + scanned.work
        self.is_exact &= scanned.is_exact
        if self.is_exact and (unscanned := pricer.ceilings_of(self.open_branches)) is not None:
            bound = pricer.bound(self.case.prices, np.maximum(self.ceilings, unscanned))
            self.case = self.case.bounded(pricer, bound)
        better = np.flatnonzero(scanned.profits > self.guesses[pricer.kinds_of(scanned.blocks)])
        if self.listing and len(better):  # the gap is wider than the list
            self.listing, self.found = False, []
        lessons = better[np.argsort(scanned.profits[better])[-_MOST_LESSONS:]]
        self.found.append(scanned.blocks if self.listing else scanned.blocks[lessons])
        most_blocks = min(most_blocks, _MOST_LIST_WORK // pricer.appraisal_work(1))
        if self.listing and (scanned.is_crowded or (self.sides and self.stored > most_blocks)):
            self.listing, self.found = False, []
            crowded_gap = float(max(1, self._gap(pricer, kept)) / pricer.scale)
            self.case = replace(self.case, crowded_gap=crowded_gap)

    def outcome(self, pricer: Pricer, kept: int, workers: int) -> "list[Case] | FullScan":
        """Return what is left of the case; itself while the scan should go on."""
        case, bound = self.case, pricer.bound(self.case.prices, self.ceilings)
        is_complete = not self.in_flight and not len(self.branches)
        if is_complete and self.is_exact:
            case = case.bounded(pricer, bound)
        if case.most_kept <= kept:
            return []
        if case.centre is not None:
            return (
                [replace(case, blocks=distinct(case.blocks, *self.found))] if is_complete else self
            )
        excess = bound - pricer.bound(case.prices, self.guesses)
        if excess > max(0, self._gap(pricer, kept) // 8) and case.misses < _MOST_MISSES:
            temperature = max(
                case.temperature, min(excess, pricer.weight / 25) / (4 * pricer.parts)
            )
            case = replace(case, temperature=temperature, misses=case.misses + 1)
            return [replace(case, blocks=distinct(case.blocks, *self.found))]
        if not is_complete:
            return self
        if self.listing:
            blocks = np.sort(np.concatenate(self.found))
            leaders = pricer.usable(case.blocks) if len(blocks) > len(case.blocks) else None
            listed = replace(case, blocks=blocks, leaders=leaders, listed=True, aim=self.aim)
            if self.aim <= kept:
                return [listed]
            rest = replace(case, share=case.share * _SHARE_PAST_AIM)
            rest = rest.bounded(pricer, pricer.least_bound(self.aim) - 1)
            return [rest, replace(listed, share=case.share - rest.share)]
        case = replace(case, blocks=distinct(case.blocks, *self.found))
        again = FullScan.begin(pricer, Estimate(case, self.ceilings, self.sides), kept, workers)
        if again.listing:
            return again
        # Each rule thins the blocks out, so a list may fit at a wider gap.
        crowded_gap, temperature = 1.05 * case.crowded_gap, 3 * case.temperature
        if len(self.sides) == 1:  # it only sharpens the scans
            crowded_gap = 0.0
        case = replace(case, temperature=temperature, misses=0, crowded_gap=crowded_gap)
        if pricer.scans_each_step:  # under new rules, the prices need a scan first
            case = replace(case, temperature=0.0)
        return case.halves(pricer, self.sides)

    def state(self) -> State:
        return {
            "case": store_cases([self.case]),
            "sides": self.sides,
            "guesses": self.guesses,
            "ceilings": self.ceilings,
            "listing": self.listing,
            "branches": self.open_branches,
            "found": [np.concatenate(self.found)] if self.found else [],
            "work": self.work,
            "aim": self.aim,
            "is_exact": self.is_exact,
        }

    @classmethod
    def restored(cls, state: State) -> "FullScan":
        values: State = state | {"case": load_cases(state["case"])[0]}
        return cls(**values)

    def _gap(self, pricer: Pricer, kept: int) -> int:
        """Return the most that one block may lose, if the guesses hold; -1 if none will do."""
        needed = pricer.least_bound(max(kept, self.aim))
        return max(-1, pricer.bound(self.case.prices, self.guesses) - needed)


def _next_aim(pricer: Pricer, case: Case, gap: int, kept: int) -> int:
    """Lists grow steeply with the gap, and the incumbent may be poor: seek near the bound first."""
    bound = gap + pricer.least_bound(kept)
    most_kept = min(case.most_kept, pricer.most_kept(bound))
    tried = bound - pricer.least_bound(most_kept)
    width = max(tried + tried // 3, (pricer.weight - bound) // 300, gap // 50)
    aim = min(most_kept - 1, pricer.most_kept(bound - width))
    return aim if aim > kept else -1
