"""The simple genetic algorithm: a label for each vertex, normalised so that parents agree."""

import numpy as np

from covercut.communities.evolution.frame import Evolution, EvolutionSearch, Lineage
from covercut.communities.kernels.chromosomes import dissolve_groups, normalise


class SimpleEvolution(Evolution):
    """Its description gives no selection, replacement or rates: we use ranks and an elite."""

    def start(self) -> Lineage:
        size = self.network.size
        genes = self.random.integers(size, size=(self.size, size), dtype=np.int32)
        normalise(genes)
        return Lineage([self.scored(genes)])

    def step(self, lineage: Lineage) -> None:
        [parents] = lineage.populations
        firsts, genes = self.rank_children(parents)
        dissolve_groups(self.network, genes, self.mutants(genes)[0], self.state)
        children = self.scored_children(parents, firsts, genes)
        normalise(children.genes)
        lineage.populations = [self.succeed(parents, children)]
        lineage.note(lineage.populations[0].fitness[0])
        lineage.converged = lineage.idle >= self.settings["stall"]


class GeneticSearch(EvolutionSearch):
    name = "genetic"
    algorithm = SimpleEvolution
