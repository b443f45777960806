"""Hands out the tasks of a bisection.

It honours the limits of the first resource and the pins, and relaxes every other constraint. A cut
that it finds is a partition if it meets those too, and otherwise caps the bound that it can give.
"""

import math
from functools import partial
from typing import Any

from covercut.base.archive import State
from covercut.bounds.bisection import scouting
from covercut.bounds.bisection.branching import STEP_WORK, Nodes
from covercut.bounds.bisection.groups import Groups, begin_groups, deal_more
from covercut.bounds.bisection.nets.network import scale_for
from covercut.bounds.bisection.subproblems import Searched, Subproblem, search_subproblems
from covercut.bounds.incidence import pin_count
from covercut.model.engine import Engine
from covercut.model.incumbent import Incumbent
from covercut.model.options import EngineOptions
from covercut.model.problem import Problem
from covercut.runtime.tasks import TASK_WORK, WORK_PER_SECOND, Shared, Task

_MOST_EDGES, _MOST_VERTICES = 300_000, 300_000  # one flow must fit in a task
_MOST_PINS = 150_000  # likewise: a pin has twice the arcs of an edge
_MOST_OPEN_BYTES = 2**25  # of its nodes, which a checkpoint holds; with more it gives up
_NEW_PLAN = 0.8  # of the cut that the groups were made for


def refusal(problem: Problem) -> str | None:
    if problem.parts != 2:
        return "it takes two parts"
    if problem.net_cut:
        if not 0 < pin_count(problem) <= _MOST_PINS or problem.vertices > _MOST_VERTICES:
            return f"it takes 1 to {_MOST_PINS} pins, and {_MOST_VERTICES} vertices"
        return None if scale_for(problem.all_nets) else "such heavy nets would overflow its flows"
    if not 0 < len(problem.sources) <= _MOST_EDGES or problem.vertices > _MOST_VERTICES:
        return f"it takes 1 to {_MOST_EDGES} edges, and {_MOST_VERTICES} vertices"
    return None


def first_guess(incumbent: Incumbent) -> float:
    """It is worth an early try, since its first task shows how large its tree is."""
    return max(2, scouting.guess(incumbent)) if incumbent.problem.net_cut else 2


