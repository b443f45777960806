"""The answer to a partitioning problem."""

from dataclasses import dataclass, field, fields
from typing import Any

from covercut.base.version import VERSION
from covercut.graphs.membership import Membership
from covercut.runtime.tasks import Arithmetic, Status, Stopped


@dataclass(frozen=True)
class Result(Membership):
    """A partition with its proved bound. The fields are those of the JSON document.

    `by_node`, `groups`, `membership` and `to_frame()` give the assignment in other shapes.
    """

    status: Status
    stopped: Stopped | None
    cut: float | None
    lower_bound: float | None
    gap: float | None
    parts: int
    sizes: list[float] | None
    assignment: dict[str, int] | None = field(repr=False)
    graph: dict[str, int]  # vertices, edges, and of a hypergraph its nets
    cover: dict[str, Any]  # size, minimum
    method: str
    seconds: float
    warnings: list[str]
    reason: str | None  # why there is no partition
    stats: dict[str, int]
    history: list[dict[str, float | None]] = field(repr=False)  # seconds, cut, lower_bound
    generation_log: list[dict[str, float]] = field(repr=False, default_factory=list)
    # Floating if the bound rests on a MIP solver's floats, or on rounded 17-digit weights.
    arithmetic: Arithmetic = "exact"
    options: dict[str, Any] = field(repr=False, default_factory=dict)  # those in force
    version: str = field(repr=False, default=VERSION)
    loads: dict[str, list[dict[str, float]]] | None = field(repr=False, default=None)  # load, limit
    between: list[dict[str, Any]] | None = field(repr=False, default=None)  # parts, weight
    pieces: list[int] | None = None  # connected, in each part
    moves: int | None = None  # from `initial`
    part_names: list[str] | None = field(repr=False, default=None)
    moved: list[dict[str, Any]] | None = field(repr=False, default=None)  # vertex, from, to
    certified_bound: float | str | None = None  # what a certificate proves; may be "infeasible"
    zone_cut: float | None = None  # the plain weight between zones
    zones: list[str] | None = field(repr=False, default=None)  # of each part

    def to_dict(self) -> dict[str, Any]:
        return {entry.name: getattr(self, entry.name) for entry in fields(self)}
