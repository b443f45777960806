"""Hands out the tasks of a proof by blocks, and keeps its open cases.

A case is priced, probed for a better partition, and scanned. If the blocks within its gap fit the
memory budget, it is then searched as a list; otherwise it is split, and each half starts again.
"""

from dataclasses import replace
from functools import partial

from covercut.base.archive import State
from covercut.base.arrays import Int64s
from covercut.cover.elimination import Elimination, eliminate_problem
from covercut.cover.skeleton import Skeleton
from covercut.exact.blocks import bundle, growth
from covercut.exact.blocks.cases import Case, CaseResult, Estimate, load_cases, store_cases
from covercut.exact.blocks.choice import PricerName, best_pricer
from covercut.exact.blocks.full_scan import FullScan
from covercut.exact.blocks.pricer import Pricer
from covercut.exact.blocks.prices import TASK_WORK, Query, ScanResult
from covercut.exact.blocks.search import probe_case, search_case
from covercut.exact.blocks.store import CaseStore, pool_budget
from covercut.exact.blocks.subsets.pricer import SubsetPricer
from covercut.exact.leaves import Leaves
from covercut.model.engine import Engine
from covercut.model.incumbent import Incumbent
from covercut.model.options import EngineOptions
from covercut.runtime.tasks import Shared, Task

_WORK_PER_SECOND = 1e9
_HEAD_START_WORK = 600_000_000
_QUICK_START_SECONDS = 15


