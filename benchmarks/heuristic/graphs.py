"""Large generated graphs."""

import numpy as np

from covercut.graphs.graph import Graph


def _graph(vertices: int, sources: np.ndarray, targets: np.ndarray) -> Graph:
    labels = [str(vertex) for vertex in range(vertices)]
    return Graph(labels, sources.astype(np.int32), targets.astype(np.int32))


def grid(side: int, *, shuffled: bool = False) -> Graph:
    cells = np.random.default_rng(0).permutation(side**2) if shuffled else np.arange(side**2)
    cells = cells.reshape(side, side)
    sources = np.concatenate([cells[:, :-1].ravel(), cells[:-1].ravel()])
    return _graph(side**2, sources, np.concatenate([cells[:, 1:].ravel(), cells[1:].ravel()]))


def scale_free(vertices: int, edges_per_vertex: int) -> Graph:
    """Barabási and Albert's preferential attachment."""
    import networkx as nx

    edges = np.array(nx.barabasi_albert_graph(vertices, edges_per_vertex, seed=1).edges)
    return _graph(vertices, *edges.T)
