"""A picture as DOT: `neato -n` keeps its layout, and `dot` makes its own."""

from collections.abc import Iterator

import numpy as np

from covercut.drawing.picture import Junction, Node, Picture
from covercut.formats.writers.escaping import dot_label, dot_string
from covercut.formats.writers.hypergraphs import net_prefix
from covercut.formats.writers.writing import write_partition
from covercut.graphs.graph import Graph

_POINTS_PER_INCH = 72


def picture_as_dot(picture: Picture) -> bytes:
    labels = [node.label for node in picture.nodes]
    weights = np.array([link.weight for link in picture.links])
    graph = Graph(
        labels,
        np.array([link.source for link in picture.links], np.int32),
        np.array([link.target for link in picture.links], np.int32),
        None if (weights == 1).all() else weights,
    )
    unused = 1 + max(group.part or 0 for group in picture.groups)
    parts = [unused if group.part is None else group.part for group in picture.groups]
    plain = write_partition(graph, {node.label: parts[node.group] for node in picture.nodes}, "dot")
    # Later statements add to what a DOT file has said of a node.
    lines = [*_clusters(picture), *_junctions(picture), "}\n"]
    return plain.removesuffix(b"}\n") + "\n".join(lines).encode()


def _clusters(picture: Picture) -> Iterator[str]:
    yield "  outputorder=edgesfirst;"
    if picture.cost:
        yield f"  label={dot_label(picture.cost)};"
    for number, zone in enumerate(picture.zones):
        yield f"  subgraph cluster_zone_{number} {{"
        yield f"    label={dot_label(zone.title.content)};"
        yield from (f"  {line}" for group in zone.groups for line in _cluster(picture, group))
        yield "  }"
    framed = {group for zone in picture.zones for group in zone.groups}
    for group in sorted(set(range(len(picture.groups))) - framed):
        yield from _cluster(picture, group)


def _cluster(picture: Picture, number: int) -> Iterator[str]:
    group = picture.groups[number]
    yield f"  subgraph cluster_{number} {{"
    yield f'    label={dot_label(group.title.content)}; color="{group.colour}";'
    for node in (node for node in picture.nodes if node.group == number):
        shape = "shape=box, penwidth=2" if node.kind == "cover" else "shape=ellipse"
        inches = node.height / _POINTS_PER_INCH
        size = f"width={inches:.2f}, height={inches:.2f}, fontsize=11, margin=0.03"
        yield f"    {dot_string(node.label)} [{shape}, {size}, {_position(picture, node)}];"
    yield "  }"


def _junctions(picture: Picture) -> Iterator[str]:
    stem = net_prefix([node.label for node in picture.nodes])
    for number, junction in enumerate(picture.junctions, 1):
        name, pins = dot_string(f"{stem}{number}"), [picture.nodes[pin] for pin in junction.pins]
        colour = "black" if junction.cut else picture.groups[pins[0].group].colour
        inches = 2 * junction.size / _POINTS_PER_INCH
        shape = f'shape=diamond, label="", width={inches:.2f}, height={inches:.2f}'
        paint = f'style=filled, color="{colour}", fillcolor="{"white" if junction.cut else colour}"'
        facts = f'net_weight="{junction.weight:.15g}", {_position(picture, junction)}'
        yield f"  {name} [{shape}, {paint}, {facts}];"
        line = "style=dashed" if junction.cut else f'color="{colour}"'
        yield from (f"  {name} -- {dot_string(pin.label)} [{line}];" for pin in pins)


def _position(picture: Picture, mark: Node | Junction) -> str:
    """Graphviz puts every label inside its node, so nodes need more room than ours."""
    return f'pos="{2 * mark.x:.1f},{2 * (picture.height - mark.y):.1f}"'
