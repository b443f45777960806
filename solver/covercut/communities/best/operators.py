"""The ways in which the memetic search makes a partition. Each ends with passes of Leiden."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s
from covercut.base.randomness import random_state
from covercut.communities.best.leiden import coarsen, leiden_pass
from covercut.communities.kernels.annealing import anneal
from covercut.communities.kernels.leiden import contract
from covercut.communities.kernels.network import Network, common_pieces, modularity, renumber
from covercut.communities.networks import singletons
from covercut.communities.search import TOLERANCE, task_random

_PASSES, _CORE_PASSES = 2, 4  # of Leiden on the whole graph, and on its cheaper contraction
_MOST_PASSES = 8  # of Leiden in a row, however much each still gains
_LARGE_GAIN = 1e-3  # in modularity; a pass that gains more earns another
_SWEEPS = 32  # over the vertices in one annealing; more cool more gently, but leave fewer births
_SWEEPS_PER_PASS = 4  # so many annealing sweeps count as the work of one Leiden pass
_TEMPERATURES = (0.08, 0.28)  # in units of the typical noise in a vertex's gains


class Member(NamedTuple):
    score: float
    groups: Int32s  # connected, and numbered by first vertex


def score_of(member: Member) -> float:
    return member.score


class Breeder:
    """Makes partitions of one network in one task, and counts its work."""

    def __init__(self, network: Network, seed: int, task: int) -> None:
        self.network = network
        self.random, self._state = task_random(seed, task), random_state(seed, task)
        self.work = 0

    def sketch(self) -> Member:
        """Return a fair partition, from a single pass."""
        return next(self._climb(self.network, singletons(self.network.size), 1))

    def found(self) -> Iterator[Member]:
        """Yield ever better partitions, made from nothing."""
        return self._climb(self.network, self._anneal(self.sketch().groups), _PASSES + 1)

    def cross(self, first: Int32s, second: Int32s) -> Member:
        """Search among the pieces on which two partitions agree, then on the whole graph.

        The child is at least as good as `first`.
        """
        pieces = common_pieces(self.network, first, second)
        count = int(pieces.max()) + 1
        core = contract(self.network, pieces, count)
        self.work += self.network.cost
        starts = (coarsen(first, pieces, count), singletons(count))
        climbs = (member for start in starts for member in self._climb(core, start, _CORE_PASSES))
        return self._polish(max(climbs, key=score_of).groups[pieces])

    def mutate(self, groups: Int32s) -> Member:
        """Return a good partition near `groups`, reached through worse ones."""
        shakes = (self._anneal, self._anneal, self._rescale, self._dissolve)
        return self._polish(shakes[self.random.integers(len(shakes))](groups))

    def _anneal(self, groups: Int32s) -> Int32s:
        """Anneal the vertices. Where communities are faint, this finds what greedy moves cannot."""
        network = self.network
        if self.random.random() < 0.5:  # annealing opens no group, so start it with more
            network = self._at_resolution(2 ** self.random.uniform(0.5, 1.5))
            groups = self._pass(network, groups)
        noise = np.sqrt(np.square(network.links).sum() / np.count_nonzero(np.diff(network.starts)))
        temperature = noise * self.random.uniform(*_TEMPERATURES)
        groups = groups.copy()
        anneal(network, groups, np.linspace(temperature, 0.6 * temperature, _SWEEPS), self._state)
        self.work += _SWEEPS // _SWEEPS_PER_PASS * network.cost
        return groups

    def _rescale(self, groups: Int32s) -> Int32s:
        """Split or merge groups, by a pass at another resolution."""
        return self._pass(self._at_resolution(2 ** self.random.uniform(-1, 1.5)), groups)

    def _dissolve(self, groups: Int32s) -> Int32s:
        """Break up the groups at both ends of a few random edges."""
        network = self.network
        count = int(groups.max()) + 1
        arcs = self.random.integers(len(network.neighbours), size=1 + count // 8)
        doomed = np.zeros(count, bool)
        doomed[groups[network.neighbours[arcs]]] = True
        doomed[groups[np.searchsorted(network.starts, arcs, side="right") - 1]] = True
        shaken = np.where(doomed[groups], singletons(network.size) + np.int32(count), groups)
        renumber(shaken, count + network.size)
        return shaken

    def _at_resolution(self, factor: float) -> Network:
        return self.network._replace(outflow=self.network.outflow * factor)

    def _polish(self, groups: Int32s) -> Member:
        *_, member = self._climb(self.network, groups, _PASSES)
        return member

    def _climb(self, network: Network, groups: Int32s, passes: int) -> Iterator[Member]:
        """Yield the outcome of each pass: up to `passes` that gain, and more that gain much."""
        score = -np.inf
        for done in range(1, _MOST_PASSES + 1):
            groups = self._pass(network, groups)
            groups = common_pieces(network, groups, groups)
            previous, score = score, modularity(network, groups)
            yield Member(score, groups)
            if score - previous <= (TOLERANCE if done < passes else _LARGE_GAIN):
                return

    def _pass(self, network: Network, groups: Int32s) -> Int32s:
        groups, work = leiden_pass(network, groups, self.random)
        self.work += work
        return groups