class BlockEngine(Engine):
    def __init__(
        self,
        incumbent: Incumbent,
        options: EngineOptions,
        skeleton: Skeleton,
        elimination: Elimination | None = None,
    ) -> None:
        self._incumbent, self._options = incumbent, options
        self._skeleton, self._elimination = skeleton, elimination
        self._busy: list[Case] = []
        self._leaves = Leaves(incumbent, Shared(skeleton))
        self._to_probe: list[tuple[Estimate, int]] = []  # with the gap that it was priced for
        self._scans: list[FullScan] = []
        self._share_left = 1.0
        self._work = 0
        self._width = 1
        self._begin(best_pricer(incumbent.problem, skeleton, elimination))

    @property
    def fraction(self) -> float | None:
        left = self.seconds_left
        return None if left is None else self._work / (self._work + left * _WORK_PER_SECOND + 1)

    @property
    def seconds_left(self) -> float | None:
        """A rough estimate for one worker; None during the first pricing."""
        scanning = sum(
            _work_left(scan.work, self._pricer.share_of(scan.open_branches)) for scan in self._scans
        )
        if self._share_left < 1:
            return (scanning + _work_left(self._work, self._share_left)) / _WORK_PER_SECOND
        if len(self._cases()) > 1:  # the proof has branched, and no branch has ended yet
            scanning += 4 * self._work
        return scanning / _WORK_PER_SECOND or None

    @property
    def need_for_answers(self) -> int:
        """A bundle mostly settles soon, and its probe finds the optimum; else it takes help."""
        if not self._pricer.scans_each_step:
            return 1
        if self._pricer.name == "flows":  # its proof is the least sure to end
            return 8
        if self._incumbent.problem.has_side_constraints:  # its probe seldom meets them
            return 2
        if self._work < _HEAD_START_WORK and self.seconds_to_start < _QUICK_START_SECONDS:
            return 0
        return 4 if len(self._cases()) > 1 else 1

    def next_task(self, width: int) -> Task | None:
        self._width = width
        task = None if self._leaves.are_due else self._case_task(width)
        return task or self._leaves.next_task(partial(self._update, []))

    def _case_task(self, width: int) -> Task | None:
        pricer, shared, kept = self._pricer, self._shared, self._incumbent.kept
        if self._to_probe:
            estimate, gap = self._to_probe.pop()
            return Task(probe_case, shared, (estimate, kept), partial(self._probed, estimate, gap))
        for scan in self._scans:
            if len(scan.branches):
                taken = scan.take(width)
                done = partial(self._scanned, scan, taken)
                return Task(_scan, shared, (scan.query(pricer, kept), taken), done)
        if (case := self._waiting.take()) is None:
            return None
        self._busy.append(case)
        if case.listed:
            return Task(search_case, shared, (case, kept), partial(self._searched, case))
        best = self._incumbent.best
        hints = case.blocks[:0] if best is None else pricer.blocks_of(best)
        grow_case = (bundle if pricer.scans_each_step else growth).grow_case
        return Task(grow_case, shared, (case, kept, hints), partial(self._grown, case, kept))

    def state(self) -> State:
        return {
            "pricer": self._pricer.name,
            "cases": store_cases([*self._waiting, *self._busy]),
            "surveys": [scan.state() for scan in self._scans],
            "leaves": self._leaves.state(),
            "work": self._work,
        }

    def restore(self, state: State) -> None:
        if (name := state.get("pricer", "subsets")) != self._pricer.name:
            self._begin(name)
        self._waiting = CaseStore(self._budget)
        self._scans = [FullScan.restored(scan) for scan in state["surveys"]]
        self._work = state["work"]
        self._leaves.restore(state["leaves"])
        self._update(load_cases(state["cases"]))

    def _begin(self, name: PricerName) -> None:
        problem, pricer = self._incumbent.problem, self._build_pricer(name)
        self._pricer, self._shared = pricer, Shared(pricer)
        self.needs_reserve, self.seconds_to_start = pricer.needs_reserve, pricer.seconds_to_start
        total, no_blocks = problem.total_weight, pricer.empty_blocks()[:0]
        root = Case(pricer.first_rules(), pricer.first_prices(), no_blocks, total, float(total))
        is_listed = name == "subsets" and not len(self._skeleton.hubs)
        self._budget: int = pool_budget(no_blocks.itemsize)
        self._waiting = CaseStore(self._budget)
        self._waiting.add([replace(root, listed=is_listed)])

    def _build_pricer(self, name: PricerName) -> Pricer:
        if name == "subsets":
            return SubsetPricer(self._skeleton, self._options.assignment_solver)
        from covercut.exact.blocks.flows.pricer import FlowPricer
        from covercut.exact.blocks.trees.pricer import TreePricer

        problem = self._incumbent.problem
        if name == "flows":
            return FlowPricer(problem, self._skeleton)
        # A checkpoint may name this pricer in a run that had no use for an order.
        elimination = self._elimination or eliminate_problem(problem)
        assert elimination is not None
        return TreePricer(problem, elimination, self._skeleton)

    def _grown(self, case: Case, kept: int, estimate: Estimate) -> None:
        self._busy.remove(case)
        self._count(estimate.work)
        if estimate.best_profits is None or estimate.case.most_kept <= self._incumbent.kept:
            self._update([estimate.case])
            return
        if estimate.case.centre is not None:
            self._begin_scan(estimate)
            return
        self._busy.append(estimate.case)
        self._to_probe.append((estimate, estimate.gap(self._pricer, kept)))
        self._update([])

    def _probed(self, estimate: Estimate, old_gap: int, result: CaseResult) -> None:
        self._record(result)
        self._busy.remove(estimate.case)
        if 0 <= estimate.gap(self._pricer, self._incumbent.kept) < old_gap // 2:
            self._update([estimate.case])  # a narrower gap is worth finer prices
            return
        self._incumbent.stats["nodes"] += 1
        self._begin_scan(estimate)

    def _begin_scan(self, estimate: Estimate) -> None:
        kept = self._incumbent.kept
        self._scans.append(FullScan.begin(self._pricer, estimate, kept, self._idle_workers()))
        self._update([])

    def _scanned(self, scan: FullScan, taken: Int64s, scanned: ScanResult) -> None:
        self._count(scanned.work)
        if scan not in self._scans:  # it was given up meanwhile
            return
        pricer, kept = self._pricer, self._incumbent.kept
        scan.absorb(pricer, taken, scanned, kept, self._waiting.longest_list)
        if (outcome := scan.outcome(pricer, kept, self._idle_workers())) is scan:
            self._update([])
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
        self._count(result.work)
        self._leaves.record(result.leaves)

    def _count(self, work: int) -> None:
        self._work += work
        self.turns_used += max(0, work // TASK_WORK - 1)

    def _update(self, new: list[Case]) -> None:
        """Add cases, drop those that cannot beat the incumbent, and publish the bound."""
        self._waiting.add(new)
        self._waiting.prune(self._incumbent.kept)
        cases = self._cases()
        self._share_left = sum(case.share for case in cases)
        self._incumbent.limit_kept(max([self._leaves.bound, *(case.most_kept for case in cases)]))

    def _idle_workers(self) -> int:
        """Return about how many the other cases leave to a new scan."""
        return max(1, self._width - len(self._cases()))

    def _cases(self) -> list[Case]:
        return [*self._waiting, *self._busy, *(scan.case for scan in self._scans)]


def _scan(pricer: Pricer, query: Query, branches: Int64s) -> ScanResult:
    return pricer.scan(query, branches)


def _work_left(done: int, share_left: float) -> float:
    return done * share_left / max(1 - share_left, 1e-4)
