"""Solving the relaxation by ADMM, with cutting planes (after de Meijer, Sotirov, Wiegele and Zhao).

One copy of Y meets the linear constraints, another the semidefinite one, and Z pulls them together.
All of this only steers: the bound is that of `certificate.py`.
"""

import copy
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import scipy.linalg

from covercut.base.arrays import Floats, Int32s, Int64s
from covercut.base.threads import one_thread
from covercut.bounds.semidefinite.certificate import Dual, certified_bound
from covercut.bounds.semidefinite.projection import (
    ONE,
    Multipliers,
    Polytope,
    find_triangles,
    project,
)
from covercut.bounds.semidefinite.relaxation import Relaxation
from covercut.model.problem import path_problem

ROUND = 10  # iterations between two bounds, each with new triangles
_PASSES = 2
_OVERSHOOT = 1.6
_FIRST_PENALTY = 12.0  # in mean entries of the matrix of weights
_PENALTY_CHANGE = 1.4
_NEW_TRIANGLES = 20  # for each vertex, in a round


@dataclass
class Iterate:
    primal: Floats  # Y - J/k, times the metric
    dual: Floats  # Z over the metric, in penalties
    multipliers: Multipliers  # in penalties
    penalty: float
    iterations: int = 0

    @classmethod
    def first(cls, relaxation: Relaxation) -> "Iterate":
        weights = relaxation.weights
        primal, dual = np.zeros((2, *weights.shape))
        return cls(primal, dual, Multipliers.none(len(weights)), _FIRST_PENALTY * weights.mean())


def iterate_more(
    relaxation: Relaxation, iterate: Iterate | None, iterations: int
) -> tuple[Iterate, list[Fraction | None]]:
    """Return the iterate after so many more iterations, and the bound of each round that ended."""
    iterate = copy.deepcopy(iterate) or Iterate.first(relaxation)
    with one_thread():
        found = duals(relaxation, iterate, iterations)
        return iterate, [certified_bound(relaxation, dual) for dual in found]


def duals(relaxation: Relaxation, iterate: Iterate, iterations: int) -> Iterator[Dual]:
    """Move the iterate in place, and yield in each round what certifies its bound."""
    metric, (sizes, *limits) = relaxation.metric, relaxation.loads
    polytope = Polytope(metric**-2, relaxation.may_share, sizes.astype(float), *map(float, limits))
    share = 1 / relaxation.parts
    for _ in range(iterations):
        iterate.iterations += 1
        pull = relaxation.weights * (polytope.give / iterate.penalty)
        shared = (iterate.primal + iterate.dual) / metric + share + pull
        project(shared, polytope, iterate.multipliers, _PASSES)
        ends_round = iterate.iterations % ROUND == 0
        if ends_round:  # the multipliers answer this Z, not the next
            factor = _positive_factor(iterate.dual) * np.sqrt(np.diag(metric))[:, None]
            yield Dual.rounded(factor, iterate.multipliers, iterate.penalty)
        target = _OVERSHOOT * metric * (shared - share) + (1 - _OVERSHOOT) * iterate.primal
        target -= iterate.dual
        factor = _positive_factor(target)
        iterate.primal = factor @ factor.T
        iterate.dual = iterate.primal - target
        if ends_round:
            _balance(iterate)
            iterate.multipliers = _with_new_triangles(relaxation, shared, iterate.multipliers)


def _positive_factor(matrix: Floats) -> Floats:
    """Return F such that F·Fᵀ is the nearest semidefinite matrix. Singles take half the time."""
    values, vectors = scipy.linalg.eigh(matrix.astype(np.float32), driver="evd", check_finite=False)
    return np.asarray(vectors[:, values > 0] * np.sqrt(values[values > 0]), float)


def _balance(iterate: Iterate) -> None:
    """Change the penalty so that primal and dual become equally large."""
    ratio = np.linalg.norm(iterate.dual) / (np.linalg.norm(iterate.primal) + 1e-9)
    change = float(np.clip(ratio, 1 / _PENALTY_CHANGE, _PENALTY_CHANGE))
    iterate.penalty *= change
    rows, entries, _, forces = iterate.multipliers
    for values in (iterate.dual, rows, entries, forces):
        values /= change


def _with_new_triangles(relaxation: Relaxation, shared: Floats, old: Multipliers) -> Multipliers:
    """Drop the triangles that have no force, and add the most violated ones."""
    count, kept = len(shared), old.triangles[old.forces > 0]
    found, excesses = np.empty((count**2, 4), np.int32), np.empty(count**2, np.int32)
    listed = 0
    for sign in (1, -1) if relaxation.parts == 2 else (1,):
        grid = (sign * ONE * shared).astype(np.int16)
        np.fill_diagonal(grid, -2 * ONE - 1)
        listed += find_triangles(grid, sign, found[listed:], excesses[listed:])
    (apex, high, low, _), give = found[:listed].T, relaxation.metric**-2
    depths = excesses[:listed] / np.sqrt(give[apex, high] + give[apex, low] + give[high, low])
    new = found[np.argsort(-depths)[: _NEW_TRIANGLES * count]]
    new = new[~np.isin(_keys(new, count), _keys(kept, count))]
    forces = np.concatenate([old.forces[old.forces > 0], np.zeros(len(new))])
    return old._replace(triangles=np.concatenate([kept, new]), forces=forces)


def _keys(triangles: Int32s, count: int) -> Int64s:
    keys: Int64s = triangles @ np.array([4 * count**2, 4 * count, 4, 1])
    return keys


def warm_up() -> None:
    iterate_more(Relaxation(path_problem(4), 1), None, ROUND)
