"""One resource in whole numbers."""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Bools, Int32s, Wholes, sums_by


class Sizes(NamedTuple):
    sizes: Wholes  # by vertex
    min_size: Wholes  # by part
    max_size: Wholes

    def coarsened(self, grain: int, count: int) -> "Sizes":
        """Return them in units of `grain`, where a part holds up to `count` of the sizes."""
        least = np.maximum(self.min_size - count * (grain - 1), 0)
        coarse = (self.sizes // grain, -(-least // grain), self.max_size // grain)
        return Sizes(*(values.astype(np.int64) for values in coarse))

    def are_met_by(self, assignment: Int32s) -> bool:
        loads = sums_by(assignment, self.sizes, len(self.max_size))
        fits: Bools = (self.min_size <= loads) & (loads <= self.max_size)
        return bool(fits.all())

    @property
    def can_bind(self) -> bool:
        return bool(self.min_size.any() or (self.max_size < self.sizes.sum()).any())
