"""Among the partitions that cut no more than the best, seeks the one with the fewest moves."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from covercut.base.arrays import Int32s
from covercut.model.incumbent import Incumbent
from covercut.model.moves import Moves
from covercut.model.problem import Problem
from covercut.model.repartitioning import with_anchors
from covercut.partitioning.dispatcher import Dispatcher
from covercut.partitioning.options import PartitionOptions
from covercut.runtime.tasks import Shared, Task, call_by_name

_fewer_moves = partial(call_by_name, "covercut.local_search.fewer_moves:fewer_moves")


class TieBreaker:
    """Searches locally; then, if the cut is proved, solves a second problem for the moves.

    That is the problem `with_anchors` where there is one. Otherwise it is the same problem with
    one move less than the best has, again and again until that cuts more.

    Parameters
    ----------
    incumbent
        It has a partition, and is given each that takes fewer moves.
    problem
        The incumbent's, or one that differs only in where heavy edges are clipped.
    """

    def __init__(self, incumbent: Incumbent, problem: Problem, moves: Moves, seed: int) -> None:
        self._incumbent, self._problem, self._moves, self._seed = incumbent, problem, moves, seed
        self._shared = Shared((problem, moves))
        self._is_proved = incumbent.closed
        self._neighbourhoods = ["zones"] * (problem.zones is not None) + ["vertices"]
        self._neighbourhoods += ["neighbours", "pieces"] * (not problem.connected)
        self._descents = self._misses = 0  # all, and those since the last gain
        self._is_descending = False
        self._second: tuple[Incumbent, Dispatcher] | None = None
        self._has_anchors = False

    @property
    def is_done(self) -> bool:
        if not self._moves.made_by(self._best):
            return True
        if self._second is not None and self._second[0].closed:
            return True
        is_exhausted = self._second is not None and self._second[1].stopped is not None
        return self._is_local_optimum and (is_exhausted or not self._is_proved)

    def next_task(self, width: int) -> Task | None:
        if self._is_descending or self.is_done:
            return None
        if not self._is_local_optimum:
            return self._descent()
        second, dispatcher = self._second = self._second or self._second_problem()
        if (task := dispatcher.next_task(width)) is not None:
            task.on_done = partial(self._collect, second, task.on_done)
            task.on_report = task.on_report and partial(self._collect, second, task.on_report)
        return task

    @property
    def _best(self) -> Int32s:
        assert self._incumbent.best is not None
        return self._incumbent.best

    @property
    def _is_local_optimum(self) -> bool:
        return self._misses >= len(self._neighbourhoods)

    def _descent(self) -> Task:
        self._is_descending, self._descents = True, self._descents + 1
        arguments = self._best, self._neighbourhoods[self._misses], self._seed + self._descents
        return Task(_fewer_moves, self._shared, arguments, self._descended)

    def _descended(self, parts: Int32s) -> None:
        self._is_descending, self._misses = False, self._misses + 1
        self._consider(parts)

    def _collect(self, second: Incumbent, absorb: Callable[[Any], None], outcome: Any) -> None:
        before = second.best
        absorb(outcome)
        if second.best is not None and second.best is not before:
            self._consider(second.best[: self._problem.vertices])

    def _consider(self, parts: Int32s) -> None:
        has_fewer = self._moves.made_by(parts) < self._moves.made_by(self._best)
        if not has_fewer or self._cut(parts) > self._cut(self._best):
            return
        if self._incumbent.substitute(parts):
            self._misses = 0
            if self._second is not None and self._has_anchors:
                self._offer_best(self._second[0])
            else:
                self._second = None

    def _cut(self, parts: Int32s) -> Any:
        return (self._problem.unrounded or self._problem).cut(parts)

    def _second_problem(self) -> tuple[Incumbent, Dispatcher]:
        problem, made, cut = self._problem, self._moves.made_by(self._best), self._cut(self._best)
        if problem.max_moves is not None:
            problem = replace(problem, max_moves=self._moves._replace(most=made))
        if (anchored := with_anchors(problem, self._moves, made + 1)) is not None:
            second, self._has_anchors = Incumbent(anchored), True
            self._offer_best(second)
            # The proof of the cut may rest on floats, so this bound yields to a better partition.
            second.raise_bound(cut * (made + 1), is_exact=False)
        else:
            limited = replace(problem, max_moves=self._moves._replace(most=made - 1))
            second = Incumbent(limited, target=cut)
            second.hint, second.cut = self._best, min(second.cut, math.floor(cut) + 1)
        return second, Dispatcher(second, PartitionOptions(seed=self._seed))

    def _offer_best(self, second: Incumbent) -> None:
        second.offer(np.concatenate([self._best, second.problem.pins[len(self._best) :]]))
