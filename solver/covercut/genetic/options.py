"""Settings of the genetic algorithm."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from covercut.base.options import Choice, Flag, Number, Options, integer, option

SELECTIONS = ("tournament", "roulette")
CROSSOVERS = ("matched", "one-point")
MUTATIONS = ("neighbourhood", "swap", "uniform", "shift", "big-bang")
REPLACEMENTS = ("crowding", "best-only", "kill-parents")


class GeneticSettings(NamedTuple):
    """A preset under the explicit options. None leaves the choice to the search."""

    selection: str = "tournament"
    tournament_rate: float = 0.9
    crossover: str = "matched"
    crossover_rate: float | None = None
    mutation: str = "neighbourhood"
    mutation_rate: float | None = None
    gene_mutation_rate: float | None = None
    replacement: str = "crowding"
    elite: float = 0.0
    local_search: bool = True
    population: int | None = None
    islands: int | None = None
    generations: int | None = None
    stall: int | None = None


PRESETS = {
    "memetic": GeneticSettings(),
    "thesis": GeneticSettings(
        crossover="one-point",
        crossover_rate=0.9,
        mutation="swap",
        mutation_rate=0.2,
        replacement="best-only",
        elite=0.05,
        local_search=False,
        islands=1,
        generations=1000,
    ),
}
_SHARE = Number(0, 1)


@dataclass(frozen=True, kw_only=True)
class GeneticOptions(Options):
    """The genetic algorithm's settings. Each one that is given overrides the preset."""

    preset: str = option("memetic", Choice(tuple(PRESETS)), "settings of the genetic algorithm")
    selection: str | None = option(None, Choice(SELECTIONS), "how parents are chosen")
    tournament_rate: float | None = option(
        None, _SHARE, "chance that the fitter of two wins a tournament (default: 0.9)"
    )
    crossover: str | None = option(None, Choice(CROSSOVERS), "how two parents are combined")
    crossover_rate: float | None = option(
        None, _SHARE, "chance that two parents are crossed (memetic: adapts; thesis: 0.9)"
    )
    mutation: str | None = option(None, Choice(MUTATIONS), "how a child is changed")
    mutation_rate: float | None = option(
        None, _SHARE, "chance that a child mutates (memetic: adapts; thesis: 0.2)"
    )
    gene_mutation_rate: float | None = option(
        None, _SHARE, "chance that uniform mutation swaps a gene (default: 2 / vertices)"
    )
    replacement: str | None = option(None, Choice(REPLACEMENTS), "who survives a generation")
    elite: float | None = option(
        None, _SHARE, "share of the fittest that always survive (memetic: 0; thesis: 0.05)"
    )
    local_search: bool | None = option(
        None, Flag(), "improve every child by local search (memetic: true; thesis: false)"
    )
    population: int | None = option(
        None, integer(2, 10_000), "individuals on each island (default: suits the graph)"
    )
    islands: int | None = option(
        None, integer(1, 4096), "separate populations (memetic: one a worker; thesis: 1)"
    )
    generations: int | None = option(
        None, integer(0, 10**12), "stop after this many generations in all (thesis: 1000)"
    )
    stall: int | None = option(
        None, integer(1, 10**12), "stop after this many generations without a better cut"
    )
    target: float | None = option(None, Number(0, 1e308), "stop at a cut of this or less")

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
