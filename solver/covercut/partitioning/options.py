"""The options of a partitioning job."""

from dataclasses import dataclass

from covercut.base.errors import InputError
from covercut.base.options import (
    ByLabel,
    Choice,
    Groups,
    Number,
    OneOrList,
    Options,
    RunOptions,
    integer,
    option,
)
from covercut.genetic.options import GeneticOptions

METHODS = ("auto", "fpt", "enumerate", "blocks", "milp", "genetic")
Sizes = float | list[float] | None


@dataclass(frozen=True, kw_only=True)
class ProblemOptions(Options):
    """What decides which partitions are allowed."""

    parts: int | None = option(
        None, integer(1, 10**9), "number of parts (default: the file's, if it has one)"
    )
    imbalance: float | None = option(
        None, Number(0, 1e6), "a part holds at most (1 + imbalance) times its equal share"
    )
    max_size: Sizes = option(None, OneOrList(Number()), "largest size: one, or one per part")
    min_size: Sizes = option(None, OneOrList(Number()), "smallest size: one, or one per part")
    vertex_weights: dict[str, float] | None = option(
        None, ByLabel(Number()), "sizes of vertices, by label; they replace the graph's own"
    )
    pin: dict[str, int] | None = option(
        None, ByLabel(integer()), "vertices fixed to a part, counted from 0"
    )
    together: list[list[str]] | None = option(None, Groups(), "vertices that share a part")
    apart: list[list[str]] | None = option(None, Groups(), "vertices of which no two share a part")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.max_size is not None and self.imbalance:
            raise InputError("max_size and imbalance exclude each other: give one of them")


@dataclass(frozen=True, kw_only=True)
class MethodOptions(Options):
    """What decides how the best partition is sought."""

    method: str = option("auto", Choice(METHODS), "how to solve; all but genetic give a proof")
    assignment_solver: str = option(
        "lp", Choice(("lp", "flow")), "what places the vertices outside the cover"
    )
    initial: dict[str, int] | None = option(None, ByLabel(integer()), "a partition to start from")


@dataclass(frozen=True, kw_only=True)
class PartitionOptions(GeneticOptions, RunOptions, MethodOptions, ProblemOptions):
    pass
