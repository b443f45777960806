"""The options that state a problem, and those that every engine may read."""

from collections import Counter
from contextlib import suppress
from itertools import chain
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field, StrictBool, WrapValidator

from covercut.base.decimals import parse_quantity, written
from covercut.base.errors import InputError, quote
from covercut.base.options import Count, Label, Number, Options, Part, Whole, one_of, option
from covercut.graphs.graph import Graph

_LARGEST_SIZE, _MOST_PARTS = 1e300, 10**9


def _with_unit(size: Any) -> Any:
    quantity = parse_quantity(size) if isinstance(size, str) else None
    return size if quantity is None else quantity


Size = Annotated[Number, Field(ge=0, le=_LARGEST_SIZE), BeforeValidator(_with_unit)]
PartLimits = Size | list[Size]
_LONGEST_NAME = 255
OBJECTIVES = ("cut", "connectivity", "volume")
_COST_DIGITS = 9  # they multiply the weights, which have only 53 bits in a search


def _unless_plain(row: type | None, kinds: set[type], most: float) -> WrapValidator:
    """Pass a table as it is if it plainly is sound: pydantic takes seconds over millions of cells.

    It has a number of these `kinds` for each label, or a `row` of them.
    """

    def check(table: Any, validate: Any) -> Any:
        if type(table) is not dict or {*map(type, table)} != {str}:
            return validate(table)
        cells, names = [*table.values()], set()
        if row is not None and {*map(type, cells)} == {row}:
            names = {*map(type, chain(*cells))} if row is dict else set()
            cells = [*chain(*(map(dict.values, cells) if row is dict else cells))]
        elif row is list:
            return validate(table)
        if cells and names <= {str} and {*map(type, cells)} <= kinds:
            with suppress(OverflowError):
                numbers = np.array(cells, float)
                if ((numbers >= 0) & (numbers < most)).all():
                    return dict(table)
        return validate(table)

    return WrapValidator(check)


SizeTable = Annotated[
    dict[Label, Size | dict[Label, Size]], _unless_plain(dict, {int, float}, _LARGEST_SIZE)
]
PartTable = Annotated[dict[Label, Part], _unless_plain(None, {int}, _MOST_PARTS)]
ChoiceTable = Annotated[dict[Label, list[Part]], _unless_plain(list, {int}, _MOST_PARTS)]


class ProblemOptions(Options):
    """What decides which partitions are allowed, and what they cost."""

    parts: Whole | None = option(
        None,
        "number of parts (default: that of shares, part_names or zones, or the file's)",
        ge=1,
        le=_MOST_PARTS,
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
    vertex_weights: SizeTable | None = option(
        None, "sizes of vertices, by label and perhaps by resource; they replace the graph's own"
    )
    part_names: list[Label] | None = option(None, "a name for each part")
    pin: PartTable | None = option(None, "vertices fixed to a part, counted from 0")
    allowed: ChoiceTable | None = option(None, "the parts that a vertex may use")
    together: list[list[Label]] | None = option(None, "vertices that share a part")
    apart: list[list[Label]] | None = option(None, "vertices of which no two share a part")
    objective: Annotated[str, one_of(OBJECTIVES)] = option(
        "cut",
        "what to minimise: the weight cut; for nets, their weight times the further parts that "
        "each spans; or a graph's communication volume",
    )
    zones: list[Label] | None = option(None, "the zone of each part, such as a,a,b,b")
    zone_cost: Number | None = option(
        None, "what a unit of weight costs between zones; within one it costs 1", ge=1, le=1e9
    )
    apart_zones: list[list[Label]] | None = option(None, "vertices of which no two share a zone")
    connected: StrictBool | None = option(None, "every part that is not empty is connected")
    initial: PartTable | None = option(None, "a partition to start from, and to count moves from")
    max_moves: Count | None = option(None, "at most so many vertices leave their initial part")

    def part_count(self, graph: Graph) -> int | None:
        return self.parts or len(self.shares or self.part_names or self.zones or ()) or graph.parts

    def model_post_init(self, _context: Any) -> None:
        # A limit by resource may leave others to `imbalance` and `shares`.
        if not isinstance(self.max_size, dict | None):
            if self.imbalance:
                raise InputError("max_size and imbalance exclude each other: give one of them")
            if self.shares is not None:
                raise InputError("max_size and shares exclude each other: give one of them")
        if self.shares is not None and not any(self.shares):
            raise InputError("shares must list a number for each part, and one above 0")
        self._check_zones()
        for name, count in Counter(self.part_names).items():
            if count > 1:
                raise InputError(f"part_names has {quote(name)} twice")
            _check_name("part", name)

    def _check_zones(self) -> None:
        if self.zones is None:
            for name in ("zone_cost", "apart_zones"):
                if getattr(self, name):
                    raise InputError(f"{name} needs zones, the zone of each part")
            return
        if self.zone_cost is None:
            raise InputError("zones needs zone_cost, what a unit of weight costs between zones")
        if written(self.zone_cost).numerator > 10**_COST_DIGITS:
            raise InputError(
                f"zone_cost may have at most {_COST_DIGITS} digits; round {quote(self.zone_cost)}"
            )
        for name in self.zones:
            _check_name("zone", name)


def _check_name(what: str, name: str) -> None:
    if not name.strip() or len(name) > _LONGEST_NAME or not name.isprintable():
        raise InputError(
            f"a {what}'s name is 1 to {_LONGEST_NAME} printable characters, not {quote(name)}"
        )


class EngineOptions(Options):
    """What decides how the best partition is sought."""

    method: str = option("auto", "a row of the table of engines, or auto")
    assignment_solver: Literal["lp", "flow"] = option(
        "lp", "what places the vertices outside the cover"
    )
