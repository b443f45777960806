"""The generalised assignment of rows of odd sizes: annealing from the LP's plan, then a MIP."""

from typing import NamedTuple

import highspy
import numpy as np

from covercut.assignment.demand import Demand, member_columns
from covercut.assignment.fitting import anneal
from covercut.assignment.linear import build_model, load_demand, rounded
from covercut.base import highs
from covercut.base.arrays import Floats, Int64s
from covercut.base.randomness import random_state

_MOVES_PER_CELL = 8000
_MOST_MOVES = 8_000_000
_MOST_ANNEALED_CELLS = 2_000_000


class Solution(NamedTuple):
    plan: Int64s | None
    bound: int | None  # no plan is worth more than this, or than `above`
    finished: bool  # more effort would not help


def solve_generalised(demand: Demand, above: int, most_nodes: int) -> Solution:
    """Seek the best plan that is worth more than `above`."""
    model, plan = build_model(demand), None
    load_demand(model, demand)
    model.run()
    if highs.is_optimal(model):
        bound = highs.whole_upper_bound(-model.getObjectiveValue()) or 0
        shares = np.reshape(model.getSolution().col_value, demand.gains.shape)
        if bound > above and (plan := _annealed(demand, shares, bound, most_nodes)) is not None:
            above = max(above, demand.value(plan))
        if bound <= above:
            return Solution(plan, bound, True)
    better, proved, finished = _branch(model, demand, above, most_nodes)
    is_better = better is not None and demand.value(better) > above
    return Solution(better if is_better else plan, proved, finished)


def _annealed(demand: Demand, shares: Floats, goal: int, seed: int) -> Int64s | None:
    cells = int(demand.counts.sum()) * len(demand.most)
    if cells > _MOST_ANNEALED_CELLS:
        return None
    plan = np.floor(shares + 1e-6).astype(np.int64)
    plan[(shares - plan).argmax(axis=0), range(plan.shape[1])] += demand.counts - plan.sum(axis=0)
    if plan.min() < 0:
        return None
    rows = np.repeat(np.arange(len(demand.counts)), demand.counts)
    limits = np.stack([demand.least, demand.most, plan @ demand.sizes])
    positive = demand.gains[demand.gains > 0]
    unit = float(np.quantile(positive, 0.1)) if len(positive) else 1.0
    gains, best = np.ascontiguousarray(demand.gains.T[rows]), np.zeros(len(rows), np.int64)
    moves, state = min(_MOST_MOVES, _MOVES_PER_CELL * cells), random_state(seed)
    start = member_columns(plan)
    if anneal(gains, demand.sizes[rows], limits, start, best, goal, unit, moves, state) < 0:
        return None
    plan[:] = 0
    np.add.at(plan, (best, rows), 1)
    return plan


def _branch(model: highspy.Highs, demand: Demand, above: int, most_nodes: int) -> Solution:
    cells = np.arange(demand.gains.size, dtype=np.int32)
    model.clearSolver()
    model.changeColsIntegrality(len(cells), cells, np.ones(len(cells), np.uint8))
    highs.configure(
        model,
        mip_feasibility_tolerance=1e-9,
        mip_heuristic_run_feasibility_jump=False,
        mip_max_nodes=most_nodes,
        objective_bound=-(above + 0.5),
    )
    model.run()
    if highs.is_infeasible(model):
        return Solution(None, above, True)
    solution = model.getSolution()
    plan = rounded(solution.col_value).reshape(demand.gains.shape) if solution.value_valid else None
    return Solution(
        plan if plan is not None and demand.allows(plan) else None,
        highs.whole_upper_bound(-model.getInfo().mip_dual_bound),
        not highs.hit_node_limit(model),
    )
