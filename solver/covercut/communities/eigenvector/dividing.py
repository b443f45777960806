"""Dividing one group, after Newman, "Modularity and community structure in networks"."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh_tridiagonal

from covercut.base.arrays import Bools, Floats, Int32s
from covercut.communities.kernels.division import move_each_once
from covercut.communities.kernels.network import Network, common_pieces
from covercut.communities.kernels.spectra import lanczos_steps, power_steps
from covercut.communities.networks import arc_sources

_RESIDUAL = 1e-7  # relative to the matrix's norm
_LANCZOS_STEPS, _LANCZOS_RESTARTS = 64, 30  # basis vectors in memory; tries before falling back
_POWER_STEPS, _FALLBACK_STEPS = 10_000, 2_000  # of the power method: alone; after Lanczos fails
_ROUNDING = 1e-12  # a gain below this share of the group's flow is rounding; taking it could cycle


class Rules(NamedTuple):
    lanczos: bool
    refine: bool
    least_gain: float  # in modularity


class Division(NamedTuple):
    pieces: Int32s  # of each member, from 0
    divisible: Bools  # of each piece: whether it is worth another try


def divide(group: Network, rules: Rules, random: np.random.Generator) -> Division | None:
    """Return the connected pieces of a group's two sides, or None if it is indivisible.

    Departing from Newman, a group or side that is not connected falls apart at once. That always
    gains, and spares the eigensolver a cluster of nearly equal eigenvalues.
    """
    whole = np.zeros(group.size, np.int32)
    pieces = common_pieces(group, whole, whole)
    if not pieces.any():
        first = _bisect(group, rules, random)
        if first is None:
            return None
        pieces = common_pieces(group, whole, first.astype(np.int32))
    return Division(pieces, _divisible(group, pieces))


def leading_vector(group: Network, lanczos: bool, random: np.random.Generator) -> Floats:
    """Return the eigenvector of the largest eigenvalue of the group's modularity matrix."""
    linked = np.bincount(arc_sources(group), group.links, group.size)
    expected = 2 * group.outflow * group.inflow.sum()
    diagonal = linked - expected
    norm = float((linked + expected + np.abs(diagonal)).max())  # at least the 1-norm
    vector = random.standard_normal(group.size)
    if lanczos:
        vector, converged = _lanczos(group, diagonal, vector, _RESIDUAL * norm)
        if converged:
            return vector
    steps = _FALLBACK_STEPS if lanczos else _POWER_STEPS
    power_steps(group, diagonal, vector, norm, steps, _RESIDUAL)
    return vector


def _lanczos(group: Network, diagonal: Floats, vector: Floats, least: float) -> tuple[Floats, bool]:
    """Restart from the best vector of each Krylov space, until its residual is `least`."""
    basis = np.empty((min(_LANCZOS_STEPS, group.size) + 1, group.size))
    for _ in range(_LANCZOS_RESTARTS):
        basis[0] = vector / np.sqrt(np.square(vector).sum())
        alphas, betas = lanczos_steps(group, diagonal, basis, least)
        top = (len(alphas) - 1,) * 2
        weights = eigh_tridiagonal(alphas, betas[:-1], select="i", select_range=top)[1][:, 0]
        vector = np.einsum("i,ij", weights, basis[: len(weights)])  # BLAS would start threads
        if abs(betas[-1] * weights[-1]) <= least:
            return vector, True
    return vector, False


def _bisect(group: Network, rules: Rules, random: np.random.Generator) -> Bools | None:
    """Return each vertex's side, or None if even the refined division gains nothing."""
    sides = np.where(leading_vector(group, rules.lanczos, random) > 0, 1.0, -1.0)
    least_gain = max(rules.least_gain, _ROUNDING * (group.inflow.sum() + group.outflow.sum()))
    while rules.refine:
        order = np.argsort(sides * group.outflow, kind="stable")
        if move_each_once(group, sides, order) <= least_gain:
            break
    first = sides > 0
    cut = group.links[first[arc_sources(group)] & ~first[group.neighbours]].sum()
    gain = 2 * group.outflow[first].sum() * group.inflow[~first].sum() - cut
    return first if gain > least_gain else None


def _divisible(group: Network, pieces: Int32s) -> Bools:
    """Dividing a connected piece cuts its lightest link, and gains at most outflow × inflow / 2."""
    owners = pieces[arc_sources(group)]
    inside = owners == pieces[group.neighbours]
    lightest = np.full(pieces.max() + 1, np.inf)
    np.minimum.at(lightest, owners[inside], group.links[inside])
    return np.bincount(pieces, group.outflow) * np.bincount(pieces, group.inflow) / 2 > lightest
