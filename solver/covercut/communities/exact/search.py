"""The exact method: the memetic search for a good partition, then a proof for each component."""

from collections import deque
from dataclasses import replace
from functools import partial

import numpy as np

from covercut.base.archive import State
from covercut.base.arrays import Int32s
from covercut.communities.best.search import MemeticSearch
from covercut.communities.exact.proving import Finding, prove
from covercut.communities.kernels.network import Network
from covercut.communities.kernels.separation import grow_star, worst_triangles
from covercut.communities.networks import (
    arc_sources,
    by_first_vertex,
    members_of,
    singletons,
    subnetwork,
)
from covercut.communities.options import CommunityOptions
from covercut.communities.search import refuse_large_component
from covercut.communities.sparse import components
from covercut.graphs.edges import Edges
from covercut.runtime.tasks import Stopped, Task
from covercut.runtime.worker import report

LARGEST_COMPONENT = 2000  # vertices; guards memory, which grows with the square of their number
_BYTES_PER_PAIR = 400  # roughly, for the dense tables and the LP together
_SMALL_COMPONENT = 16  # proved within a short task
_VERTICES_PER_TASK = 64  # of further small components in one task; more save trips to a worker
_ROUNDING = 1e-12  # in modularity; added to the bound, so that rounding in its sum cannot lower it


class ExactSearch(MemeticSearch):
    """No community gains by spanning two components, so each is proved on its own."""

    saved = (*MemeticSearch.saved, "bounds", "proved")

    def __init__(self, size: int, edges: Edges, options: CommunityOptions) -> None:
        super().__init__(size, edges, options)
        network, self._component = self.network, components(self.network)
        self._members, self._starts = members_of(self._component)
        self._sizes = np.diff(self._starts)
        refuse_large_component("exact", int(self._sizes.max()), LARGEST_COMPONENT)

        # The first bound joins every pair that attracts, and no other.
        out, into, u, v = network.outflow, network.inflow, arc_sources(network), network.neighbours
        gains = network.links - out[u] * into[v] - into[u] * out[v]
        shares = np.bincount(u, np.maximum(gains, 0), size) / 2 - out * into
        self.bounds = np.bincount(self._component, shares)
        # That is a partition if all pairs attract; sparse graphs have many such tiny components.
        attracting = np.bincount(self._component[u[gains > 0]], minlength=len(self._sizes))
        self.proved = attracting == self._sizes * (self._sizes - 1)
        self._whole = self.proved[self._component]
        self._join_whole()
        self._open: deque[int] | None = None  # smallest first; None while the heuristic runs
        self._heuristics = 0  # in flight

    @classmethod
    def warm_up(cls) -> None:
        super().warm_up()
        worst_triangles(np.zeros((2, 2)), np.zeros((2, 2), bool), singletons(2))
        grow_star(np.zeros((2, 2)), 0, singletons(1), singletons(1))

    @classmethod
    def memory(cls, vertices: int, edges: int, options: CommunityOptions) -> int:
        pairs = min(vertices, edges + 1, LARGEST_COMPONENT) ** 2
        return super().memory(vertices, edges, options) + _BYTES_PER_PAIR * pairs

    @property
    def stopped(self) -> Stopped | None:
        return "proof" if self.proved.all() else None

    @property
    def bound(self) -> float:
        return float(self.bounds.sum()) + _ROUNDING

    def next_task(self, width: int) -> Task | None:
        if self._open is None:
            if not self.has_had_enough():
                task = super().next_task(width)
                return task and self._counted(task)
            if self._heuristics:
                return None  # a heuristic task that ended late would overwrite a proved answer
            self._join_whole()
            self._open = deque(c for c in np.argsort(self._sizes).tolist() if not self.proved[c])
        if not self._open:
            return None
        batch = [self._open.popleft()]
        long = self._sizes[batch[0]] > _SMALL_COMPONENT
        room = _VERTICES_PER_TASK
        while self._open and self._sizes[self._open[0]] <= min(room, _SMALL_COMPONENT):
            room -= self._sizes[self._open[0]]
            batch.append(self._open.popleft())
        work = {c: (self._vertices(c), self.groups[self._vertices(c)]) for c in batch}
        arguments = (work, self.options.resolution, bool(long))
        return Task(prove_components, self._shared, arguments, self._learn, bool(long), self._learn)

    def state(self) -> State:
        return super().state() | {"bounds": self.bounds.copy(), "proved": self.proved.copy()}

    def _join_whole(self) -> None:
        self.groups = by_first_vertex(np.where(self._whole, -1 - self._component, self.groups))

    def _counted(self, task: Task) -> Task:
        def done(value: object) -> None:
            self._heuristics -= 1
            task.on_done(value)

        self._heuristics += 1
        return replace(task, on_done=done)

    def _vertices(self, component: int) -> Int32s:
        return self._members[self._starts[component] : self._starts[component + 1]]

    def _learn(self, findings: dict[int, Finding]) -> None:
        # A proof starts from the component's present groups, so its own are never worse.
        groups = self.groups.copy()
        unused = len(groups)
        for component, finding in findings.items():
            groups[self._vertices(component)] = finding.groups + unused
            unused += len(finding.groups)
            self.bounds[component] = min(self.bounds[component], finding.bound)
            self.proved[component] = finding.proved
        self.groups = by_first_vertex(groups)


def prove_components(
    network: Network, work: dict[int, tuple[Int32s, Int32s]], resolution: float, reporting: bool
) -> dict[int, Finding]:
    """Prove each component, given its vertices and their groups so far."""

    def tell(component: int, finding: Finding) -> None:
        if reporting:
            report({component: finding})

    return {
        component: prove(
            subnetwork(network, vertices), groups, resolution, partial(tell, component)
        )
        for component, (vertices, groups) in work.items()
    }
