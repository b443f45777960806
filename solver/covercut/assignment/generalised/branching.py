"""Branch and bound on a generalised assignment problem.

A node drops options by their reduced costs, then by the knapsack bound, and tries a short search
of what is left. Only if that does not finish does it branch on an item.
"""

import math
from dataclasses import dataclass

import numpy as np

from covercut.assignment.generalised.items import Core, Items
from covercut.assignment.generalised.knapsacks import Knapsacks, Path, search, tighten
from covercut.assignment.generalised.relaxation import Relaxation, relax
from covercut.base.arrays import Bools, Floats, Int64s

_NODE_WORK = 300_000  # work is counted in units of about a nanosecond
_CELL_WORK = 40  # of setting up a relaxation, for each pair of a column and an item
_STATES = 2**21  # in all the lists of a node
_LONGEST_LIST, _SHORTEST_LIST = 1024, 4  # states of a knapsack; more bound tighter but slower
_PATIENCE = 6  # repricing stops if so many rounds like the last would not prune the node
_SEARCH_FACTOR = 3  # the search's work over the bound's
_POOL = 0


@dataclass
class Budget:
    left: int

    def relax(self, items: Items, prices: Floats | None = None) -> Relaxation:
        relaxation = relax(items, prices)
        self.left -= _NODE_WORK // 2 + _CELL_WORK * items.gains.size + relaxation.work
        return relaxation


class Search:
    """Seeks the best plan that is worth `aim` or more.

    Parameters
    ----------
    ceiling
        A known bound, at which the search ends.
    has_pool
        Whether the first column has no limits, and no other a least load.
    """

    def __init__(
        self, items: Items, aim: int, ceiling: int, budget: Budget, has_pool: bool = False
    ) -> None:
        self._items, self._ceiling, self._budget, self._has_pool = items, ceiling, budget, has_pool
        self.aim = aim  # rises above each plan that is found
        self.columns: Int64s | None = None

    def run(self, root: Core, allowed: Bools, prices: Floats, most_nodes: float = math.inf) -> bool:
        """Search among the `allowed` options, and tell whether that was completed."""
        stack = [(root, allowed, prices)]
        while stack and self.aim <= self._ceiling:
            if self._budget.left <= 0 or (most_nodes := most_nodes - 1) < 0:
                return False
            parent, allowed, prices = stack.pop()
            stack += self._expand(parent.within(allowed), prices)
        return True

    def _expand(self, core: Core | None, prices: Floats | None) -> list[tuple[Core, Bools, Floats]]:
        self._budget.left -= _NODE_WORK // 2
        if core is None or core.offset < self.aim:
            return []
        if not len(core.places):
            self._record(core.columns)
            return []
        relaxation = self._budget.relax(core.items, prices)
        gap = relaxation.scaled_bound - relaxation.needed(self.aim - core.offset)
        if gap < 0:
            return []
        allowed = core.items.allowed & (relaxation.reduced_costs <= gap)
        # Placing a quarter of the items is worth another pass, before the costly knapsacks.
        if 4 * np.count_nonzero(allowed.sum(axis=0) == 1) > len(core.places):
            return [(core, allowed, relaxation.prices)]
        if (left := self._pack(core, relaxation, allowed)) is None:
            return []
        return [(core, side, relaxation.prices) for side in self._sides(core, relaxation, left)]

    def _record(self, columns: Int64s) -> None:
        if (value := self._items.value(columns)) >= self.aim and self._items.fits(columns):
            self.columns, self.aim = columns, value + 1

    def _pack(self, core: Core, relaxation: Relaxation, allowed: Bools) -> Bools | None:
        """Return the options that the knapsacks leave, or None if they settle the node."""
        needed = relaxation.needed(self.aim - core.offset)
        sacks, order, rates = _knapsacks(relaxation, allowed)
        if tighten(sacks, rates, relaxation.scaled_bound - needed, needed, _PATIENCE) < needed:
            self._budget.left -= int(sacks.work[0])
            return None
        items, columns = relaxation.items, len(rates)
        owners = np.repeat(order, np.diff(sacks.starts))
        path = Path(
            sizes=items.sizes[order],
            twins=core.items._replace(allowed=allowed).twins(),
            least=items.least,
            most=items.most,
            signs=np.where(relaxation.rates < 0, -1, 1),
            loads=np.zeros(columns, np.int64),
            offered=np.zeros(columns, np.int64),
            chosen=np.empty_like(order),
            best=np.empty_like(order),
            profits=np.empty((3, len(sacks.columns)), np.int64),
            unit=1 << relaxation.exponent if relaxation.is_exact else 1,
        )
        work = (1 + _SEARCH_FACTOR) * (int(sacks.work[0]) + _NODE_WORK)
        found, is_complete = search(sacks, path, needed, work)
        self._budget.left -= int(sacks.work[0])
        if found:
            self._record(core.completed(path.best[np.argsort(order)]))
        if is_complete and (relaxation.is_exact or not found):
            return None
        left = np.zeros_like(allowed)
        left[sacks.columns, owners] = sacks.alive
        return left

    def _sides(self, core: Core, relaxation: Relaxation, allowed: Bools) -> list[Bools]:
        """Give one item each of its columns, the likeliest last."""
        items, flow = core.items, relaxation.flow * allowed
        has_choice = allowed.sum(axis=0) > 1
        if not has_choice.any():
            return [allowed]
        # An item that the LP splits between unequal gains moves the bound the most.
        is_split = has_choice & (flow.max(axis=0) < relaxation.items.sizes)
        candidates = np.flatnonzero(is_split if is_split.any() else has_choice)
        used = (flow if is_split.any() else allowed)[:, candidates] > 0
        stakes = -np.where(used, items.gains[:, candidates], 0).min(axis=0)
        item = candidates[np.lexsort((items.sizes[candidates], stakes))[-1]]
        columns = np.flatnonzero(allowed[:, item])
        if not self._has_pool:
            columns = columns[items._replace(allowed=allowed).twins()[columns] < 0]
        sides = []
        for column in columns[
            np.lexsort((-relaxation.reduced_costs[columns, item], flow[columns, item]))
        ]:
            side = allowed.copy()
            side[:, item], side[column, item] = False, True
            if self._has_pool:
                self._bar_dominated(core, side, core.places[item], column)
            sides.append(side)
        return sides

    def _bar_dominated(self, core: Core, allowed: Bools, item: int, column: int) -> None:
        """In some optimum, no item in the unlimited column is smaller and better than a placed one.

        Swapping such a pair loses nothing, and ties go by number so that the swaps end.
        """
        gains, options, sizes, _, _ = self._items
        others = core.places
        leads = gains[:, others] - gains[_POOL, others] - (gains[:, [item]] - gains[_POOL, item])
        smaller = (sizes[others] < sizes[item]) | ((sizes[others] == sizes[item]) & (others < item))
        if column == _POOL:
            worse = (leads <= 0) & ~smaller & (others != item) & options[_POOL, others]
            allowed[1:] &= ~(worse & options[:, [item]])[1:]
        elif options[_POOL, item]:
            allowed[_POOL] &= ~(smaller & (leads[column] >= 0) & options[column, others])


