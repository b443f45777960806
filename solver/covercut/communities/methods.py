"""The table of methods. A method's code is imported, and compiled, only when it is chosen."""

from typing import Any, NamedTuple

from covercut.runtime.compiler import Code


class Method(NamedTuple):
    home: str  # module:class, within this package
    defaults: dict[str, Any]  # of the settings that it takes
    directed: bool = False  # whether it can use direction


def _breeding(
    population: int, generations: int, elite: float, crossover: float, mutation: float, **own: Any
) -> dict[str, Any]:
    rates = {"crossover_rate": crossover, "mutation_rate": mutation}
    return {"population": population, "generations": generations, "elite": elite} | rates | own


_SHIFTING = {
    "niches": 5,
    "migration_interval": 30,
    "migration_share": 0.01,
    "shift_interval": 30,
    "status_quo": 4,
}
_GAMMA = {"gamma": "sweep", "community_size": None}

METHODS = {
    "best": Method("best.search:MemeticSearch", {}, directed=True),
    "exact": Method("exact.search:ExactSearch", {}, directed=True),
    "eigenvector": Method(
        "eigenvector.search:EigenvectorSearch",
        {"eigensolver": "lanczos", "refinement": "moves", "tolerance": 1e-5},
    ),
    "genetic": Method(
        "evolution.simple:GeneticSearch", _breeding(200, 5000, 0.1, 0.8, 0.8, stall=200)
    ),
    "nicheshift": Method(
        "evolution.nicheshift:NicheShiftSearch",
        _breeding(200, 10_000, 0.5, 1.0, 0.8, **_SHIFTING),
        directed=True,
    ),
    "monolithic": Method(
        "evolution.monolithic:MonolithicSearch",
        _breeding(200, 10_000, 0.5, 1.0, 0.8, stall=120, growth_stall=30),
        directed=True,
    ),
    "ga-net": Method("evolution.reduced:GaNetSearch", _breeding(300, 30, 0.1, 0.8, 0.2, power=1.5)),
    "tasgin": Method(
        "evolution.reduced:TasginSearch", _breeding(200, 500, 0.5, 1.0, 0.5, spread=0.4)
    ),
    "distance-moves": Method("distance.search:DistanceSearch", _GAMMA | {"max_passes": 100}),
    "distance-merge": Method("distance.search:DistanceSearch", _GAMMA),
}
CODE = {
    name: Code(f"communities-{name}", f"{__package__}.api:load_method", (name,)) for name in METHODS
}
