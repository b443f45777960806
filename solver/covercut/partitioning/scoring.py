"""The public function for scoring a partition."""

from typing import Any

from covercut.base.options import split_options
from covercut.base.warning import warn_caller
from covercut.formats.objects import as_graph
from covercut.formats.options import ReadOptions
from covercut.formats.vertex_values import as_partition
from covercut.model.checking import Verdict, check_partition
from covercut.partitioning.option_files import problem_options
from covercut.partitioning.options import PartitionOptions


def check(graph: Any, partition: Any, parts: int | None = None, **constraints: Any) -> Verdict:
    """Return a partition's ``cut`` and ``sizes``, and the constraints that are ``broken``.

    Parameters
    ----------
    graph
        What `partition` takes.
    partition
        A result, a path, a mapping or Series from nodes to parts, a list or array in vertex
        order, or a list of sets of nodes. What a result claims is checked too.
    parts
        The number of parts; by default the graph file's or the partition's own.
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


def score(graph: Any, partition: Any, options: dict[str, Any]) -> Verdict:
    graph, problem = problem_options(graph, options)
    given = as_partition(partition, graph, "the partition", problem.part_names)
    return check_partition(graph.with_warnings(given.warnings), given.values, problem, given.claims)
