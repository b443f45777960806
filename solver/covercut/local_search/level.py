"""A level of the problem with its typical scales, and repair on it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from covercut.assignment.fitting import fit
from covercut.base.arrays import Int32s, Int64s
from covercut.base.randomness import RandomStreams
from covercut.graphs.adjacency import Adjacency
from covercut.local_search.arrays import RIVALS_PER_WORK, VERTEX_WORK, LevelArrays
from covercut.local_search.exchange import exchange
from covercut.local_search.repair import Buffers, relieve
from covercut.model.conflicts import Conflicts
from covercut.model.problem import Problem
from covercut.model.rivals import rivals_of

_WEIGHT_SAMPLE = 4096
_NANOSECONDS_PER_WORK = 5


@dataclass(frozen=True, eq=False)
class Level:
    arrays: LevelArrays
    conflicts: Conflicts

    @classmethod
    def of(cls, problem: Problem) -> Self:
        limits = problem.min_size, problem.max_size
        return cls.build(problem.adjacency, problem.sizes, problem.pins, problem.conflicts, *limits)

    @classmethod
    def build(
        cls,
        edges: Adjacency,
        sizes: Int64s,
        pins: Int32s,
        conflicts: Conflicts,
        min_size: Int64s,
        max_size: Int64s,
    ) -> Self:
        rules = (_plain(sizes), _plain(pins), _plain(min_size), _plain(max_size))
        return cls(LevelArrays(*edges, rivals_of(conflicts, len(sizes)), *rules), conflicts)

    @property
    def vertices(self) -> int:
        return len(self.arrays.sizes)

    @property
    def parts(self) -> int:
        return len(self.arrays.max_size)

    @cached_property
    def sweep_work(self) -> int:
        arcs, groups = len(self.arrays.indices), np.diff(self.conflicts.starts)
        tried = 2 + min(arcs // max(1, self.vertices), self.parts)  # parts, for each vertex
        rivals = tried * int(groups @ groups) // RIVALS_PER_WORK
        return arcs + rivals + VERTEX_WORK * self.vertices + 2 * self.parts + 32

    @cached_property
    def total_size(self) -> int:
        return int(self.arrays.sizes.sum())

    @cached_property
    def mean_size(self) -> float:
        return max(1.0, self.total_size / max(1, self.vertices))

    @cached_property
    def mean_weight(self) -> float:
        return float(self.arrays.weights.mean()) if len(self.arrays.weights) else 1.0

    @cached_property
    def light_weight(self) -> float:
        """The lower quartile of the edge weights."""
        weights = self.arrays.weights
        sample = np.sort(weights[:: len(weights) // _WEIGHT_SAMPLE + 1])
        return min(self.mean_weight, float(sample[len(sample) // 4])) if len(sample) else 1.0

    def repair(self, parts: Int32s, patience: int, rng: RandomStreams) -> bool:
        """Try to make `parts`, whose pins hold, valid in place; tell whether it worked.

        `patience` is the work allowed for a tight packing.
        """
        count, heap = self.parts, 2 * self.vertices + 64
        buffers = Buffers(
            loads=np.empty(count, np.int64),
            links=np.zeros(count, np.int64),
            seen=np.empty(count + 1, np.int32),
            gains=np.empty(heap, np.int64),
            queued=np.empty(heap, np.int32),
            outlets=np.zeros(2, np.int64),
        )
        if relieve(self.arrays, parts, buffers):
            return True
        if exchange(self.arrays, parts, self._by_size, buffers.loads, patience // 2, rng.state):
            return True
        return self._fit(parts, _NANOSECONDS_PER_WORK * patience, rng)

    def _fit(self, parts: Int32s, effort: int, rng: RandomStreams) -> bool:
        """Sizes that must fit exactly need many vertices to change places at once."""
        arrays = self.arrays
        if not self.conflicts.are_met_by(parts):
            return False
        is_free = (arrays.pins < 0) & (np.diff(arrays.rivals.indptr) == 0)
        movable = np.broadcast_to(is_free, (self.parts, self.vertices))
        limits = arrays.min_size, arrays.max_size
        return fit(parts, arrays.sizes, movable, limits, effort, rng.numpy)[0]

    @cached_property
    def _by_size(self) -> Int32s:
        return np.argsort(self.arrays.sizes).astype(np.int32)


def _plain(values: NDArray[Any]) -> NDArray[Any]:
    """Return a contiguous, writable array: any other layout would compile the kernels again."""
    return np.require(values, requirements=["C", "W"])
