"""NicheShift: a row of populations with 2, 3, 4... labels, which slides towards the best.

Grappiolo, Togelius and Yannakakis, "Shifting niches for community structure detection". The
direction of a shift follows their Algorithm 2, where their prose says the opposite.
"""

import math
from statistics import median_low

import numpy as np

from covercut.communities.evolution.frame import EvolutionSearch, Lineage, Population, fittest
from covercut.communities.evolution.monolithic import AlphabetEvolution
from covercut.communities.search import TOLERANCE

_FEWEST_LABELS = 2


class NicheShift(AlphabetEvolution):
    def start(self) -> Lineage:
        alphabets = range(_FEWEST_LABELS, _FEWEST_LABELS + self.settings["niches"])
        lineage = Lineage([self.random_population(self.size, alphabet) for alphabet in alphabets])
        lineage.leaders = _leaders(lineage)
        return lineage

    def step(self, lineage: Lineage) -> None:
        niches = lineage.populations
        if lineage.generation % self.settings["migration_interval"] == 0:
            niches = [niches[0], *map(self.migrate, niches, niches[1:])]
        lineage.populations = [
            self.next_generation(niche, alphabet)
            for alphabet, niche in enumerate(niches, lineage.alphabet)
        ]
        if lineage.generation % self.settings["shift_interval"]:
            return
        leaders = _leaders(lineage)
        if leaders == lineage.leaders:
            lineage.idle += 1
            lineage.converged = lineage.idle >= self.settings["status_quo"]
        else:
            lineage.leaders, lineage.idle = leaders, 0
            self.centre(lineage, median_low(leaders))

    def migrate(self, source: Population, home: Population) -> Population:
        """Return `home` with copies of the fittest of `source` that it lacks, for its least fit."""
        top = fittest(math.ceil(self.settings["migration_share"] * self.size), source)
        present = {chromosome.tobytes() for chromosome in home.genes}
        arrivals = {chromosome.tobytes(): row for row, chromosome in enumerate(top.genes)}
        rows = [row for key, row in arrivals.items() if key not in present]
        migrants = Population(top.genes[rows], top.fitness[rows])
        return fittest(self.size, migrants, fittest(self.size - len(rows), home))

    def centre(self, lineage: Lineage, alphabet: int) -> None:
        """Shift and merge until the niche with `alphabet` labels is as central as it can be."""
        first = max(
            _FEWEST_LABELS, min(alphabet, self.network.size) - len(lineage.populations) // 2
        )
        while lineage.alphabet > first:
            self._shift_left(lineage)
        while lineage.alphabet < first:
            self._shift_right(lineage)

    def _shift_left(self, lineage: Lineage) -> None:
        lineage.alphabet -= 1
        *kept, last = self.random_population(self.size, lineage.alphabet), *lineage.populations
        # The last niche merges into one with a label fewer; genes with that label are drawn anew.
        labels = self.labels(lineage.alphabet + len(kept) - 1)
        drawn = self.random.integers(labels, size=last.genes.shape, dtype=np.int32)
        merged = self.scored(np.where(last.genes < labels, last.genes, drawn))
        lineage.populations = [*kept[:-1], fittest(self.size, kept[-1], merged)]

    def _shift_right(self, lineage: Lineage) -> None:
        clones = lineage.populations[-1].genes.copy()
        new_label = self.labels(lineage.alphabet + len(lineage.populations)) - 1
        clones[self.random.random(clones.shape) < 0.5] = new_label
        first, *kept = *lineage.populations, self.scored(clones)
        lineage.alphabet += 1
        lineage.populations = [fittest(self.size, kept[0], first), *kept[1:]]


def _leaders(lineage: Lineage) -> list[int]:
    """Return the alphabets of the niches that share the highest fitness."""
    tops = np.array([niche.fitness[0] for niche in lineage.populations])
    return (lineage.alphabet + np.flatnonzero(tops >= tops.max() - TOLERANCE)).tolist()


class NicheShiftSearch(EvolutionSearch):
    name = "nicheshift"
    algorithm = NicheShift
