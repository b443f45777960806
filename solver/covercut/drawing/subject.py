"""The partition to draw, with what its result and the caller's constraints say of it."""

from typing import Any

from covercut.base.errors import listed
from covercut.formats.partitions import read_partition
from covercut.formats.side_files import Side
from covercut.graphs.graph import Graph
from covercut.graphs.part_names import Partition
from covercut.model.checking import check_partition
from covercut.partitioning.recorded import recorded_options
from covercut.partitioning.scoring import stated_with

_TELLING = ("part_names", "vertex_weights", "allowed", "connected", "max_moves", "objective")
_ZONING = ("zones", "zone_cost", "apart_zones")


def read_subject(graph: Graph, partition: Any, options: dict[str, Any]) -> tuple[Graph, Partition]:
    """Return the graph with all warnings, and the partition with the claims to show.

    With options that bear on the picture, it also warns of those that the partition breaks.
    """
    options = {name: value for name, value in options.items() if value is not None}
    side, asked = Side(partition, graph, "the partition"), set(options)
    if asked.isdisjoint(_TELLING + _ZONING):
        found = read_partition(side).numbered(None, None)
        claims = found.claims | {"part_names": found.names}
        if strangers := sorted(found.values.keys() - side.known):
            graph = graph.with_warnings([f"left out {listed(strangers)}, which the graph lacks"])
        return graph.with_warnings(found.warnings), found._replace(claims=claims)
    recorded = recorded_options(graph, side.claims, options).options
    options = {name: recorded[name] for name in _ZONING if name in recorded} | options
    graph, found, problem = stated_with(graph, side, options)
    verdict = check_partition(graph, found.values, problem, found.claims)
    asked |= {"max_size"} if asked & {"imbalance", "shares"} else set()
    broken = (sentence for sentence in verdict.broken if sentence.partition(":")[0] in asked)
    claims = found.claims | {"part_names": problem.part_names or found.names}
    record = found.claims.get("options")
    shown = (record if isinstance(record, dict) else {}) | {"zone_cost": problem.zone_cost}
    shown |= {"objective": problem.objective} if "objective" in asked else {}
    claims |= {"zones": problem.zones, "options": shown}
    if problem.vertex_weights:
        claims |= {"options": shown | {"vertex_weights": True}, "loads": verdict.loads}
    graph = graph.with_warnings(f"the partition breaks {sentence}" for sentence in broken)
    return graph, found._replace(claims=claims)
