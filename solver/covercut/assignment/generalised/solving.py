"""The best plan for twin classes of unequal sizes, proved in whole numbers.

The aim starts near the LP's bound, where few items have a choice, and falls until a plan meets it
(Posta, Ferland and Michelon). Columns of equal price are first merged, which leaves a far smaller
search and a bound; its plan then only has to be fitted into the true columns.
"""

from typing import NamedTuple

import numpy as np

from covercut.assignment.demand import Demand
from covercut.assignment.fitting import fit
from covercut.assignment.generalised.branching import Budget, Search
from covercut.assignment.generalised.items import Core, Items
from covercut.assignment.generalised.relaxation import Relaxation
from covercut.base.arrays import Bools, Floats, Int64s

_FIRST_CHOICES = 32  # items with a choice, at the first aim

_GUESSED_NODES = 4  # of a search among only the cheapest options, which seeks a plan but no proof
_FITTING_SHARE = 4  # it gets one part in this many of the effort


class Solution(NamedTuple):
    plan: Int64s | None  # worth more than `above`
    bound: int  # no plan is worth more than this, which is at least `above`
    work: int


class _Range(NamedTuple):
    """What is known of the optimum, as far as it is above `value`."""

    value: int
    bound: int
    columns: Int64s | None = None  # of a plan worth `value`

    @property
    def is_open(self) -> bool:
        return self.value < self.bound

    def below(self, bound: int) -> "_Range":
        return self._replace(bound=max(self.value, min(self.bound, bound)))

    def with_plan(self, items: Items, columns: Int64s | None) -> "_Range":
        if columns is None or (value := items.value(columns)) <= self.value:
            return self
        return _Range(value, max(value, self.bound), columns)


def solve_generalised(demand: Demand, above: int, ceiling: int, effort: int) -> Solution:
    """Seek the best plan that is worth more than `above`, given that none passes `ceiling`.

    `effort` is in about nanoseconds. With none, the bound is the LP's.
    """
    twins, counts = _pieces(demand)
    gains, sizes = demand.gains.take(twins, axis=1) * counts, demand.sizes[twins] * counts
    allowed = (sizes > 0) | (np.arange(len(gains))[:, None] == gains.argmax(axis=0))
    items, budget = Items(gains, allowed, sizes, demand.least, demand.most), Budget(effort)
    known, core, relaxation = _begin(items, _Range(above, ceiling), budget)
    if core is not None and relaxation is not None and known.is_open and budget.left > 0:
        known = _solve_merged(items, core, relaxation.prices, known, budget)
        known = _descend(items, core, relaxation, known, budget)
        if known.is_open and known.columns is None:
            known = known.with_plan(items, _rounded(core, relaxation, budget, effort))
    plan = None
    if known.columns is not None:
        plan = np.zeros(demand.gains.shape, np.int64)
        np.add.at(plan, (known.columns, twins), counts)
    return Solution(plan, max(above, known.bound), effort - budget.left)


