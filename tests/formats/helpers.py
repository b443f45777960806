import io
import textwrap

import pytest

from covercut import InputError, read_graph
from covercut.graphs.edges import merge_edges


def read(content, name=None, **options):
    """Read a graph from bytes, or from text that may be indented."""
    if isinstance(content, str):
        content = textwrap.dedent(content).removeprefix("\n").encode()
    file = io.BytesIO(content)
    file.name = name
    return read_graph(file, **options)


def edges_of(graph):
    """Return the merged edges as {"a-b": weight}, with the ends in alphabetical order."""
    edges = merge_edges(graph)
    return {
        "-".join(sorted((graph.labels[source], graph.labels[target]))): weight
        for source, target, weight in zip(*edges[:3], strict=True)
    }


def warnings_of(graph):
    return "\n".join(merge_edges(graph).warnings)


def refusal(content, name=None, **options):
    with pytest.raises(InputError) as caught:
        read(content, name, **options)
    return str(caught.value)
