"""Writing nets: in formats that hold them, and as stars in those that do not."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from covercut.formats.values import parse_number
from covercut.formats.writers.holding import number_texts, require_numbers, require_whole
from covercut.graphs.edges import Edges
from covercut.graphs.graph import Graph
from covercut.graphs.nets import Nets


class Star(NamedTuple):
    """A net as a node of its own, with an edge to each pin."""

    name: str  # no vertex has it
    pins: list[int]
    weight: str


def net_prefix(labels: Sequence[str]) -> str:
    """Return what to put before a net's number, so that no label is its name."""
    prefix = "net "
    while any(label.startswith(prefix) for label in labels):
        prefix = f"_{prefix}"
    return prefix


def stars(graph: Graph, edges: Edges) -> list[Star]:
    if edges.nets is None:
        return []
    prefix = net_prefix(graph.labels)
    nets = zip(edges.nets.lists(), number_texts(edges.nets.weights), strict=True)
    return [Star(f"{prefix}{number}", *net) for number, net in enumerate(nets, 1)]


def as_submission(graph: Graph, edges: Edges) -> dict[str, Any]:
    """Return the API's form."""
    labels = graph.labels
    pairs = zip(edges.sources.tolist(), edges.targets.tolist(), _values(edges.weights), strict=True)
    document: dict[str, Any] = {
        "vertices": list(labels),
        "edges": [[labels[source], labels[target], weight] for source, target, weight in pairs],
        "nets": [
            {"pins": [labels[pin] for pin in star.pins], "weight": parse_number(star.weight)}
            for star in stars(graph, edges)
        ],
    }
    if graph.vertex_weights is not None:
        document["vertex_weights"] = dict(zip(labels, _values(graph.vertex_weights), strict=True))
    return document


def as_hif(graph: Graph, edges: Edges) -> dict[str, Any]:
    nets = _as_nets(edges)
    nodes: list[dict[str, Any]] = [{"node": label} for label in graph.labels]
    if graph.vertex_weights is not None:
        for node, weight in zip(nodes, _values(graph.vertex_weights), strict=True):
            node["weight"] = weight
    pins = zip(nets.owners.tolist(), nets.pins.tolist(), strict=True)
    return {
        "network-type": "undirected",
        "nodes": nodes,
        "edges": [{"edge": at, "weight": value} for at, value in enumerate(_values(nets.weights))],
        "incidences": [{"edge": net, "node": graph.labels[pin]} for net, pin in pins],
    }


def hmetis_lines(graph: Graph, edges: Edges) -> Iterator[str]:
    nets, sizes = _as_nets(edges), graph.vertex_weights
    require_numbers(graph, "hMETIS", first=1)
    require_whole("hMETIS", nets.weights, sizes)
    is_weighted = bool((nets.weights != 1).any())
    code = 10 * (sizes is not None) + is_weighted
    yield f"{len(nets.weights)} {len(graph.labels)}" + f" {code}" * bool(code)
    lists = nets._replace(pins=nets.pins + 1).lists()
    for pins, weight in zip(lists, nets.weights.astype(np.int64).tolist(), strict=True):
        yield " ".join(map(str, [weight] * is_weighted + pins))
    yield from () if sizes is None else map(str, sizes.astype(np.int64).tolist())


def _as_nets(edges: Edges) -> Nets:
    """Return the edges as nets of two pins, and then the nets."""
    return Nets.of_edges(edges.sources, edges.targets, edges.weights).followed_by(edges.nets)


def _values(weights: np.ndarray) -> list[Any]:
    return [*map(parse_number, number_texts(weights))]
