"""Groups of vertices of which no two may share a part. Their pairs can be too many to hold."""

from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s, Int64s

_PAIRS_AT_ONCE = 2**18


class Conflicts(NamedTuple):
    """Group g is members[starts[g]:starts[g + 1]], in ascending order."""

    starts: Int64s
    members: Int32s

    @classmethod
    def of(cls, groups: Iterable[Iterable[int]] = ()) -> "Conflicts":
        distinct = sorted(g for g in {tuple(sorted(group)) for group in groups} if len(g) > 1)
        starts = np.cumsum([0, *map(len, distinct)], dtype=np.int64)
        return cls(starts, np.fromiter(chain(*distinct), np.int32))

    @property
    def owners(self) -> Int64s:
        """The group of each entry of `members`."""
        return np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))

    def groups(self) -> list[list[int]]:
        members = self.members.tolist()
        return [members[start:end] for start, end in pairwise(self.starts.tolist())]

    def renumbered(self, numbers: Int32s) -> "Conflicts":
        """Return the groups with each vertex's new number, less those whose number is negative."""
        if not len(self.members):
            return self
        members = numbers[self.members].astype(np.int32)
        owners, members = self.owners[members >= 0], members[members >= 0]
        starts = np.searchsorted(owners, np.arange(len(self.starts)))
        return Conflicts(starts, members[np.lexsort((members, owners))])

    def are_met_by(self, parts: Int32s | Int64s) -> bool:
        if not len(self.members):
            return True
        return bool(np.diff(np.sort(self.owners << 32 | parts[self.members])).all())

    def pairs(self) -> Iterator[Int32s]:
        """Yield the distinct pairs as sorted rows of (lower, higher), in batches."""
        if not len(self.members):
            return
        entries = np.argsort(self.members, kind="stable")
        vertices, later = self.members[entries], self.starts[self.owners[entries] + 1] - entries - 1
        # All pairs of one lower vertex share a batch, so that repeats meet.
        batches = (later.cumsum() // _PAIRS_AT_ONCE)[np.searchsorted(vertices, vertices)]
        for batch in np.split(np.arange(len(entries)), np.flatnonzero(np.diff(batches)) + 1):
            counts = later[batch]
            offsets = np.repeat(entries[batch] + 1 - (counts.cumsum() - counts), counts)
            higher = self.members[offsets + np.arange(len(offsets))]
            keys = np.sort(np.repeat(vertices[batch].astype(np.int64), counts) << 32 | higher)
            keys = keys[np.diff(keys, prepend=-1) > 0]
            yield np.stack([keys >> 32, keys & 0xFFFFFFFF], axis=1).astype(np.int32)
