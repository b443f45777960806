"""A limit on how many vertices leave their homes, which are their parts in `initial`."""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s, Int64s, sums_by


class Moves(NamedTuple):
    """Entries, sorted by vertex, that each say how many of its members have a part as their home.

    A new vertex has no entry. A merged one has several if its members' homes differ.
    """

    vertices: Int32s
    homes: Int32s
    counts: Int64s
    most: int

    @classmethod
    def of(cls, initial: Int32s, most: int) -> "Moves":
        known = np.flatnonzero(initial >= 0).astype(np.int32)
        return cls(known, initial[known], np.ones(len(known), np.int64), most)

    def merged(self, groups: Int32s) -> "Moves":
        keys = groups[self.vertices].astype(np.int64) << 32 | self.homes
        keys, inverse = np.unique(keys, return_inverse=True)
        vertices, homes = (keys >> 32).astype(np.int32), (keys & 0xFFFFFFFF).astype(np.int32)
        return Moves(vertices, homes, sums_by(inverse, self.counts, len(keys)), self.most)

    def made_by(self, assignment: Int32s) -> int:
        return int(self.counts @ (assignment[self.vertices] != self.homes))

    def into(self, part: int, vertices: int) -> Int64s:
        """Return the moves that it takes to have each vertex in the part."""
        return sums_by(self.vertices, self.counts * (self.homes != part), vertices)

    def fewest(self, vertices: int, is_open: np.ndarray | bool = True) -> Int64s:
        """Return each vertex's fewest moves, if only the homes that are open may be used."""
        staying = np.zeros(vertices, np.int64)
        np.maximum.at(staying, self.vertices, self.counts * is_open)
        return sums_by(self.vertices, self.counts, vertices) - staying

    def main_homes(self, vertices: int) -> Int32s:
        """Return the home of most of each vertex's members; -1 for a new one."""
        homes, order = np.full(vertices, -1, np.int32), np.argsort(self.counts, kind="stable")
        homes[self.vertices[order]] = self.homes[order]
        return homes

    def vertex_classes(self, vertices: int) -> Int64s:
        """Return a number for each vertex, equal only for those that move alike."""
        members = sums_by(self.vertices, self.counts, vertices)
        return np.where(members > 1, -2 - np.arange(vertices), self.main_homes(vertices))
