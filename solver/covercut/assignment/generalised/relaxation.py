"""The bound of the linear program, in 64 bits and rounded the safe way."""

import math
from typing import NamedTuple

import numpy as np

from covercut.assignment.generalised.fractional import Network, balance
from covercut.assignment.generalised.items import Items
from covercut.assignment.generalised.knapsacks import NOTHING, ROUNDING
from covercut.base.arrays import Floats, Int64s, Wholes

_BITS = 54  # of the sum of all gains and charges
_SIZE_BITS = 61  # of the total size times the columns
_SAMPLE = 8  # one in this many items gives the first prices of a large problem
_FEWEST_SAMPLED = 400  # items; with no more than this, a problem is solved without a sample first


class Relaxation(NamedTuple):
    """Every plan of the given items is one of `items`, and worth at least 2**exponent as much.

    For ANY rates, no plan is worth more than each column's limit times its rate, plus each
    item's best gain after paying for its size.
    """

    items: Items  # in int64
    exponent: int
    is_exact: bool  # whether no gain or size was rounded
    prices: Floats  # by column, for a unit of size and of gain, to start the next solve from
    flow: Int64s  # [column, item]: the split plan
    rates: Floats  # the prices, scaled; negative where a least load binds
    margins: Int64s  # [column, item]: the gain after paying; NOTHING where it is barred
    reduced_costs: Int64s  # [column, item]: how far that is below the item's best
    scaled_bound: int
    work: int

    @property
    def bound(self) -> int:
        return _shifted(self.scaled_bound, -self.exponent)

    def needed(self, aim: int) -> int:
        """Return the least scaled value of a plan that is worth `aim`."""
        return max(NOTHING // 4, -_shifted(-aim, self.exponent))

    def unscaled(self, value: int) -> int:
        return _shifted(value, -self.exponent)


def relax(given: Items, prices: Floats | None = None) -> Relaxation:
    """`given` are those of a `Core`."""
    most_lost = int(-given.gains.min(axis=0).sum()) * len(given.most)
    gain_shift = max(0, most_lost.bit_length() - _BITS)
    size_shift = max(0, (int(given.sizes.sum()) * len(given.most)).bit_length() - _SIZE_BITS)
    lost = len(given.sizes) * ((1 << size_shift) - 1)
    least = np.maximum(given.least - lost, 0)
    sizes, least, most = (_narrow(each >> size_shift) for each in (given.sizes, least, given.most))
    gains, allowed = _narrow(-(-given.gains >> gain_shift)), given.allowed
    prices, flow, work = _solve(Items(gains, allowed, sizes, least, most), prices)

    offered = allowed @ sizes
    prices[(prices > 0) & (offered <= most)] = 0
    magnitude = 1 - float(gains.sum()) + float(np.abs(prices) @ offered)
    exponent = _BITS - math.frexp(magnitude)[1]
    gains = gains << exponent if exponent >= 0 else -(-gains >> min(-exponent, 63))
    rates = np.ldexp(prices, exponent)
    charges = _at_most(rates[:, None], np.where(allowed, sizes, 0))
    margins = np.where(allowed, gains - charges, NOTHING)
    best = margins.max(axis=0)
    return Relaxation(
        items=Items(gains, allowed, sizes, least, most),
        exponent=exponent - gain_shift,
        is_exact=exponent >= 0 and not (gain_shift or size_shift),
        prices=prices,
        flow=flow,
        rates=rates,
        margins=margins,
        reduced_costs=best - margins,
        scaled_bound=int(best.sum() - _at_most(-rates, np.where(rates > 0, most, least)).sum()),
        work=work,
    )


def _solve(items: Items, prices: Floats | None) -> tuple[Floats, Int64s, int]:
    gains, allowed, sizes, least, most = items
    if prices is None and len(sizes) > _FEWEST_SAMPLED:
        some = [np.ascontiguousarray(each[..., ::_SAMPLE]) for each in (gains, allowed, sizes)]
        share = some[2].sum() / max(1, sizes.sum())
        limits = [(each * share).astype(np.int64) for each in (least, most)]
        prices = _solve(Items._make(some + limits), None)[0]
    columns, fine = len(most), 2 * (1 - float(gains.sum()))
    if prices is None or np.abs(prices).max() >= fine / 2:
        prices = np.zeros(columns)
    network = Network(
        densities=np.where(allowed, gains / np.maximum(sizes, 1), -np.inf),
        sizes=sizes,
        least=least,
        most=most,
        prices=np.append(prices, 0.0),
        flow=np.zeros(gains.shape, np.int64),
        costs=np.full((columns, columns), np.inf),
        movers=np.zeros((columns, columns), np.int64),
        distances=np.empty(columns + 1),
        facts=np.zeros((4, columns + 1), np.int64),
        fine=fine,
    )
    work = balance(network)
    prices = network.prices[:-1]
    prices[np.abs(prices) < 1e-12 * np.abs(prices).max()] = 0
    return prices, network.flow, work


def _at_most(rates: Floats, sizes: Int64s) -> Int64s:
    """Return a lower bound on each product."""
    products = rates * sizes
    return np.floor(products - np.abs(products) * ROUNDING).astype(np.int64)


def _narrow(values: Wholes) -> Int64s:
    return np.ascontiguousarray(values, np.int64)


def _shifted(value: int, bits: int) -> int:
    return value << bits if bits >= 0 else value >> -bits
