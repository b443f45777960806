"""Options that hold a value for each vertex, and so may be files, arrays or tables.

Only local callers get here: the service takes no paths.
"""

from typing import Any

from covercut.graphs.graph import Graph
from covercut.model.options import ProblemOptions

FILE_OPTIONS = ("initial", "vertex_weights")


def with_files_read(graph: Graph, options: dict[str, Any]) -> tuple[Graph, dict[str, Any]]:
    """Return the options with those as mappings, and the graph with what reading them warns of."""
    read = dict(options)
    for name in FILE_OPTIONS:
        if (value := options.get(name)) is not None:
            from covercut.formats import vertex_values  # most runs never pay for this

            if name == "initial":
                given = vertex_values.as_partition(value, graph, name, allow_unknown=True)
            else:
                given = vertex_values.as_vertex_weights(value, graph)
            graph, read[name] = graph.with_warnings(given.warnings), given.values
    return graph, read


def problem_options(graph: Graph, options: dict[str, Any]) -> tuple[Graph, ProblemOptions]:
    """Take just the problem from a job's options, so one options file serves every command."""
    own = {name: value for name, value in options.items() if name in ProblemOptions.model_fields}
    graph, own = with_files_read(graph, own)
    return graph, ProblemOptions(**own)
