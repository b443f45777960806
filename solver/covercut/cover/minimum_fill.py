"""Eliminating vertices, each time the one whose neighbours lack the fewest edges among them."""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.base.bits import lowest_bit
from covercut.base.compiling import borrowing, borrowing_kernel, inlined, whole

_GONE = 2**30
_TOO_WIDE = 2**29
FACTOR_ONE = 1024  # stands for 1 in `Filling.factors`, so that whole numbers can vary it slightly


class Filling(NamedTuple):
    matrix: Int64s  # [vertex, word]: its neighbours as bits; edges are added as it goes
    degrees: Int32s
    fills: Int32s
    factors: Int32s  # by vertex: its fill counts so many times; they break ties too
    keys: Int32s
    bags: Int32s  # two lines of scratch space
    order: Int32s
    widths: Int32s  # by step: the neighbours of the vertex
    widest: int  # no vertex with more neighbours is eliminated


@inlined
def _are_joined(matrix: Int64s, first: int, second: int) -> int:
    return int((matrix[first, second >> 6] >> (second & 63)) & 1)


@inlined
def _flip(matrix: Int64s, first: int, second: int) -> None:
    matrix[first, second >> 6] ^= whole(1) << (second & 63)


@borrowing
def _list_common(matrix: Int64s, first: int, second: int, common: Int32s) -> int:
    count = 0
    for word in range(matrix.shape[1]):
        bits = matrix[first, word] & matrix[second, word]
        while bits:
            place = lowest_bit(bits)
            common[count], count = 64 * word + place, count + 1
            bits ^= whole(1) << place
    return count


@inlined
def _set_key(filling: Filling, vertex: int) -> None:
    key = (whole(filling.fills[vertex]) + 1) * filling.factors[vertex]
    filling.keys[vertex] = key if filling.degrees[vertex] <= filling.widest else _TOO_WIDE


@borrowing
def _measure(filling: Filling, vertex: int) -> None:
    bag, fill = filling.bags[1], 0
    if filling.degrees[vertex] <= filling.widest:
        for first in range(_list_common(filling.matrix, vertex, vertex, bag)):
            for second in range(first):
                fill += 1 - _are_joined(filling.matrix, whole(bag[first]), whole(bag[second]))
    filling.fills[vertex] = fill
    _set_key(filling, vertex)


@borrowing
def _eliminate(filling: Filling, vertex: int) -> int:
    matrix, bag, common = filling.matrix, filling.bags[0], filling.bags[1]
    width = _list_common(matrix, vertex, vertex, bag)
    for place in range(width):
        _flip(matrix, whole(bag[place]), vertex)
        filling.degrees[bag[place]] -= 1
    for place in range(width):
        for before in range(place):
            first, second = whole(bag[place]), whole(bag[before])
            if _are_joined(matrix, first, second):
                continue
            for index in range(_list_common(matrix, first, second, common)):
                filling.fills[common[index]] -= 1
                _set_key(filling, whole(common[index]))
            _flip(matrix, first, second)
            _flip(matrix, second, first)
            filling.degrees[first] += 1
            filling.degrees[second] += 1
    for place in range(width):
        _measure(filling, whole(bag[place]))
    filling.keys[vertex] = _GONE
    return width


@borrowing_kernel
def eliminate_all(filling: Filling, given: int, most_entries: int) -> int:
    """Complete the order, of which the first steps are `given`, and return its tables' entries.

    It gives up, with -1, past `most_entries` or when every vertex left has too many neighbours.
    """
    keys, entries = filling.keys, 0
    for vertex in range(len(keys)):
        _measure(filling, vertex)
    for step in range(len(keys)):
        if step >= given:
            least, vertex = np.int32(_GONE), 0
            for other in range(len(keys)):
                least = min(least, keys[other])
            if least >= _TOO_WIDE:
                return -1
            while keys[vertex] != least:
                vertex += 1
            filling.order[step] = vertex
        filling.widths[step] = width = _eliminate(filling, whole(filling.order[step]))
        entries += 1 << width
        if entries > most_entries:
            return -1
    return entries
