"""Dividing groups until none gains by it."""

from functools import partial

import numpy as np

from covercut.base.archive import State
from covercut.base.arrays import Int32s
from covercut.communities.eigenvector.dividing import Division, Rules, divide
from covercut.communities.kernels.network import Network
from covercut.communities.networks import members_of, sample_network, subnetwork
from covercut.communities.options import CommunityOptions
from covercut.communities.search import Search, task_random
from covercut.graphs.edges import Edges
from covercut.runtime.tasks import TASK_WORK, Shared, Stopped, Task

_ARC_WORK, _GROUP_WORK = 1000, 1_500_000  # of dividing a group: for each of its arcs, and once


class EigenvectorSearch(Search):
    """A group's random start depends only on the group, so any number of workers agree."""

    def __init__(self, size: int, edges: Edges, options: CommunityOptions) -> None:
        super().__init__(size, edges, options)
        self._shared = Shared(self.network)
        pairs = max(1, len(self.network.neighbours) // 2)
        self._rules = Rules(
            lanczos=self.settings["eigensolver"] == "lanczos",
            refine=self.settings["refinement"] == "moves",
            least_gain=self.settings["tolerance"] / pairs / 4,  # sᵀBs is four times the gain
        )
        self.groups = np.zeros(size, np.int32)
        self._reopen([0] if len(self.network.neighbours) else [])

    @classmethod
    def warm_up(cls) -> None:
        for lanczos in (True, False):
            divide(sample_network(), Rules(lanczos, True, 0.0), task_random(0, 0))

    @classmethod
    def memory(cls, vertices: int, edges: int, options: CommunityOptions) -> int:
        return 800 * vertices + 150 * edges

    @property
    def stopped(self) -> Stopped | None:
        return None if self._open else "converged"

    @property
    def fraction(self) -> float:
        return 1 - self._open_vertices / len(self.groups)

    def next_task(self, width: int) -> Task | None:
        batch, work = [], 0
        while self._waiting and work < TASK_WORK:
            batch.append(self._waiting.pop())
            members = self._open[batch[-1]]
            arcs = self.network.starts[members + 1] - self.network.starts[members]
            work += _ARC_WORK * (int(arcs.sum()) + 4 * len(members)) + _GROUP_WORK
        if not batch:
            return None
        arguments = ([self._open[group] for group in batch], self._rules, self.options.seed)
        done = partial(self._divided, batch)
        return Task(divide_groups, self._shared, arguments, done, long=work > 5 * TASK_WORK)

    def state(self) -> State:
        return super().state() | {"open": np.array(list(self._open), np.int32)}

    def restore(self, state: State) -> None:
        super().restore(state)
        self._reopen(state["open"].tolist())

    def _reopen(self, groups: list[int]) -> None:
        members, starts = members_of(self.groups)
        self._count = len(starts) - 1
        self._open: dict[int, Int32s] = {}  # the groups that may yet divide, those in flight too
        self._waiting: list[int] = []
        self._open_vertices = 0
        for group in groups:
            self._add(group, members[starts[group] : starts[group + 1]])

    def _add(self, group: int, members: Int32s) -> None:
        self._open[group] = members
        self._waiting.append(group)
        self._open_vertices += len(members)

    def _divided(self, batch: list[int], divisions: list[Division | None]) -> None:
        groups = self.groups.copy() if any(divisions) else self.groups
        for group, division in zip(batch, divisions, strict=True):
            members = self._open.pop(group)
            self._open_vertices -= len(members)
            if division is None:
                continue
            # The first piece keeps the group's number, so the numbers stay consecutive.
            numbers = self._count - 1 + np.arange(len(division.divisible))
            numbers[0], self._count = group, int(numbers[-1]) + 1
            groups[members] = numbers[division.pieces]
            order, starts = members_of(division.pieces)
            for piece in np.flatnonzero(division.divisible):
                self._add(int(numbers[piece]), members[order[starts[piece] : starts[piece + 1]]])
        self.groups = groups


def divide_groups(
    network: Network, groups: list[Int32s], rules: Rules, seed: int
) -> list[Division | None]:
    return [
        divide(subnetwork(network, members), rules, task_random(seed, int(members[0])))
        for members in groups
    ]
