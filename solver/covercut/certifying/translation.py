"""The prices and rules of the pricer `trees`, in the checker's terms."""

import math
from fractions import Fraction

import numpy as np

from covercut import verify
from covercut.base.arrays import Int32s, Int64s
from covercut.certifying.prover import OutOfReachError
from covercut.cover.elimination import eliminate
from covercut.exact.blocks.prices import IMPOSSIBLE
from covercut.exact.blocks.sets import rules as ruling
from covercut.exact.blocks.sets.model import Model
from covercut.exact.blocks.sets.side import EVERY_KIND
from covercut.model.problem import FREE

_FINER = 2**20  # a budget's price is for its whole amount, and the checker's for each unit of it


class Translation:
    """The pricer's block keeps half its degrees, less half of what leaves it, and pays its prices.

    So its profit is minus half of what it costs in the checker's terms.

    Attributes
    ----------
    finer
        The checker's units of weight in one of the pricer's.
    kinds
        The pricer's kind for each of the checker's.
    """

    def __init__(self, own: Model, model: verify.Model) -> None:
        self._own, self._model = own, model
        self.finer = _FINER if own.side.budgets else 1
        self.kinds = own.part_kinds[model.first_parts]
        self._orders: dict[tuple[tuple[int, int], ...], list[int]] = {(): own.order.tolist()}

    def weighing(self, unit: Fraction) -> tuple[Fraction, int]:
        """Return the scale and the clip that give the pricer's weights, from a problem's `unit`."""
        ratio, heaviest = self._model.unit / unit, int(self._own.problem.weights.max(initial=0))
        return self._own.scale * self.finer * ratio, math.ceil(heaviest / ratio)

    def prices(self, given: Int32s) -> verify.Step:
        own, prices, model = self._own, given.astype(object), self._model
        rates, toll = np.zeros((len(model.resources), len(self.kinds)), object), 0
        for budget, price in zip(own.side.budgets, prices[64 * own.words :], strict=True):
            rate = 2 * self.finer * price // budget.amount
            if budget.kind == EVERY_KIND:
                toll = rate
                continue
            # The pricer has dropped the resources that cannot bind, and may have rounded others.
            matches = [np.array_equal(each.sizes, budget.uses[0]) for each in model.resources[1:]]
            if any(matches):
                rates[1 + matches.index(True), self.kinds == budget.kind] += rate
        vertex_prices = (own.degrees - 2 * prices[: own.vertices]) * self.finer
        return {"prices": vertex_prices.tolist(), "rates": rates.ravel().tolist(), "toll": toll}

    def floors(self, profits: Int64s, beyond: int) -> list[int]:
        """Return the least cost of each kind of block, or `beyond` where there is none."""
        own = profits[self.kinds].tolist()
        return [beyond if profit <= IMPOSSIBLE else -2 * self.finer * profit for profit in own]

    def decisions(self, rules: Int64s) -> list[verify.Decision]:
        """Return the branches among the pricer's rules, which begin with the pins."""
        decisions, pins = [], np.count_nonzero(self._own.problem.pins != FREE)
        for says, vertex, other in ruling.triples(rules)[pins:]:
            if says in (ruling.TOGETHER, ruling.APART):
                decisions.append(verify.Decision("pair", vertex, other, says == ruling.TOGETHER))
            else:
                kind = int(self._model.kinds[np.argmax(self._own.part_kinds == other)])
                decisions.append(verify.Decision("kind", vertex, kind, says == ruling.IN_KIND))
        if 2 * len(decisions) >= verify.MOST_DEPTH:
            raise OutOfReachError("the blocks need too many branches")
        return decisions

    def order(self, decisions: list[verify.Decision]) -> list[int]:
        """Return an order of elimination in which the pair of each branch counts as an edge."""
        pairs = tuple((each.vertex, each.other) for each in decisions if each.rule == "pair")
        if pairs not in self._orders:
            ends = np.concatenate([self._model.ends, self._model.apart, pairs]).astype(np.int32)
            ends = ends[(self._own.problem.pins[ends] == FREE).all(axis=1)]
            found = eliminate(self._model.vertices, ends[:, 0], ends[:, 1])
            self._orders[pairs] = self._orders[()] if found is None else found.order.tolist()
        return self._orders[pairs]
