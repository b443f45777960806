"""The prover of the rule "gram": the semidefinite bound, iterated until it levels off."""

import math
from collections import deque
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from covercut import verify
from covercut.bounds.semidefinite.certificate import Dual, certified_bound
from covercut.bounds.semidefinite.engine import refusal
from covercut.bounds.semidefinite.relaxation import LARGEST_TOTAL_SIZE, Loads, Relaxation
from covercut.certifying.attempt import Goal
from covercut.certifying.prover import OutOfReachError, Prover
from covercut.certifying.statement import INFEASIBLE

_ROUNDS_COMPARED = 30
_LEAST_GAIN = 0.01  # of the gap, over so many rounds
_DENSE_SHARE = 1 / 8  # of the weight; the bound is weak where less is cut


class GramProver(Prover):
    def __init__(self, goal: Goal, model: verify.Model) -> None:
        super().__init__(goal, model)
        sizes, _, _ = model.resources[0]
        self._grain = int(sizes.sum()) // (LARGEST_TOTAL_SIZE // 2) + 1
        self._best: Dual | None = None
        is_dense = goal.claim > _DENSE_SHARE * goal.problem.total_weight * goal.unit
        self.priority = 0.3 if is_dense else 0.1

    def steps(self) -> Iterator[None]:
        goal, model = self.goal, self.model
        if goal.claim == INFEASIBLE or goal.problem.net_cut or not len(goal.problem.sources):
            return
        if reason := refusal(goal.problem):
            raise OutOfReachError(f"as for a Gram matrix, {reason}")
        from covercut.bounds.semidefinite.splitting import Iterate, duals  # it loads SciPy

        sizes, leasts, mosts = model.coarse_sizes(self._grain)
        least, most = min(leasts), max(mosts)
        squares = (least + most) * int(sizes.sum()) - model.parts * least * most
        ceiling = min(math.ceil(goal.claim / goal.unit), goal.problem.worst)
        relaxation = Relaxation(goal.problem, ceiling, Loads(sizes, least, most, squares))
        scale = Fraction(2) ** relaxation.shift
        self.weigh(scale * model.unit / goal.unit, math.ceil(ceiling * goal.unit / model.unit))
        best, recent = Fraction(0), deque[Fraction](maxlen=_ROUNDS_COMPARED)
        for dual in duals(relaxation, Iterate.first(relaxation), 10**9):
            if (bound := certified_bound(relaxation, dual)) is None:
                break
            best = max(best, bound)
            if self.claim_from(bound * scale) > self.reached:
                self.forget_work()
                reached = self.claim_from(verify.gram_bound(model, self._step(dual)))
                if reached > self.reached:
                    self._best, self.reached = dual, reached
            yield
            recent.append(best)
            gap = abs(relaxation.ceiling - best)
            if len(recent) == recent.maxlen and best - recent[0] <= _LEAST_GAIN * gap:
                break
        raise OutOfReachError("the semidefinite bound levels off")

    def root(self) -> verify.Step:
        assert self._best is not None
        return self._step(self._best)

    def _step(self, dual: Dual) -> verify.Step:
        used = dual.forces > 0
        triangles = dual.triangles[used]
        return {
            "rule": "gram",
            "grain": self._grain,
            "factor": dual.factor.astype(np.int64).ravel().tolist(),
            "rows": dual.rows[:-1].astype(np.int64).tolist(),
            "squares": max(0, int(dual.rows[-1])),
            "triangles": triangles[:, :3].ravel().tolist(),
            "forces": (dual.forces[used].astype(np.int64) * triangles[:, 3]).tolist(),
        }
