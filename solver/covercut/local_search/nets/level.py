"""A level of a problem with nets."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from covercut.base.arrays import Int32s
from covercut.graphs.adjacency import both_ways, nets_by_vertex
from covercut.graphs.nets import Nets
from covercut.local_search.level import Level
from covercut.local_search.multilevel import with_clusters
from covercut.local_search.nets.coarsening import contract_nets
from covercut.local_search.nets.pin_counts import NetArrays
from covercut.model.problem import Problem

# The search leaves out a net that can touch more parts: it would slow each move of each pin.
_WIDEST_SPAN = 256
_LONGEST_PATH = 256  # pins; a path through a larger net would lead growth all over the hypergraph


@dataclass(frozen=True, eq=False)
class NetLevel:
    """The edges of `level` only steer growth, mutation and repair. See `with_paths`."""

    level: Level
    nets: Nets  # with the edges
    counts_parts: bool

    @classmethod
    def of(cls, problem: Problem) -> Self:
        assert problem.net_cut is not None
        nets = problem.all_nets
        if problem.parts > _WIDEST_SPAN:
            nets = nets.only(nets.lengths <= _WIDEST_SPAN)
        return cls(Level.of(problem), nets, problem.net_cut.counts_parts).with_paths()

    def with_paths(self) -> Self:
        """Return it with a path through the pins of each net for edges."""
        (_, pins, weights), owners = self.nets, self.nets.owners
        is_path = (self.nets.lengths <= _LONGEST_PATH)[owners[1:]]
        steps = np.flatnonzero((owners[1:] == owners[:-1]) & is_path)
        paths = both_ways(self.level.vertices, pins[steps], pins[steps + 1], weights[owners[steps]])
        return replace(self, level=replace(self.level, edges=paths))

    @cached_property
    def arrays(self) -> NetArrays:
        incidence = nets_by_vertex(self.nets, self.level.vertices)
        return NetArrays(*self.nets, *incidence[:2], bool(self.counts_parts))

    @property
    def sweep_work(self) -> int:
        return 2 * len(self.nets.pins) + self.level.sweep_work

    def contracted(self, clusters: Int32s, rng: np.random.Generator) -> "NetLevel":
        """Return the level of the clusters, where each partition costs what it does here."""
        starts, pins, weights = self.nets
        level = with_clusters(self.level, clusters)
        coarse = Nets(np.zeros_like(starts), np.empty_like(pins), np.empty_like(weights))
        keys, marks = (
            rng.integers(2**62, size=level.vertices),
            np.full(level.vertices, -1, np.int32),
        )
        table = np.full(2 << len(weights).bit_length(), -1, np.int32)
        count = contract_nets(self.arrays, clusters, keys, marks, table, coarse)
        nets = Nets(
            coarse.starts[: count + 1], coarse.pins[: coarse.starts[count]], coarse.weights[:count]
        )
        return NetLevel(level, nets, self.counts_parts)
