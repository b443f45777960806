"""The public function for reading."""

from typing import Any

from covercut.base.warning import warn_caller
from covercut.formats.objects import as_graph
from covercut.graphs.graph import Graph


def read_graph(source: Any, **options: Any) -> Graph:
    """Read a graph once, to pass to the other functions.

    Parameters
    ----------
    source
        A path or a binary file, in any supported format, compressed or not; or any Python value
        that `partition` takes.
    **options
        `format`, `source_column`, `target_column`, `weight_column`, `size_attribute`,
        `label_attribute`, `repeats`, `separator`, `decimal`, `header`, `encoding` and `sheet`.
        What is left out is detected.

    Returns
    -------
    Graph
        The vertices and arcs as the source lists them, and warnings about what was guessed.

    Raises
    ------
    InputError
        If the source is missing, malformed, open to two readings or past a limit.
    """
    graph = as_graph(source, **options)
    warn_caller(graph.warnings)
    return graph
