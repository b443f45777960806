"""What the whole units of a problem weigh."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Wholes

_TIERS_TRIED = 4


class Scale(NamedTuple):
    """Each `short_step` units stand for `long_step` times `unit`, and the rest for `unit` each.

    Where all weights are a multiple of one long step and a rest, and the rests together are less
    than a step, the multiples decide first. A step just above those rests ranks the cuts alike.
    """

    unit: Fraction
    long_step: int = 1
    short_step: int = 1

    def weight(self, units: Fraction | int) -> Fraction:
        steps, rest = divmod(units, self.short_step)
        return (steps * self.long_step + rest) * self.unit

    def units(self, weight: Fraction) -> Fraction:
        """Return the most units that do not weigh more."""
        steps, rest = divmod(weight / self.unit, self.long_step)
        return steps * self.short_step + min(rest, self.short_step - 1 + rest % 1)


def shortened(values: Wholes, unit: Fraction) -> tuple[Wholes, Scale]:
    """Return whole weights with a shorter step, if they are huge and light or nearly equal."""
    divisor = int(np.gcd.reduce(values))
    values, unit = values // divisor, unit * divisor
    distinct, places, counts = np.unique(values, return_inverse=True, return_counts=True)
    distinct = distinct.astype(object)
    lighter = np.cumsum(distinct * counts) - distinct * counts
    tiers = np.flatnonzero(distinct > lighter)  # heavier than all lighter edges together
    best = distinct, Scale(unit)
    for first in tiers[-_TIERS_TRIED:]:
        for step in (distinct[first], math.gcd(*distinct[first:])):
            short = int(distinct % step @ counts) + 1
            shorter = distinct // step * short + distinct % step
            if short < step and shorter.max() < best[0].max():
                best = shorter, Scale(unit, step, short)
    return best[0][places], best[1]
