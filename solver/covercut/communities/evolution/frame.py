"""What the five genetic algorithms share: populations, elitism, and running in short tasks."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, NamedTuple

import numpy as np

from covercut.base.archive import State
from covercut.base.arrays import Floats, Int32s, Int64s, largest
from covercut.base.errors import LimitError
from covercut.base.randomness import random_state
from covercut.communities.kernels.chromosomes import cross_uniformly, modularity_changes
from covercut.communities.kernels.network import Network, modularity
from covercut.communities.methods import METHODS
from covercut.communities.networks import sample_network
from covercut.communities.options import CommunityOptions
from covercut.communities.search import TOLERANCE, Search, task_random
from covercut.graphs.edges import Edges
from covercut.runtime.tasks import TASK_WORK, Shared, Stopped, Task

_ARC_WORK = 2  # of visiting an arc, the unit in which these searches count
_GENE_WORK, _GENERATION_WORK = 6, 100_000  # in arcs visited: for each gene, and for each generation
_BYTES_PER_GENE = 24  # allows for six 32-bit copies, as parents and children are merged
_MOST_GENES = 2**27  # chromosomes times vertices; more are refused, as they would need over 3 GiB


class Population(NamedTuple):
    """Chromosomes and their fitness, the fittest first."""

    genes: Int32s
    fitness: Floats


def fittest(count: int, *populations: Population) -> Population:
    """Return the `count` fittest of all; of two equals, the one in the earlier population."""
    fitness = np.concatenate([population.fitness for population in populations])
    order = largest(fitness, count)
    genes = np.concatenate([population.genes for population in populations])
    return Population(genes[order], fitness[order])


@dataclass
class Lineage:
    """The state of an evolution. Its fields are replaced, never changed in place."""

    populations: list[Population]
    generation: int = 0
    converged: bool = False
    record: float | None = None  # of the fitness whose stall ends the run
    idle: int = 0  # generations, or checks, since it changed
    alphabet: int = 2  # the labels open to the first population
    leaders: list[int] = field(default_factory=list)  # the alphabets of the best niches

    def note(self, fitness: float) -> None:
        if self.record is None or fitness > self.record + TOLERANCE:
            self.record, self.idle = float(fitness), 0
        else:
            self.idle += 1


class Evolution(ABC):
    """A genetic algorithm at work in one task."""

    def __init__(self, network: Network, settings: dict[str, Any], seed: int, task: int) -> None:
        self.network, self.settings = network, settings
        self.random, self.state = task_random(seed, task), random_state(seed, task)
        self.size: int = settings["population"]
        self.elites = min(round(settings["elite"] * self.size), self.size - 1)
        self.work = 0

    @abstractmethod
    def start(self) -> Lineage: ...

    @abstractmethod
    def step(self, lineage: Lineage) -> None:
        """Make generation number `lineage.generation`."""

    def decode(self, chromosome: Int32s) -> Int32s:
        return chromosome.copy()

    def scored(self, genes: Int32s) -> Population:
        self.work += len(genes) * self.network.cost
        fitness = np.array([modularity(self.network, chromosome) for chromosome in genes])
        return fittest(len(genes), Population(genes, fitness))

    def scored_children(self, parents: Population, firsts: Int64s, genes: Int32s) -> Population:
        changes, visited = modularity_changes(self.network, parents.genes[firsts], genes)
        self.work += visited
        return Population(genes, parents.fitness[firsts] + changes)

    def draw_parents(self, chances: Floats) -> tuple[Int64s, Int64s]:
        """Return two parents for each child; the same one twice if there is no crossover."""
        count = self.size - self.elites
        wheel = np.cumsum(chances)
        firsts, seconds = np.searchsorted(wheel, self.random.random((2, count)) * wheel[-1])
        return firsts, np.where(self.draw("crossover_rate", count), seconds, firsts)

    def rank_children(self, parents: Population) -> tuple[Int64s, Int32s]:
        """Return first parents and children, by rank selection and uniform crossover."""
        firsts, seconds = self.draw_parents(np.arange(self.size, 0.0, -1))
        return firsts, cross_uniformly(parents.genes, firsts, seconds, self.state)

    def draw(self, rate: str, count: int) -> Any:
        return self.random.random(count) < self.settings[rate]

    def mutants(self, children: Int32s) -> tuple[Int64s, Int64s]:
        """Return the children that mutate, and a random gene of each."""
        rows = np.flatnonzero(self.draw("mutation_rate", len(children)))
        return rows, self.random.integers(self.network.size, size=len(rows))

    def succeed(self, parents: Population, children: Population) -> Population:
        """Return the next generation: the children and the elite of their parents."""
        self.work += _GENE_WORK * parents.genes.size + _GENERATION_WORK
        return fittest(self.size, children, fittest(self.elites, parents))


class Stage(NamedTuple):
    lineage: Lineage
    groups: Int32s  # of the fittest chromosome that the task saw
    fitness: float


def evolve(
    network: Network,
    algorithm: type[Evolution],
    settings: dict[str, Any],
    lineage: Lineage | None,
    seed: int,
) -> Stage:
    """Start `lineage`, or take it some generations further."""
    evolution = algorithm(network, settings, seed, 1 + lineage.generation if lineage else 0)
    lineage = replace(lineage) if lineage else evolution.start()
    best = max(lineage.populations, key=_top_fitness)
    while _ARC_WORK * evolution.work < TASK_WORK and not _ending(lineage, settings):
        lineage.generation += 1
        evolution.step(lineage)
        best = max(best, *lineage.populations, key=_top_fitness)
    return Stage(lineage, evolution.decode(best.genes[0]), _top_fitness(best))


def _top_fitness(population: Population) -> float:
    return float(population.fitness[0])


def _ending(lineage: Lineage, settings: dict[str, Any]) -> Stopped | None:
    if lineage.converged:
        return "converged"
    return "generations" if lineage.generation >= settings["generations"] else None


class EvolutionSearch(Search):
    """Runs one `Evolution`, a task at a time, and keeps the fittest chromosome ever seen."""

    name: ClassVar[str]
    algorithm: ClassVar[type[Evolution]]
    saved = ("fitness",)
    parallel = False

    def __init__(self, size: int, edges: Edges, options: CommunityOptions) -> None:
        chromosomes = _chromosomes(options)
        if chromosomes * size > _MOST_GENES:
            raise LimitError(
                f"{self.name} would hold {chromosomes} chromosomes of {size} genes, and the limit "
                f"is {_MOST_GENES} genes; lower population, or use the method best, which fits"
            )
        super().__init__(size, edges, options)
        self._shared = Shared(self.network)
        self._long = _ARC_WORK * chromosomes * self.network.cost > 16 * TASK_WORK
        self._busy = False
        self.lineage: Lineage | None = None
        self.fitness: float | None = None

    @classmethod
    def warm_up(cls) -> None:
        settings = METHODS[cls.name].defaults | {"population": 4, "generations": 1}
        evolve(sample_network(), cls.algorithm, settings, None, 0)

    @classmethod
    def memory(cls, vertices: int, edges: int, options: CommunityOptions) -> int:
        return _BYTES_PER_GENE * min(_chromosomes(options) * vertices, _MOST_GENES)

    @property
    def stopped(self) -> Stopped | None:
        if not len(self.network.neighbours):
            return "converged"
        return None if self.lineage is None else _ending(self.lineage, self.settings)

    def next_task(self, width: int) -> Task | None:
        if self._busy:
            return None
        self._busy = True
        arguments = (self.algorithm, self.settings, self.lineage, self.options.seed)
        return Task(evolve, self._shared, arguments, self._advanced, self._long)

    def stats(self) -> dict[str, int]:
        return {"generations": self.lineage.generation if self.lineage else 0}

    def state(self) -> State:
        return super().state() | {"lineage": self.lineage and vars(self.lineage)}

    def restore(self, state: State) -> None:
        super().restore(state)
        if saved := state["lineage"]:
            populations = [Population(*population) for population in saved["populations"]]
            self.lineage = Lineage(**saved | {"populations": populations})

    def _advanced(self, stage: Stage) -> None:
        self._busy, self.lineage = False, stage.lineage
        if self.fitness is None or stage.fitness > self.fitness + TOLERANCE:
            self.groups, self.fitness = stage.groups, stage.fitness


def _chromosomes(options: CommunityOptions) -> int:
    settings = options.settings()
    return int(settings["population"] * settings.get("niches", 1))
