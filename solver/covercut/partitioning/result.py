"""The answer to a partitioning problem."""

from dataclasses import dataclass, field, fields
from typing import Any, Literal

from covercut.runtime.tasks import Status, Stopped


@dataclass(frozen=True)
class Result:
    """A partition with its proved bound. The fields are those of the JSON document."""

    status: Status
    stopped: Stopped | None
    cut: float | None
    lower_bound: float | None
    gap: float | None
    parts: int
    sizes: list[float] | None
    assignment: dict[str, int] | None = field(repr=False)
    graph: dict[str, int]  # vertices, edges
    cover: dict[str, Any]  # size, minimum
    method: str
    seconds: float
    warnings: list[str]
    reason: str | None  # why there is no partition
    stats: dict[str, int]
    history: list[dict[str, float | None]] = field(repr=False)  # seconds, cut, lower_bound
    generation_log: list[dict[str, float]] = field(repr=False, default_factory=list)
    # Floating if the bound rests on a MIP solver's floats, or on rounded 17-digit weights.
    arithmetic: Literal["exact", "floating"] = "exact"

    def to_dict(self) -> dict[str, Any]:
        return {entry.name: getattr(self, entry.name) for entry in fields(self)}
