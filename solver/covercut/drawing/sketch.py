"""What a picture shows: the whole of a small graph, or a large one's parts and hubs."""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Bools, Floats, Int64s, largest
from covercut.cover.finding import find_cover
from covercut.graphs.adjacency import both_ways
from covercut.graphs.edges import Edges

MOST_VERTICES = 500  # a graph with more is reduced to its parts and hubs, to stay legible
MOST_EDGES = 2500  # a graph with more is reduced likewise
MOST_GROUPS = 48  # the largest parts get a disc each, and any others share one
MOST_HUBS = 40  # cover vertices, by degree, that a reduced picture shows or a crowded one names
MOST_LINKS = 200  # the heaviest lines, which are all that a reduced picture keeps
BUNDLE = -1
_HUB_DEGREE = 4  # times the mean; it picks the hubs out of a cover that is too large to show


class Sketch(NamedTuple):
    reduced: bool
    parts: list[int | None]  # of each group; None gathers those past MOST_GROUPS
    part_count: int
    # Of each node:
    vertices: Int64s  # or BUNDLE
    groups: Int64s
    counts: Int64s
    degrees: Int64s
    in_cover: Bools
    # Of each link:
    sources: Int64s
    targets: Int64s
    weights: Floats
    edge_counts: Int64s
    omitted_links: int

    @property
    def is_cut(self) -> Bools:
        return self.groups[self.sources] != self.groups[self.targets]


def sketch_partition(edges: Edges, assignment: Int64s) -> Sketch:
    ones = np.ones(len(edges.sources), np.int64)
    adjacency = both_ways(len(assignment), edges.sources, edges.targets, ones)
    cover, degrees = find_cover(adjacency).vertices, np.diff(adjacency.indptr)
    parts, part_count, groups = _group(assignment)
    reduced = len(assignment) > MOST_VERTICES or len(ones) > MOST_EDGES or part_count > MOST_GROUPS
    shown = _hubs(cover, degrees, groups) if reduced else np.arange(len(assignment))

    bundled = np.bincount(np.delete(groups, shown), minlength=len(parts))
    bundles = np.flatnonzero(bundled)
    nodes = (len(shown) + np.cumsum(bundled > 0) - 1)[groups]
    nodes[shown] = np.arange(len(shown))
    count = len(shown) + len(bundles)
    pairs, weights, edge_counts = _links(edges, nodes, count)
    kept = np.sort(largest(weights, MOST_LINKS if reduced else MOST_EDGES))
    return Sketch(
        reduced=reduced,
        parts=parts,
        part_count=part_count,
        vertices=np.append(shown, np.full(len(bundles), BUNDLE)),
        groups=np.append(groups[shown], bundles),
        counts=np.bincount(nodes),
        degrees=np.pad(degrees[shown], (0, len(bundles))),
        in_cover=np.pad(cover[shown], (0, len(bundles))),
        sources=pairs[kept] // count,
        targets=pairs[kept] % count,
        weights=weights[kept],
        edge_counts=edge_counts[kept],
        omitted_links=len(pairs) - len(kept),
    )


def _group(assignment: Int64s) -> tuple[list[int | None], int, Int64s]:
    """Return each group's part, the number of parts in use, and each vertex's group."""
    used, ranks, sizes = np.unique(assignment, return_inverse=True, return_counts=True)
    drawn = np.sort(largest(sizes, MOST_GROUPS))
    groups = np.full(len(used), MOST_GROUPS)
    groups[drawn] = np.arange(len(drawn))
    return used[drawn].tolist() + [None] * (len(used) > MOST_GROUPS), len(used), groups[ranks]


def _hubs(cover: Bools, degrees: Int64s, groups: Int64s) -> Int64s:
    least = 0 if np.count_nonzero(cover) <= MOST_HUBS else _HUB_DEGREE * degrees.mean()
    candidates = np.flatnonzero(cover & (degrees >= least) & (groups < MOST_GROUPS))
    return np.sort(candidates[largest(degrees[candidates], MOST_HUBS)])


def _links(edges: Edges, nodes: Int64s, count: int) -> tuple[Int64s, Floats, Int64s]:
    """Return the linked pairs of nodes, as source * count + target, with weights and edges."""
    first, second = nodes[edges.sources], nodes[edges.targets]
    keys = np.minimum(first, second) * count + np.maximum(first, second)
    edge_counts = np.bincount(keys)
    pairs = np.flatnonzero(edge_counts)
    pairs = pairs[pairs // count != pairs % count]
    return pairs, np.bincount(keys, edges.weights)[pairs].astype(float), edge_counts[pairs]
