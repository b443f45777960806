"""Placing twin classes of size 0 or 1 by min-cost flow."""

import numpy as np

from covercut.assignment.demand import Demand
from covercut.assignment.transport import FORBIDDEN, Transport, new_transport, solve_transport
from covercut.base.arrays import Int64s, Wholes
from covercut.model.problem import LARGEST_PRODUCT


def bounded_transport(rows: int, columns: int) -> Transport:
    """Return a problem whose columns have a least load as well as a most.

    Column 0 and the first `columns` rows are extra. Row j holds the slack of column j + 1, its
    most less its least, which either pads that column or goes to column 0. Nothing else may.
    """
    problem = new_transport(columns + rows, 1 + columns)
    problem.gains[0, columns:] = FORBIDDEN
    problem.gains[1:, :columns] = FORBIDDEN
    np.fill_diagonal(problem.gains[1:, :columns], 0)
    return problem


def plan_by_flow(demand: Demand) -> Int64s:
    """Return how many vertices of each twin class go to each column, in an optimal plan."""
    columns, rows = demand.gains.shape
    supply = demand.counts * demand.sizes.astype(np.int64)
    problem = bounded_transport(rows, columns)
    problem.supply[:] = np.concatenate([demand.most - demand.least, supply])
    problem.capacity[:] = np.concatenate([[supply.sum() - demand.least.sum()], demand.most])
    if demand.gains.dtype == object:
        _solve_by_scaling(problem, demand.gains)
    else:
        problem.gains[1:, columns:] = demand.gains
        solve_transport(problem, columns + rows, 1 + columns)
    plan = problem.flow[1:, columns:]
    weightless = np.flatnonzero(demand.sizes == 0)
    plan[demand.gains[:, weightless].argmax(axis=0), weightless] = demand.counts[weightless]
    return plan


def _solve_by_scaling(problem: Transport, long_gains: Wholes) -> None:
    """Solve for gains of any length, their leading bits first.

    Taking off the prices of the rounded problem leaves the optimum as it is. A cycle visits each
    column once, so a pairing that then loses more than two roundings a column is in no optimum.
    """
    columns, rows = problem.gains.shape
    gains, usable = np.zeros((columns, rows), object), problem.gains != FORBIDDEN
    gains[1:, columns - 1 :] = long_gains
    bits = (LARGEST_PRODUCT // (columns * (1 + int(problem.supply.sum())))).bit_length() - 1
    while True:
        shift = max(0, int(np.abs(gains).max()).bit_length() - bits)
        problem.gains[:], problem.prices[:] = np.where(usable, gains >> shift, FORBIDDEN), 0
        solve_transport(problem, rows, columns)
        if shift == 0:
            return
        margins = problem.gains - problem.prices[:, None] - problem.best
        usable &= margins >= -2 * columns
        gains = np.where(usable, (margins.astype(object) << shift) + gains % (1 << shift), 0)
