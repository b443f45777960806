"""The Monolithic algorithm of Grappiolo, Togelius and Yannakakis: one growing alphabet."""

import numpy as np

from covercut.communities.evolution.frame import (
    Evolution,
    EvolutionSearch,
    Lineage,
    Population,
    fittest,
)


class AlphabetEvolution(Evolution):
    """Chromosomes whose genes are labels from an alphabet of a given size."""

    def random_population(self, count: int, alphabet: int) -> Population:
        shape = (count, self.network.size)
        return self.scored(self.random.integers(self.labels(alphabet), size=shape, dtype=np.int32))

    def next_generation(self, parents: Population, alphabet: int) -> Population:
        """A child that mutates draws one of its genes anew."""
        firsts, genes = self.rank_children(parents)
        rows, loci = self.mutants(genes)
        genes[rows, loci] = self.random.integers(self.labels(alphabet), size=len(rows))
        return self.succeed(parents, self.scored_children(parents, firsts, genes))

    def labels(self, alphabet: int) -> int:
        """Return the labels that an alphabet can use: no more than there are vertices."""
        return min(alphabet, self.network.size)


class MonolithicEvolution(AlphabetEvolution):
    """When the elite's mean fitness stalls, a label is added and all others are drawn anew."""

    def start(self) -> Lineage:
        return Lineage([self.random_population(self.size, 2)])

    def step(self, lineage: Lineage) -> None:
        population = self.next_generation(lineage.populations[0], lineage.alphabet)
        elite = fittest(max(1, self.elites), population)
        lineage.note(elite.fitness.mean())
        lineage.converged = lineage.idle >= self.settings["stall"]
        if lineage.idle and lineage.idle % self.settings["growth_stall"] == 0:
            lineage.alphabet += 1
            newcomers = self.random_population(self.size - len(elite.genes), lineage.alphabet)
            population = fittest(self.size, elite, newcomers)
        lineage.populations = [population]


class MonolithicSearch(EvolutionSearch):
    name = "monolithic"
    algorithm = MonolithicEvolution
