"""Placing rows of size 0 or 1 by min-cost flow."""

import numpy as np

from covercut.assignment.demand import Demand
from covercut.assignment.transport import FORBIDDEN, Transport, new_transport, solve_transport
from covercut.base.arrays import Int64s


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
    """Return how many vertices of each row go to each column, in an optimal plan."""
    columns, rows = demand.gains.shape
    supply = demand.counts * demand.sizes
    problem = bounded_transport(rows, columns)
    problem.gains[1:, columns:] = demand.gains
    problem.supply[:] = np.concatenate([demand.most - demand.least, supply])
    problem.capacity[:] = np.concatenate([[supply.sum() - demand.least.sum()], demand.most])
    solve_transport(problem, columns + rows, 1 + columns)
    plan = problem.flow[1:, columns:]
    weightless = np.flatnonzero(demand.sizes == 0)
    plan[demand.gains[:, weightless].argmax(axis=0), weightless] = demand.counts[weightless]
    return plan
