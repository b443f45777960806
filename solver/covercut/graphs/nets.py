"""The nets of a hypergraph. Workers import this, and so are spared `Graph`."""

from collections.abc import Iterable, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Bools, Int32s, Int64s, Written, sums_by


class Nets(NamedTuple):
    """Net e joins the vertices pins[starts[e]:starts[e + 1]], and weighs weights[e]."""

    starts: Int64s
    pins: Int32s
    weights: Written

    @classmethod
    def of(cls, nets: Iterable[Sequence[int]], weights: Written) -> "Nets":
        nets = list(nets)
        starts = np.cumsum([0, *map(len, nets)], dtype=np.int64)
        return cls(starts, np.fromiter(chain.from_iterable(nets), np.int32), weights)

    @classmethod
    def of_edges(cls, sources: Int32s, targets: Int32s, weights: Written) -> "Nets":
        pins = np.stack([sources, targets], axis=1).ravel()
        return cls(np.arange(0, len(pins) + 1, 2, dtype=np.int64), pins, weights)

    @classmethod
    def of_pins(cls, owners: Int32s | Int64s, pins: Int32s | Int64s, weights: Written) -> "Nets":
        """Take each pin with its net, in any order. Each net's pins are distinct, and ascend."""
        keys = _distinct(owners.astype(np.int64) << 32 | pins)
        starts = np.searchsorted(keys >> 32, np.arange(len(weights) + 1))
        return cls(starts, (keys & 0xFFFFFFFF).astype(np.int32), weights)

    @property
    def lengths(self) -> Int64s:
        return np.diff(self.starts)

    @property
    def owners(self) -> Int64s:
        """The net of each entry of `pins`."""
        return np.repeat(np.arange(len(self.weights)), self.lengths)

    def lists(self) -> list[list[int]]:
        pins = self.pins.tolist()
        return [pins[start:end] for start, end in pairwise(self.starts.tolist())]

    def followed_by(self, others: "Nets | None") -> "Nets":
        if others is None:
            return self
        starts = np.append(self.starts[:-1], len(self.pins) + others.starts)
        return Nets(
            starts, np.append(self.pins, others.pins), np.append(self.weights, others.weights)
        )

    def only(self, chosen: Bools) -> "Nets":
        lengths = self.lengths
        starts = np.append(0, lengths[chosen].cumsum())
        return Nets(starts, self.pins[chosen.repeat(lengths)], self.weights[chosen])

    def renumbered(self, numbers: Int32s) -> "Nets":
        """Return the same nets on new vertices, such as parts. Pins that meet count once."""
        return Nets.of_pins(self.owners, numbers[self.pins], self.weights)

    def spans(self, assignment: Int32s) -> Int64s:
        """Return how many parts each net touches."""
        return self.renumbered(assignment).lengths

    def classes(self) -> tuple[Bools, Int64s]:
        """Mark the first of each set of equal nets, and return each net's number among those.

        The pins of each net must ascend.
        """
        lengths, firsts = self.lengths, np.arange(len(self.weights))
        by_length = np.argsort(lengths, kind="stable")
        for own in np.split(by_length, np.flatnonzero(np.diff(lengths[by_length])) + 1):
            if len(own) > 1 and (length := lengths[own[0]]):
                lines = self.pins[self.starts[own, None] + np.arange(length)]
                keys = lines.view(f"V{lines.itemsize * length}").ravel()
                _, places, inverse = np.unique(keys, return_index=True, return_inverse=True)
                firsts[own] = own[places[inverse]]
        is_first = firsts == np.arange(len(firsts))
        return is_first, (is_first.cumsum() - 1)[firsts]

    def joined(self) -> "Nets":
        """Add up equal nets, whose weights must be exact in sums; drop those with a single pin."""
        nets = self.only(self.lengths > 1)
        is_first, numbers = nets.classes()
        weights = sums_by(numbers, nets.weights, int(is_first.sum()))
        return nets.only(is_first)._replace(weights=weights)

    def pairs(self) -> tuple[Int32s, Int32s, Written]:
        """Return an edge for each two pins of a net, with its weight. They may be very many."""
        owners, entries = self.owners, np.arange(len(self.pins))
        later = self.starts[owners + 1] - entries - 1
        seconds = np.arange(later.sum()) + (entries + 1 - (later.cumsum() - later)).repeat(later)
        return self.pins.repeat(later), self.pins[seconds], self.weights[owners].repeat(later)

    def links(self, assignment: Int32s) -> tuple[Int32s, Int32s]:
        """Return the ends of edges that join the pins which each net has in each part."""
        keys = self.owners << 32 | assignment[self.pins]
        order = np.argsort(keys)
        pins, is_link = self.pins[order], np.diff(keys[order]) == 0
        return pins[:-1][is_link], pins[1:][is_link]


def _distinct(keys: Int64s) -> Int64s:
    keys = np.sort(keys)
    return keys[np.diff(keys, prepend=-1) > 0]
