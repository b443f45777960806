"""The answer to a communities job."""

from dataclasses import dataclass, field, fields
from typing import Any

from covercut.base.version import VERSION
from covercut.graphs.membership import Membership
from covercut.runtime.tasks import Arithmetic, Status, Stopped


@dataclass(frozen=True, kw_only=True)
class CommunityResult(Membership):
    """Communities with their modularity. The fields are those of the JSON document."""

    status: Status
    stopped: Stopped | None
    modularity: float
    upper_bound: float | None  # proved; only the exact method has one
    communities: int
    sizes: list[int]
    assignment: dict[str, int] = field(repr=False)  # numbered by their first vertices
    graph: dict[str, int]  # vertices, edges
    method: str
    seconds: float
    warnings: list[str]
    distance_quality: float | None = None  # of the distance methods, at `gamma`
    gamma: float | None = None
    community_score: float | None = None  # what ga-net maximises
    truth: dict[str, float] | None = None  # mismatch_error, jaccard, nmi
    stats: dict[str, int] = field(default_factory=dict)
    history: list[dict[str, float | None]] = field(repr=False)  # seconds, modularity, upper_bound
    arithmetic: Arithmetic = "floating"  # modularity and its bound are sums of floats
    options: dict[str, Any] = field(repr=False, default_factory=dict)  # those in force
    version: str = field(repr=False, default=VERSION)

    def to_dict(self) -> dict[str, Any]:
        return {entry.name: getattr(self, entry.name) for entry in fields(self)}


@dataclass(frozen=True)
class CommunityVerdict:
    """The score of communities that came from anywhere."""

    modularity: float
    communities: int
    sizes: list[int]  # in the order of the communities' numbers
    warnings: list[str]
