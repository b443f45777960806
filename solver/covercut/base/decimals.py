"""Weights as they were written, and as whole numbers."""

import math
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from covercut.base.arrays import Floats, Int64s, Wholes, Written

LARGEST_EXACT_TOTAL = 2**53  # up to here, a float holds every whole number exactly
_MOST_PLACES = 22  # 10**22 is the last power of ten that a float holds exactly
_SAMPLE = 1000  # values looked at for a quick verdict, which spares a pass over all of them
_QUANTITY = re.compile(r"(\d{1,18})m|(\d{1,18}(?:\.\d{1,9})?) ?([kKMGT])(i?)B?", re.A)


def parse_quantity(text: str) -> float | None:
    """Return the value of a size with a unit of Kubernetes: 500m is 0.5, and 2Gi is 2 * 2**30."""
    if not (found := _QUANTITY.fullmatch(text.strip())):
        return None
    thousandths, number, prefix, is_binary = found.groups()
    if thousandths:
        return plain_number(Fraction(int(thousandths), 1000))
    power = "KMGT".index(prefix.upper()) + 1
    return plain_number(Fraction(number) * (1024 if is_binary else 1000) ** power)


def written(number: float | Fraction) -> Fraction:
    """Return the number that was meant: 0.03 is 3/100, not the float nearest to it."""
    return Fraction(*_ratio(number))


def as_written(numbers: ArrayLike) -> Written:
    """Return floats; or Python's own numbers, if some are whole and too long for a float."""
    floats = np.ascontiguousarray(numbers, np.float64)
    if floats.max(initial=0) < LARGEST_EXACT_TOTAL:
        return floats
    own = np.array(numbers, object)
    return own if int in map(type, own[floats >= LARGEST_EXACT_TOTAL]) else floats


def are_computed(values: Written) -> bool:
    """Tell from a sample whether some are fractions of 16 or 17 digits, as arithmetic leaves."""
    sample = values[:: len(values) // _SAMPLE + 1].tolist()
    return any(isinstance(v, float) and not (v.is_integer() or _is_short(v)) for v in sample)


def short_units(values: Written) -> tuple[Int64s, int] | None:
    """Return what `whole_units` does, but only if the units total less than 2**53. It is quick."""
    with np.errstate(over="ignore"):
        total = math.inf if values.dtype == object else float(values.sum())
    for places in range(_MOST_PLACES + 1):
        scale = 10.0**places
        if total * scale >= LARGEST_EXACT_TOTAL:
            return None
        if _is_whole(values[:_SAMPLE], scale) and _is_whole(values, scale):
            return np.rint(values * scale).astype(np.int64), places
    return None


def whole_units(values: Written) -> tuple[Wholes, int]:
    """Return (units, places) with values = units / 10**places, for the fewest places."""
    return short_units(values) or _long_units(values)


def _long_units(values: Written) -> tuple[Wholes, int]:
    inverse = np.arange(len(values))
    if values.dtype != object:
        values, inverse = np.unique(values, return_inverse=True)
    ratios = [*map(_ratio, values.tolist())]
    common, places = math.lcm(*{denominator for _, denominator in ratios}), 0
    while (scale := 10**places) % common:
        places += 1
    units = np.array([numerator * (scale // each) for numerator, each in ratios], object)
    units = units[inverse]
    return units.astype(np.int64) if units.sum() < LARGEST_EXACT_TOTAL else units, places


def units_unless_computed(values: Written) -> tuple[Wholes, int] | None:
    """Return what `whole_units` does; None for computed values that have no short units."""
    return short_units(values) or (None if are_computed(values) else _long_units(values))


def plain_number(value: Fraction) -> float:
    """Return an int if `value` is whole, else the nearest float."""
    return int(value) if value.denominator == 1 else float(value)


def exact_sum(values: Written) -> Fraction:
    """Return the total as decimals add up: 0.1 and 0.2 make 0.3."""
    if (exact := units_unless_computed(values)) is None:
        return Fraction(math.fsum(values))
    units, places = exact
    return Fraction(int(units.sum()), 10**places)


def _ratio(number: float | Fraction) -> tuple[int, int]:
    """A float stands for its shortest decimal; but one such as 2.0**63 for the whole number."""
    if not isinstance(number, float) or (number.is_integer() and not _is_short(number)):
        return number.as_integer_ratio()
    return Decimal(str(number)).as_integer_ratio()


def _is_short(number: float) -> bool:
    return float(f"{number:.15g}") == number


def _is_whole(values: Floats, scale: float) -> bool:
    return bool(np.array_equal(np.rint(values * scale) / scale, values))


def as_printed(values: Any) -> Any:
    """Return short floats as doubles by way of text, so a single-precision 0.1 stays 0.1."""
    is_short = values.dtype.kind == "f" and values.itemsize < 8
    return values.astype(str).astype(np.float64) if is_short else values
