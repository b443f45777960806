"""The table of engines. An engine's code is imported, and compiled, only when it is needed."""

from pkgutil import resolve_name
from typing import Any, Literal, NamedTuple

from covercut.model.problem import Problem

Role = Literal[
    "search",  # proves; `auto` shares the turns by each one's estimate and progress
    "reserve",  # proves; joins `auto` when no search will end soon, and stays by its progress
    "baseline",  # proves, but only when it is asked for
    "heuristic",  # finds partitions, beside every method
    "bound",  # raises the lower bound where no proof is near; it may relax any constraint
]


class EngineSpec(NamedTuple):
    """Code is named as module:name, within the package."""

    role: Role
    supports: frozenset[str]  # of `Problem.features`
    home: str  # its subclass of `Engine`
    refusal: str | None = None  # why it cannot take the problem, given that and what it needs
    warm_up: str | None = None  # runs its own kernels on tiny input
    needs_cover: bool = False
    needs_order: bool = False  # of elimination
    needs_auto: bool = False  # a bound that searches, and so is no part of a method asked for
    suits: frozenset[str] = frozenset()  # features with which a reserve joins early

    def unsupported(self, problem: Problem) -> str:
        """Return the problem's features that the engine has not been taught."""
        return ", ".join(sorted(problem.features - self.supports))


def resolve(name: str) -> Any:
    return resolve_name(f"covercut.{name}")


# Never add to these sets: teach each engine a new feature, and list it in that engine's row.
_BASIC = frozenset({"sizes", "unequal limits", "min_size", "pin", "apart", "unrounded"})
_SIDE = frozenset({"resources", "allowed", "max_moves", "connected"})

# Checkpoints and results hold these names.
ENGINES = {
    "fpt": EngineSpec(
        "search",
        _BASIC | {"allowed"},
        "exact.strings.engine:StringEngine",
        refusal="exact.strings.engine:refusal",
        warm_up="exact.strings.exploring:warm_up",
        needs_cover=True,
    ),
    "enumerate": EngineSpec(
        "baseline",
        _BASIC | {"allowed"},
        "exact.enumeration.engine:EnumerationEngine",
        refusal="exact.strings.engine:refusal",  # it stacks the same strings
        needs_cover=True,
    ),
    "blocks": EngineSpec(
        "search",
        _BASIC | _SIDE,
        "exact.blocks.engine:BlockEngine",
        refusal="exact.blocks.choice:refusal",
        warm_up="exact.blocks.subsets.warming:warm_up",
        needs_cover=True,
        needs_order=True,
    ),
    "milp": EngineSpec(
        "reserve",
        _BASIC | _SIDE,
        "exact.milp.engine:MilpEngine",
        refusal="exact.milp.engine:refusal",
        needs_cover=True,
        suits=frozenset({"max_moves", "resources"}),
    ),
    "genetic": EngineSpec(
        "heuristic",
        _BASIC | _SIDE,
        "genetic.engine:GeneticEngine",
        warm_up="genetic.warming:warm_up",
    ),
    "routing": EngineSpec(
        "bound",
        _BASIC | _SIDE,
        "bounds.routing.engine:RoutingEngine",
        refusal="bounds.routing.engine:refusal",
        warm_up="bounds.routing.traffic:warm_up",
    ),
    "bisection": EngineSpec(
        "bound",
        _BASIC | _SIDE,
        "bounds.bisection.engine:BisectionEngine",
        refusal="bounds.bisection.engine:refusal",
        warm_up="bounds.bisection.subproblems:warm_up",
        needs_auto=True,
    ),
    "semidefinite": EngineSpec(
        "bound",
        _BASIC | _SIDE,
        "bounds.semidefinite.engine:SemidefiniteEngine",
        refusal="bounds.semidefinite.engine:refusal",
        warm_up="bounds.semidefinite.splitting:warm_up",
    ),
}
METHODS = ("auto", *(name for name, spec in ENGINES.items() if spec.role != "bound"))
