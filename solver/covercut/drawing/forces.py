"""Spreading linked points evenly over a disc. A point is a complex number."""

import numpy as np
from numpy.typing import NDArray

from covercut.base.arrays import Floats

Points = NDArray[np.complexfloating]

_GOLDEN_ANGLE = np.pi * (3 - 5**0.5)
_STEPS = 120  # of the simulation; more settle better, and each weighs every pair of points
_SPRING = 2.0  # the pull between tied points, against a gravity of 1; more draws them into clumps
_SOFTENING = 1e-3  # added to squared distances, so that points that meet get no infinite force
_MOST_STARTS = 6  # random layouts tried; the one with the shortest ties is kept
_PAIRS_FOR_STARTS = 10_000  # pairs of points over all starts, so a larger group gets fewer starts


def sunflower(count: int) -> Points:
    """Return points that fill the unit disc evenly, from its centre outwards."""
    turns = np.arange(count)
    return np.sqrt(turns / count) * np.exp(1j * _GOLDEN_ANGLE * turns)


def spread(areas: Floats, ties: Floats, pulls: Points) -> Points:
    """Return places in the unit disc, with tied points close together.

    Charges in proportion to `areas`, under a linear gravity, fill a disc at even density. Springs
    then draw each point to its neighbours in the matrix `ties`, and `pulls` draw it outwards.
    """
    count = len(areas)
    if count == 1:
        return np.zeros(1, complex)
    starts = int(np.clip(_PAIRS_FOR_STARTS // count**2, 1, _MOST_STARTS))
    random = np.random.default_rng(0)  # the same graph always gets the same picture
    places = np.array([random.permutation(sunflower(count)) for _ in range(starts)])
    charges = areas / areas.sum()
    inertia = np.maximum(ties.sum(axis=1) + abs(pulls), 1)
    springs = _SPRING * (ties - np.diag(ties.sum(axis=1))) / inertia[:, None]
    for step in np.linspace(0.3, 0.02, _STEPS):
        apart = places[:, :, None] - places[:, None, :]
        repulsion = (apart * (charges / (apart.real**2 + apart.imag**2 + _SOFTENING))).sum(axis=2)
        force = repulsion - places + (springs * places[:, None, :]).sum(axis=2) + pulls / inertia
        places += step * force / np.maximum(abs(force), 1)

    places -= (places * charges).sum(axis=1, keepdims=True)
    # An evenly filled unit disc has a mean squared radius of a half.
    places /= np.sqrt(2 * (abs(places) ** 2 * charges).sum(axis=1, keepdims=True)) + _SOFTENING
    lengths = (ties * abs(places[:, :, None] - places[:, None, :])).sum(axis=(1, 2)) / 2
    return places[np.argmin(lengths - (places * pulls.conj()).real.sum(axis=1))]
