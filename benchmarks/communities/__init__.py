"""Community detection beside leidenalg, igraph and NetworkX, and two published experiments."""

from benchmarks.communities import experiments, networks, scale

MEASURES = {
    "leiden": networks.beside_leiden,
    "known": networks.best_known,
    "default": networks.without_a_limit,
    "exact": networks.proofs,
    "eigenvector": networks.beside_igraph,
    "methods": networks.all_methods,
    "scale": scale.large_graphs,
    "niches": experiments.shifting_niches,
    "cliques": experiments.eroded_cliques,
}