def _knapsacks(relaxation: Relaxation, allowed: Bools) -> tuple[Knapsacks, Int64s, Floats]:
    """Return the knapsacks, the order of their items, and the rates."""
    gains, _, sizes, least, most = relaxation.items
    signs = np.where(relaxation.rates < 0, -1, 1)
    may_bind = (allowed @ sizes > most) | (relaxation.rates != 0)
    # Once the items that tie columns together are placed, the knapsacks are exact.
    order = np.lexsort((-sizes, allowed[may_bind].sum(axis=0) == 1))
    options, columns = np.nonzero(allowed.T[order])
    # A first price is between the two best margins: that of a column without a limit, if it can.
    margins = np.sort(relaxation.margins, axis=0)[-2:, order]
    second = np.maximum(margins[0], margins[1] - 2**60 // len(options))
    free = np.where(allowed, relaxation.margins, second.min() - 1)[~may_bind][:, order]
    free = free.max(axis=0, initial=second.min() - 1)
    prices = np.where(free >= second, free, (second + margins[1]) // 2)
    length = max(_SHORTEST_LIST, min(_LONGEST_LIST, _STATES // len(options)))
    lists, reach = len(options) + len(most), 2**60 // len(options)
    sacks = Knapsacks(
        starts=np.searchsorted(options, np.arange(len(order) + 1)),
        columns=np.ascontiguousarray(columns),
        gains=gains[columns, order[options]],
        sizes=sizes[order[options]] * (signs * may_bind)[columns],
        alive=np.ones(len(options), np.int64),
        prices=prices,
        lowest=margins[1] - reach,
        highest=margins[1] + reach,
        most=np.where(signs < 0, -least, most),
        profits=np.zeros(len(most), np.int64),
        lists=np.empty((lists, 2, length), np.int64),
        lengths=np.empty(lists, np.int64),
        merged=np.empty((2, 2 * length), np.int64),
        scores=np.zeros((2, len(options)), np.int64),
        work=np.zeros(1, np.int64),
    )
    return sacks, order, np.abs(relaxation.rates)
