"""The public function for scoring a partition."""

import io
import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from covercut.base.errors import InputError
from covercut.base.limits import Limits
from covercut.base.options import split_options
from covercut.base.warning import warn_caller
from covercut.formats.objects import as_graph
from covercut.formats.options import ReadOptions
from covercut.formats.partitions import VertexValues
from covercut.formats.unpacking import read_source
from covercut.formats.vertex_values import as_partition, is_file
from covercut.graphs.graph import Graph
from covercut.model.checking import Verdict, check_partition
from covercut.model.options import ProblemOptions
from covercut.partitioning.option_files import problem_options
from covercut.partitioning.options import PartitionOptions
from covercut.partitioning.recorded import recorded_options


def check(graph: Any, partition: Any, parts: int | None = None, **constraints: Any) -> Verdict:
    """Return a partition's ``cut`` and ``sizes``, and the constraints that are ``broken``.

    Parameters
    ----------
    graph
        What `partition` takes.
    partition
        A result, a path, a mapping or Series from nodes to parts, a list or array in vertex
        order, or a list of sets of nodes. A result's cut is checked too, but not its lower
        bound. The constraints that it records hold unless others are given.
    parts
        The number of parts; by default the result's, the graph file's or the partition's own.
    **constraints
        Those of `partition`, such as ``imbalance`` or ``vertex_weights``.

    Raises
    ------
    InputError
        If the input cannot be used, or the partition leaves a vertex out.
    """
    reading, own = split_options(constraints, ReadOptions, PartitionOptions)
    verdict = score(as_graph(graph, **reading), partition, own | {"parts": parts})
    warn_caller(verdict.warnings, verdict)
    return verdict


def score(graph: Graph, partition: Any, options: dict[str, Any]) -> Verdict:
    """Return the verdict under `options` and those that a result records."""
    read = _reader(partition, graph)
    given = read(names := ProblemOptions(part_names=options.get("part_names")).part_names)
    own = {name: value for name, value in options.items() if value is not None}
    recorded = recorded_options(given.claims, own)
    try:
        graph, problem = problem_options(graph, recorded.options | own)
        if problem.part_names != names:  # `initial` or the result has named the parts
            given = read(problem.part_names)
        graph = graph.with_warnings(given.warnings)
        verdict = check_partition(graph, given.values, problem, given.claims)
    except InputError as error:
        if taken := recorded.options.keys() - {"parts"}:
            raise type(error)(f"{error} (the result gave {', '.join(sorted(taken))})") from None
        raise
    broken = [s for s in verdict.broken if recorded.knows_limits or not s.startswith("max_size:")]
    warnings = list(verdict.warnings)
    if recorded.missing:
        warnings.append(
            f"give {' and '.join(recorded.missing)} again: the result holds only a hash of so long "
            "an option, so what rests on it was not checked"
        )
    elif recorded.options and _has_another_total(given.claims.get("sizes"), verdict.sizes):
        warnings.append(
            "the result has other sizes; if its graph was read with size_attribute, give that again"
        )
    verdict = replace(verdict, valid=not broken, broken=broken, warnings=warnings)
    return replace(verdict, recorded=recorded.options, missing=recorded.missing)


def _has_another_total(claimed: Any, sizes: list[float]) -> bool:
    try:
        return not math.isclose(math.fsum(claimed), math.fsum(sizes))
    except (TypeError, ValueError, OverflowError):  # claims can come from anywhere
        return False


def _reader(partition: Any, graph: Graph) -> Callable[[list[str] | None], VertexValues]:
    """Return what reads the partition under some part names. A pipe can be read only once."""
    stored = read_source(partition, Limits.from_environment()) if is_file(partition) else None

    def read(part_names: list[str] | None) -> VertexValues:
        source = partition
        if stored is not None:
            source = io.BytesIO(stored[0])
            source.name = stored[1]
        return as_partition(source, graph, "the partition", part_names)

    return read
