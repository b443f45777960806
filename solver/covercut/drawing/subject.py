"""The partition to draw, with what its result and the caller's constraints say of it."""

from typing import Any

from covercut.formats.partitions import VertexValues
from covercut.formats.vertex_values import as_partition
from covercut.graphs.graph import Graph
from covercut.model.checking import check_partition
from covercut.partitioning.option_files import problem_options

_TELLING = ("part_names", "vertex_weights", "allowed", "connected", "max_moves")


def read_subject(graph: Graph, partition: Any, options: dict[str, Any]) -> VertexValues:
    """With options that bear on the picture, it also warns of those that the partition breaks."""
    asked = {name for name, value in options.items() if value is not None}
    if asked.isdisjoint(_TELLING):
        values, warnings, claims = as_partition(partition, graph, "the partition")
        return VertexValues(values, warnings, {"part_names": claims.get("found_names")} | claims)
    checked, problem = problem_options(graph, options)
    values, warnings, claims = as_partition(partition, graph, "the partition", problem.part_names)
    verdict = check_partition(graph, values, problem, claims)
    asked |= {"max_size"} if asked & {"imbalance", "shares"} else set()
    broken = (sentence for sentence in verdict.broken if sentence.partition(":")[0] in asked)
    warnings += checked.warnings[len(graph.warnings) :]
    warnings += [f"the partition breaks {sentence}" for sentence in broken]
    claims["part_names"] = problem.part_names or claims.get("part_names", claims.get("found_names"))
    if problem.vertex_weights:
        claims |= {"options": asked, "loads": verdict.loads}
    return VertexValues(values, warnings, claims)
