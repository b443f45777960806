"""A result's assignment in the shapes that NetworkX, pandas and METIS users work with."""

from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from covercut.base.arrays import Int32s
from covercut.base.errors import InputError

if TYPE_CHECKING:
    import pandas


def moved_vertices(
    labels: Sequence[str], initial: Int32s, parts: Int32s
) -> Iterator[dict[str, Any]]:
    """Yield the entries of a result's `moved`. A new vertex, whose `initial` is -1, has none."""
    moved = np.flatnonzero((initial >= 0) & (initial != parts))
    for vertex, old, new in zip(moved.data, initial[moved].data, parts[moved].data, strict=True):
        yield {"vertex": labels[vertex], "from": old, "to": new}


class Membership:
    """For a dataclass with `assignment` and `sizes`. Without a partition, each view is None."""

    def with_nodes(self, nodes: Sequence[Hashable] | None) -> Self:
        """Note the caller's own value for each vertex; without them, the labels serve."""
        vars(self)["_nodes"] = nodes
        return self

    @cached_property
    def by_node(self) -> dict[Hashable, int] | None:
        """The part of each of the caller's own nodes, as `nx.set_node_attributes` takes it."""
        if (assignment := vars(self)["assignment"]) is None:
            return None
        nodes = vars(self).get("_nodes") or assignment
        return dict(zip(nodes, assignment.values(), strict=True))

    @cached_property
    def groups(self) -> list[set[Hashable]] | None:
        """The set of nodes of each part, as NetworkX's community functions take them."""
        if self.by_node is None:
            return None
        groups: list[set[Hashable]] = [set() for _ in vars(self)["sizes"]]
        for node, part in self.by_node.items():
            groups[part].add(node)
        return groups

    @cached_property
    def membership(self) -> Int32s | None:
        """The part of each vertex, in the graph's order, as METIS returns it."""
        assignment = vars(self)["assignment"]
        return None if assignment is None else np.fromiter(assignment.values(), np.int32)

    def to_frame(self) -> "pandas.DataFrame":
        """Return a pandas table with the columns `vertex` and `part`."""
        import pandas

        if self.by_node is None:
            raise InputError(f"the result holds no partition: {vars(self)['reason']}")
        columns: dict[str, Any] = {
            "vertex": list(self.by_node),
            "part": list(self.by_node.values()),
        }
        return pandas.DataFrame(columns)
