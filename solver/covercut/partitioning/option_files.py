"""Options that hold a value for each vertex, and so may be files, arrays or tables.

Text is taken for a path, so the service passes only the files that it has received.
"""

from typing import Any

from covercut.base.errors import listed
from covercut.base.limits import Limits
from covercut.graphs.graph import Graph
from covercut.model.options import ProblemOptions

FILE_OPTIONS = ("initial", "vertex_weights")
READING_GUIDES = ("parts", "part_names", "max_size", "min_size", "max_moves")


def with_files_read(
    graph: Graph, options: dict[str, Any], limits: Limits | None = None
) -> tuple[Graph, dict[str, Any]]:
    """Return the options with those as mappings, and the graph with what reading them warns of."""
    read = dict(options)
    if all(options.get(name) is None for name in FILE_OPTIONS):
        return graph, read
    from covercut.formats import vertex_values  # most runs never pay for this

    guides = ProblemOptions(**{name: options.get(name) for name in READING_GUIDES})
    if (value := options.get("initial")) is not None:
        given = vertex_values.as_partition(value, graph, "initial", guides.part_names, limits)
        graph, read["initial"] = graph.with_warnings(given.warnings), given.values
        names = guides.part_names
        if guides.max_moves is not None and given.found_names:
            order = f"initial names its parts, so from 0 they are {listed(given.found_names)}"
            graph = graph.with_warnings([f"{order}; part_names sets their order"])
            if guides.parts in (None, len(given.found_names)):
                names = read["part_names"] = given.found_names
        if names and vertex_values.is_file(value):  # names outlast a rerun with other parts
            read["initial"] = {label: names[part] for label, part in given.values.items()}
    if (value := options.get("vertex_weights")) is not None:
        sides = (side for side in (guides.max_size, guides.min_size) if isinstance(side, dict))
        wanted = {name for side in sides for name in side}
        given = vertex_values.as_vertex_weights(value, graph, wanted, limits)
        graph, read["vertex_weights"] = graph.with_warnings(given.warnings), given.values
    return graph, read


def problem_options(graph: Graph, options: dict[str, Any]) -> tuple[Graph, ProblemOptions]:
    """Take just the problem from a job's options, so one options file serves every command."""
    own = {name: value for name, value in options.items() if name in ProblemOptions.model_fields}
    graph, own = with_files_read(graph, own)
    return graph, ProblemOptions(**own)
