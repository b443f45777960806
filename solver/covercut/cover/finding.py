"""A minimum vertex cover where that is quick to find, else a small one."""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Bools
from covercut.cover.branching import CoverSearch
from covercut.cover.greedy import greedy_cover
from covercut.cover.reductions import Neighbours
from covercut.graphs.adjacency import Adjacency, row_of_entries

# Enough for the covers that a proof can use, and a fraction of a second on the others.
_QUICK_WORK = 400_000
_USEFUL_SIZE = 120  # vertices; a larger greedy cover gets only a twentieth of that work


class Cover(NamedTuple):
    vertices: Bools
    minimum: bool  # proved


def find_cover(
    graph: Adjacency, search: CoverSearch | None = None, most_arcs: int = _QUICK_WORK // 8
) -> Cover:
    """Return the greedy cover, or a better one if at most `most_arcs` are left to branch on."""
    picks, sure = greedy_cover(graph)
    greedy = np.zeros(len(graph.indptr) - 1, bool)
    taken = greedy.copy()
    greedy[picks], taken[picks[:sure]] = True, True
    if sure == len(picks):
        return Cover(greedy, True)

    # The high-degree rule, on arrays: it leaves little of a large graph with a small cover.
    sources, targets = row_of_entries(graph), graph.indices
    while True:
        open_arcs = ~(taken[sources] | taken[targets])
        sources, targets = sources[open_arcs], targets[open_arcs]
        limit = len(picks) - int(np.count_nonzero(taken))
        if limit <= 0:
            return Cover(greedy, True)
        high = np.bincount(sources, minlength=len(taken)) >= limit
        if not high.any():
            break
        taken |= high
    if len(sources) > most_arcs:
        return Cover(greedy, False)

    rest: Neighbours = {}
    for source, target in zip(sources.tolist(), targets.tolist(), strict=True):
        rest.setdefault(source, set()).add(target)
    search = search or CoverSearch(_QUICK_WORK if len(picks) <= _USEFUL_SIZE else _QUICK_WORK / 20)
    if (better := search.below(rest, limit)) is None:
        return Cover(greedy, not search.gave_up)
    taken[list(better)] = True
    return Cover(taken, not search.gave_up)
