"""From a graph and its partition to a picture."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.base.decimals import exact_sum, plain_number
from covercut.base.errors import InputError, quote
from covercut.drawing.forces import Points
from covercut.drawing.layout import TITLE_HEIGHT, Cluster, Layout, lay_out
from covercut.drawing.lettering import shortened, text_width
from covercut.drawing.marks import Mark, mark_nodes
from covercut.drawing.picture import Group, Link, Node, NodeKind, Picture, Text, Zone
from covercut.drawing.sketch import BUNDLE, Sketch, sketch_partition
from covercut.drawing.wording import Wording
from covercut.drawing.zoning import zoning_of
from covercut.formats.writers.colours import ink_on, part_colour
from covercut.graphs.edges import merge_edges
from covercut.graphs.graph import Graph
from covercut.graphs.needs import UNNAMED
from covercut.graphs.part_names import names_in

_TITLE_SIZE, _ZONE_TITLE_SIZE = 13, 15
_LONGEST_CLOSE_UP = 11  # characters of the label that a viewer shows when it zooms in on a node
_OTHER_PARTS_COLOUR = "#c5cad1"
_CLEAR_LINKS = 25  # so many lines of a kind can be opaque without hiding the rest


def compose_picture(
    graph: Graph,
    assignment: Mapping[str, int] | Int32s,
    *,
    communities: bool = False,
    claims: Mapping[str, Any] | None = None,
) -> Picture:
    """Return the picture of a partition; `communities` only changes its words.

    `claims` are the other fields of its result, which know of sizes, names and zones.

    Raises
    ------
    InputError
        If the graph is empty, or a vertex has no part.
    """
    written, parts = merge_edges(graph, as_written=True), _parts_in_order(graph, assignment)
    edges = written._replace(weights=np.asarray(written.weights, float))
    sketch = sketch_partition(edges, parts)
    claims = claims or {}
    zoning = None if communities else zoning_of(claims, written, parts, sketch.parts)
    wording = Wording(sketch, graph.labels, names_in(claims) or (), zoning, communities=communities)
    marks = mark_nodes(sketch, graph.labels)
    sizes = np.bincount(sketch.groups, sketch.counts).astype(int).tolist()
    loads = {} if communities else _loads(graph, parts, sketch.parts, claims)
    titles = wording.titles(sizes, loads)
    zones = np.full(len(titles), -1) if zoning is None else zoning.of_groups
    framed = [(wording.zone(z), np.flatnonzero(zones == z)) for z in np.unique(zones[zones >= 0])]
    clusters = [Cluster(own, text_width(title, _ZONE_TITLE_SIZE)) for title, own in framed]
    clusters += [Cluster(np.flatnonzero(zones < 0))] * bool(zones.min() < 0)
    layout = lay_out(
        sketch,
        np.array([mark.footprint for mark in marks]),
        np.array([text_width(title, _TITLE_SIZE) for title in titles]),
        clusters,
    )
    groups = [
        Group(
            part,
            sizes[group],
            _OTHER_PARTS_COLOUR if part is None else part_colour(part),
            *_pixels(layout.centres[group]),
            round(float(layout.radii[group]), 1),
            Text(titles[group], *_pixels(layout.titles[group]), _TITLE_SIZE, None),
        )
        for group, part in enumerate(sketch.parts)
    ]
    cut = written.weights[parts[edges.sources] != parts[edges.targets]]
    return Picture(
        *_pixels(layout.size),
        groups=groups,
        nodes=_nodes(sketch, marks, layout, groups, wording),
        links=_links(sketch, wording),
        reduced=sketch.reduced,
        captions=wording.captions(len(edges.weights), len(cut), plain_number(exact_sum(cut))),
        legend=wording.legend(),
        zones=[_zone(*zone, frame) for zone, frame in zip(framed, layout.frames, strict=True)],
    )


def _zone(title: str, groups: Int64s, frame: Points) -> Zone:
    corner, size = frame
    middle = corner + complex(size.real / 2, 0.7 * TITLE_HEIGHT)
    text = Text(title, *_pixels(middle), _ZONE_TITLE_SIZE, None)
    return Zone(*_pixels(corner + size / 2), *_pixels(size), text, groups.tolist())


def _parts_in_order(graph: Graph, assignment: Mapping[str, int] | Int32s) -> Int64s:
    if not len(graph.labels):
        raise InputError("the graph has no vertices")
    if isinstance(assignment, np.ndarray):
        return assignment.astype(np.int64)
    try:
        return np.fromiter(map(assignment.__getitem__, graph.labels), np.int64)
    except KeyError as error:
        raise InputError(f"the partition gives no part to vertex {quote(error.args[0])}") from None


def _loads(
    graph: Graph, parts: Int64s, drawn: list[int | None], claims: Mapping[str, Any]
) -> dict[str, list[float]]:
    """Return each group's load by resource, if the vertices have sizes and every part is drawn."""
    if len(used := [part for part in drawn if part is not None]) < len(drawn):
        return {}
    with suppress(LookupError, TypeError, AttributeError):  # claims can come from anywhere
        if "vertex_weights" in claims["options"]:
            tables = claims.get("loads") or {UNNAMED: [{"load": size} for size in claims["sizes"]]}
            loads = {name: [table[p]["load"] for p in used] for name, table in tables.items()}
            if all(_is_size(load) for each in loads.values() for load in each):
                return loads
    return {
        name: [plain_number(exact_sum(weights[parts == part])) for part in used]
        for name, weights in graph.sizes_by_resource.items()
    }


