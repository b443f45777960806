"""Subset-row cuts: at most one block of a partition holds two or more of any three vertices.

So a cut may have a price that is not negative, which each such block pays and the bound adds once.
Every cut holds at every node, so the cuts travel in the array of prices, after the vertices' own:
a slot for each one's price, and then one for its three vertices. An unused slot holds zeros.
"""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Bools, Floats, Int32s, Int64s
from covercut.base.compiling import borrowing_kernel, whole
from covercut.base.threads import one_thread
from covercut.exact.blocks.sets.records import Bytes, holds

_BITS = 10  # of a vertex in a slot
MOST_VERTICES = 2**_BITS
_SHIFTS = _BITS * np.arange(3)
_LEAST_VIOLATION = 0.1
_MOST_AT_A_VERTEX = 2  # of the new cuts; more would mostly repeat each other


class Cuts(NamedTuple):
    triples: Int64s  # [cut, 3], ascending
    prices: Int64s

    @classmethod
    def stored_in(cls, slots: Int32s) -> "Cuts":
        prices, codes = slots.reshape(2, -1).astype(np.int64)
        return cls(codes[prices > 0, None] >> _SHIFTS & MOST_VERTICES - 1, prices[prices > 0])

    def slots(self, count: int) -> Int32s:
        slots = np.zeros((2, count), np.int32)
        slots[:, : len(self.prices)] = self.prices, (self.triples << _SHIFTS).sum(axis=1)
        return slots.ravel()


def payers(triples: Int64s, members: Bools) -> Bools:
    """Return [block, cut]."""
    first, second, third = (members[:, vertices] for vertices in triples.T)
    return first & (second | third) | second & third


def violated(members: Bools, shares: Floats, known: Int64s) -> Int64s:
    """Return some new triples whose cuts this mixture breaks, the worst first."""
    held = members.astype(np.float32)
    weighted = held * shares[:, None].astype(np.float32)
    with one_thread():
        together = weighted.T @ held
    # A broken cut has a pair that is together only at times. Each gets its worst third vertex.
    is_split = (together > _LEAST_VIOLATION) & (together < 1 - _LEAST_VIOLATION)
    ones, others = np.nonzero(np.triu(is_split, 1))
    with one_thread():
        all_three = (weighted[:, ones] * held[:, others]).T @ held
    paid = together[ones, others, None] + together[ones] + together[others] - 2 * all_three
    pairs = np.arange(len(ones))
    paid[pairs, ones] = paid[pairs, others] = 0
    thirds, worst = paid.argmax(axis=1), paid.max(axis=1)
    order = np.argsort(-worst, kind="stable")[: np.count_nonzero(worst > 1 + _LEAST_VIOLATION)]
    uses, chosen = [0] * members.shape[1], known.tolist()
    for triple in np.sort(np.stack([ones, others, thirds], axis=1)[order]).tolist():
        if max(uses[vertex] for vertex in triple) < _MOST_AT_A_VERTEX and triple not in chosen:
            chosen.append(triple)
            for vertex in triple:
                uses[vertex] += 1
    return np.array(chosen[len(known) :], np.int64).reshape(-1, 3)


@borrowing_kernel
def charge(cuts: Cuts, lines: Bytes, profits: Int64s) -> None:
    """Take from each block's profit what it pays for the cuts."""
    triples = cuts.triples
    for index in range(len(lines)):
        line, paid = lines[index], whole(0)
        for cut in range(len(triples)):
            count = holds(line, triples[cut, 0]) + holds(line, triples[cut, 1])
            paid += cuts.prices[cut] * ((count + holds(line, triples[cut, 2])) >> 1)
        profits[index] -= paid
