"""The interface through which the coordinator runs a method."""

from abc import ABC, abstractmethod
from pkgutil import resolve_name
from typing import Any, ClassVar

import numpy as np

from covercut.base.archive import State
from covercut.base.arrays import Int32s
from covercut.base.errors import LimitError
from covercut.communities.methods import METHODS
from covercut.communities.networks import build_network, singletons
from covercut.communities.options import CommunityOptions
from covercut.graphs.edges import Edges
from covercut.runtime.tasks import Stopped, Task

TOLERANCE = 1e-12  # modularities that are closer than this are equal but for rounding


class Search(ABC):
    """One method's state and tasks. Only tasks run kernels, so a service need not load them.

    `groups` is the answer so far. It is replaced, never changed, so that its identity tells
    whether it is new.
    """

    saved: ClassVar[tuple[str, ...]] = ()  # the attributes that a checkpoint holds, with `groups`
    parallel: ClassVar[bool] = True  # whether several of its tasks can run at once

    def __init__(self, size: int, edges: Edges, options: CommunityOptions) -> None:
        self.options = options
        self.settings = options.settings()
        self.warnings: list[str] = []
        self.groups: Int32s = singletons(size)
        self.network = build_network(size, edges, options.resolution, directed=options.directed)

    @classmethod
    @abstractmethod
    def warm_up(cls) -> None:
        """Run each of the method's kernels on tiny input."""

    @classmethod
    @abstractmethod
    def memory(cls, vertices: int, edges: int, options: CommunityOptions) -> int:
        """Return roughly the most bytes that the method needs beyond the graph."""

    @property
    @abstractmethod
    def stopped(self) -> Stopped | None: ...

    @abstractmethod
    def next_task(self, width: int) -> Task | None: ...

    @property
    def bound(self) -> float | None:
        """A proved upper bound on modularity."""
        return None

    @property
    def fraction(self) -> float | None:
        return None

    def objectives(self) -> dict[str, Any]:
        """Return the fields of the result that only this method fills, for `groups`."""
        return {}

    def stats(self) -> dict[str, int]:
        return {}

    def start_from(self, groups: Int32s, modularity: float) -> bool:
        """Take in an earlier answer before the first task, and say whether the method can."""
        return False

    def state(self) -> State:
        return {name: getattr(self, name) for name in ("groups", *self.saved)}

    def restore(self, state: State) -> None:
        for name in ("groups", *self.saved):
            setattr(self, name, state[name])


def search_class(method: str) -> type[Search]:
    return resolve_name(f"{__package__}.{METHODS[method].home}")


def refuse_large_component(method: str, vertices: int, limit: int) -> None:
    """Refuse a component that a method with quadratic memory cannot hold."""
    if vertices > limit:
        raise LimitError(
            f"{method} needs memory for every pair of vertices in a connected component, so it "
            f"takes at most {limit} vertices in one, and this graph has one of {vertices}; "
            "the methods best and eigenvector fit it"
        )


def task_random(seed: int, task: int) -> np.random.Generator:
    """Return the generator of a run's task number `task`, the same each time that it runs."""
    return np.random.default_rng([seed, task])
