"""The settings that the operators read, and their presets. Workers load no pydantic for them."""

from typing import NamedTuple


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
