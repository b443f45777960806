"""The kinds of job, and what the service needs to know of each."""

from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any

from covercut.base.options import RunOptions
from covercut.communities.methods import CODE as COMMUNITY_CODE
from covercut.communities.options import CommunityOptions
from covercut.graphs.graph import Graph
from covercut.partitioning.options import PartitionOptions
from covercut.partitioning.warming import CODE as PARTITION_CODE
from covercut.runtime.compiler import Code


@dataclass(frozen=True)
class JobKind:
    """The solver's code is named, not imported, so that the server answers before it loads."""

    name: str
    options: type[RunOptions]
    value_field: str  # what documents call the best value and its bound
    bound_field: str
    code: tuple[Code, ...]
    coordinator_path: str
    memory_path: str
    warm_up_path: str

    def coordinator(self, graph: Graph, options: RunOptions) -> Any:
        return resolve_name(self.coordinator_path)(graph, options)

    def estimate_memory(self, graph: Graph, options: RunOptions) -> int:
        return int(resolve_name(self.memory_path)(graph, options))


PARTITION = JobKind(
    name="partition",
    options=PartitionOptions,
    value_field="cut",
    bound_field="lower_bound",
    code=tuple(PARTITION_CODE.values()),
    coordinator_path="covercut.partitioning.coordinator:PartitionCoordinator",
    memory_path="covercut.partitioning.coordinator:estimate_memory",
    warm_up_path="covercut.partitioning.warming:warm_up",
)
COMMUNITIES = JobKind(
    name="communities",
    options=CommunityOptions,
    value_field="modularity",
    bound_field="upper_bound",
    code=tuple(COMMUNITY_CODE.values()),
    coordinator_path="covercut.communities.coordinator:CommunityCoordinator",
    memory_path="covercut.communities.coordinator:estimate_memory",
    warm_up_path="covercut.communities.api:warm_up",
)
KINDS = {kind.name: kind for kind in (PARTITION, COMMUNITIES)}
ALL_CODE = (*PARTITION.code, *COMMUNITIES.code, Code("reading", "covercut.formats.reading:warm_up"))
