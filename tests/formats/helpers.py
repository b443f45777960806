import io
import textwrap

import pytest

from covercut import InputError, read_graph
from covercut.formats.objects import as_graph
from covercut.formats.partitions import read_partition
from covercut.formats.side_files import Side
from covercut.formats.sizes import read_sizes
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


def _beside(content, labels, options):
    content = content.encode() if isinstance(content, str) else content
    source = io.BytesIO(content) if isinstance(content, bytes) else content
    return source, as_graph({"vertices": list(labels)}, ["vertex_weights"], **options)


def parts_in(content, labels="abc", **options):
    """Return each vertex's part in a partition, given as text, bytes or a Python value."""
    return (
        read_partition(Side(*_beside(content, labels, options), "the partition"))
        .numbered(None, None)
        .values
    )


def sizes_in(content, labels="abc", wanted=(), **options):
    """Return each vertex's size, and the warnings."""
    graph, values, _ = read_sizes(*_beside(content, labels, options), wanted, None)
    return values, "\n".join(graph.warnings)
