"""Fitting sizes into tight limits, two columns at a time, by meeting in the middle.

It needs no kernel, so a coordinator may call it.
"""

import numpy as np

from covercut.base.arrays import Bools, Int32s, Int64s, Wholes, sums_by

_FEWEST_MOVERS, _MOST_MOVERS = 4, 36  # items in one exchange; its time doubles with every two
_STEP_WORK, _SUM_WORK = 120_000, 60  # in about nanoseconds
_LONG_FACTOR = 20  # for Python's own integers
_FAILURES_PER_COLUMN = 4  # fruitless exchanges in a row, of all movable items, before giving up
_PASSING_ON = 0.25  # the chance of pairing with any column, which may pass the load on later


def fit(
    columns: Int32s | Int64s,
    sizes: Wholes,
    allowed: Bools,
    limits: tuple[Wholes, Wholes],
    budget: int,
    random: np.random.Generator,
) -> tuple[bool, int]:
    """Change `columns` until every load is within its limits; return whether it is, and the work.

    `allowed` is [column, item], and may be a broadcast view.
    """
    least, most = limits
    loads = sums_by(columns, sizes, len(most))
    sum_work = _SUM_WORK * (_LONG_FACTOR if sizes.dtype == object else 1)
    work, movers, failures = 0, _FEWEST_MOVERS, 0
    while len(broken := np.flatnonzero((loads < least) | (loads > most))):
        if work >= budget or len(most) == 1 or failures > _FAILURES_PER_COLUMN * len(most):
            return False, work
        first = random.choice(broken)
        helps = loads < most if loads[first] > most[first] else loads > least
        if random.random() < _PASSING_ON or not helps.any():
            helps = np.arange(len(most)) != first
        second = random.choice(np.flatnonzero(helps))
        can_move = ((columns == first) & allowed[second]) | ((columns == second) & allowed[first])
        chosen = random.permutation(np.flatnonzero(can_move & (sizes > 0)))[:movers]
        # Each column wants the size that goes from the first to the second within a range.
        own = int(loads[first] - most[first]), int(loads[first] - least[first])
        other = int(least[second] - loads[second]), int(most[second] - loads[second])
        low, high = (min(max(end, own[0]), own[1]) for end in other)
        shifts = np.where(columns[chosen] == first, sizes[chosen], -sizes[chosen])
        moved, shift = _nearest_sum(shifts, low, high)
        change = sum(_breach(shift, *wish) - _breach(0, *wish) for wish in (own, other))
        if change <= 0:
            columns[chosen[moved]] = first + second - columns[chosen[moved]]
            loads[first], loads[second] = loads[first] - shift, loads[second] + shift
        work += _STEP_WORK + 3 * len(sizes) + (sum_work << (len(chosen) + 1) // 2)
        failures = 0 if change < 0 else failures + (len(chosen) < movers)
        movers += -2 if low <= shift <= high else 2
        movers = min(max(movers, _FEWEST_MOVERS), _MOST_MOVERS)
    return True, work


def _breach(amount: int, low: int, high: int) -> int:
    return max(0, low - amount, amount - high)


def _nearest_sum(values: Wholes, low: int, high: int) -> tuple[Bools, int]:
    """Return the subset whose sum is nearest the range, and that sum."""
    half = (len(values) + 1) // 2
    front, back = _subset_sums(values[:half]), _subset_sums(values[half:])
    order = np.argsort(front)
    above = np.searchsorted(front[order], low - back)
    partners = order[np.clip([above, above - 1], 0, len(front) - 1)].T
    sums = front[partners] + back[:, None]
    best = np.unravel_index(np.maximum(np.maximum(low - sums, sums - high), 0).argmin(), sums.shape)
    subset = int(partners[best]) | int(best[0]) << half
    return (subset >> np.arange(len(values))) & 1 == 1, int(sums[best])


def _subset_sums(values: Wholes) -> Wholes:
    sums = np.zeros(1 << len(values), values.dtype)
    for bit, value in enumerate(values):
        sums[1 << bit : 2 << bit] = sums[: 1 << bit] + value
    return sums
