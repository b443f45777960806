"""The public function for vertex covers."""

import time
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from covercut.base.options import Options, Seconds, option, split_options
from covercut.base.warning import warn_caller
from covercut.cover.branching import CoverSearch
from covercut.cover.elimination import eliminate
from covercut.cover.net_cover import cover_edges
from covercut.cover.outlook import net_outlook, outlook
from covercut.formats.objects import as_graph
from covercut.formats.options import ReadOptions
from covercut.graphs.edges import Edges, merge_edges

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
    nets: int | None = None  # of a hypergraph, as they were read
    distinct_nets: int | None = None  # those of two pins or more, each counted once

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def vertex_cover(graph: Any, **options: Any) -> VertexCover:
    """Return a smallest set of vertices that touches every edge, and whether to expect a proof.

    Of a hypergraph the set holds all but one pin of each net, and ``width`` is that of the graph
    in which each net of three pins or more is a vertex, joined to its pins.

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
    vertices, search = len(graph.labels), CoverSearch(deadline=time.monotonic() + time_limit)
    cover = cover_edges(vertices, edges, search, most_arcs=_MOST_ARCS)
    labels = [graph.labels[vertex] for vertex in np.flatnonzero(cover.vertices)]
    width, nets = _width(vertices, edges), edges.nets
    if nets is None or nets.lengths.max(initial=0) <= 2:
        expected = outlook(vertices, len(labels), width)
    else:
        expected = net_outlook(vertices, len(nets.weights) + len(edges.sources), width)
    counts = (None if each is None else len(each.weights) for each in (graph.nets, nets))
    return VertexCover(
        len(labels), cover.minimum, labels, list(edges.warnings), width, expected, *counts
    )


def _width(vertices: int, edges: Edges) -> int | None:
    sources, targets = edges[:2]
    if (nets := edges.nets) is not None:
        pairs, wide = nets.only(nets.lengths == 2).pins, nets.only(nets.lengths > 2)
        sources = np.concatenate([sources, pairs[::2], wide.pins])
        targets = np.concatenate([targets, pairs[1::2], vertices + wide.owners], dtype=np.int32)
        vertices += len(wide.weights)
    elimination = eliminate(vertices, sources, targets)
    return None if elimination is None else elimination.width
