"""The table of engines. An engine's code is imported, and compiled, only when it is needed."""

from pkgutil import resolve_name
from typing import Any, Literal, NamedTuple

from covercut.model.features import BASIC, NETS, SIDE, ZONES

Role = Literal[
    "search",  # proves, given time
    "baseline",  # proves, but only when it is asked for
    "heuristic",  # finds partitions, beside every method
    "bound",  # raises the lower bound, beside every method; it may relax any constraint
]


class EngineSpec(NamedTuple):
    """Code is named as module:name, within the package.

    The engine's module may have two functions, which also take what the engine needs:
    `refusal(problem)` says why the problem is too large for it, and `first_guess(incumbent)` in
    about how many seconds it would close the gap.
    """

    role: Role
    supports: frozenset[str]  # of `Problem.features`
    home: str  # its subclass of `Engine`
    method: str | None = None  # the one that asks for it
    warm_up: str | None = None  # runs its own kernels on tiny input
    needs: tuple[str, ...] = ()  # fields of `Presolved`
    needs_auto: bool = False  # a bound that searches, and so is no part of a method asked for

    def serves(self, method: str) -> bool:
        if self.role in ("heuristic", "bound"):
            return method == "auto" or not self.needs_auto
        return method == self.method or (method == "auto" and self.role == "search")

    def hook(self, name: str) -> Any:
        return getattr(resolve(self.home.partition(":")[0] + ":"), name, None)


def resolve(name: str) -> Any:
    return resolve_name(f"covercut.{name}")


_COVER = ("skeleton",)
# Checkpoints hold these names. Of engines that are equally due, the earlier goes first.
ENGINES = {
    "genetic": EngineSpec(
        "heuristic",
        BASIC | SIDE | ZONES | NETS,
        "genetic.engine:GeneticEngine",
        "genetic",
        warm_up="genetic.warming:warm_up",
    ),
    "fpt": EngineSpec(
        "search",
        BASIC | SIDE | ZONES,
        "exact.strings.engine:StringEngine",
        "fpt",
        warm_up="exact.strings.exploring:warm_up",
        needs=_COVER,
    ),
    "nets": EngineSpec(
        "search",
        (BASIC | SIDE | NETS) - {"edge cut", "connected"},
        "exact.nets.engine:NetEngine",
        "fpt",
        warm_up="exact.nets.engine:warm_up",
    ),
    "enumerate": EngineSpec(
        "baseline",
        BASIC | SIDE | ZONES,
        "exact.enumeration.engine:EnumerationEngine",
        "enumerate",
        needs=_COVER,
    ),
    "subsets": EngineSpec(
        "search",
        BASIC | SIDE,
        "exact.blocks.subsets.engine:SubsetEngine",
        "blocks",
        warm_up="exact.blocks.subsets.engine:warm_up",
        needs=_COVER,
    ),
    "trees": EngineSpec(
        "search",
        BASIC | SIDE | NETS,
        "exact.blocks.trees.engine:TreeEngine",
        "blocks",
        warm_up="exact.blocks.trees.engine:warm_up",
        needs=("skeleton", "elimination"),
    ),
    "flows": EngineSpec(
        "search",
        BASIC | {"allowed"},
        "exact.blocks.flows.engine:FlowEngine",
        "blocks",
        warm_up="exact.blocks.flows.engine:warm_up",
        needs=_COVER,
    ),
    "knapsacks": EngineSpec(
        "search",
        BASIC | {"allowed"},
        "exact.blocks.knapsacks.engine:KnapsackEngine",
        "blocks",
        warm_up="exact.blocks.knapsacks.engine:warm_up",
        needs=_COVER,
    ),
    "linear": EngineSpec(
        "search", BASIC | SIDE | ZONES | NETS, "exact.linear.engine:LinearEngine", needs=_COVER
    ),
    "milp": EngineSpec(
        "baseline",
        BASIC | SIDE | ZONES | NETS,
        "exact.milp.engine:MilpEngine",
        "milp",
        needs=_COVER,
    ),
    "routing": EngineSpec(
        "bound",
        BASIC | SIDE | NETS,
        "bounds.routing.engine:RoutingEngine",
        warm_up="bounds.routing.traffic:warm_up",
    ),
    "bisection": EngineSpec(
        "bound",
        BASIC | SIDE | NETS,
        "bounds.bisection.engine:BisectionEngine",
        warm_up="bounds.bisection.warming:warm_up",
        needs_auto=True,
    ),
    "semidefinite": EngineSpec(
        "bound",
        BASIC | SIDE,
        "bounds.semidefinite.engine:SemidefiniteEngine",
        warm_up="bounds.semidefinite.splitting:warm_up",
    ),
    "levels": EngineSpec(
        "bound",
        BASIC | SIDE | ZONES,
        "partitioning.levels:LevelsEngine",
        needs=_COVER,
        needs_auto=True,
    ),
}
METHODS = ("auto", "fpt", "enumerate", "blocks", "milp", "genetic")
