"""The options of the genetic algorithm."""

from typing import Annotated, Any, Literal

from pydantic import StrictBool

from covercut.base.options import Number, Options, RunOptions, Share, Whole, one_of, option
from covercut.genetic.settings import PRESETS, GeneticSettings

Selection = Literal["tournament", "roulette"]
Crossover = Literal["matched", "one-point"]
Mutation = Literal["neighbourhood", "swap", "uniform", "shift", "big-bang"]
Replacement = Literal["crowding", "best-only", "kill-parents"]


class GeneticOptions(Options):
    """The genetic algorithm's settings. Each one that is given overrides the preset."""

    preset: Annotated[str, one_of(PRESETS)] = option("memetic", "settings of the genetic algorithm")
    selection: Selection | None = option(None, "how parents are chosen")
    tournament_rate: Share | None = option(
        None, "chance that the fitter of two wins a tournament (default: 0.9)"
    )
    crossover: Crossover | None = option(None, "how two parents are combined")
    crossover_rate: Share | None = option(
        None, "chance that two parents are crossed (memetic: adapts; thesis: 0.9)"
    )
    mutation: Mutation | None = option(None, "how a child is changed")
    mutation_rate: Share | None = option(
        None, "chance that a child mutates (memetic: adapts; thesis: 0.2)"
    )
    gene_mutation_rate: Share | None = option(
        None, "chance that uniform mutation swaps a gene (default: 2 / vertices)"
    )
    replacement: Replacement | None = option(None, "who survives a generation")
    elite: Share | None = option(
        None, "share of the fittest that always survive (memetic: 0; thesis: 0.05)"
    )
    local_search: StrictBool | None = option(
        None, "improve every child by local search (memetic: true; thesis: false)"
    )
    population: Whole | None = option(
        None, "individuals on each island (default: suits the graph)", ge=2, le=10_000
    )
    islands: Whole | None = option(
        None, "separate populations (memetic: one a worker; thesis: 1)", ge=1, le=4096
    )
    generations: Whole | None = option(
        None, "stop after this many generations in all (thesis: 1000)", ge=0, le=10**12
    )
    stall: Whole | None = option(
        None, "stop after this many generations without a better cut", ge=1, le=10**12
    )
    target: Number | None = option(None, "stop at a cut of this or less", ge=0, le=1e308)

    def genetic_settings(self) -> GeneticSettings:
        given: dict[str, Any] = {name: getattr(self, name) for name in GeneticSettings._fields}
        return PRESETS[self.preset]._replace(
            **{name: value for name, value in given.items() if value is not None}
        )

    @property
    def uses_thesis_operators(self) -> bool:
        """Whether the run needs the kernels that `warm_up_thesis` compiles."""
        chosen, default = self.genetic_settings(), GeneticSettings()
        operators = ("selection", "crossover", "mutation", "replacement")
        return any(getattr(chosen, name) != getattr(default, name) for name in operators)


class EvolutionOptions(GeneticOptions, RunOptions):
    """All that the engine reads."""
