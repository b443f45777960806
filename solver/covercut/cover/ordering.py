"""The order in which a search places the hubs. The pinned ones always come first."""

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.model.problem import FREE, Problem

_MOST_REORDERED_HUBS = 1000  # more stay sorted by degree, since reordering takes quadratic time
# A graph is sparse if it has at most so many edges, and vertices, for each hub.
_SPARSE_EDGES, _SPARSE_VERTICES = 5, 4
_OWN_WEIGHT = 0.2  # of a hub's weight, beside its weight to those that are placed
_CONFLICT_FACTOR = 10  # multiplies the ties of a hub that has a conflict, so it is placed early


def in_search_order(problem: Problem, hubs: Int32s) -> Int32s:
    degrees = problem.weighted_degrees()
    hubs = hubs[np.lexsort((-problem.sizes[hubs], -degrees[hubs], problem.pins[hubs] == FREE))]
    if len(hubs) > _MOST_REORDERED_HUBS:
        return hubs
    is_sparse = len(hubs) >= max(
        len(problem.sources) / _SPARSE_EDGES, problem.vertices / _SPARSE_VERTICES
    )
    return (_attached_first if is_sparse else _heaviest_first)(problem, hubs, degrees)


def _heaviest_first(problem: Problem, hubs: Int32s, degrees: Int64s) -> Int32s:
    """Take each time the hub with most weight to unplaced vertices."""
    unplaced, (indptr, indices, weights) = degrees.copy(), problem.adjacency
    order = np.empty_like(hubs)
    for position in range(len(hubs)):
        is_pinned = problem.pins[hubs[position]] != FREE
        hub = order[position] = hubs[position if is_pinned else unplaced[hubs].argmax()]
        arcs = slice(indptr[hub], indptr[hub + 1])
        unplaced[indices[arcs]] -= weights[arcs]
        unplaced[hub] = -1
    return order


def _attached_first(problem: Problem, hubs: Int32s, degrees: Int64s) -> Int32s:
    """Take each time the hub most tied to those placed, directly or by a shared neighbour.

    In a sparse graph a wrong part then costs at once. Conflicts force cuts, so they come early.
    """
    ties, (indptr, indices, weights) = _OWN_WEIGHT * degrees, problem.adjacency
    factors, is_hub = np.ones(problem.vertices), np.zeros(problem.vertices, bool)
    factors[problem.conflicts.members], is_hub[hubs] = _CONFLICT_FACTOR, True
    order = np.empty_like(hubs)
    for position in range(len(hubs)):
        is_pinned = problem.pins[hubs[position]] != FREE
        hub = order[position] = hubs[position if is_pinned else (ties * factors)[hubs].argmax()]
        arcs = slice(indptr[hub], indptr[hub + 1])
        ties[indices[arcs]] += weights[arcs]
        for other, weight in zip(indices[arcs].tolist(), weights[arcs].tolist(), strict=True):
            if not is_hub[other]:
                further = slice(indptr[other], indptr[other + 1])
                ties[indices[further]] += np.minimum(weights[further], weight)
        ties[hub] = -np.inf
    return order
