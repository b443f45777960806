"""The options that state a problem, and those that every engine may read."""

from collections import Counter
from typing import Annotated, Any, Literal

from pydantic import Field, StrictBool

from covercut.base.errors import InputError, quote
from covercut.base.options import Count, Label, Number, Options, Part, Whole, option
from covercut.graphs.graph import Graph

Size = Annotated[Number, Field(ge=0, le=1e300)]
PartLimits = Size | list[Size]
_LONGEST_NAME = 255


class ProblemOptions(Options):
    """What decides which partitions are allowed."""

    parts: Whole | None = option(
        None,
        "number of parts (default: that of shares or part_names, or the file's)",
        ge=1,
        le=10**9,
    )
    imbalance: Number | None = option(
        None, "a part holds at most (1 + imbalance) times its share; 0.03 is 3%", ge=0, le=1e6
    )
    shares: list[Size] | None = option(
        None, "each part's share of the total, such as 5,3,2, in place of equal shares"
    )
    max_size: PartLimits | dict[Label, PartLimits] | None = option(
        None, "largest size: one, or one per part; or that by resource"
    )
    min_size: PartLimits | dict[Label, PartLimits] | None = option(
        None, "smallest size: one, or one per part; or that by resource"
    )
    vertex_weights: dict[Label, Size | dict[Label, Size]] | None = option(
        None, "sizes of vertices, by label and perhaps by resource; they replace the graph's own"
    )
    part_names: list[Label] | None = option(None, "a name for each part")
    pin: dict[Label, Part] | None = option(None, "vertices fixed to a part, counted from 0")
    allowed: dict[Label, list[Part]] | None = option(None, "the parts that a vertex may use")
    together: list[list[Label]] | None = option(None, "vertices that share a part")
    apart: list[list[Label]] | None = option(None, "vertices of which no two share a part")
    connected: StrictBool | None = option(None, "every part that is not empty is connected")
    initial: dict[Label, Part] | None = option(
        None, "a partition to start from, and to count moves from"
    )
    max_moves: Count | None = option(None, "at most so many vertices leave their initial part")

    def part_count(self, graph: Graph) -> int | None:
        return self.parts or len(self.shares or self.part_names or ()) or graph.parts

    def model_post_init(self, _context: Any) -> None:
        # A limit by resource may leave others to `imbalance` and `shares`.
        if not isinstance(self.max_size, dict | None):
            if self.imbalance:
                raise InputError("max_size and imbalance exclude each other: give one of them")
            if self.shares is not None:
                raise InputError("max_size and shares exclude each other: give one of them")
        if self.shares is not None and not any(self.shares):
            raise InputError("shares must list a number for each part, and one above 0")
        for name, count in Counter(self.part_names).items():
            if count > 1:
                raise InputError(f"part_names has {quote(name)} twice")
            if not name.strip() or len(name) > _LONGEST_NAME or not name.isprintable():
                raise InputError(
                    f"a part's name is 1 to {_LONGEST_NAME} printable characters, not {quote(name)}"
                )


class EngineOptions(Options):
    """What decides how the best partition is sought."""

    method: str = option("auto", "a row of the table of engines, or auto")
    assignment_solver: Literal["lp", "flow"] = option(
        "lp", "what places the vertices outside the cover"
    )
