"""Choosing γ, which weighs real distances against expected ones."""

import math

import numpy as np

from covercut.base.arrays import Floats, Int64s

# Rossidis's fits of the best γ as c·e^(−λx), on rings of cliques: (c, λ).
_FIT_BY_SIZE = (0.1616558536042243, 0.4500547630497226)
_FIT_BY_EDGES = (5.954172813613528, 0.2747453041873875)
_STEPS_PER_OCTAVE = 6  # values tried as γ/(1 − γ) doubles; each costs a whole maximisation
_MOST_STEPS = 36  # values in the coarse sweep; a wider range is covered more thinly instead
_FINE_STEPS = 8  # values tried around the best coarse one; more place γ better but take longer


def gamma_by_size(community_size: float) -> float:
    return _FIT_BY_SIZE[0] * math.exp(-_FIT_BY_SIZE[1] * community_size)


def gamma_by_edges(edges: int) -> float:
    """Return the fit, which passes 1 below seven edges and is then cut off there."""
    return min(1.0, _FIT_BY_EDGES[0] * math.exp(-_FIT_BY_EDGES[1] * edges))


def coarse_sweep(sizes: Int64s, totals: Floats) -> list[float]:
    """Return rising values of γ that span the graph's scale, given Σ D and Σ E by component.

    A pair attracts while γ/(1 − γ) is below E/D. The sweep runs from where the average pair
    attracts to where even typical neighbours repel. Components far below the largest are left
    out, since the largest decides modularity.
    """
    large = (sizes > 1) & (10 * sizes >= sizes.max())
    counts = sizes[large]
    distance, expected = totals[large, 0] / (counts * (counts - 1)), totals[large, 1] / counts**2
    low, high = (expected / distance).min() / 2, expected.max() * 2
    steps = min(_MOST_STEPS, math.ceil(_STEPS_PER_OCTAVE * math.log2(high / low)) + 1)
    odds = np.geomspace(low, high, steps)
    return (odds / (1 + odds)).tolist()


def fine_sweep(coarse: list[float], best: float) -> list[float]:
    """Return values between the two neighbours of the `best` coarse one."""
    index = coarse.index(best)
    low, high = coarse[max(index - 1, 0)], coarse[min(index + 1, len(coarse) - 1)]
    return np.geomspace(low, high, _FINE_STEPS + 2)[1:-1].tolist()
