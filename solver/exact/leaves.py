"""Turning complete strings into partitions."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from solver.archive import State
from solver.arrays import Int32s
from solver.assignment.placement import Placement, Placer
from solver.board import Board
from solver.cover.skeleton import Skeleton
from solver.runtime.tasks import Shared, Task

Leaf = tuple[int, list[int]]  # a bound on its kept weight, and the part of each hub


@dataclass
class Findings:
    """What one task learns from its complete strings."""

    kept: int  # the best known
    assignment: Int32s | None = None
    hard: list[Leaf] = field(default_factory=list)  # their MIPs need more effort
    doubt: int = -1  # the best bound that a finished MIP could not bring down to its answer
    stats: Counter[str] = field(default_factory=Counter)

    def add(self, leaf: Leaf, placement: Placement) -> None:
        self.stats.update(placement.stats)
        if placement.assignment is not None:
            self.kept, self.assignment = placement.kept, placement.assignment
        bound = leaf[0] if placement.bound is None else min(leaf[0], placement.bound)
        if bound > self.kept and placement.finished:
            self.doubt = max(self.doubt, bound)
        elif bound > self.kept:
            self.hard.append((bound, leaf[1]))

    def settle(self, placer: Placer, leaf: Leaf, patient: bool = False) -> None:
        self.add(leaf, placer.place(np.array(leaf[1], np.int32), self.kept, patient))


def _settle_patiently(skeleton: Skeleton, leaf: Leaf, kept: int) -> Findings:
    findings = Findings(kept)
    findings.settle(Placer(skeleton, "lp"), leaf, patient=True)
    return findings


class Leaves:
    """Takes findings to the board, and holds the strings that are not settled yet."""

    def __init__(self, board: Board, skeleton: Shared) -> None:
        self._board = board
        self._skeleton = skeleton
        self._hard: list[Leaf] = []
        self._running: list[Leaf] = []
        self._doubt = -1

    @property
    def bound(self) -> int:
        return max([self._doubt, *(bound for bound, _ in self._hard + self._running)])

    def record(self, findings: Findings) -> None:
        self._board.stats.update(findings.stats)
        if findings.assignment is not None:
            self._board.offer(findings.assignment)
        self._doubt = max(self._doubt, findings.doubt)
        self._hard = [leaf for leaf in self._hard + findings.hard if leaf[0] > self._board.kept]

    def next_task(self, then: Callable[[], None]) -> Task | None:
        """Return a task for the most promising hard string, which calls `then` once recorded."""
        if not self._hard:
            return None
        leaf = max(self._hard)
        self._hard.remove(leaf)
        self._running.append(leaf)
        done = partial(self._finish, leaf, then)
        return Task(_settle_patiently, self._skeleton, (leaf, self._board.kept), done, long=True)

    def _finish(self, leaf: Leaf, then: Callable[[], None], findings: Findings) -> None:
        self._running.remove(leaf)
        self.record(findings)
        then()

    def state(self) -> State:
        return {"hard": self._hard + self._running, "doubt": self._doubt}

    def restore(self, state: State) -> None:
        self._hard, self._doubt = [tuple(leaf) for leaf in state["hard"]], state["doubt"]
