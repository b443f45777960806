"""The graph on which parts must be connected."""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Bools, Int32s, Int64s
from covercut.graphs.parallel import join_parallel


class Links(NamedTuple):
    """All edges, those of weight 0 too, between *nodes*.

    Being together does not connect. So a merged vertex has a node for each of its connected pieces:
    the first has the vertex's own number, and the others come after all vertices.
    """

    sources: Int32s
    targets: Int32s
    owners: Int32s  # the vertex of each node

    @classmethod
    def of(cls, sources: Int32s, targets: Int32s, merged: Int32s, leaders: Int64s) -> "Links":
        if len(leaders) == len(merged):
            return cls(sources, targets, merged)
        inside = merged[sources] == merged[targets]
        roots = component_roots(len(merged), sources[inside], targets[inside])
        firsts = np.concatenate([leaders, np.setdiff1d(roots, leaders)])
        nodes = np.empty(len(merged), np.int32)
        nodes[firsts] = np.arange(len(firsts))
        return cls(nodes[roots[sources[~inside]]], nodes[roots[targets[~inside]]], merged[firsts])

    @property
    def are_in_pieces(self) -> Bools:
        """Whether each vertex has several nodes."""
        return np.bincount(self.owners) > 1

    def between_vertices(self) -> tuple[Int32s, Int32s]:
        """Return the distinct edges, sorted."""
        sources, targets = self.owners[self.sources], self.owners[self.targets]
        return join_parallel(sources, targets, np.zeros(len(sources), np.int64))[:2]

    def vertex_classes(self, sources: Int32s, targets: Int32s) -> Int64s:
        """Return 0 for each vertex whose links are just these edges, else a number of its own."""
        is_odd, ends = self.are_in_pieces, self.owners[np.stack(self[:2])]
        count = len(is_odd)
        is_odd[ends[:, is_odd[ends].any(axis=0)]] = True
        degrees = np.bincount(np.append(sources, targets), minlength=count)
        is_odd |= np.bincount(ends.ravel(), minlength=count) != degrees
        return is_odd * np.arange(1, count + 1)

    def are_met_by(self, assignment: Int32s) -> bool:
        parts = assignment[self.owners]
        return bool(count_pieces(self.sources, self.targets, parts, 0).max() <= 1)


def count_pieces(sources: Int32s, targets: Int32s, parts: Int32s, count: int) -> Int64s:
    """Return the number of connected pieces in each of at least `count` parts."""
    inside = parts[sources] == parts[targets]
    roots = component_roots(len(parts), sources[inside], targets[inside])
    return np.bincount(parts[roots == np.arange(len(parts))], minlength=count)


def component_roots(count: int, sources: Int32s, targets: Int32s) -> Int32s:
    """Return the first vertex of each one's component. SciPy would triple a small run's time."""
    roots = np.arange(count, dtype=np.int32)
    while len(sources):
        np.minimum.at(roots, np.maximum(sources, targets), np.minimum(sources, targets))
        while not np.array_equal(higher := roots[roots], roots):
            roots = higher
        sources, targets = roots[sources], roots[targets]
        sources, targets = sources[apart := sources != targets], targets[apart]
    return roots
