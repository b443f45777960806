"""The model: one variable for each pair of vertices, and the inequalities added so far."""

from collections.abc import Sequence
from typing import Any, Literal

import highspy
import numpy as np
from scipy.sparse import csr_array, vstack

from covercut.base.arrays import Floats, Int32s
from covercut.base.highs import INFINITY, add_rows, configure, is_optimal, new_model, run

Decision = tuple[int, int, bool]  # two vertices, and whether they are joined
Effort = Literal["brief", "rough", "full"]
_SOLVERS: dict[Effort, dict[str, Any]] = {
    "brief": {"solver": "simplex", "simplex_iteration_limit": 5000},
    "rough": {"solver": "pdlp", "pdlp_iteration_limit": 300},  # a first-order method
    "full": {"solver": "simplex", "simplex_iteration_limit": highspy.kHighsIInf},
}
_SLACK = 1e-3  # a row that is further than this below its limit counts as idle


class Relaxation:
    """Maximises the gains of the joined pairs, under some of the inequalities of a partition.

    A pair that repels gets a variable only when an inequality names it; until then it is apart.
    """

    def __init__(self, gains: Floats) -> None:
        self._gains = gains
        self._model = new_model(presolve="off")
        self._model.changeObjectiveSense(highspy.ObjSense.kMaximize)
        self._column_of = np.full(gains.shape, -1, np.int32)
        self._pairs = np.empty((2, 0), np.intp)
        self._rows = csr_array((0, gains.size))
        self._idle = np.empty(0, int)  # rounds for which each row has been slack
        self._fixed = np.empty(0, np.int32), np.empty(0, np.intp)  # columns, and their values
        self._columns(*np.nonzero(np.triu(gains > 0)))

    @property
    def solved(self) -> bool:
        """Whether the last solve reached the optimum within its effort."""
        return is_optimal(self._model)

    def add_stars(self, stars: Int32s) -> None:
        """Add the inequality of each row: a centre, then its leaves."""
        first, second = np.triu_indices(stars.shape[1], 1)
        signs = np.where(first == 0, 1.0, -1.0)
        columns = self._columns(stars[:, first], stars[:, second])
        add_rows(self._model, -INFINITY, 1, columns, signs)
        count, length = columns.shape
        entries = (np.tile(signs, count), columns.ravel(), np.arange(count + 1) * length)
        self._rows = vstack([self._rows, csr_array(entries, (count, self._gains.size))], "csr")
        self._idle = np.concatenate([self._idle, np.zeros(count, int)])

    def solve(self, effort: Effort) -> tuple[Floats, float]:
        """Return the LP's solution and an upper bound that does not rest on HiGHS's tolerances.

        For any multipliers y ≥ 0, Σy + Σ max(0, gain − yᵀA) bounds every partition. A pair
        without a variable adds nothing, as its gain is not positive. So a solve that was cut
        short gives a true bound too. A fixed pair adds its gain − yᵀA if it is joined.
        """
        configure(self._model, **_SOLVERS[effort])
        run(self._model)
        solution = self._model.getSolution()
        multipliers = np.abs(solution.row_dual)
        count = self._pairs.shape[1]
        charges = self._rows[:, :count].T @ multipliers
        reduced, (fixed, values) = self._gains[*self._pairs] - charges, self._fixed
        surplus = np.maximum(reduced, 0)
        surplus[fixed] = reduced[fixed] * values
        self._idle = np.where(np.array(solution.row_value) < 1 - _SLACK, self._idle + 1, 0)
        return self._together(solution.col_value), float(multipliers.sum() + surplus.sum())

    def drop_idle_rows(self, rounds: int) -> None:
        idle = self._idle >= rounds
        self._model.deleteRows(int(idle.sum()), np.flatnonzero(idle).astype(np.int32))
        self._rows, self._idle = self._rows[np.flatnonzero(~idle)], self._idle[~idle]

    def fix(self, decisions: Sequence[Decision]) -> None:
        """Keep to these decisions from now on, and to no earlier ones."""
        first, second, joined = np.array(decisions, np.intp).reshape(-1, 3).T
        columns = self._columns(first, second)
        changed = np.union1d(self._fixed[0], columns).astype(np.int32)
        lower, upper = np.zeros(len(changed)), np.ones(len(changed))
        places = np.searchsorted(changed, columns)
        lower[places] = upper[places] = joined
        self._model.changeColsBounds(len(changed), changed, lower, upper)
        self._fixed = columns, joined

    def _together(self, values: list[float]) -> Floats:
        together = np.zeros(self._gains.shape)
        together[*self._pairs] = np.clip(values, 0, 1)  # a solve cut short may break its bounds
        return together + together.T

    def _columns(self, first: Any, second: Any) -> Int32s:
        """Return the variable of each pair, adding those that are new."""
        low, high = np.minimum(first, second), np.maximum(first, second)
        missing = self._column_of[low, high] < 0
        keys = np.unique(np.ravel_multi_index((low[missing], high[missing]), self._gains.shape))
        pairs, count = np.array(np.unravel_index(keys, self._gains.shape)), len(keys)
        columns = np.arange(count, dtype=np.int32) + self._pairs.shape[1]
        self._column_of[*pairs] = columns
        self._pairs = np.hstack([self._pairs, pairs])
        self._model.addVars(count, np.zeros(count), np.ones(count))
        self._model.changeColsCost(count, columns, self._gains[*pairs])
        return self._column_of[low, high]
