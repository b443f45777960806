"""Fitting edge weights and sizes into the 64 bits of a `Problem`, always as a relaxation."""

import math
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Floats, Int32s, Wholes, Written
from covercut.base.decimals import LARGEST_EXACT_TOTAL
from covercut.graphs.nets import Nets
from covercut.model.problem import FINEST_ROOM, LARGEST_PRODUCT
from covercut.model.sizes import Sizes


class Weights(NamedTuple):
    """The weights of the edges and then of the nets, of which 1 stands for `unit`."""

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
    sources: Int32s,
    targets: Int32s,
    weights: Weights,
    room: int,
    dearest: int = 1,
    nets: Nets | None = None,
) -> tuple[Weights, bool]:
    """Return them within the limits of `Problem`, rounded down, and whether they are exact.

    The objective multiplies a weight by at most `dearest`.
    """
    values, unit = weights
    if not values.any():
        return Weights(values.astype(np.int64), Fraction(1)), True
    finest_unit = partial(_finest_unit, sources, targets, nets, room)
    if values.dtype == np.float64:
        exponent = _exponent(finest_unit(values) * dearest)
        # Scaling by a power of two loses nothing, so the only rounding is downwards.
        units = np.floor(np.ldexp(values, -exponent)).astype(np.int64)
        is_exact = np.array_equal(np.ldexp(units, exponent), values)
        return Weights(units, unit * Fraction(2) ** exponent), is_exact
    if (step := int(np.gcd.reduce(values))) > 1:
        values, unit = values // step, unit * step
    excess = max(0, int(values.sum()).bit_length() - 512)  # bits beyond the range of floats
    floats = (values >> excess if excess else values).astype(float)
    if (finest := finest_unit(floats) * dearest * 2**excess) < 1:
        return Weights(np.asarray(values, np.int64), unit), True
    shift = _exponent(finest)
    return Weights((values >> shift).astype(np.int64), unit * 2**shift), False


def fit_sizes(sizes: Sizes) -> tuple[Sizes, bool]:
    """Return them with a total below 2**53, and whether they are exact."""
    grain = int(sizes.sizes.sum()) // LARGEST_EXACT_TOTAL + 1
    return sizes.coarsened(grain, len(sizes.sizes)), grain == 1


def _finest_unit(
    sources: Int32s, targets: Int32s, nets: Nets | None, room: int, weights: Floats
) -> Fraction:
    if nets is not None:  # each pin counts as a loop with its net's weight
        of_edges, of_nets = np.split(weights, [len(sources)])
        weights = np.append(of_edges, of_nets.repeat(nets.lengths))
        sources, targets = np.append(sources, nets.pins), np.append(targets, nets.pins)
    heaviest = sum(Fraction(np.bincount(end, weights).max()) for end in (sources, targets))
    for_prices = heaviest * Fraction(max(room, 1), LARGEST_PRODUCT)
    return max(for_prices, Fraction(weights.sum()) / LARGEST_EXACT_TOTAL)


def _exponent(finest: Fraction) -> int:
    return finest.numerator.bit_length() - finest.denominator.bit_length() + 2
