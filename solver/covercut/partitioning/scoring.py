"""The public function for scoring a partition."""

import math
from dataclasses import replace
from typing import Any

from covercut.base.errors import InputError
from covercut.base.options import split_options
from covercut.base.warning import warn_caller
from covercut.formats.objects import as_graph
from covercut.formats.options import ReadOptions
from covercut.formats.partitions import read_partition
from covercut.formats.side_files import Side
from covercut.graphs.graph import Graph
from covercut.graphs.part_names import Partition
from covercut.model.checking import Verdict, check_partition
from covercut.model.options import ProblemOptions
from covercut.partitioning.option_files import (
    parts_asked,
    problem_options,
    side_options,
    with_sizes_read,
)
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
    graph = as_graph(graph, ["partition", *side_options(own)], **reading)
    verdict = score(graph, partition, own | {"parts": parts})
    warn_caller(verdict.warnings, verdict)
    return verdict


def score(graph: Graph, partition: Any, options: dict[str, Any]) -> Verdict:
    """Return the verdict under `options` and those that a result records."""
    side = Side(partition, graph, "the partition")
    own = {name: value for name, value in options.items() if value is not None}
    recorded = recorded_options(graph, side.claims, own)
    try:
        graph, found, problem = stated_with(graph, side, recorded.options | own)
        verdict = check_partition(graph, found.values, problem, found.claims)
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
    elif recorded.options and _has_another_total(found.claims.get("sizes"), verdict.sizes):
        warnings.append(
            "the result has other sizes; if its graph was read with size_attribute, give that again"
        )
    verdict = replace(verdict, valid=not broken, broken=broken, warnings=warnings)
    return replace(verdict, recorded=recorded.options, missing=recorded.missing)


def stated_with(
    graph: Graph, side: Side, options: dict[str, Any]
) -> tuple[Graph, Partition, ProblemOptions]:
    """Return the problem, and the partition in its terms. Its own names serve if there are none."""
    graph, options = with_sizes_read(graph, options)  # they may add vertices
    names, count = parts_asked(graph, options)
    given = read_partition(side.beside(graph), names, count)
    if names is None and "initial" not in options and (own := given.numbered(None, count).names):
        options = options | {"part_names": own}
        if count is None and not given.claims and own[0] == "1":
            graph = graph.with_warnings([f"took {given.source} to number its parts from 1"])
    graph, problem = problem_options(graph, options)
    found = given.numbered(problem.part_names, problem.part_count(graph))
    return graph.with_warnings(found.warnings), found, problem


def _has_another_total(claimed: Any, sizes: list[float]) -> bool:
    try:
        return not math.isclose(math.fsum(claimed), math.fsum(sizes))
    except (TypeError, ValueError, OverflowError):  # claims can come from anywhere
        return False
