"""Placing rows with HiGHS: a linear program for sizes 0 and 1, else a MIP."""

from typing import NamedTuple

import highspy
import numpy as np

from solver import highs
from solver.arrays import Int64s
from solver.assignment.demand import Demand

_HIGHEST_PRICE = 2.0**61


class LinearProgram:
    """One model for all the demands of a skeleton: only its costs and limits change."""

    def __init__(self, demand: Demand) -> None:
        self._model = _build(demand)
        highs.configure(self._model, presolve="off")

    def plan(self, demand: Demand) -> Int64s | None:
        """Return HiGHS's plan, if its prices prove in whole numbers that it is optimal."""
        _load(self._model, demand)
        self._model.run()
        if not highs.is_optimal(self._model):
            return None
        solution = self._model.getSolution()
        plan = _rounded(solution.col_value).reshape(demand.gains.shape)
        duals = np.array(solution.row_dual[: len(demand.most)])
        prices = _rounded(np.clip(-duals, -_HIGHEST_PRICE, _HIGHEST_PRICE))
        proved = demand.allows(plan) and demand.value(plan) == _price_bound(demand, prices)
        return plan if proved else None


class Packing(NamedTuple):
    plan: Int64s | None
    bound: int | None  # no plan is worth more than this, or than `above`
    finished: bool  # more effort would not help


def pack(demand: Demand, above: int, most_nodes: int) -> Packing:
    """Seek the best plan that is worth more than `above`, for rows of any size."""
    model = _build(demand)
    _load(model, demand)
    cells = np.arange(demand.gains.size, dtype=np.int32)
    model.changeColsIntegrality(len(cells), cells, np.ones(len(cells), np.uint8))
    highs.configure(model, mip_feasibility_tolerance=1e-9, mip_heuristic_run_feasibility_jump=False)
    if above >= 0:
        highs.configure(model, objective_bound=-(above + 0.5))
    highs.configure(model, mip_max_nodes=most_nodes)
    model.run()
    if highs.is_infeasible(model):
        return Packing(None, above, True)
    solution = model.getSolution()
    plan = (
        _rounded(solution.col_value).reshape(demand.gains.shape) if solution.value_valid else None
    )
    return Packing(
        plan if plan is not None and demand.allows(plan) else None,
        highs.whole_upper_bound(-model.getInfo().mip_dual_bound),
        not highs.hit_node_limit(model),
    )


def _build(demand: Demand) -> highspy.Highs:
    model = highs.new_model()
    cells = np.arange(demand.gains.size).reshape(demand.gains.shape)
    model.addVars(cells.size, np.zeros(cells.size), np.full(cells.size, highs.INFINITY))
    highs.add_rows(model, demand.least, demand.most, cells, demand.sizes)
    highs.add_rows(model, demand.counts, demand.counts, cells.T, 1)
    return model


def _load(model: highspy.Highs, demand: Demand) -> None:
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


def _rounded(values: object) -> Int64s:
    return np.rint(np.asarray(values)).astype(np.int64)
