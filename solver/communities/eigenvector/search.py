"""Dividing groups until none gains by it."""

from functools import partial
from typing import Any

import numpy as np

from solver.archive import State
from solver.arrays import Int32s
from solver.communities.eigenvector.dividing import Rules, divide
from solver.communities.kernels.network import Network
from solver.communities.networks import (
    arc_sources,
    components,
    members_of,
    sample_network,
    subnetwork,
)
from solver.communities.options import CommunityOptions
from solver.communities.search import Search, task_random
from solver.edges import Edges
from solver.runtime.tasks import Shared, Stopped, Task

# Work is counted in a group's arcs and vertices.
_TASK_WORK = 30_000
_GROUP_WORK = 1_500
_LONG_TASK_WORK = 300_000


class EigenvectorSearch(Search):
    """Starts from the connected components, which no good community spans.

    A group's random start depends only on the group, so the answer is the same on any number of
    workers.
    """

    def __init__(self, size: int, edges: Edges, options: CommunityOptions) -> None:
        super().__init__(size, edges, options)
        self._shared = Shared(self.network)
        pairs = max(1, len(self.network.neighbours) // 2)
        self._rules = Rules(
            lanczos=self.settings["eigensolver"] == "lanczos",
            refine=self.settings["refinement"] == "moves",
            least_gain=self.settings["tolerance"] / pairs / 4,  # sᵀBs is four times the gain
        )
        self.groups = components(self.network)
        self._reopen(_divisible(self.network, self.groups))

    @classmethod
    def warm_up(cls) -> None:
        divide(sample_network(), Rules(True, True, 0.0), task_random(0, 0))

    @classmethod
    def memory(cls, vertices: int, edges: int, options: CommunityOptions) -> int:
        return 500 * vertices + 150 * edges

    @property
    def stopped(self) -> Stopped | None:
        return None if self._open else "converged"

    @property
    def fraction(self) -> float:
        return 1 - self._open_vertices / len(self.groups)

    def next_task(self, width: int) -> Task | None:
        batch, work = [], 0
        while self._waiting and work < _TASK_WORK:
            batch.append(self._waiting.pop())
            members = self._open[batch[-1]]
            arcs = self.network.starts[members + 1] - self.network.starts[members]
            work += int(arcs.sum()) + 4 * len(members) + _GROUP_WORK
        if not batch:
            return None
        arguments = ([self._open[group] for group in batch], self._rules, self.options.seed)
        done = partial(self._divided, batch)
        return Task(divide_groups, self._shared, arguments, done, work > _LONG_TASK_WORK)

    def details(self) -> dict[str, Any]:
        return {"stats": {"open_groups": len(self._open)}}

    def state(self) -> State:
        return super().state() | {"open": np.array(list(self._open), np.int32)}

    def restore(self, state: State) -> None:
        super().restore(state)
        self._reopen(state["open"].tolist())

    def _reopen(self, groups: list[int]) -> None:
        members, starts = members_of(self.groups)
        self._open = {group: members[starts[group] : starts[group + 1]] for group in groups}
        self._open_vertices = sum(map(len, self._open.values()))
        self._waiting = list(groups)
        self._count = len(starts) - 1

    def _divided(self, batch: list[int], halves: list[tuple[Int32s, ...]]) -> None:
        groups = self.groups.copy() if any(halves) else self.groups
        for group, pair in zip(batch, halves, strict=True):
            self._open_vertices -= len(self._open.pop(group))
            for number, half in zip((group, self._count), pair, strict=False):
                groups[half] = number
                if len(half) > 1:
                    self._open[number] = half
                    self._open_vertices += len(half)
                    self._waiting.append(number)
            self._count += bool(pair)
        self.groups = groups


def divide_groups(
    network: Network, groups: list[Int32s], rules: Rules, seed: int
) -> list[tuple[Int32s, ...]]:
    """Return the two halves of each group, or nothing for one that is indivisible."""
    halves: list[tuple[Int32s, ...]] = []
    for members in groups:
        first = divide(subnetwork(network, members), rules, task_random(seed, int(members[0])))
        halves.append(() if first is None else (members[first], members[~first]))
    return halves


def _divisible(network: Network, component: Int32s) -> list[int]:
    """Return the components that a division might improve.

    A division cuts at least the lightest link, and gains at most half of outflow × inflow.
    """
    lightest = np.full(component.max() + 1, np.inf)
    np.minimum.at(lightest, component[arc_sources(network)], network.links)
    most = np.bincount(component, network.outflow) * np.bincount(component, network.inflow) / 2
    return np.flatnonzero(most > lightest).tolist()
