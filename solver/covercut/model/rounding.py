"""Fitting edge weights and sizes into the 64 bits of a `Problem`, always as a relaxation."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Floats, Int32s, Wholes, Written
from covercut.base.decimals import LARGEST_EXACT_TOTAL
from covercut.model.problem import FINEST_ROOM, LARGEST_PRODUCT
from covercut.model.sizes import Sizes


class Weights(NamedTuple):
    """Edge weights, of which 1 stands for `unit`."""

    values: Written  # whole numbers, or floats if they were computed
    unit: Fraction

    def clipped(self, ceiling: Fraction) -> "Weights":
        most = ceiling / self.unit
        if self.values.dtype == np.float64:
            return Weights(np.minimum(self.values, math.nextafter(most, math.inf)), self.unit)
        return Weights(np.minimum(self.values, math.ceil(most)), self.unit)


def priced_room(max_size: Wholes, vertices: int) -> int:
    """Return the total room that bounds multiply by prices, and so the weights must allow for."""
    return int(np.minimum(max_size, max(FINEST_ROOM, vertices)).sum())


def fit_weights(
    sources: Int32s, targets: Int32s, weights: Weights, room: int, dearest: int = 1
) -> tuple[Weights, bool]:
    """Return them within the limits of `Problem`, rounded down, and whether they are exact.

    The objective multiplies a weight by at most `dearest`.
    """
    values, unit = weights
    if not values.any():
        return Weights(values.astype(np.int64), Fraction(1)), True
    if values.dtype == np.float64:
        exponent = _exponent(_finest_unit(sources, targets, values, room) * dearest)
        # Scaling by a power of two loses nothing, so the only rounding is downwards.
        units = np.floor(np.ldexp(values, -exponent)).astype(np.int64)
        is_exact = np.array_equal(np.ldexp(units, exponent), values)
        return Weights(units, unit * Fraction(2) ** exponent), is_exact
    if (step := int(np.gcd.reduce(values))) > 1:
        values, unit = values // step, unit * step
    excess = max(0, int(values.sum()).bit_length() - 512)  # bits beyond the range of floats
    floats = (values >> excess if excess else values).astype(float)
    if (finest := _finest_unit(sources, targets, floats, room) * dearest * 2**excess) < 1:
        return Weights(np.asarray(values, np.int64), unit), True
    shift = _exponent(finest)
    return Weights((values >> shift).astype(np.int64), unit * 2**shift), False


def fit_sizes(sizes: Sizes) -> tuple[Sizes, bool]:
    """Return them with a total below 2**53, and whether they are exact."""
    grain = int(sizes.sizes.sum()) // LARGEST_EXACT_TOTAL + 1
    return sizes.coarsened(grain, len(sizes.sizes)), grain == 1


def _finest_unit(sources: Int32s, targets: Int32s, weights: Floats, room: int) -> Fraction:
    heaviest = sum(Fraction(np.bincount(end, weights).max()) for end in (sources, targets))
    for_prices = heaviest * Fraction(max(room, 1), LARGEST_PRODUCT)
    return max(for_prices, Fraction(weights.sum()) / LARGEST_EXACT_TOTAL)


def _exponent(finest: Fraction) -> int:
    return finest.numerator.bit_length() - finest.denominator.bit_length() + 2
