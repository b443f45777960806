"""Maximising Rossidis's distance quality, at one γ or over a sweep of them."""

from typing import Any, NamedTuple

import numpy as np

from covercut.base.archive import State
from covercut.base.arrays import Int32s, Int64s
from covercut.communities.distance.gammas import (
    coarse_sweep,
    fine_sweep,
    gamma_by_edges,
    gamma_by_size,
)
from covercut.communities.kernels.distances import distance_totals, maximise
from covercut.communities.kernels.network import Network, modularity
from covercut.communities.networks import has_weights, members_of, sample_network, subnetwork
from covercut.communities.options import CommunityOptions
from covercut.communities.search import TOLERANCE, Search, refuse_large_component
from covercut.communities.sparse import components
from covercut.graphs.edges import Edges
from covercut.runtime.tasks import Shared, Stopped, Task

LARGEST_COMPONENT = 6000  # vertices; the tables of pairs then take about a gigabyte
_BYTES_PER_PAIR = 28  # roughly, for the tables of distances, expected distances and gains
_GAMMAS_PER_TASK = 4  # they share one table of distances; more save work but report less often
_LONG_TASK_PAIRS = 1_000_000  # of vertices; with more, a task gets a process that can be killed
_TINY_GAMMA = 1e-5  # a smaller γ from the fit by edges draws a warning, as distance hardly counts


class ByComponent(NamedTuple):
    """A network whose components are runs of consecutive vertices."""

    network: Network
    starts: Int64s


class Trial(NamedTuple):
    gamma: float
    quality: float
    score: float  # modularity
    groups: Int32s


def plan_sweep(ordered: ByComponent) -> list[float]:
    return coarse_sweep(np.diff(ordered.starts), distance_totals(*ordered))


def try_gammas(ordered: ByComponent, gammas: list[float], passes: int) -> list[Trial]:
    found, qualities = maximise(*ordered, np.array(gammas), passes)
    return [
        Trial(gamma, float(quality), modularity(ordered.network, groups), groups)
        for gamma, quality, groups in zip(gammas, qualities, found, strict=True)
    ]


class DistanceSearch(Search):
    """Moves vertices if the method has the setting `max_passes`, and otherwise merges groups.

    One γ serves all components. A sweep keeps the partition of highest modularity.
    """

    saved = ("gamma", "quality", "score", "coarse", "untried", "refined")

    def __init__(self, size: int, edges: Edges, options: CommunityOptions) -> None:
        super().__init__(size, edges, options)
        order, starts = members_of(components(self.network))
        sizes = np.diff(starts)
        refuse_large_component(options.method, int(sizes.max()), LARGEST_COMPONENT)
        self._place = np.argsort(order)
        self._shared = Shared(ByComponent(subnetwork(self.network, order), starts))
        self._long = bool(sizes @ sizes > _LONG_TASK_PAIRS)
        if has_weights(edges):
            self.warnings.append(
                f"{options.method} cannot use weights: every edge is one step of distance; "
                "the modularity reported is the weighted one"
            )
        self.gamma: float | None = None
        self.quality: float | None = None
        self.score = 0.0
        self.coarse: list[float] = []
        self.untried = self._fixed_gamma()  # those in flight too
        self.refined = bool(self.untried)  # whether no further values will be added
        self._waiting = list(self.untried)
        self._planning = False

    @classmethod
    def warm_up(cls) -> None:
        ordered = ByComponent(sample_network(), np.array([0, 6]))
        try_gammas(ordered, plan_sweep(ordered)[:1], 0)

    @classmethod
    def memory(cls, vertices: int, edges: int, options: CommunityOptions) -> int:
        return _BYTES_PER_PAIR * min(vertices, edges + 1, LARGEST_COMPONENT) ** 2 + 100 * edges

    @property
    def stopped(self) -> Stopped | None:
        return "converged" if self.refined and not self.untried else None

    def next_task(self, width: int) -> Task | None:
        if not (self.coarse or self.refined or self._planning):
            self._planning = True
            return Task(plan_sweep, self._shared, (), self._planned, self._long)
        if not self._waiting:
            return None
        # Values from across the range, so that the first task already gives a fair answer.
        batch = self._waiting[:: -(-len(self._waiting) // _GAMMAS_PER_TASK)]
        self._waiting = [gamma for gamma in self._waiting if gamma not in batch]
        arguments = (batch, self.settings.get("max_passes", 0))
        return Task(try_gammas, self._shared, arguments, self._tried, self._long)

    def objectives(self) -> dict[str, Any]:
        return {"gamma": self.gamma, "distance_quality": self.quality}

    def restore(self, state: State) -> None:
        super().restore(state)
        self._waiting = list(self.untried)

    def _fixed_gamma(self) -> list[float]:
        """Return the one value to try, or none if there is to be a sweep."""
        gamma, pairs = self.settings["gamma"], len(self.network.neighbours) // 2
        if self.settings["community_size"] is not None:
            gamma = gamma_by_size(self.settings["community_size"])
        elif gamma == "edges":
            gamma = gamma_by_edges(pairs)
            if gamma < _TINY_GAMMA:
                self.warnings.append(
                    f"gamma=edges gives {gamma:.3g} for {pairs} edges, so whole components tend "
                    "to become communities; gamma=sweep suits larger graphs"
                )
        elif gamma == "sweep":
            return [] if pairs else [0.5]
        return [gamma]

    def _planned(self, gammas: list[float]) -> None:
        self.coarse, self.untried, self._waiting = gammas, gammas, gammas

    def _tried(self, trials: list[Trial]) -> None:
        for trial in trials:
            tied = abs(trial.score - self.score) <= TOLERANCE
            if self.gamma is None or (
                trial.gamma < self.gamma if tied else trial.score > self.score
            ):
                self.gamma, self.quality, self.score = trial.gamma, trial.quality, trial.score
                self.groups = trial.groups[self._place]
        tried = {trial.gamma for trial in trials}
        self.untried = [gamma for gamma in self.untried if gamma not in tried]
        if not self.untried and not self.refined and self.gamma is not None:
            self.untried = self._waiting = fine_sweep(self.coarse, self.gamma)
            self.refined = True
