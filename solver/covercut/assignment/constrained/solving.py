"""The best partition for given parts of the hubs, under side constraints.

The aim starts at the LP's bound, where few items have a choice, and falls until a plan meets it.
"""

from typing import NamedTuple

import numpy as np

from covercut.assignment.constrained.branching import search
from covercut.assignment.constrained.joining import joining_cuts
from covercut.assignment.constrained.layout import lay_out, place_hubs
from covercut.assignment.constrained.program import BARRED, Program
from covercut.assignment.demand import member_columns
from covercut.base.arrays import Floats, Int32s
from covercut.cover.skeleton import Skeleton
from covercut.model.incumbent import Incumbent

_CALL_WORK, _JUDGING_WORK, _WORK_PER_EDGE = 50_000, 150_000, 30
_SAMPLE = 8  # one in this many items gives the first prices of a large program
_FEWEST_SAMPLED = 2000
# An aim that outlasts the first of these shares of the effort gets the second for its cores.
_TRIAL_SHARE, _CORES_SHARE = 16, 3
_FIRST_CORE = 32  # items with a choice; a core grows when its search ends, and else shrinks
_CORE_WORK, _CORE_WORK_PER_OPTION = 10**7, 300  # many short searches find more than a long one
_SPREAD = 4  # a regret counts up to so many times, at random, so that the cores differ


class Completion(NamedTuple):
    assignment: Int32s | None
    kept: int
    bound: int  # on any better partition; at least `kept`
    work: int


def complete(
    skeleton: Skeleton, hub_parts: Int32s, above: int, ceiling: int, effort: int
) -> Completion:
    """Seek the best that keeps more than `above`, for about `effort`; none passes `ceiling`."""
    solver, shortfall = _Solver(skeleton, hub_parts, above), 0
    judge, bound = solver.judge, min(ceiling, solver.relax())
    while bound > judge.kept and solver.work < effort:
        aim = max(judge.kept + 1, bound - shortfall)
        left = effort - solver.work
        if not solver.search(solver.program, aim, solver.work + left // _TRIAL_SHARE):
            solver.try_cores(aim, solver.work + left // _CORES_SHARE)
            if bound <= judge.kept or not solver.search(solver.program, aim, effort):
                break
        bound, shortfall = aim - 1, shortfall + 1 + shortfall // 2
    return Completion(judge.best, judge.kept, max(judge.kept, bound), solver.work)


class _Solver:
    """The program finds plans, and the problem judges them in its true numbers."""

    def __init__(self, skeleton: Skeleton, hub_parts: Int32s, above: int) -> None:
        assert skeleton.constrained is not None
        self._laid, self._hubs = lay_out(skeleton), len(hub_parts)
        self.judge = Incumbent(skeleton.constrained)
        self.judge.cut = skeleton.constrained.worst - above
        self.program = program = self._laid.fresh_program()
        place_hubs(self._laid.layout, program, hub_parts.astype(np.int64))
        self._prices = np.zeros(len(program.limits))
        self._costs = np.zeros((*program.gains.shape[::-1], 4))
        self._plan = np.empty(program.gains.shape, np.int64)
        self.work = 0

    def relax(self) -> int:
        """Return the LP's bound, with the cuts that its roundings break."""
        self._sample_prices(self.program)
        while True:
            program = self.program
            bound, value, _ = self._call(program, self._prices, self.judge.kept + 1, 0)
            if value >= 0:
                self._consider()
            if self.program is program:
                return bound

    def search(self, program: Program, aim: int, until: int) -> bool:
        """Seek the plans within its options that gain `aim`; tell whether all were met in time."""
        pending, is_whole = [program.gains], True
        while pending and self.work < until:
            gains, rows = pending.pop(), len(self._prices)
            needed, own = max(aim, self.judge.kept + 1), self.program._replace(gains=gains)
            _, value, has_ended = self._call(own, self._prices.copy(), needed, until - self.work)
            if value >= 0:
                self._consider()
            if value >= needed and len(self._prices) > rows:
                pending.append(gains)
            elif value >= needed and value > self.judge.kept:
                pending += self._without_plan(gains)
            else:
                is_whole &= has_ended
        return is_whole and not pending

    def try_cores(self, aim: int, until: int) -> None:
        """Seek a plan, but no proof, by letting only some items of low regret choose."""
        program, size, random = self.program, _FIRST_CORE, np.random.default_rng(self.work)
        margins = program.gains + program.noise - program.charges(self._prices)
        keys, best = margins.argmax(axis=0), margins.max(axis=0)
        gap = best @ program.counts + self._prices @ program.limits - aim
        regrets = best - np.sort(margins, axis=0)[-2:][0]
        undecided = np.flatnonzero(regrets < gap)
        while size < len(undecided) and self.judge.kept < aim and self.work < until:
            ranks = (regrets[undecided] + gap / 100) * random.uniform(1, _SPREAD, len(undecided))
            is_open = np.arange(len(margins))[:, None] == keys
            is_open[:, undecided[np.argpartition(ranks, size)[:size]]] = True
            core = program._replace(gains=np.where(is_open, program.gains, BARRED))
            pause = self.work + _CORE_WORK + _CORE_WORK_PER_OPTION * margins.size
            size += size // 4 if self.search(core, aim, min(until, pause)) else -size // 16
            size = max(size, _FIRST_CORE)

    def _call(
        self, program: Program, prices: Floats, needed: int, budget: int
    ) -> tuple[int, int, bool]:
        own, weight = program._replace(gains=program.gains.copy()), self._laid.layout.weight
        bound, value, has_ended, work = search(
            own, prices, self.judge.kept, needed, weight, budget, self._costs, self._plan
        )
        self.work += work + _CALL_WORK
        return bound, value, has_ended

    def _sample_prices(self, program: Program) -> None:
        if (twins := len(program.counts) - self._hubs) >= _FEWEST_SAMPLED:
            sample = program.sample(self._hubs + twins // _SAMPLE, self._hubs)
            self._sample_prices(sample)
            self._call(sample, self._prices, 0, 0)

    def _consider(self) -> None:
        """Offer the plan to the judge, or add the cuts that it breaks."""
        problem, laid = self.judge.problem, self._laid
        self.work += _JUDGING_WORK + _WORK_PER_EDGE * (problem.vertices + len(problem.weights))
        assignment = np.empty(problem.vertices, np.int32)
        assignment[laid.members] = member_columns(self._plan)
        if problem.allows(assignment):
            self.judge.offer(assignment)
            return
        assert problem.connected is not None
        for part, joiners in joining_cuts(problem.connected, assignment, laid.items, self._hubs):
            self.program = self.program.with_row(part, joiners, -1, -1)
            self._prices = np.append(self._prices, 0)

    def _without_plan(self, gains: Floats) -> list[Floats]:
        """Split the options around a plan that is worth less in true numbers; none are twins."""
        undecided = np.flatnonzero(np.count_nonzero(gains > BARRED, axis=0) > 1)
        sides = [gains.copy(), gains.copy()] if len(undecided) else []
        for side, barred in zip(sides, (0, 1), strict=False):
            side[self._plan[:, undecided[0]] == barred, undecided[0]] = BARRED
        return sides
