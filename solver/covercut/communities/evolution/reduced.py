"""GA-Net and Tasgin's algorithm, which know neither weights nor direction.

Both follow their description by Grappiolo, Togelius and Yannakakis, as does the reduction that
turns a weighted network into an unweighted graph.
"""

from typing import Any

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.communities.evolution.frame import (
    Evolution,
    EvolutionSearch,
    Lineage,
    Population,
    fittest,
)
from covercut.communities.kernels.chromosomes import cross_uniformly, decode_links, spread_labels
from covercut.communities.networks import arc_sources, build_network, has_weights, singletons
from covercut.communities.options import CommunityOptions
from covercut.communities.search import task_random
from covercut.graphs.edges import Edges


def reduce_edges(size: int, edges: Edges, seed: int) -> tuple[Edges, int]:
    """Return the unweighted, undirected edges to search, and the number of pairs that had weight.

    A pair is kept if its weight, both ways together, is above the mean of all pairs, absent ones
    included; a coin decides ties. A sparse graph thus loses only very light edges, and one whose
    edges all weigh the same loses none.
    """
    network = build_network(size, edges, 1.0)
    sources, targets = arc_sources(network), network.neighbours
    kept = sources < targets
    pairs = int(kept.sum())
    if has_weights(edges):
        weights = network.links * (size * (size - 1) / 2)  # in units of the mean
        coins = task_random(seed, 0).random(len(weights)) < 0.5
        kept &= np.where(np.isclose(weights, 1, rtol=1e-12, atol=0), coins, weights > 1)
    return Edges(sources[kept], targets[kept], np.ones(kept.sum()), ()), pairs


class ReducedSearch(EvolutionSearch):
    def __init__(self, size: int, edges: Edges, options: CommunityOptions) -> None:
        reduced, pairs = reduce_edges(size, edges, options.seed)
        super().__init__(size, reduced, options)
        if has_weights(edges):
            self.warnings.append(
                f"{self.name} cannot use weights, so it searched, unweighted, the "
                f"{len(reduced.sources)} of {pairs} edges that are heavier than the mean pair of "
                "vertices; the modularity reported is the weighted one"
            )


class GaNet(Evolution):
    """Pizzuti's algorithm: gene v names a neighbour, and the groups are what these links join."""

    def start(self) -> Lineage:
        vertices = np.arange(self.network.size)
        genes = np.array([self._random_neighbours(vertices) for _ in range(self.size)])
        return Lineage([self.scored(genes)])

    def step(self, lineage: Lineage) -> None:
        [parents] = lineage.populations
        firsts, seconds = self.draw_parents(parents.fitness)  # a roulette wheel
        genes = cross_uniformly(parents.genes, firsts, seconds, self.state)
        rows, loci = self.mutants(genes)
        genes[rows, loci] = self._random_neighbours(loci)
        lineage.populations = [self.succeed(parents, self.scored(genes))]

    def scored(self, genes: Int32s) -> Population:
        self.work += 2 * len(genes) * self.network.cost
        scores = decode_links(self.network, genes, float(self.settings["power"]))[1]
        return fittest(len(genes), Population(genes, scores))

    def decode(self, chromosome: Int32s) -> Int32s:
        return decode_links(self.network, chromosome.reshape(1, -1), 1.0)[0][0]

    def _random_neighbours(self, vertices: Int64s) -> Int32s:
        """Return a neighbour of each vertex, or the vertex itself if it has none."""
        starts = self.network.starts[vertices]
        degrees = self.network.starts[vertices + 1] - starts
        arcs = starts + self.random.integers(np.maximum(degrees, 1))
        drawn = self.network.neighbours.take(arcs, mode="clip")
        return np.where(degrees > 0, drawn, vertices).astype(np.int32)


class GaNetSearch(ReducedSearch):
    name = "ga-net"
    algorithm = GaNet

    def __init__(self, size: int, edges: Edges, options: CommunityOptions) -> None:
        super().__init__(size, edges, options)
        if options.resolution != 1:
            self.warnings.append(
                "ga-net maximises the community score, so resolution only chooses among its "
                "answers; power sets the size of its communities"
            )

    def objectives(self) -> dict[str, Any]:
        return {"community_score": self.fitness}


class Tasgin(Evolution):
    """The algorithm of Tasgin, Herdagdelen and Bingol: whole communities pass to a child."""

    def start(self) -> Lineage:
        vertices = singletons(self.network.size)
        count = round(self.settings["spread"] * len(vertices))
        genes = [
            spread_labels(self.network, self.random.permutation(vertices)[:count], vertices)
            for _ in range(self.size)
        ]
        return Lineage([self.scored(np.array(genes))])

    def step(self, lineage: Lineage) -> None:
        [parents] = lineage.populations
        # One-way crossing over: the g-th fittest writes one of its communities into the next.
        donors = np.arange(self.size - self.elites)
        hosts = (donors + 1) % self.size
        labels = parents.genes[donors, self.random.integers(self.network.size, size=len(donors))]
        given = parents.genes[donors] == labels[:, None]
        given &= self.draw("crossover_rate", len(donors))[:, None]
        genes = np.where(given, parents.genes[donors], parents.genes[hosts])
        rows, loci = self.mutants(genes)
        others = self.random.integers(self.network.size, size=len(rows))
        genes[rows, loci], genes[rows, others] = genes[rows, others], genes[rows, loci]
        lineage.populations = [self.succeed(parents, self.scored_children(parents, hosts, genes))]


class TasginSearch(ReducedSearch):
    name = "tasgin"
    algorithm = Tasgin
