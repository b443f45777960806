"""Community detection beside leidenalg, igraph and NetworkX, and two published experiments."""

from functools import partial

from benchmarks.communities import experiments, networks, scale

MEASURES = {
    "leiden": networks.beside_leiden,
    "known": networks.best_known,
    "default": networks.without_a_limit,
    "exact": networks.proofs,
    "eigenvector": networks.beside_igraph,
    "methods": networks.all_methods,
    "scale": scale.large_graphs,
    "sparse": partial(experiments.shifting_niches, "planted"),
    "complete": partial(experiments.shifting_niches, "complete"),
    "cliques": experiments.eroded_cliques,
}