def _is_size(value: Any) -> bool:
    return isinstance(value, int | float) and 0 <= value < 1e308


def _nodes(
    sketch: Sketch, marks: list[Mark], layout: Layout, groups: list[Group], wording: Wording
) -> list[Node]:
    nodes, close_ups = [], shortened(wording.labels, _LONGEST_CLOSE_UP)
    for node, mark in enumerate(marks):
        group = int(sketch.groups[node])
        centre = layout.nodes[node] - 0.5j * mark.text_height
        kind: NodeKind = "cover" if sketch.in_cover[node] else "vertex"
        if mark.is_inside:
            text = Text(mark.text, *_pixels(centre), mark.font_size, ink_on(groups[group].colour))
        else:
            below = centre + 0.5j * (mark.height + mark.text_height)
            text = Text(mark.text, *_pixels(below), mark.font_size, None)
        nodes.append(
            Node(
                wording.labels[node],
                "bundle" if sketch.vertices[node] == BUNDLE else kind,
                group,
                int(sketch.counts[node]),
                *_pixels(centre),
                *_pixels(complex(mark.width, mark.height)),
                text if mark.text else None,
                wording.node(node),
                close_ups[node],
            )
        )
    return nodes


def _links(sketch: Sketch, wording: Wording) -> list[Link]:
    weights, is_cut = sketch.weights, sketch.is_cut
    widths = np.full(len(weights), 1.1)
    if len(weights) and weights.min() < weights.max():
        shares = weights / weights.max()
        widths = 0.6 + 6 * shares**0.7 if sketch.reduced else 0.6 + 1.9 * shares**0.6
    crowds = np.where(is_cut, np.count_nonzero(is_cut), np.count_nonzero(~is_cut) / 6)
    opacities = 0.7 * np.minimum(1, _CLEAR_LINKS / crowds) ** 0.45
    return [
        Link(
            source=int(sketch.sources[link]),
            target=int(sketch.targets[link]),
            weight=float(weights[link]),
            cut=cut,
            width=round(float(widths[link]), 2),
            opacity=round(float(opacities[link]), 2),
            description=wording.link(link, cut),
        )
        for link, cut in enumerate(is_cut.tolist())
    ]


def _pixels(point: complex) -> tuple[float, float]:
    return round(float(point.real), 1), round(float(point.imag), 1)