def _pieces(demand: Demand) -> tuple[Int64s, Int64s]:
    """Cut the twin classes into few pieces that can make up any plan; return classes and counts.

    Some column takes at least an equal share of what is left of a class, so that much is one piece.
    """
    twins, left = np.arange(len(demand.counts)), demand.counts
    pieces = [(twins[:0], left[:0])]
    while len(twins):
        pieces.append((twins, -(-left // len(demand.most))))
        left = left - pieces[-1][1]
        twins, left = twins[left > 0], left[left > 0]
    twins, counts = np.concatenate(pieces, axis=1)
    return twins, counts


def _begin(
    items: Items, known: _Range, budget: Budget, prices: Floats | None = None
) -> tuple[_Range, Core | None, Relaxation | None]:
    """Place the items that have no choice, and solve the LP of the others if there are any."""
    if (core := Core.of(items)) is None:
        return known.below(known.value), None, None
    if not len(core.places):
        return known.with_plan(items, core.columns).below(core.offset), None, None
    relaxation = budget.relax(core.items, prices)
    return known.below(core.offset + relaxation.bound), core, relaxation


def _descend(
    items: Items,
    core: Core,
    relaxation: Relaxation,
    known: _Range,
    budget: Budget,
    has_pool: bool = False,
) -> _Range:
    top = core.offset + relaxation.bound
    regrets = np.partition(relaxation.reduced_costs, 1, axis=0)[1]
    regrets, choices = np.sort(regrets[regrets > 0]), _FIRST_CHOICES
    while known.is_open and budget.left > 0:
        aim, reach = known.value + 1, int(regrets[choices]) if choices < len(regrets) else 0
        if reach:
            shortfall = max(relaxation.unscaled(reach), (top - known.bound) * 3 // 2)
            aim = max(aim, top - shortfall)
        gap = relaxation.scaled_bound - relaxation.needed(aim - core.offset)
        search = Search(items, aim, known.bound, budget, has_pool)
        # Small gains leave many choices even at the highest aim; the likeliest may well do.
        if reach and np.searchsorted(regrets, gap) > 2 * choices:
            search.run(core, relaxation.reduced_costs <= reach, relaxation.prices, _GUESSED_NODES)
            choices *= 2
        elif search.run(
            core, core.items.allowed & (relaxation.reduced_costs <= gap), relaxation.prices
        ):
            known = known.below(search.aim - 1)
        known = known.with_plan(items, search.columns)
    return known


def _solve_merged(
    items: Items, core: Core, prices: Floats, known: _Range, budget: Budget
) -> _Range:
    """Merge the columns of equal price, and lift the limits of those whose price is zero."""
    own, order, fitting = core.items, np.argsort(prices), budget.left // _FITTING_SHARE
    is_first = np.diff(prices[order], prepend=-np.inf) > 1e-9 * np.abs(prices).max()
    starts, has_pool = np.flatnonzero(is_first), bool(prices.min() == 0)
    if is_first.all() and not has_pool:
        return known
    barred = own.gains.min() - 1
    options = np.where(own.allowed, own.gains, barred)
    gains = np.maximum.reduceat(options[order], starts)
    least, most = (np.add.reduceat(limits[order], starts) for limits in (own.least, own.most))
    merged = Items(gains, gains > barred, own.sizes, least, most)
    if has_pool:
        least[:], most[0] = 0, own.sizes.sum()
        merged.allowed[1:] &= gains[1:] > gains[0]
    start = _Range(known.value - core.offset, known.bound - core.offset)
    best, rest, relaxation = _begin(merged, start, budget, prices[order[starts]])
    if rest is not None and relaxation is not None:
        best = _descend(merged, rest, relaxation, best, budget, has_pool)
    known = known.below(best.bound + core.offset)
    if best.columns is None:
        return known
    groups = (np.cumsum(is_first) - 1)[np.argsort(order)]
    as_good = options == gains[best.columns, np.arange(len(own.sizes))]
    columns = _fitted(own, as_good & (groups[:, None] == best.columns), budget, fitting)
    return known if columns is None else known.with_plan(items, core.completed(columns))


def _rounded(core: Core, relaxation: Relaxation, budget: Budget, effort: int) -> Int64s | None:
    """Fit the LP's plan into the limits, by as few of the cheapest options as will do."""
    reduced_costs = np.sort(relaxation.reduced_costs[core.items.allowed])[len(core.places) :]
    count, columns = _FIRST_CHOICES, None
    while columns is None and count < 2 * max(len(reduced_costs), _FIRST_CHOICES):
        allowed = relaxation.reduced_costs <= reduced_costs[:count][-1]
        columns, count = _fitted(core.items, allowed, budget, effort // _FITTING_SHARE), 2 * count
    return None if columns is None else core.completed(columns)


def _fitted(items: Items, allowed: Bools, budget: Budget, effort: int) -> Int64s | None:
    """Seek any plan among the `allowed` options, from the LP's."""
    core = Core.of(items._replace(allowed=allowed))
    if core is None or not len(core.places):
        return core and core.columns
    if (relaxation := budget.relax(core.items)).bound < core.items.gains.min(axis=0).sum():
        return None
    _, allowed, sizes, least, most = core.items
    columns = np.where(allowed, relaxation.flow, -1).argmax(axis=0)
    fits, work = fit(columns, sizes, allowed, (least, most), effort, np.random.default_rng(effort))
    budget.left -= work
    return core.completed(columns) if fits else None


def warm_up() -> None:
    gains, sizes = np.array([[3, 4, 5], [1, 1, 1]]), np.array([2, 3, 4])
    limits = np.array([[1, 1], [6, 6]])
    solve_generalised(Demand(gains, np.ones(3, np.int64), sizes, *limits), -1, 100, 10**8)
