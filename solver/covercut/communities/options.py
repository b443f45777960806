"""The options of a communities job."""

from dataclasses import dataclass
from typing import Any

from covercut.base.errors import InputError, quote
from covercut.base.options import Choice, Flag, Number, RunOptions, Schema, integer, option
from covercut.communities.methods import METHODS

GAMMA_RULES = ("sweep", "edges", "size")
_SHARE = Number(0, 1)


class Gamma(Number):
    """A number between 0 and 1, or the name of a rule that picks one."""

    def check(self, name: str, value: Any) -> Any:
        if isinstance(value, str) and value in GAMMA_RULES:
            return value
        if isinstance(value, float) and 0 < value < 1:
            return float(value)
        allowed = f"a number above 0 and below 1, or one of {', '.join(GAMMA_RULES)}"
        raise InputError(f"{name} must be {allowed}, not {quote(value)}")

    def schema(self) -> Schema:
        number = {"type": "number", "exclusiveMinimum": 0, "exclusiveMaximum": 1}
        return {"anyOf": [number, Choice(GAMMA_RULES).schema()]}


@dataclass(frozen=True, kw_only=True)
class ObjectiveOptions(RunOptions):
    """What every method takes."""

    method: str = option("best", Choice(tuple(METHODS)), "how to search")
    resolution: float = option(
        1, Number(0, 1e6), "above 1 favours smaller communities, below 1 larger ones"
    )
    directed: bool = option(False, Flag(), "keep the direction of the edges")
    target: float | None = option(None, Number(-1e6, 1), "stop at this modularity")


@dataclass(frozen=True, kw_only=True)
class CommunityOptions(ObjectiveOptions):
    """Adds the settings of single methods. `METHODS` has each method's own and their defaults."""

    eigensolver: str | None = option(
        None, Choice(("lanczos", "power")), "what finds the leading eigenvector"
    )
    refinement: str | None = option(
        None, Choice(("moves", "none")), "how each division is improved"
    )
    tolerance: float | None = option(
        None, Number(1e-9, 1e6), "gains up to this, in mean edge weights, count as zero"
    )

    population: int | None = option(
        None, integer(2, 10**5), "chromosomes; in nicheshift, a niche's"
    )
    generations: int | None = option(None, integer(1, 10**9), "most generations")
    elite: float | None = option(None, _SHARE, "share of the population that survives")
    crossover_rate: float | None = option(None, _SHARE, "chance that a child has two parents")
    mutation_rate: float | None = option(None, _SHARE, "chance that a child mutates")
    stall: int | None = option(None, integer(1, 10**9), "stop after so many idle generations")
    growth_stall: int | None = option(
        None, integer(1, 10**9), "allow another community after so many idle generations"
    )
    niches: int | None = option(None, integer(1, 100), "niches, each with its own community count")
    migration_interval: int | None = option(
        None, integer(1, 10**9), "generations between migrations"
    )
    migration_share: float | None = option(None, _SHARE, "share of a niche that may migrate")
    shift_interval: int | None = option(
        None, integer(1, 10**9), "generations between checks of the best niches"
    )
    status_quo: int | None = option(
        None, integer(1, 10**9), "stop after so many checks without a change"
    )
    power: float | None = option(
        None, Number(0, 100, above_low=True), "exponent r of the community score"
    )
    spread: float | None = option(
        None, _SHARE, "share of the vertices that first hand their label to their neighbours"
    )

    gamma: float | str | None = option(
        None, Gamma(), f"γ of distance quality: a number, or one of {', '.join(GAMMA_RULES)}"
    )
    community_size: float | None = option(
        None, Number(1, 1e9), "expected size of a community, from which gamma=size is fitted"
    )
    max_passes: int | None = option(None, integer(1, 10**6), "most passes over the vertices")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.gamma == "size" and self.community_size is None:
            raise InputError("gamma=size needs community_size, the expected size of a community")
        if self.community_size is not None and self.gamma not in (None, "size"):
            raise InputError(f"community_size is for gamma=size, not gamma={self.gamma}")
        if self.elite == 1:
            raise InputError("elite must be below 1, or no child is ever born")

    def settings(self) -> dict[str, Any]:
        """Return the chosen method's own settings, with its defaults filled in."""
        defaults = METHODS[self.method].defaults
        return defaults | {
            name: value for name, value in self.to_dict().items() if name in defaults
        }

    def unused(self) -> list[str]:
        """Return the settings that were given and belong to other methods."""
        known = {entry.name for entry in ObjectiveOptions.declarations()} | self.settings().keys()
        return [name for name in self.to_dict() if name not in known]
