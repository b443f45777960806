"""The options of a communities job."""

from typing import Annotated, Any, Literal

from pydantic import Field, StrictBool

from covercut.base.errors import InputError
from covercut.base.options import Number, RunOptions, Share, Whole, one_of, option
from covercut.communities.methods import METHODS

Gamma = Annotated[Number, Field(gt=0, lt=1)] | Literal["sweep", "edges", "size"]


class ObjectiveOptions(RunOptions):
    """What every method takes."""

    method: Annotated[str, one_of(METHODS)] = option("best", "how to search")
    resolution: Number = option(
        1, "above 1 favours smaller communities, below 1 larger ones", ge=0, le=1e6
    )
    directed: StrictBool = option(False, "keep the direction of the edges")
    target: Number | None = option(None, "stop at this modularity", ge=-1e6, le=1)


class CommunityOptions(ObjectiveOptions):
    """Adds the settings of single methods. `METHODS` has each method's own and their defaults."""

    eigensolver: Literal["lanczos", "power"] | None = option(
        None, "what finds the leading eigenvector"
    )
    refinement: Literal["moves", "none"] | None = option(None, "how each division is improved")
    tolerance: Number | None = option(
        None, "gains up to this, in mean edge weights, count as zero", ge=1e-9, le=1e6
    )

    population: Whole | None = option(None, "chromosomes; in nicheshift, a niche's", ge=2, le=10**5)
    generations: Whole | None = option(None, "most generations", ge=1, le=10**9)
    elite: Share | None = option(None, "share of the population that survives")
    crossover_rate: Share | None = option(None, "chance that a child has two parents")
    mutation_rate: Share | None = option(None, "chance that a child mutates")
    stall: Whole | None = option(None, "stop after so many idle generations", ge=1, le=10**9)
    growth_stall: Whole | None = option(
        None, "allow another community after so many idle generations", ge=1, le=10**9
    )
    niches: Whole | None = option(None, "niches, each with its own community count", ge=1, le=100)
    migration_interval: Whole | None = option(
        None, "generations between migrations", ge=1, le=10**9
    )
    migration_share: Share | None = option(None, "share of a niche that may migrate")
    shift_interval: Whole | None = option(
        None, "generations between checks of the best niches", ge=1, le=10**9
    )
    status_quo: Whole | None = option(
        None, "stop after so many checks without a change", ge=1, le=10**9
    )
    power: Number | None = option(None, "exponent r of the community score", gt=0, le=100)
    spread: Share | None = option(
        None, "share of the vertices that first hand their label to their neighbours"
    )

    gamma: Gamma | None = option(
        None, "γ of distance quality: a number, or one of sweep, edges, size"
    )
    community_size: Number | None = option(
        None, "expected size of a community, from which gamma=size is fitted", ge=1, le=1e9
    )
    max_passes: Whole | None = option(None, "most passes over the vertices", ge=1, le=10**6)

    def model_post_init(self, _context: Any) -> None:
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
        known = ObjectiveOptions.model_fields.keys() | self.settings().keys()
        return [name for name in self.to_dict() if name not in known]
