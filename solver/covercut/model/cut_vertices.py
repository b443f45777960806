"""What hangs on a cut vertex. Under `connected`, its part must take all that no other part can."""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s, Int64s, Wholes, sums_by

_MOST_SEARCHED_EDGES = 50_000  # the search is in Python; with more, only pendant vertices count


class Branches(NamedTuple):
    """Removing owners[b] cuts the vertices order[starts[b]:ends[b]] off from all others."""

    order: Int64s
    owners: Int64s
    starts: Int64s
    ends: Int64s


def find_branches(count: int, sources: Int32s, targets: Int32s) -> Branches:
    tails, heads = np.append(sources, targets), np.append(targets, sources)
    degrees = np.bincount(tails, minlength=count)
    if len(sources) > _MOST_SEARCHED_EDGES:
        pendants = tails[degrees[tails] == 1]
        return Branches(np.arange(count), heads[degrees[tails] == 1], pendants, pendants + 1)
    neighbours, bounds = heads[np.argsort(tails)].tolist(), np.append(0, degrees.cumsum()).tolist()
    places, lowest = dict[int, int](), dict[int, int]()  # in preorder (Hopcroft and Tarjan)
    found = []
    for root in np.flatnonzero(degrees).tolist():
        stack = [(root, iter([root]))] * (root not in places)
        while stack:
            vertex, others = stack[-1]
            for other in others:
                if other not in places:
                    places[other] = lowest[other] = len(places)
                    stack.append((other, iter(neighbours[bounds[other] : bounds[other + 1]])))
                    break
                lowest[vertex] = min(lowest[vertex], places[other])
            else:
                stack.pop()
                if len(stack) > 1:
                    parent = stack[-1][0]
                    lowest[parent] = min(lowest[parent], lowest[vertex])
                    if lowest[vertex] >= places[parent]:
                        found.append((parent, places[vertex], len(places)))
    return Branches(np.fromiter(places, np.int64), *np.array(found, np.int64).reshape(-1, 3).T)


def overloaded_vertex(
    branches: Branches, sizes: Wholes, parts: int, least: int, most: int
) -> tuple[int, int] | None:
    """Return a vertex whose part must hold more than `most`, and how much; or None.

    Each other part lies within one of its branches, or within the rest of the graph. At best they
    are as full as they can be.
    """
    sums, total = np.append(0, sizes[branches.order].cumsum()), int(sizes.sum())
    loads = sums[branches.ends] - sums[branches.starts]
    behind = sums_by(branches.owners, loads, len(sizes)) + sizes
    by_owner = np.argsort(branches.owners, kind="stable")
    bounds = np.searchsorted(branches.owners[by_owner], np.arange(len(sizes) + 1))
    for vertex in np.flatnonzero(behind > most).tolist():
        own = loads[by_owner[bounds[vertex] : bounds[vertex + 1]]].tolist()
        full, remainders = 0, []
        for load in (*own, total - int(behind[vertex])):
            usable = load // least if least else parts
            full += min(usable, load // most)
            remainders += [load % most] * (usable > load // most)
        full = min(full, parts - 1)
        taken = full * most + sum(sorted(remainders, reverse=True)[: parts - 1 - full])
        if total - taken > most:
            return vertex, total - taken
    return None
