"""Placing twin classes of size 0 or 1 by a linear program."""

import highspy
import numpy as np

from covercut.assignment.demand import Demand
from covercut.base import highs
from covercut.base.arrays import Int64s

_HIGHEST_PRICE = 2.0**61  # HiGHS's duals are clipped to this, so that they fit 64-bit integers


class LinearProgram:
    """One model for all the demands of a skeleton: only its costs and limits change."""

    def __init__(self, demand: Demand) -> None:
        self._model = model = highs.new_model(presolve="off")
        cells = np.arange(demand.gains.size).reshape(demand.gains.shape)
        model.addVars(cells.size, np.zeros(cells.size), np.full(cells.size, highs.INFINITY))
        highs.add_rows(model, demand.least, demand.most, cells, demand.sizes)
        highs.add_rows(model, demand.counts, demand.counts, cells.T, 1)

    def plan(self, demand: Demand) -> Int64s | None:
        """Return HiGHS's plan, if its prices prove in whole numbers that it is optimal."""
        load_demand(self._model, demand)
        highs.run(self._model)
        if not highs.is_optimal(self._model):
            return None
        solution = self._model.getSolution()
        plan = rounded(solution.col_value).reshape(demand.gains.shape)
        duals = np.array(solution.row_dual[: len(demand.most)])
        prices = rounded(np.clip(-duals, -_HIGHEST_PRICE, _HIGHEST_PRICE))
        proved = demand.allows(plan) and demand.value(plan) == _price_bound(demand, prices)
        return plan if proved else None


def load_demand(model: highspy.Highs, demand: Demand) -> None:
    cells = np.arange(demand.gains.size, dtype=np.int32)
    model.changeColsCost(len(cells), cells, -demand.gains.ravel().astype(np.float64))
    for column, limits in enumerate(zip(demand.least.tolist(), demand.most.tolist(), strict=True)):
        model.changeRowBounds(column, *limits)


def _price_bound(demand: Demand, prices: Int64s) -> int:
    """No plan is worth more than this, whatever the prices."""
    room = np.where(prices > 0, demand.most, demand.least)
    best = (demand.gains - np.outer(prices, demand.sizes)).max(axis=0)
    # Python's integers cannot overflow, however wild the prices.
    return int(room.astype(object) @ prices + demand.counts.astype(object) @ best)


def rounded(values: object) -> Int64s:
    return np.rint(np.asarray(values)).astype(np.int64)
