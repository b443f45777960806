"""A generalised assignment problem, and what follows from it without a search."""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Bools, Int64s, Wholes, sums_by

UNDECIDED = -1


class Items(NamedTuple):
    """Put each item in one allowed column, within the limits, for the most gain."""

    gains: Wholes  # [column, item]
    allowed: Bools  # [column, item]
    sizes: Wholes
    least: Wholes  # by column
    most: Wholes

    def value(self, columns: Int64s) -> int:
        return int(self.gains[columns, np.arange(len(columns))].sum())

    def fits(self, columns: Int64s) -> bool:
        loads = sums_by(columns, self.sizes, len(self.most))
        return bool(((self.least <= loads) & (loads <= self.most)).all())

    def twins(self) -> Int64s:
        """Return for each column the last earlier one that is interchangeable with it, or -1."""
        twins, last = np.full(len(self.most), -1), dict[tuple[int, int], int]()
        for column, limits in enumerate(zip(self.least.tolist(), self.most.tolist(), strict=True)):
            other, last[limits] = last.get(limits, -1), column
            if other >= 0 and all((table[other] == table[column]).all() for table in self[:2]):
                twins[column] = other
        return twins


class Core(NamedTuple):
    """The items that still have a choice. Their gains count from the best, so none is positive."""

    items: Items
    places: Int64s  # of each among all the items
    columns: Int64s  # of all the items; UNDECIDED for these
    offset: int  # what a whole plan is worth beyond these items' gains

    @classmethod
    def of(cls, items: Items) -> "Core | None":
        count = len(items.sizes)
        return cls(items, np.arange(count), np.full(count, UNDECIDED), 0).within(items.allowed)

    def within(self, allowed: Bools) -> "Core | None":
        """Return the core under fewer options, or None if it plainly has no plan."""
        gains, _, sizes, least, most = self.items
        places, columns, offset = self.places, self.columns.copy(), self.offset
        while True:
            allowed = allowed & (sizes <= most[:, None])
            choices = allowed.sum(axis=0)
            if not choices.all() or most.min() < 0:
                return None
            if len(free := np.flatnonzero(choices > 1)) == len(sizes):
                break
            fixed = np.flatnonzero(choices == 1)
            columns[places[fixed]] = homes = allowed.take(fixed, axis=1).argmax(axis=0)
            offset += int(gains[homes, fixed].sum())
            loads = sums_by(homes, sizes[fixed], len(most))
            gains, allowed = gains.take(free, axis=1), allowed.take(free, axis=1)
            places, sizes, least, most = places[free], sizes[free], least - loads, most - loads

        # A column's load is a multiple of the common divisor of the sizes that it may take.
        offers = np.where(allowed, sizes, 0)
        steps = np.maximum(np.gcd.reduce(offers, axis=1, initial=0), 1)
        most = np.minimum(most // steps * steps, offers.sum(axis=1))
        least = np.maximum(-(-least // steps) * steps, 0)
        if (least > most).any() or not sum(least.tolist()) <= sizes.sum() <= sum(most.tolist()):
            return None
        best = np.where(allowed, gains, gains.min(initial=0)).max(axis=0)
        items = Items(np.where(allowed, gains - best, 0), allowed, sizes, least, most)
        return Core(items, places, columns, offset + int(best.sum()))

    def completed(self, own_columns: Int64s) -> Int64s:
        columns = self.columns.copy()
        columns[self.places] = own_columns
        return columns
