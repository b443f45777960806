"""Runs of cells within a file's bytes, read in bulk."""

import secrets
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from covercut.base.arrays import Bools, Floats, Int32s, Int64s
from covercut.base.limits import Limits
from covercut.formats.context import numbered_labels
from covercut.formats.tables import scanning
from covercut.formats.tables.scanning import Bytes

COMPILED_FROM = 256 * 1024  # bytes; below this, interpreting is quicker than loading numba
_POWERS = np.array([float(10**exponent) for exponent in range(23)])
_FIRST_CAPACITY = 1 << 12  # distinct cells that the hash table first holds; it doubles when full


def scan(loop: Callable[..., Any], file_size: int, *arguments: Any) -> Any:
    """Run one of the loops of `covercut.formats.tables.scanning`."""
    if file_size >= COMPILED_FROM:
        return _compiled(loop)(*arguments)
    # Memory views yield Python's own numbers, which are far quicker to interpret with.
    return loop(*(value.data if isinstance(value, np.ndarray) else value for value in arguments))


@cache
def _compiled(loop: Callable[..., Any]) -> Callable[..., Any]:
    from covercut.base.compiling import kernel

    return kernel(loop)


@dataclass(frozen=True)
class Cells:
    data: Bytes  # UTF-8, without NUL
    starts: Int32s
    ends: Int32s

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, which: Any) -> "Cells":
        starts, ends = self.starts[which], self.ends[which]
        return Cells(self.data, np.ascontiguousarray(starts), np.ascontiguousarray(ends))

    def text(self, cell: int) -> str:
        return self.data[self.starts[cell] : self.ends[cell]].tobytes().decode()

    def texts(self) -> list[str]:
        return _split(self._joined())

    def blank(self) -> Bools:
        return self.starts == self.ends

    def equal(self, text: str) -> Bools:
        wanted = text.encode(errors="replace")
        is_alike = self.data.take(self.starts) == wanted[0] if wanted else True
        found = np.flatnonzero((self.ends - self.starts == len(wanted)) & is_alike)
        for offset, byte in enumerate(wanted):
            found = found[self.data[self.starts[found] + offset] == byte]
            if not len(found):
                break
        matches = np.zeros(len(self), bool)
        matches[found] = True
        return matches

    def integers(self) -> Int32s:
        """Return each cell's value, or -1 unless it is up to nine digits with no leading zero."""
        values = np.empty(len(self), np.int32)
        self._scan(scanning.parse_integers, values)
        return values

    def decimals(self) -> tuple[Floats, Bytes]:
        """Return each cell's value and kind, as `scanning.parse_decimals` finds them."""
        values, kinds = np.empty(len(self)), np.empty(len(self), np.uint8)
        self._scan(scanning.parse_decimals, _POWERS, values, kinds)
        return values, kinds

    def distinct(self, limits: Limits) -> tuple[list[str], Int32s]:
        """Return the distinct texts in order of appearance, and which one each cell holds."""
        keys = np.empty(len(self), np.int64)
        while True:  # repeats only if two texts share a hash, which no file can aim at
            salts = np.array([2**29 + secrets.randbits(29) | 1 for _ in range(2)])
            self._scan(scanning.hash_cells, salts, keys)
            examples, numbers = _number(keys, int(salts[0]), len(self.data), limits)
            texts = self[examples]
            joined, sizes = texts._joined(), texts.ends - texts.starts + 1
            offsets = np.cumsum(sizes, dtype=np.int32) - sizes
            if keys.min(initial=0) >= 0 or not self._scan(
                scanning.count_mismatches, numbers, joined, offsets
            ):
                return _split(joined), numbers

    def _joined(self) -> Bytes:
        joined = np.zeros(int((self.ends - self.starts).sum()) + len(self), np.uint8)
        self._scan(scanning.join_cells, joined)
        return joined

    def _scan(self, loop: Callable[..., Any], *arguments: Any) -> Any:
        return scan(loop, len(self.data), self.data, self.starts, self.ends, *arguments)


def _split(joined: Bytes) -> list[str]:
    return joined.tobytes().decode().split("\0")[:-1]


def _number(keys: Int64s, salt: int, size: int, limits: Limits) -> tuple[Int32s, Int32s]:
    """Return the first position of each distinct key, and each key's number."""
    examples, numbers, done, count = np.empty(0, np.int32), np.empty(len(keys), np.int32), 0, 0
    while done < len(keys):
        capacity = max(_FIRST_CAPACITY, 2 * len(examples))
        examples = np.concatenate((examples, np.empty(capacity - count, np.int32)))
        slots, room = np.zeros(4 * capacity, np.int64), examples[: limits.max_vertices + 1]
        done, count, _ = scan(
            scanning.number_keys, size, keys, salt, slots, room, numbers, done, count
        )
        limits.check("vertices", count)
    return examples[:count], numbers


def label_cells(first: Cells, second: Cells, limits: Limits) -> tuple[list[str], Int32s, Int32s]:
    """Return the labels of an edge list, and its sources and targets."""
    labels, (sources, targets) = label_columns([first, second], limits)
    return labels, sources, targets


def label_columns(columns: Sequence[Cells], limits: Limits) -> tuple[list[str], list[Int32s]]:
    """Return the labels in columns of one length, and each cell's vertex.

    Labels that are all whole numbers come in numeric order, others in order of appearance.
    """
    first = columns[0]
    if len(first) and first[:1].integers()[0] >= 0:
        values = [column.integers() for column in columns]
        largest = int(max(own.max() for own in values))
        if min(own.min() for own in values) >= 0 and largest < 4 * len(first) + 1000:
            return _label_integers(values, largest, limits)
    starts = np.column_stack([column.starts for column in columns]).ravel()
    ends = np.column_stack([column.ends for column in columns]).ravel()
    labels, numbers = Cells(first.data, starts, ends).distinct(limits)
    if all(map(str.isdecimal, labels)):
        order = sorted(range(len(labels)), key=labels.__getitem__)
        order.sort(key=[*map(len, labels)].__getitem__)
        labels, numbers = [labels[v] for v in order], np.argsort(order).astype(np.int32)[numbers]
    return labels, [numbers[at :: len(columns)] for at in range(len(columns))]


def _label_integers(
    columns: list[Int32s], largest: int, limits: Limits
) -> tuple[list[str], list[Int32s]]:
    is_used = np.zeros(largest + 1, bool)
    for values in columns:
        is_used[values] = True
    used = np.flatnonzero(is_used)
    limits.check("vertices", len(used))
    smallest = int(used[0])
    if largest - smallest + 1 == len(used):
        for values in columns:
            values -= smallest
        return numbered_labels(len(used), smallest), columns
    ranks = np.cumsum(is_used, dtype=np.int32) - 1
    return [str(number) for number in used.tolist()], [ranks[values] for values in columns]
