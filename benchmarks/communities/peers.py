"""The peers. They are GPL, so only benchmarks import them."""

from typing import Any

from solver.edges import merge_edges
from solver.graph import Graph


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
    """Return the modularity of igraph's leading-eigenvector method, or None if ARPACK fails."""
    import igraph

    try:
        return peer.community_leading_eigenvector(
            arpack_options=_patient(igraph.ARPACKOptions())
        ).modularity
    except igraph.InternalError:
        return None


def _patient(options: Any) -> Any:
    options.maxiter = 100_000
    return options
