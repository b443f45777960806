"""The public function for vertex covers."""

import time
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from covercut.base.options import Options, Seconds, option, split_options
from covercut.base.warning import warn_caller
from covercut.cover.branching import CoverSearch
from covercut.cover.elimination import eliminate
from covercut.cover.finding import find_cover
from covercut.cover.outlook import outlook
from covercut.formats.objects import as_graph
from covercut.formats.options import ReadOptions
from covercut.graphs.adjacency import both_ways
from covercut.graphs.edges import merge_edges

_MOST_ARCS = 4_000_000  # Python sets of more would take gigabytes


class VertexCoverOptions(Options):
    time_limit: Seconds = option(10, "seconds; then the smallest cover so far")


@dataclass(frozen=True)
class VertexCover:
    size: int
    minimum: bool  # proved
    vertices: list[str]
    warnings: list[str]
    width: int | None = None  # of a tree decomposition; None if no narrow one was found
    outlook: str = ""  # whether to expect a proof

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def vertex_cover(graph: Any, **options: Any) -> VertexCover:
    """Return a smallest set of vertices that touches every edge, and whether to expect a proof.

    Parameters
    ----------
    graph
        What `partition` takes.
    time_limit
        Seconds (10 by default), after which the smallest cover so far has ``minimum=False``.

    Raises
    ------
    InputError
        If the graph or an option cannot be used.
    """
    reading, own = split_options(options, ReadOptions, VertexCoverOptions)
    time_limit = VertexCoverOptions(**own).time_limit
    graph = as_graph(graph, **reading)
    edges = merge_edges(graph)
    warn_caller(edges.warnings)
    weights = np.ones(len(edges.sources), np.int64)
    adjacency = both_ways(len(graph.labels), edges.sources, edges.targets, weights)
    cover = find_cover(adjacency, CoverSearch(deadline=time.monotonic() + time_limit), _MOST_ARCS)
    labels = [graph.labels[vertex] for vertex in np.flatnonzero(cover.vertices)]
    elimination = eliminate(len(graph.labels), edges.sources, edges.targets)
    width = None if elimination is None else elimination.width
    expected = outlook(len(graph.labels), len(labels), width)
    return VertexCover(len(labels), cover.minimum, labels, list(edges.warnings), width, expected)
