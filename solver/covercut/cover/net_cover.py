"""A vertex cover of edges and nets: it holds all but one pin of each."""

import numpy as np

from covercut.base.arrays import Bools
from covercut.cover.branching import CoverSearch
from covercut.cover.finding import Cover, find_cover
from covercut.graphs.adjacency import Adjacency, both_ways
from covercut.graphs.edges import Edges
from covercut.graphs.nets import Nets
from covercut.graphs.parallel import join_parallel

_MOST_PAIRS = 1_000_000  # of pins that share a net; with more, the cliques are never written out
_MOST_ROUNDS = 8  # each reads every open pin, and leaves a few more vertices out of the cover


def cover_edges(
    vertices: int, edges: Edges, search: CoverSearch | None = None, **limits: int
) -> Cover:
    """Return the cover of the graph in which each net is a clique. `limits` are `find_cover`'s."""
    nets = edges.nets
    if nets is not None and nets.lengths @ (nets.lengths - 1) > 2 * _MOST_PAIRS:
        return Cover(_quick_cover(vertices, edges, nets), False)
    return find_cover(_cliques(vertices, edges), search, **limits)


def _cliques(vertices: int, edges: Edges) -> Adjacency:
    sources, targets = edges[:2]
    if edges.nets is not None:
        sources, targets = map(np.append, (sources, targets), edges.nets.pairs()[:2])
        sources, targets, _ = join_parallel(sources, targets, np.ones(len(sources)))
    return both_ways(vertices, sources, targets, np.ones(len(sources), np.int64))


def _quick_cover(vertices: int, edges: Edges, nets: Nets) -> Bools:
    """In each round, leave out every vertex that has the fewest neighbours in all of its nets."""
    count = len(nets.weights) + len(edges.sources)
    owners = np.append(nets.owners, np.tile(np.arange(len(nets.weights), count), 2))
    pins = np.concatenate([nets.pins, edges.sources, edges.targets])
    neighbours = np.bincount(pins, np.bincount(owners)[owners] - 1, vertices)
    # Ties go at random: in the order of a path, each round would settle only its end.
    order = np.lexsort((np.random.default_rng(0).random(vertices), neighbours))
    ranks, is_left_out, is_open = order.argsort(), neighbours == 0, neighbours > 0
    for _ in range(_MOST_ROUNDS):
        least = np.full(count, vertices)
        np.minimum.at(least, owners, ranks[pins])
        is_first = is_open.copy()
        is_first[pins[ranks[pins] > least[owners]]] = False
        is_left_out |= is_first
        is_spent = np.bincount(owners[is_first[pins]], minlength=count) > 0
        is_open[pins[is_spent[owners]]] = False
        owners, pins = owners[is_open[pins]], pins[is_open[pins]]
    return ~is_left_out
