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
        return _named(as_partition(partition, graph, "the partition"), None)
    checked, problem = problem_options(graph, options)
    given = as_partition(partition, graph, "the partition", problem.part_names)
    verdict = check_partition(graph, given.values, problem, given.claims)
    asked |= {"max_size"} if asked & {"imbalance", "shares"} else set()
    broken = (sentence for sentence in verdict.broken if sentence.partition(":")[0] in asked)
    given.warnings.extend(checked.warnings[len(graph.warnings) :])
    given.warnings.extend(f"the partition breaks {sentence}" for sentence in broken)
    if problem.vertex_weights:
        given.claims.update(options=asked, loads=verdict.loads)
    return _named(given, problem.part_names)


def _named(given: VertexValues, part_names: list[str] | None) -> VertexValues:
    names = part_names or given.found_names or given.claims.get("part_names")
    return given._replace(claims=given.claims | {"part_names": names})
