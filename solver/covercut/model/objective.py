"""What a problem minimises."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from covercut.base.arrays import Bools, Int32s, Int64s
from covercut.base.decimals import written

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
