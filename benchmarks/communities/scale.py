"""Large generated graphs, with strong communities and with none."""

from functools import partial

from benchmarks.communities.peers import leiden_best, to_igraph
from benchmarks.report import heading, row, timed
from covercut import find_communities
from covercut.communities.generators import PlantedOptions, planted

GRAPHS = {
    "random, 5,000 vertices": PlantedOptions(vertices=5000, groups=1, degree=8),
    "planted, 50,000 vertices": PlantedOptions(vertices=50_000, groups=50, degree=10, out_degree=4),
    "planted, 200,000 vertices": PlantedOptions(
        vertices=200_000, groups=200, degree=10, out_degree=4
    ),
}


def large_graphs() -> None:
    columns = ("leidenalg", "best", "eigenvector")
    heading("Generated graphs: modularity (seconds)", "Graph", "Edges", *columns)
    for name, options in GRAPHS.items():
        graph = planted(options).graph
        figures = [timed(partial(leiden_best, to_igraph(graph), 1, iterations=2))]
        for method in columns[1:]:
            result = find_communities(graph, method=method)
            figures.append((result.modularity, result.seconds))
        row(name, len(graph.sources), *(f"{q:.4f} ({seconds:.2g})" for q, seconds in figures))
