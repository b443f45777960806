"""What a problem minimises."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from covercut.base.arrays import Bools, Int32s, Int64s
from covercut.base.decimals import written
from covercut.graphs.nets import Nets

if TYPE_CHECKING:
    from covercut.graphs.adjacency import Adjacency


Edges = tuple[Int32s, Int32s, Int64s]  # sources, targets and weights


class Objective(ABC):
    """A whole number from 0 to `worst`. The searches maximise `worst` less it: the weight kept."""

    name: ClassVar[str]  # a feature of the problem
    is_sum_over_blocks: ClassVar[bool] = False  # if so, it has `kept_by`

    @abstractmethod
    def levels(self, first: Int32s, second: Int32s) -> list[tuple[int, Bools]]:
        """Return factors, each with the edges that cost it, given the parts of the edges' ends."""

    @property
    @abstractmethod
    def dearest(self) -> int:
        """The most that a unit of weight can cost."""

    def value(self, edges: Edges, assignment: Int32s) -> int:
        sources, targets, weights = edges
        levels = self.levels(assignment.take(sources), assignment.take(targets))
        return sum(factor * int(weights @ is_cut) for factor, is_cut in levels)

    def worst(self, edges: Edges) -> int:
        """Return a value that no partition exceeds."""
        return self.dearest * int(edges[2].sum())

    def kept_by(self, graph: "Adjacency", members: Bools) -> Int64s:
        """Return what each line of `members` adds to the weight kept, if it is a part."""
        raise NotImplementedError(f"{self.name} is no sum over blocks")


@dataclass(frozen=True)
class EdgeCut(Objective):
    """The weight of the edges whose ends are in different parts."""

    name = "edge cut"
    is_sum_over_blocks = True

    def levels(self, first: Int32s, second: Int32s) -> list[tuple[int, Bools]]:
        return [(1, first != second)]

    @property
    def dearest(self) -> int:
        return 1

    def kept_by(self, graph: "Adjacency", members: Bools) -> Int64s:
        inside = members.repeat(graph.indptr[1:] - graph.indptr[:-1], 1) & members[:, graph.indices]
        return inside @ graph.weights // 2


@dataclass(frozen=True, eq=False)
class NetCut(EdgeCut):
    """The edge cut, plus the weight of each net that spans several parts.

    In a `Problem` the nets are distinct, and each has a positive weight and three or more distinct
    pins, which ascend. Those of two pins are its edges.
    """

    name = "nets"
    nets: Nets
    counts_parts: bool  # connectivity: a net costs its weight for each part after its first

    __hash__, __eq__ = object.__hash__, object.__eq__

    @property
    def most_times(self) -> Int64s:
        """How many times each net can cost its weight."""
        return self.nets.lengths - 1 if self.counts_parts else np.ones_like(self.nets.lengths)

    @property
    def thresholds(self) -> Int64s:
        """A block keeps a net's weight for each pin that it holds beyond so many."""
        return self.nets.lengths - self.most_times

    def times(self, assignment: Int32s) -> Int64s:
        """Return how many times each net costs its weight."""
        return np.minimum(self.nets.spans(assignment) - 1, self.most_times)

    def value(self, edges: Edges, assignment: Int32s) -> int:
        return super().value(edges, assignment) + int(self.nets.weights @ self.times(assignment))

    def worst(self, edges: Edges) -> int:
        return super().worst(edges) + int(self.nets.weights @ self.most_times)

    def kept_by(self, graph: "Adjacency", members: Bools) -> Int64s:
        held = np.add.reduceat(members[:, self.nets.pins], self.nets.starts[:-1], 1, np.int64)
        return (
            super().kept_by(graph, members) + (held - self.thresholds).clip(0) @ self.nets.weights
        )


@dataclass(frozen=True, eq=False)
class ZoneCut(Objective):
    """`inner` times the weight cut between parts, plus `outer` times that cut between zones."""

    name = "zones"
    zones: Int32s  # of each part, numbered from 0 in order
    inner: int  # positive
    outer: int  # 0 if the zones only keep vertices apart

    @classmethod
    def of(cls, zones: Sequence[str], zone_cost: float) -> "ZoneCut":
        """Return it for the options of these names. Its `inner` stands for a cost of 1."""
        numbers = {name: number for number, name in enumerate(dict.fromkeys(zones))}
        dearest, inner = written(zone_cost).as_integer_ratio()
        return cls(np.array([numbers[name] for name in zones], np.int32), inner, dearest - inner)

    def levels(self, first: Int32s, second: Int32s) -> list[tuple[int, Bools]]:
        return [
            (self.inner, first != second),
            (self.outer, self.zones[first] != self.zones[second]),
        ]

    @property
    def dearest(self) -> int:
        return self.inner + self.outer

    @property
    def count(self) -> int:
        return int(self.zones.max()) + 1


EDGE_CUT = EdgeCut()
