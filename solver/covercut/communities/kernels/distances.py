"""Distance quality and its two maximisers, on one connected component at a time.

With d_k(v) vertices at distance k from v and 2m_k = Σ d_k(v), the expected distance of a pair is
E(u, v) = Σ_k k · d_k(u) d_k(v) / (2m_k)². A pair in one community adds (1 − γ)E − γD, in both
orders, and each vertex adds (1 − γ)E(v, v).
"""

import numpy as np
from numpy.typing import NDArray

from covercut.base.arrays import Floats, Int32s, Int64s
from covercut.base.compiling import kernel, subkernel
from covercut.communities.kernels.network import Network

Distances = NDArray[np.int16]
_NOISE = 1e-12  # relative to the largest term of a gain


@subkernel
def _tables(network: Network, first: int, n: int) -> tuple[Distances, Floats]:
    """Return the distances and expected distances among vertices first .. first + n − 1."""
    distances, queue = np.zeros((n, n), np.int16), np.empty(n, np.int32)
    diameter = 0
    for source in range(n):
        queue[0], head, tail = source, 0, 1
        while tail < n:
            v = queue[head]
            head += 1
            for arc in range(network.starts[first + v], network.starts[first + v + 1]):
                u = network.neighbours[arc] - first
                if u != source and distances[source, u] == 0:
                    distances[source, u] = distances[source, v] + 1
                    queue[tail] = u
                    tail += 1
        diameter = max(diameter, distances[source, queue[n - 1]])
    counts, totals = np.zeros((diameter + 1, n)), np.zeros(diameter + 1)
    for v in range(n):
        for u in range(n):
            counts[distances[v, u], v] += 1
            totals[distances[v, u]] += 1
    expected = np.zeros((n, n))
    for v in range(n):
        for k in range(1, diameter + 1):
            if counts[k, v] == 0:
                break
            factor = k * counts[k, v] / (totals[k] * totals[k])
            for u in range(v + 1):
                expected[v, u] += factor * counts[k, u]
        for u in range(v):
            expected[u, v] = expected[v, u]
    return distances, expected


@kernel
def distance_totals(network: Network, starts: Int64s) -> Floats:
    """Return Σ D and Σ E over the ordered pairs of each component."""
    totals = np.zeros((len(starts) - 1, 2))
    for component in range(len(starts) - 1):
        n = starts[component + 1] - starts[component]
        distances, expected = _tables(network, starts[component], n)
        for v in range(n):
            for u in range(n):
                totals[component, 0] += distances[v, u]
                totals[component, 1] += expected[v, u]
    return totals


@kernel
def maximise(
    network: Network, starts: Int64s, gammas: Floats, passes: int
) -> tuple[Int32s, Floats]:
    """Return groups and their distance quality for each γ: by moves, or by merges if no `passes`.

    Component c is the vertices starts[c] .. starts[c + 1] − 1.
    """
    found, qualities = np.empty((len(gammas), starts[-1]), np.int32), np.zeros(len(gammas))
    for component in range(len(starts) - 1):
        first, n = starts[component], starts[component + 1] - starts[component]
        distances, expected = _tables(network, first, n)
        gains, groups = np.empty((n, n)), np.empty(n, np.int32)
        for index in range(len(gammas)):
            gamma = gammas[index]
            for v in range(n):
                groups[v] = v
                for u in range(n):
                    gains[v, u] = (1 - gamma) * expected[v, u] - gamma * distances[v, u]
            if passes:
                _move(network, first, gains, groups, passes)
            else:
                _merge(gains, groups)
            for v in range(n):
                found[index, first + v] = first + groups[v]
                own = 0.0
                for u in range(n):
                    if groups[u] == groups[v]:
                        own += (1 - gamma) * expected[v, u] - gamma * distances[v, u]
                qualities[index] += own
    return found, qualities


@subkernel
def _move(network: Network, first: int, gains: Floats, groups: Int32s, passes: int) -> None:
    """Move each vertex in turn to its best neighbour's community, until none gains."""
    n = len(groups)
    pull = np.zeros(n)
    for _ in range(passes):
        moved = False
        for v in range(n):
            for u in range(n):
                pull[u] = 0
            for u in range(n):
                if u != v:
                    pull[groups[u]] += gains[v, u]
            best = groups[v]
            most = pull[best] + _NOISE * (abs(pull[best]) + gains[v, v])
            for arc in range(network.starts[first + v], network.starts[first + v + 1]):
                group = groups[network.neighbours[arc] - first]
                if pull[group] > most:
                    best, most = group, pull[group]
            moved |= best != groups[v]
            groups[v] = best
        if not moved:
            return


@subkernel
def _merge(gains: Floats, groups: Int32s) -> None:
    """Merge the two communities that gain most, until no two gain. Spoils `gains`.

    Each row keeps a ceiling on its gains, and is searched only when its ceiling is the highest.
    """
    n = len(groups)
    ceilings, alive = np.empty(n), np.empty(n, np.int32)
    for v in range(n):
        ceilings[v], alive[v], gains[v, v] = np.inf, v, -np.inf
    count = n
    while count > 1:
        kept = alive[0]
        for index in range(count):
            if ceilings[alive[index]] > ceilings[kept]:
                kept = alive[index]
        if ceilings[kept] <= 0:
            return
        place = 0
        for index in range(count):
            if gains[kept, alive[index]] > gains[kept, alive[place]]:
                place = index
        gone = alive[place]
        if gains[kept, gone] < ceilings[kept]:
            ceilings[kept] = gains[kept, gone]
            continue
        count -= 1
        for index in range(place, count):
            alive[index] = alive[index + 1]
        for index in range(count):
            other = alive[index]
            gains[other, kept] = gains[kept, other] = gains[kept, other] + gains[gone, other]
            ceilings[other] = max(ceilings[other], gains[kept, other])
        ceilings[kept] = np.inf
        for v in range(n):
            if groups[v] == gone:
                groups[v] = kept
