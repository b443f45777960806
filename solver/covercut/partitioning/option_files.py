"""Options that may be given as files. Only local callers get here: the service takes no paths."""

import os
from typing import Any

from covercut.graphs.graph import Graph
from covercut.model.options import ProblemOptions

FILE_OPTIONS = ("initial", "vertex_weights")


def with_files_read(graph: Graph, options: dict[str, Any]) -> dict[str, Any]:
    """Return the options with the paths of `initial` and `vertex_weights` replaced by contents."""
    paths = {name for name, value in options.items() if isinstance(value, str | os.PathLike)}
    if paths.isdisjoint(FILE_OPTIONS):
        return options
    from covercut.formats.partitions import read_partition, read_vertex_weights

    read = dict(options)
    if "initial" in paths:
        read["initial"] = read_partition(options["initial"], graph.labels)
    if "vertex_weights" in paths:
        read["vertex_weights"] = read_vertex_weights(options["vertex_weights"])
    return read


def problem_options(graph: Graph, options: dict[str, Any]) -> ProblemOptions:
    """Return just the problem from a job's options, so one options file serves every command."""
    own = {name: value for name, value in options.items() if name in ProblemOptions.model_fields}
    return ProblemOptions(**with_files_read(graph, own))
