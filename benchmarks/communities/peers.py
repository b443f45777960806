"""The peers. They are GPL, so only benchmarks import them."""

import random
from contextlib import suppress
from typing import Any

from covercut.graphs.edges import merge_edges
from covercut.graphs.graph import Graph


def to_igraph(graph: Graph) -> Any:
    import igraph

    edges = merge_edges(graph)
    pairs = zip(edges.sources.tolist(), edges.targets.tolist(), strict=True)
    return igraph.Graph(len(graph.labels), list(pairs))


def leiden_best(peer: Any, runs: int, iterations: int = -1) -> float:
    """Return the best modularity of some leidenalg runs, by default each run until it is stable."""
    import leidenalg

    quality = leidenalg.ModularityVertexPartition
    return max(
        leidenalg.find_partition(peer, quality, n_iterations=iterations, seed=seed).modularity
        for seed in range(runs)
    )


def igraph_eigenvector(peer: Any) -> float | None:
    """Return the modularity of igraph's leading-eigenvector method, or None if it always fails.

    Its ARPACK often fails at the default tolerance, so it gets a looser one and further tries.
    """
    import igraph

    options = igraph.ARPACKOptions()
    options.tol, options.maxiter = 1e-4, 3000
    for seed in range(20):
        random.seed(seed)  # igraph draws from Python's generator
        with suppress(igraph.InternalError):
            return peer.community_leading_eigenvector(arpack_options=options).modularity
    return None
