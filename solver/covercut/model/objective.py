"""What a problem minimises."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from covercut.base.arrays import Bools, Int32s, Int64s

if TYPE_CHECKING:
    from covercut.graphs.adjacency import Adjacency


Edges = tuple[Int32s, Int32s, Int64s]  # sources, targets and weights


class Objective(ABC):
    """A whole number from 0 to `worst`. The searches maximise `worst` less it: the weight kept."""

    name: ClassVar[str]  # a feature of the problem
    is_sum_over_blocks: ClassVar[bool] = False  # if so, it has `kept_by`

    @abstractmethod
    def value(self, edges: Edges, assignment: Int32s) -> int: ...

    @abstractmethod
    def worst(self, edges: Edges) -> int:
        """Return a value that no partition exceeds."""

    def kept_by(self, graph: "Adjacency", members: Bools) -> Int64s:
        """Return what each line of `members` adds to the weight kept, if it is a part."""
        raise NotImplementedError(f"{self.name} is no sum over blocks")


@dataclass(frozen=True)
class EdgeCut(Objective):
    """The weight of the edges whose ends are in different parts."""

    name = "edge cut"
    is_sum_over_blocks = True

    def value(self, edges: Edges, assignment: Int32s) -> int:
        sources, targets, weights = edges
        return int(weights @ (assignment.take(sources) != assignment.take(targets)))

    def worst(self, edges: Edges) -> int:
        return int(edges[2].sum())

    def kept_by(self, graph: "Adjacency", members: Bools) -> Int64s:
        inside = members.repeat(graph.indptr[1:] - graph.indptr[:-1], 1) & members[:, graph.indices]
        return inside @ graph.weights // 2
