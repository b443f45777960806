"""The bound of a `Program` at given prices, in whole numbers.

For ANY prices that are not negative, no plan gains more than each row's limit times its price, plus
each unit's best gain after paying for what it uses. Each product is rounded the safe way.
"""

import math

import numpy as np

from covercut.assignment.constrained.program import BARRED, COLUMN, LINE, ROW, SIGN, Program
from covercut.base.arrays import Floats, Int64s
from covercut.base.compiling import borrowing, inlined, whole

NOTHING = -(2**61)  # the margin of a barred option
_BITS = 58  # of the sum of all gains and charges
_ROUNDING = 2.0**-50  # more than the relative error of a product of floats


@inlined
def _at_most(product: float) -> int:
    return whole(np.floor(product - abs(product) * _ROUNDING))


@borrowing
def _exponent(program: Program, prices: Floats, most_gain: int) -> int:
    magnitude = 1.0 + most_gain
    for row in range(len(prices)):
        magnitude += prices[row] * abs(program.limits[row])
    for term in range(len(program.terms)):
        price, uses = prices[program.terms[term, ROW]], program.uses[program.terms[term, LINE]]
        total = 0.0
        for item in range(len(uses) if price else 0):
            total += max(1.0, program.counts[item]) * uses[item]
        magnitude += price * total
    return _BITS - math.frexp(magnitude)[1]


@borrowing
def certify(
    program: Program, prices: Floats, most_gain: int, margins: Int64s, best: Int64s
) -> tuple[int, int]:
    """Return a bound times 2**exponent, and that exponent; no gains add up to over `most_gain`.

    `margins` gets each option's gain after paying, and `best` each item's most, at that scale.
    """
    terms, (columns, items), bound = program.terms, program.gains.shape, 0
    exponent = _exponent(program, prices, most_gain)
    scale = math.ldexp(1.0, exponent)
    for column in range(columns):
        for item in range(items):
            gain = program.gains[column, item]
            margins[column, item] = whole(np.ceil(gain * scale)) if gain > BARRED else NOTHING
    for term in range(len(terms)):
        price = scale * terms[term, SIGN] * prices[terms[term, ROW]]
        own, uses = margins[terms[term, COLUMN]], program.uses[terms[term, LINE]]
        for item in range(items if price else 0):
            own[item] -= _at_most(price * uses[item])
    for item in range(items):
        best[item] = NOTHING
    for column in range(columns):
        for item in range(items):
            best[item] = max(best[item], margins[column, item])
    for item in range(items):
        if best[item] < NOTHING // 2 and program.counts[item]:
            return NOTHING, whole(0)
        bound += whole(program.counts[item]) * best[item]
    for row in range(len(prices)):
        bound -= _at_most(-scale * prices[row] * program.limits[row])
    return bound, exponent


@inlined
def short_of(needed: int, most_gain: int) -> float:
    """Return how low the floats must bring a bound, for the certified one to be below `needed`."""
    return max(0, needed) - 0.02 - 1e-12 * most_gain


@inlined
def unscaled(bound: int, exponent: int, most_gain: int) -> int:
    """Return a certified bound in whole gains; -1 if there is no plan."""
    if bound < 0:
        return -1
    return min(most_gain, bound >> exponent) if exponent >= 0 else most_gain
