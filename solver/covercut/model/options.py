"""The options that state a problem, and those that every engine may read."""

from typing import Annotated, Any, Literal

from pydantic import Field

from covercut.base.errors import InputError
from covercut.base.options import Count, Label, Number, Options, Whole, option
from covercut.graphs.graph import Graph

Size = Annotated[Number, Field(ge=0, le=1e300)]
Sizes = Size | list[Size] | None


class ProblemOptions(Options):
    """What decides which partitions are allowed."""

    parts: Whole | None = option(
        None, "number of parts (default: that of shares, or the file's)", ge=1, le=10**9
    )
    imbalance: Number | None = option(
        None, "a part holds at most (1 + imbalance) times its share; 0.03 is 3%", ge=0, le=1e6
    )
    shares: list[Size] | None = option(
        None, "each part's share of the total, such as 5,3,2, in place of equal shares"
    )
    max_size: Sizes = option(None, "largest size: one, or one per part")
    min_size: Sizes = option(None, "smallest size: one, or one per part")
    vertex_weights: dict[Label, Size] | None = option(
        None, "sizes of vertices, by label; they replace the graph's own"
    )
    pin: dict[Label, Count] | None = option(None, "vertices fixed to a part, counted from 0")
    together: list[list[Label]] | None = option(None, "vertices that share a part")
    apart: list[list[Label]] | None = option(None, "vertices of which no two share a part")

    def part_count(self, graph: Graph) -> int | None:
        return self.parts or len(self.shares or ()) or graph.parts

    def model_post_init(self, _context: Any) -> None:
        if self.max_size is not None and self.imbalance:
            raise InputError("max_size and imbalance exclude each other: give one of them")
        if self.max_size is not None and self.shares is not None:
            raise InputError("max_size and shares exclude each other: give one of them")
        if self.shares is not None and not any(self.shares):
            raise InputError("shares must list a number for each part, and one above 0")


class EngineOptions(Options):
    """What decides how the best partition is sought."""

    method: str = option("auto", "a row of the table of engines, or auto")
    assignment_solver: Literal["lp", "flow"] = option(
        "lp", "what places the vertices outside the cover"
    )
