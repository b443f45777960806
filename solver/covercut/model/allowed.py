"""The parts that each vertex may use. A table of vertices by parts could be too large to hold."""

from collections.abc import Collection, Mapping
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Bools, Int32s, Int64s

ANY = -1


class Allowed(NamedTuple):
    """List s is parts[starts[s]:starts[s + 1]], in ascending order. No two lists are equal."""

    lists: Int32s  # of each vertex, or ANY
    starts: Int64s
    parts: Int32s

    @classmethod
    def of(cls, choices: Mapping[int, Collection[int]], vertices: int) -> "Allowed":
        keys = [tuple(sorted(parts)) for parts in choices.values()]
        numbers = {key: number for number, key in enumerate(sorted(set(keys)))}
        lists = np.full(vertices, ANY, np.int32)
        lists[list(choices)] = [numbers[key] for key in keys]
        starts = np.cumsum([0, *map(len, numbers)], dtype=np.int64)
        return cls(lists, starts, np.fromiter(chain(*numbers), np.int32))

    @property
    def counts(self) -> Int64s:
        """How many parts each vertex may use; 0 for any."""
        return np.append(np.diff(self.starts), 0)[self.lists]

    def permits(
        self, parts: Int32s | Int64s | int, vertices: Int32s | slice = slice(None)
    ) -> Bools:
        """Tell whether each vertex may be in its entry of `parts`, or in that one part."""
        lists = self.lists[vertices].astype(np.int64)
        wanted, listed = lists << 32 | parts, self._owners << 32 | self.parts  # ascending
        return (lists == ANY) | (
            listed.take(np.searchsorted(listed, wanted), mode="clip") == wanted
        )

    def part_classes(self, count: int) -> Int64s:
        """Return a number for each part, equal for those that are in the same lists."""
        order = np.argsort(self.parts, kind="stable")
        owners, ends = self._owners[order], np.searchsorted(self.parts[order], range(count + 1))
        numbers: dict[bytes, int] = {}
        keys = (owners[start:end].tobytes() for start, end in pairwise(ends.tolist()))
        return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int64)

    @property
    def _owners(self) -> Int64s:
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))
