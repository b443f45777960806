"""Settings of the genetic algorithm."""

from dataclasses import dataclass

from solver.options import Options


@dataclass(frozen=True, kw_only=True)
class GeneticOptions(Options):
    pass
