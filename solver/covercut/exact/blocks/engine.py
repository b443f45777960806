"""Hands out the tasks of a proof by blocks, and keeps its open cases.

A case is priced, probed for a better partition, and scanned. If the blocks within its gap fit the
memory budget, it is then searched as a list; otherwise it is split, and each half starts again.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from covercut.assignment import placement
from covercut.base.archive import State
from covercut.base.arrays import Int64s
from covercut.cover.skeleton import Skeleton
from covercut.exact.blocks.bits import KIND_SHIFT
from covercut.exact.blocks.cases import Case, CaseResult, load_cases, store_cases
from covercut.exact.blocks.full_scan import FullScan
from covercut.exact.blocks.growth import Estimate, grow_case
from covercut.exact.blocks.model import build_model
from covercut.exact.blocks.rules import first_rules
from covercut.exact.blocks.scanning import ScanResult, scan_branches
from covercut.exact.blocks.search import probe_case, search_case
from covercut.exact.blocks.store import CaseStore, pool_budget
from covercut.exact.blocks.volumes import volumes_of
from covercut.exact.leaves import Leaves
from covercut.model.engine import Engine
from covercut.model.incumbent import Incumbent
from covercut.model.options import EngineOptions
from covercut.runtime.tasks import Shared, Task

_MOST_ROWS = 2048
_MOST_KINDS = 64
_WORK_PER_SECOND = 1e9


def refusal(skeleton: Skeleton) -> str | None:
    """Return why the method cannot take this skeleton, or None if it can."""
    for count, most, what in (
        (len(skeleton.hubs), KIND_SHIFT, "vertices in the cover"),
        (
            len(skeleton.row_counts),
            _MOST_ROWS,
            "vertices outside the cover that differ in edges or size",
        ),
        (len(volumes_of(skeleton).most), _MOST_KINDS, "different size limits"),
    ):
        if count > most:
            return f"there are {count} {what}, and it takes at most {most}"
    return placement.refusal(skeleton)


class BlockEngine(Engine):
    def __init__(self, incumbent: Incumbent, options: EngineOptions, skeleton: Skeleton) -> None:
        self._incumbent = incumbent
        self._model = model = build_model(skeleton, options.assignment_solver)
        self._shared = Shared(model)
        total, no_blocks = incumbent.problem.total_weight, np.zeros(0, np.int64)
        root = Case(first_rules(model), model.first_prices(), no_blocks, total, float(total))
        self._waiting = CaseStore(pool_budget())
        self._waiting.add([root if model.hubs else replace(root, listed=True)])
        self._busy: list[Case] = []
        self._leaves = Leaves(incumbent, Shared(skeleton))
        self._to_probe: list[tuple[Estimate, int]] = []  # with the gap that it was priced for
        self._scans: list[FullScan] = []
        self._share_left = 1.0
        self._work = 0

    @property
    def fraction(self) -> float | None:
        left = self.seconds_left
        return None if left is None else self._work / (self._work + left * _WORK_PER_SECOND + 1)

    @property
    def seconds_left(self) -> float | None:
        """A rough estimate for one worker; None during the first pricing."""
        scanning = sum(_work_left(scan.work, scan.share_left) for scan in self._scans)
        if self._share_left < 1:
            return (scanning + _work_left(self._work, self._share_left)) / _WORK_PER_SECOND
        if len(self._cases()) > 1:  # the proof has branched, and no branch has ended yet
            scanning += 4 * self._work
        return scanning / _WORK_PER_SECOND or None

    def next_task(self, width: int) -> Task | None:
        task = None if self._leaves.are_due else self._case_task(width)
        return task or self._leaves.next_task(partial(self._update, []))

    def _case_task(self, width: int) -> Task | None:
        model, shared, kept = self._model, self._shared, self._incumbent.kept
        if self._to_probe:
            estimate, gap = self._to_probe.pop()
            return Task(probe_case, shared, (estimate, kept), partial(self._probed, estimate, gap))
        for scan in self._scans:
            if len(scan.branches):
                taken = scan.take(width)
                done = partial(self._scanned, scan, taken)
                return Task(scan_branches, shared, (scan.query(model, kept), taken), done)
        if (case := self._waiting.take()) is None:
            return None
        self._busy.append(case)
        if case.listed:
            return Task(search_case, shared, (case, kept), partial(self._searched, case))
        best = self._incumbent.best
        hints = case.blocks[:0] if best is None else model.blocks_of(best)
        return Task(grow_case, shared, (case, kept, hints), partial(self._grown, case, kept))

    def state(self) -> State:
        return {
            "cases": store_cases([*self._waiting, *self._busy]),
            "surveys": [scan.state() for scan in self._scans],
            "leaves": self._leaves.state(),
            "work": self._work,
        }

    def restore(self, state: State) -> None:
        self._waiting = CaseStore(self._waiting.budget)
        self._scans = [FullScan.restored(scan) for scan in state["surveys"]]
        self._work = state["work"]
        self._leaves.restore(state["leaves"])
        self._update(load_cases(state["cases"]))

    def _grown(self, case: Case, kept: int, estimate: Estimate) -> None:
        self._busy.remove(case)
        self._work += estimate.work
        if estimate.best_profits is None or estimate.case.most_kept <= self._incumbent.kept:
            self._update([estimate.case])
            return
        self._busy.append(estimate.case)
        self._to_probe.append((estimate, estimate.gap(self._model, kept)))
        self._update([])

    def _probed(self, estimate: Estimate, old_gap: int, result: CaseResult) -> None:
        self._record(result)
        self._busy.remove(estimate.case)
        if 0 <= estimate.gap(self._model, self._incumbent.kept) < old_gap // 2:
            self._update([estimate.case])  # a narrower gap is worth finer prices
            return
        self._scans.append(FullScan.begin(self._model, estimate, self._incumbent.kept))
        self._incumbent.stats["nodes"] += 1
        self._update([])

    def _scanned(self, scan: FullScan, taken: Int64s, scanned: ScanResult) -> None:
        self._work += scanned.work
        if scan not in self._scans:  # it was given up meanwhile
            return
        model, kept = self._model, self._incumbent.kept
        scan.absorb(model, taken, scanned, kept, self._waiting.longest_list)
        if (outcome := scan.outcome(model, kept)) is scan:
            return
        self._scans.remove(scan)
        if isinstance(outcome, FullScan):
            self._scans.append(outcome)
            outcome = []
        self._update(outcome)

    def _searched(self, case: Case, result: CaseResult) -> None:
        self._record(result)
        self._busy.remove(case)
        self._update(result.cases)

    def _record(self, result: CaseResult) -> None:
        self._work += result.work
        self._leaves.record(result.leaves)

    def _update(self, new: list[Case]) -> None:
        """Add cases, drop those that cannot beat the incumbent, and publish the bound."""
        self._waiting.add(new)
        self._waiting.prune(self._incumbent.kept)
        cases = self._cases()
        self._share_left = sum(case.share for case in cases)
        self._incumbent.limit_kept(max([self._leaves.bound, *(case.most_kept for case in cases)]))

    def _cases(self) -> list[Case]:
        return [*self._waiting, *self._busy, *(scan.case for scan in self._scans)]


def _work_left(done: int, share_left: float) -> float:
    return done * share_left / max(1 - share_left, 1e-4)