class BisectionEngine(Engine):
    def __init__(self, incumbent: Incumbent, options: EngineOptions) -> None:
        self._incumbent, self._problem = incumbent, Shared(incumbent.problem)
        self._lightest = incumbent.cut  # of the cuts that it has found
        self._is_dealing, self._work = False, 0
        self._plan()

    @property
    def work(self) -> int:
        return self._work

    @property
    def fraction(self) -> float | None:
        if self._groups is None:
            return None
        if self._scout:
            left = self._scout.steps_left(self._steps, self._ceiling)
            return None if left is None else self._steps / (self._steps + left)
        done = len(self._groups.members) - sum(each.share for each in self._open())
        return min(1, max(0, done) / self._groups.needed(max(1, self._ceiling)))

    @property
    def seconds_left(self) -> float | None:
        if self._groups is not None and self._scout:
            left = self._scout.steps_left(self._steps, self._ceiling)
            return None if left is None else left * STEP_WORK / WORK_PER_SECOND
        if self._groups is not None and not self._steps:
            return None
        done, seconds = self.fraction, self._steps * STEP_WORK / WORK_PER_SECOND
        return seconds * (1 - done) / done if done else math.inf

    @property
    def is_spent(self) -> bool:
        if self._incumbent.bound >= self._ceiling:
            return True
        return self._groups is None and not self._is_outdated

    def next_task(self, width: int) -> Task | None:
        if self._is_outdated:
            self._plan()
        if self._groups is None or self._is_dealing or self.is_spent:
            return None
        if len(self._groups.uses):
            self._is_dealing = True
            done = partial(self._dealt, self._groups)
            return Task(deal_more, self._problem, (self._groups,), done)
        if task := self._scout and self._scouting_task(self._scout):
            return task
        if not (lent := self._lend(width)):
            return None
        arguments = lent, self._ceiling, max(1, TASK_WORK // STEP_WORK)
        return Task(search_subproblems, self._shared, arguments, partial(self._searched, lent))

    def state(self) -> State:
        return {
            "lightest": self._lightest,
            "planned": self._planned,
            "groups": self._groups and self._groups._asdict(),
            "cases": [[group, nodes and nodes._asdict()] for group, nodes in self._open()],
            "work": self._steps,
        }

    def restore(self, state: State) -> None:
        self._lightest, self._planned = state["lightest"], state["planned"]
        self._adopt(state["groups"] and Groups(**state["groups"]))
        self._waiting = [
            Subproblem(group, nodes and Nodes(**nodes)) for group, nodes in state["cases"]
        ]
        self._steps = state["work"]

    @property
    def _ceiling(self) -> int:
        return min(self._lightest, self._incumbent.cut)

    @property
    def _is_outdated(self) -> bool:
        """A lighter cut needs fewer groups, and so each can be larger."""
        return 0 < self._ceiling < _NEW_PLAN * self._planned

    def _plan(self) -> None:
        self._planned = max(1, self._ceiling)
        problem, planned = self._incumbent.problem, self._planned
        self._scout = scouting.Scout(self._problem) if problem.net_cut else None
        self._adopt(Groups.single(planned) if self._scout else begin_groups(problem, planned))

    def _adopt(self, groups: Groups | None) -> None:
        """Start afresh. What is in flight no longer counts, but for the cuts that it finds."""
        self._groups, self._shared = groups, Shared((self._incumbent.problem, groups))
        self._waiting = [Subproblem(group) for group in range(len(groups.members) if groups else 0)]
        self._lent: dict[int, list[Subproblem]] = {}
        self._is_dealing, self._steps = False, 0

    def _dealt(self, before: Groups, after: Groups) -> None:
        self._work += TASK_WORK
        if before is self._groups:
            self._adopt(after)

    def _scouting_task(self, scout: scouting.Scout) -> Task | None:
        def absorb(outcome: tuple[Any, int]) -> None:
            self._work += STEP_WORK * outcome[1]
            if (groups := scout.absorb(*outcome)) and scout is self._scout and self._groups:
                self._adopt(groups)

        if scout.is_due(self._steps, self._ceiling):
            scout.begin(self._shared, self._open(), self._steps, self._ceiling)
        return scout.next_task(max(1, TASK_WORK // STEP_WORK), absorb)

    def _lend(self, width: int) -> list[Subproblem]:
        """Take one worker's share of the subproblems, or of the nodes of the last subproblem."""
        waiting, idle = self._waiting, max(1, width - len(self._lent))
        if len(waiting) == 1 and idle > 1 and (nodes := waiting[0].nodes) and len(nodes.prices) > 1:
            waiting = [Subproblem(waiting[0].group, nodes.only(slice(i, None, 2))) for i in (0, 1)]
        lent = waiting[::width]
        self._waiting = [each for place, each in enumerate(waiting) if place % width]
        if lent:
            self._lent[id(lent)] = lent
        return lent

    def _searched(self, lent: list[Subproblem], searched: Searched) -> None:
        incumbent, problem = self._incumbent, self._incumbent.problem
        incumbent.stats["nodes"] += searched.nodes
        self._work += STEP_WORK * searched.work
        self._lightest = min(self._lightest, searched.ceiling)
        for sides in searched.found:
            for assignment in filter(problem.allows, (sides, 1 - sides)):
                incumbent.offer(assignment)
        if self._lent.pop(id(lent), None) is None or self._groups is None:
            return
        self._steps += searched.work
        self._waiting = sorted([*searched.left, *self._waiting], key=lambda s: s.nodes is None)
        closed = len(self._groups.members) - len({each.group for each in self._open()})
        incumbent.raise_bound(min(self._ceiling, closed * self._groups.quantum))
        if sum(each.nodes.sides.size for each in self._open() if each.nodes) > _MOST_OPEN_BYTES:
            self._adopt(None)

    def _open(self) -> list[Subproblem]:
        return [*self._waiting, *(each for lent in self._lent.values() for each in lent)]
