"""Side constraints as `subsets` sees them: one size, and further weight on some edges.

Resources are added up (a surrogate relaxation). Moves, and pendant vertices that leave their hubs,
are priced (a Lagrangian one). The last step then enforces the true constraints.
"""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from covercut.base.arrays import sums_by
from covercut.cover.skeleton import Skeleton, skeleton_with_hubs
from covercut.graphs.adjacency import row_of_entries
from covercut.model.links import Links
from covercut.model.moves import Moves
from covercut.model.problem import FREE, Problem
from covercut.model.repartitioning import with_anchors
from covercut.model.sizes import Sizes

_COARSE_TOTAL, _SURROGATE_TOTAL = 2**30, 2**40  # of one resource, before and after it is weighted
_TIGHTNESS_POWER = 4  # a resource with room to spare would only dilute the others
_PENDANT_PRICE = 2  # in the weights of the heaviest vertex outside the cover


class Relaxed(NamedTuple):
    """In `skeleton`, every valid partition keeps at least `offset` more than it truly does."""

    skeleton: Skeleton  # its first hubs may be anchors
    offset: int = 0


@lru_cache(maxsize=2)
def relax(skeleton: Skeleton) -> Relaxed:
    if (true := skeleton.constrained) is None:
        return Relaxed(skeleton)
    problem = replace(true, resources=None, max_moves=None, connected=None, unrounded=None)
    offset = 0
    if true.resources:
        sizes, least, most = _surrogate(true)
        problem = replace(problem, sizes=sizes, min_size=least, max_size=most)
    if true.connected is not None:
        problem, offset = _with_pendants_priced(problem, skeleton, true.connected)
    if true.max_moves is not None:
        problem, more = _with_moves_priced(problem, true.max_moves)
        offset += more
    anchors = np.arange(true.vertices, problem.vertices, dtype=np.int32)
    relaxed = skeleton_with_hubs(problem, np.append(anchors, skeleton.hubs))
    return Relaxed(replace(relaxed, part_classes=skeleton.part_classes), offset)


def _surrogate(problem: Problem) -> Sizes:
    summed = np.zeros(problem.vertices, np.int64), *np.zeros((2, problem.parts), np.int64)
    for each in problem.all_resources:
        sizes, least, most = each.coarsened(each.sizes.sum() // _COARSE_TOTAL + 1, problem.vertices)
        total = max(1, int(sizes.sum()))
        most = np.minimum(most, total)
        tightness = min(1, total / max(1, most.sum())) ** _TIGHTNESS_POWER
        factor = 1 + int(tightness * _SURROGATE_TOTAL / total)
        for sums, values in zip(summed, (sizes, least, most), strict=True):
            sums += factor * values
    return Sizes(*summed)


def _with_pendants_priced(
    problem: Problem, skeleton: Skeleton, links: Links
) -> tuple[Problem, int]:
    """A pendant vertex is with its hub, unless it is a part by itself."""
    sources, targets = links.between_vertices()
    is_pendant = np.bincount(np.append(sources, targets), minlength=problem.vertices) == 1
    is_pendant[skeleton.hubs] = False
    edges = is_pendant[problem.sources] | is_pendant[problem.targets]
    price = _PENDANT_PRICE * int(problem.weighted_degrees()[skeleton.members].max(initial=0))
    price = min(price, (2**53 - 1 - problem.total_weight) // problem.vertices)
    # So many parts can hold one pendant vertex each, and still leave room for all else.
    filled = np.sort(problem.max_size)[::-1].cumsum() - int(problem.sizes.sum())
    largest = int(problem.sizes[is_pendant].max(initial=0))
    spare = np.count_nonzero(filled[-2::-1] + largest * np.arange(1, problem.parts) >= 0)
    priced = replace(problem, weights=problem.weights + price * edges)
    return priced, price * (int(edges.sum()) - int(spare))


def _with_moves_priced(problem: Problem, moves: Moves) -> tuple[Problem, int]:
    """The price is what the last move that is allowed would gain, if each were made alone."""
    homes, graph = moves.main_homes(problem.vertices), problem.adjacency
    tails, parts = row_of_entries(graph).astype(np.int64), homes[graph.indices]
    keys, places = np.unique(tails << 32 | parts + 1, return_inverse=True)
    pulls, owners = sums_by(places, graph.weights, len(keys)), keys >> 32
    gains = np.zeros(problem.vertices, np.int64)
    np.maximum.at(gains, owners, pulls)
    gains -= sums_by(owners, pulls * (keys % 2**32 == homes[owners] + 1), problem.vertices)
    price = int(np.sort(gains)[::-1][min(moves.most, problem.vertices - 1)])
    anchored = (
        with_anchors(problem, moves._replace(counts=price * moves.counts), 1) if price else None
    )
    if anchored is None:
        return problem, 0
    return anchored, price * (
        int(moves.counts[problem.pins[moves.vertices] == FREE].sum()) - moves.most
    )
