"""From a graph and its partition to a picture."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.base.decimals import exact_sum, plain_number
from covercut.base.errors import InputError, quote
from covercut.drawing.forces import Points
from covercut.drawing.junctions import JUNCTION_SIZE, place_junctions
from covercut.drawing.layout import TITLE_HEIGHT, Cluster, Layout, lay_out
from covercut.drawing.lettering import shortened, text_width
from covercut.drawing.marks import Mark, mark_nodes
from covercut.drawing.picture import Group, Junction, Link, Node, NodeKind, Picture, Text, Zone
from covercut.drawing.sketch import BUNDLE, Sketch, sketch_partition
from covercut.drawing.tally import objective_in, tally_of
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

    `claims` are the other fields of its result, which know of sizes, names and the objective.

    Raises
    ------
    InputError
        If the graph is empty, or a vertex has no part.
    """
    written, parts = merge_edges(graph, as_written=True), _parts_in_order(graph, assignment)
    nets = written.nets and written.nets._replace(weights=np.asarray(written.nets.weights, float))
    edges = written._replace(weights=np.asarray(written.weights, float), nets=nets)
    sketch = sketch_partition(edges, parts)
    claims = claims or {}
    nets_read = 0 if graph.nets is None else len(graph.nets.weights)
    tally = tally_of(written, nets_read, parts, "cut" if communities else objective_in(claims))
    zoning = None if communities else zoning_of(claims, written, parts, sketch.parts)
    names = names_in(claims) or ()
    wording = Wording(sketch, graph.labels, names, zoning, tally, communities=communities)
    marks = mark_nodes(sketch, graph.labels)
    sizes = np.bincount(sketch.groups, sketch.counts).astype(int).tolist()
    loads = {} if communities else _loads(graph, parts, sketch.parts, claims)
    titles = wording.titles(sizes, loads)
    zones = np.full(len(titles), -1) if zoning is None else zoning.of_groups
    framed = [(wording.zone(z), np.flatnonzero(zones == z)) for z in np.unique(zones[zones >= 0])]
    clusters = [Cluster(own, text_width(title, _ZONE_TITLE_SIZE)) for title, own in framed]
    clusters += [Cluster(np.flatnonzero(zones < 0))] * bool(zones.min() < 0)
    footprints = np.array([mark.footprint for mark in marks])
    title_widths = np.array([text_width(title, _TITLE_SIZE) for title in titles])
    layout = lay_out(sketch, footprints, title_widths, clusters)
    boxes = np.append(footprints, title_widths + 1j * TITLE_HEIGHT)
    taken = np.append(layout.nodes, layout.titles)
    places = place_junctions(sketch.junctions, sketch.groups, taken, boxes, layout.size)
    strokes = _strokes(sketch)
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
    return Picture(
        *_pixels(layout.size),
        groups=groups,
        nodes=_nodes(sketch, marks, layout, groups, wording),
        links=_links(sketch, strokes[: len(sketch.sources)], wording),
        reduced=sketch.reduced,
        captions=wording.captions(),
        legend=wording.legend(),
        zones=[_zone(*zone, frame) for zone, frame in zip(framed, layout.frames, strict=True)],
        junctions=_junctions(sketch, places, strokes[len(sketch.sources) :], wording),
        cost=wording.cost(),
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


def _strokes(sketch: Sketch) -> list[dict[str, Any]]:
    """Return the fields that the links, and then the junctions, have for their lines."""
    weights, is_cut = sketch.line_weights, np.append(sketch.is_cut, sketch.junction_spans > 1)
    widths = np.full(len(weights), 1.1)
    if len(weights) and weights.min() < weights.max():
        shares = weights / weights.max()
        widths = 0.6 + 6 * shares**0.7 if sketch.reduced else 0.6 + 1.9 * shares**0.6
    lines = np.append(np.ones(len(sketch.sources)), sketch.junctions.lengths)
    crowds = np.where(is_cut, lines[is_cut].sum(), lines[~is_cut].sum() / 6)
    opacities = 0.7 * np.minimum(1, _CLEAR_LINKS / crowds) ** 0.45
    columns = (values.tolist() for values in (weights, is_cut, widths, opacities))
    return [
        {"weight": weight, "cut": cut, "width": round(width, 2), "opacity": round(opacity, 2)}
        for weight, cut, width, opacity in zip(*columns, strict=True)
    ]


def _links(sketch: Sketch, strokes: list[dict[str, Any]], wording: Wording) -> list[Link]:
    return [
        Link(
            source=int(sketch.sources[link]),
            target=int(sketch.targets[link]),
            description=wording.link(link, stroke["cut"]),
            **stroke,
        )
        for link, stroke in enumerate(strokes)
    ]


def _junctions(
    sketch: Sketch, places: Points, strokes: list[dict[str, Any]], wording: Wording
) -> list[Junction]:
    return [
        Junction(
            pins,
            *_pixels(places[number]),
            size=JUNCTION_SIZE,
            description=wording.junction(number, pins),
            **strokes[number],
        )
        for number, pins in enumerate(sketch.junctions.lists())
    ]


def _pixels(point: complex) -> tuple[float, float]:
    return round(float(point.real), 1), round(float(point.imag), 1)
