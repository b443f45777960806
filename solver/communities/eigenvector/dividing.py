"""Dividing one group in two, after Newman, "Modularity and community structure in networks"."""

import inspect
from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from solver.arrays import Bools, Floats
from solver.communities.kernels.division import move_each_once
from solver.communities.kernels.network import Network
from solver.communities.networks import arc_sources, link_matrix

_RESIDUAL = 1e-7  # relative to the matrix's norm
_MOST_RESTARTS = 300
_MOST_POWER_STEPS = 20_000
_ROUNDING = 1e-12
_ARPACK_TAKES_A_SEED = "rng" in inspect.signature(eigsh).parameters  # from SciPy 1.17


class Rules(NamedTuple):
    lanczos: bool
    refine: bool
    least_gain: float  # in modularity


class ShiftedMatrix:
    """A group's modularity matrix over a bound on its 1-norm, plus the identity.

    It is the sparse links less a product of two vectors and a diagonal, and is never formed.
    The shift makes the leading eigenvalue the dominant one.
    """

    def __init__(self, group: Network) -> None:
        self._links, self._group = link_matrix(group), group
        linked, expected = self._links.sum(axis=1), 2 * group.outflow * group.inflow.sum()
        self._diagonal = linked - expected
        self._norm = (linked + expected + np.abs(self._diagonal)).max() or 1.0

    def times(self, vector: Floats) -> Floats:
        expected = self._group.outflow * (2 * (self._group.inflow * vector).sum())
        return vector + (self._links @ vector - expected - self._diagonal * vector) / self._norm


def divide(group: Network, rules: Rules, random: np.random.Generator) -> Bools | None:
    """Return each vertex's side, or None if even the refined division gains nothing."""
    sides = np.where(leading_vector(group, rules.lanczos, random) > 0, 1.0, -1.0)
    least_gain = max(rules.least_gain, _ROUNDING * (group.inflow.sum() + group.outflow.sum()))
    while rules.refine:
        if move_each_once(group, sides, np.argsort(sides * group.outflow)) <= least_gain:
            break
    first = sides > 0
    cut = group.links[first[arc_sources(group)] & ~first[group.neighbours]].sum()
    gain = 2 * group.outflow[first].sum() * group.inflow[~first].sum() - cut
    return first if gain > least_gain else None


def leading_vector(group: Network, lanczos: bool, random: np.random.Generator) -> Floats:
    matrix, vector = ShiftedMatrix(group), random.standard_normal(group.size)
    if lanczos:
        operator = LinearOperator((group.size,) * 2, matrix.times, dtype=np.float64)
        seed = {"rng": random} if _ARPACK_TAKES_A_SEED else {}
        try:
            limits = {"tol": _RESIDUAL, "maxiter": _MOST_RESTARTS}
            return eigsh(operator, 1, which="LA", v0=vector, **limits, **seed)[1][:, 0]
        except ArpackError:
            pass  # power iteration always gives a vector, and refinement repairs a rough one
    for _ in range(_MOST_POWER_STEPS):
        previous, vector = vector, matrix.times(vector)
        vector /= np.abs(vector).max() or 1.0
        if np.abs(vector - previous).max() < _RESIDUAL:
            break
    return vector
