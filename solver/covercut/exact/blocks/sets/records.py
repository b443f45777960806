"""A block as a string of bytes: its kind, the weight that it keeps, and a bit for each vertex."""

import numpy as np
from numpy.typing import NDArray

from covercut.base.arrays import Bools, Int32s, Int64s
from covercut.base.compiling import borrowing_kernel, inlined, whole
from covercut.exact.blocks.prices import Blocks

Bytes = NDArray[np.uint8]

HEAD = 8  # bytes before the bits
BROKEN = -1  # the kept weight of a block that breaks a limit


def bytes_of(blocks: Blocks) -> Bytes:
    return blocks.view(np.uint8).reshape(len(blocks), blocks.itemsize)


def kept_of(blocks: Blocks) -> Int32s:
    """Return a view, which can be written to."""
    return bytes_of(blocks).view(np.int32)[:, 1]


def members_of(blocks: Blocks, vertices: int) -> Bools:
    bits = np.unpackbits(bytes_of(blocks)[:, HEAD:], axis=1, count=vertices, bitorder="little")
    return bits.view(bool)


def new_blocks(count: int, words: int) -> Blocks:
    return np.zeros(count, f"S{HEAD + 8 * words}")


def blocks_with(members: Bools, kinds: Int64s | int, kept: Int64s | int) -> Blocks:
    """Return a block for each line of `members`."""
    blocks = new_blocks(len(members), -(-members.shape[1] // 64))
    bits, lines = np.packbits(members, axis=1, bitorder="little"), bytes_of(blocks)
    lines[:, 0], lines[:, HEAD : HEAD + bits.shape[1]], kept_of(blocks)[:] = kinds, bits, kept
    return blocks


def prices_paid(prices: Int32s, blocks: Blocks) -> Int64s:
    paid = np.empty(len(blocks), np.int64)
    _sum_prices(prices, bytes_of(blocks), np.empty((len(prices) // 8, 256), np.int32), paid)
    return paid


@inlined
def holds(line: Bytes, vertex: int) -> int:
    return int((whole(line[HEAD + (vertex >> 3)]) >> (vertex & 7)) & 1)


@borrowing_kernel
def _sum_prices(prices: Int32s, lines: Bytes, sums: Int32s, paid: Int64s) -> None:
    """Add up each block's prices, eight at a time. `sums` is scratch space, [byte, its value]."""
    for place in range(len(sums)):
        table = sums[place]
        table[0] = 0
        for bit in range(8):
            lower, upper, price = table[: 1 << bit], table[1 << bit :], prices[8 * place + bit]
            for value in range(len(lower)):
                upper[value] = lower[value] + price
    for index in range(len(lines)):
        line, total = lines[index, HEAD:], whole(0)
        for place in range(len(sums)):
            total += sums[place, line[place]]
        paid[index] = total
