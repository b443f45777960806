"""The prices and rules of the pricer `trees`, in the checker's terms."""

import math
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from covercut import verify
from covercut.base.arrays import Int32s, Int64s
from covercut.certifying.prover import OutOfReachError
from covercut.cover.elimination import eliminate
from covercut.exact.blocks.prices import IMPOSSIBLE
from covercut.exact.blocks.sets import rules as ruling
from covercut.exact.blocks.sets.model import Model, row_sums
from covercut.exact.blocks.sets.side import EVERY_KIND
from covercut.model.problem import FREE

_LEAST_SCALE = 2**12  # units in the lightest possible weight, so that prices can be fine enough
_BUDGET_SCALE = 2**20  # a budget's price is for its whole amount, and the checker's for each unit
TOO_WIDE = "the graph is too wide to list its blocks"


class Decision(NamedTuple):
    """What a branch supposes of the rival: that a vertex is with another or in a kind, or not."""

    rule: str  # "pair" or "kind"
    vertex: int
    other: int
    holds: bool


class Translation:
    """The pricer's block keeps half its degrees, less half of what leaves it, and pays its prices.

    So its profit is minus half of what it costs in the checker's terms. With nets, that cost
    differs by an amount for each vertex, which goes into the prices, and by a constant.

    Attributes
    ----------
    finer
        The checker's units of weight in one of the pricer's, which may be rounded.
    weighing
        The scale and the clip that give the checker those weights, with nothing rounded.
    kinds
        The pricer's kind for each of the checker's.
    """

    def __init__(self, own: Model, model: verify.Model, unit: Fraction) -> None:
        """A weight of 1 in the pricer's problem stands for `unit`."""
        self._own, self._model = own, model
        scale = own.scale * model.unit / unit
        self.finer = scale.denominator * -(-_LEAST_SCALE // scale.numerator)
        self.finer *= _BUDGET_SCALE if own.side.budgets else 1
        problem = own.problem
        nets = problem.net_cut.nets.weights if problem.net_cut else problem.weights[:0]
        heaviest = int(np.append(problem.weights, nets).max(initial=0))
        heaviest += problem.unrounded is not None
        self.weighing = scale * self.finer, math.ceil(heaviest * unit / model.unit)
        self.kinds = own.part_kinds[model.first_parts]
        self._orders: dict[tuple[tuple[int, int], ...], list[int]] = {}
        if not model.nets and own.net_cut is None:  # otherwise the two number their nets apart
            self._orders[()] = own.order.tolist()

    def prices(self, given: Int32s) -> verify.Step:
        own, prices, model = self._own, given.astype(object), self._model
        rates, toll = np.zeros((len(model.resources), len(self.kinds)), object), 0
        for budget, price in zip(own.side.budgets, prices[64 * own.words :], strict=True):
            rate = 2 * self.finer * price // budget.amount
            if budget.kind == EVERY_KIND:
                toll = rate
                continue
            # The pricer has dropped the resources that cannot bind, and may have rounded others.
            matches = [np.array_equal(sizes, budget.uses[0]) for sizes, *_ in model.resources[1:]]
            if any(matches):
                rates[1 + matches.index(True), self.kinds == budget.kind] += rate
        vertex_prices = self._base_prices - 2 * self.finer * prices[: own.vertices]
        return {"prices": vertex_prices.tolist(), "rates": rates.ravel().tolist(), "toll": toll}

    def floors(self, profits: Int64s, beyond: int) -> list[int]:
        """Return the least cost of each kind of block, or `beyond` where there is none."""
        model, own = self._model, profits[self.kinds].tolist()
        constant = 0 if model.problem.counts_parts else 2 * sum(model.net_weights)
        return [beyond if each <= IMPOSSIBLE else constant - 2 * self.finer * each for each in own]

    def decisions(self, rules: Int64s) -> list[Decision]:
        """Return the branches among the pricer's rules, which begin with the pins."""
        decisions, pins = [], np.count_nonzero(self._own.problem.pins != FREE)
        for says, vertex, other in ruling.triples(rules)[pins:]:
            if says in (ruling.TOGETHER, ruling.APART):
                decisions.append(Decision("pair", vertex, other, says == ruling.TOGETHER))
            else:
                kind = int(self._model.kinds[np.argmax(self._own.part_kinds == other)])
                decisions.append(Decision("kind", vertex, kind, says == ruling.IN_KIND))
        if 2 * len(decisions) >= verify.MOST_DEPTH:
            raise OutOfReachError("the blocks need too many branches")
        return decisions

    def order(self, decisions: list[Decision]) -> list[int]:
        """Return an order of elimination of vertices and nets, where a branch's pair is an edge."""
        pairs = tuple((each.vertex, each.other) for each in decisions if each.rule == "pair")
        if pairs not in self._orders:
            model = self._model
            ties = [(pin, net) for net, own in enumerate(model.nets, model.vertices) for pin in own]
            more = np.array([*pairs, *ties], int).reshape(-1, 2)
            ends = np.concatenate([model.ends, model.apart, more]).astype(np.int32)
            is_pinned = np.pad(self._own.problem.pins != FREE, (0, len(model.nets)))
            found = eliminate(len(is_pinned), *ends[~is_pinned[ends].any(axis=1)].T.copy())
            if found is None and not pairs:
                raise OutOfReachError(TOO_WIDE)
            self._orders[pairs] = self.order([]) if found is None else found.order.tolist()
        return self._orders[pairs]

    @cached_property
    def _base_prices(self) -> verify.Array:
        """The checker's prices where the pricer's are 0. Its model must be weighed by now.

        Each side's nets are shared equally among their pins, by that side's own weights. Where the
        checker's are heavier, for rounding or clipping, no block then gets cheaper.
        """
        own, model = self._own, self._model
        prices = row_sums(own.graph, own.graph.weights).astype(object) * self.finer
        if own.net_cut is not None:
            kept = (own.nets.weights * own.net_cut.most_times).tolist()
            for pins, weight in zip(own.nets.lists(), kept, strict=True):
                prices[pins] += Fraction(2 * self.finer * weight, len(pins))
        sign = 1 if model.problem.counts_parts else -1
        for held, weight in zip(model.nets, model.net_weights, strict=True):
            prices[held] += Fraction(2 * sign * weight, len(held))
        return np.array([*map(round, prices)], object)
