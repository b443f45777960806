"""Decimal weights as whole numbers."""

import math
from fractions import Fraction

import numpy as np

from covercut.base.arrays import Floats, Int64s

LARGEST_EXACT_TOTAL = 2**53
_MOST_PLACES = 22  # 10**22 is the last power of ten that a float holds exactly
_SAMPLE = 1000


def exact_units(values: Floats) -> tuple[Int64s, int] | None:
    """Return (units, places) with values = units / 10**places, for the fewest places.

    Returns None when no such units have a total below 2**53.
    """
    with np.errstate(over="ignore"):
        total = float(values.sum())
    for places in range(_MOST_PLACES + 1):
        scale = 10.0**places
        if total * scale >= LARGEST_EXACT_TOTAL:
            return None
        if _is_whole(values[:_SAMPLE], scale) and _is_whole(values, scale):
            return np.rint(values * scale).astype(np.int64), places
    return None


def plain_number(value: Fraction) -> float:
    """Return an int if `value` is whole and a float holds it exactly, else the nearest float."""
    is_whole = value.denominator == 1 and abs(value) < LARGEST_EXACT_TOTAL
    return int(value) if is_whole else float(value)


def exact_sum(values: Floats) -> float:
    """Return the total as decimals add up: 0.1 and 0.2 make 0.3."""
    if exact := exact_units(values):
        return plain_number(Fraction(int(exact[0].sum()), 10 ** exact[1]))
    return math.fsum(values)


def _is_whole(values: Floats, scale: float) -> bool:
    return bool(np.array_equal(np.rint(values * scale) / scale, values))
