"""What a picture shows: the whole of a small graph, or a large one's parts and hubs."""

from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Bools, Floats, Int64s, largest
from covercut.cover.net_cover import cover_edges
from covercut.graphs.edges import Edges
from covercut.graphs.nets import Nets

MOST_VERTICES = 500  # a graph with more is reduced to its parts and hubs, to stay legible
MOST_EDGES = 2500  # a graph with more, counting the pins of its nets, is reduced likewise
MOST_GROUPS = 48  # the largest parts get a disc each, and any others share one
MOST_HUBS = 40  # cover vertices, by degree, that a reduced picture shows or a crowded one names
MOST_LINKS = 200  # the heaviest lines, which are all that a reduced picture keeps
BUNDLE = -1
_HUB_DEGREE = 4  # times the mean; it picks the hubs out of a cover that is too large to show


class Sketch(NamedTuple):
    reduced: bool
    parts: list[int | None]  # of each group; None gathers those past MOST_GROUPS
    part_count: int
    # Of each node:
    vertices: Int64s  # or BUNDLE
    groups: Int64s
    counts: Int64s
    degrees: Int64s  # edges and nets
    net_degrees: Int64s
    in_cover: Bools
    # Of each link, which stands for the edges and nets that join just two nodes:
    sources: Int64s
    targets: Int64s
    weights: Floats
    edge_counts: Int64s
    net_counts: Int64s
    # The nets that join more nodes, which are here their pins:
    junctions: Nets
    junction_counts: Int64s  # how many nets each stands for
    omitted_links: int  # and junctions

    @property
    def is_cut(self) -> Bools:
        return self.groups[self.sources] != self.groups[self.targets]

    @property
    def junction_spans(self) -> Int64s:
        return self.junctions.spans(self.groups.astype(np.int32))

    @property
    def line_weights(self) -> Floats:
        """Those of the links, and then of the junctions."""
        return np.append(self.weights, self.junctions.weights)


def sketch_partition(edges: Edges, assignment: Int64s) -> Sketch:
    vertices, nets = len(assignment), edges.nets or Nets.of([], np.zeros(0))
    cover = cover_edges(vertices, edges).vertices
    net_degrees = np.bincount(nets.pins, None, vertices)
    degrees = net_degrees + sum(np.bincount(ends, None, vertices) for ends in edges[:2])
    parts, part_count, groups = _group(assignment)
    lines = len(edges.sources) + len(nets.pins) - np.count_nonzero(nets.lengths == 2)
    reduced = bool(vertices > MOST_VERTICES or lines > MOST_EDGES or part_count > MOST_GROUPS)
    shown = _hubs(cover, degrees, groups) if reduced else np.arange(vertices)

    bundled = np.bincount(np.delete(groups, shown), minlength=len(parts))
    bundles = np.flatnonzero(bundled)
    nodes = (len(shown) + np.cumsum(bundled > 0) - 1)[groups]
    nodes[shown] = np.arange(len(shown))
    count = len(shown) + len(bundles)
    nets = nets.renumbered(nodes.astype(np.int32))
    pairs, weights, edge_counts, net_counts = _links(edges, nodes, nets, count)
    junctions, junction_counts = _junctions(nets)
    kept, kept_junctions = _heaviest(weights, junctions, MOST_LINKS if reduced else MOST_EDGES)
    return Sketch(
        reduced=reduced,
        parts=parts,
        part_count=part_count,
        vertices=np.append(shown, np.full(len(bundles), BUNDLE)),
        groups=np.append(groups[shown], bundles),
        counts=np.bincount(nodes),
        degrees=np.pad(degrees[shown], (0, len(bundles))),
        net_degrees=np.pad(net_degrees[shown], (0, len(bundles))),
        in_cover=np.pad(cover[shown], (0, len(bundles))),
        sources=pairs[kept] // count,
        targets=pairs[kept] % count,
        weights=weights[kept],
        edge_counts=edge_counts[kept],
        net_counts=net_counts[kept],
        junctions=junctions.only(kept_junctions),
        junction_counts=junction_counts[kept_junctions],
        omitted_links=int((~kept).sum() + (~kept_junctions).sum()),
    )


def _group(assignment: Int64s) -> tuple[list[int | None], int, Int64s]:
    """Return each group's part, the number of parts in use, and each vertex's group."""
    used, ranks, sizes = np.unique(assignment, return_inverse=True, return_counts=True)
    drawn = np.sort(largest(sizes, MOST_GROUPS))
    groups = np.full(len(used), MOST_GROUPS)
    groups[drawn] = np.arange(len(drawn))
    return used[drawn].tolist() + [None] * (len(used) > MOST_GROUPS), len(used), groups[ranks]


def _hubs(cover: Bools, degrees: Int64s, groups: Int64s) -> Int64s:
    least = 0 if np.count_nonzero(cover) <= MOST_HUBS else _HUB_DEGREE * degrees.mean()
    candidates = np.flatnonzero(cover & (degrees >= least) & (groups < MOST_GROUPS))
    return np.sort(candidates[largest(degrees[candidates], MOST_HUBS)])


def _links(
    edges: Edges, nodes: Int64s, nets: Nets, count: int
) -> tuple[Int64s, Floats, Int64s, Int64s]:
    """Return the linked pairs of nodes, as source * count + target, and their weights.

    Also returns how many edges, and how many of `nets`, which join nodes, each stands for.
    """
    first, second = nodes[edges.sources], nodes[edges.targets]
    keys = np.minimum(first, second) * count + np.maximum(first, second)
    nets = nets.only(nets.lengths == 2)
    net_keys, cells = nets.pins[::2] * count + nets.pins[1::2], count * count
    edge_counts, net_counts = np.bincount(keys, None, cells), np.bincount(net_keys, None, cells)
    weights = np.bincount(keys, edges.weights, cells) + np.bincount(net_keys, nets.weights, cells)
    pairs = np.flatnonzero(edge_counts + net_counts)
    pairs = pairs[pairs // count != pairs % count]
    return pairs, weights[pairs].astype(float), edge_counts[pairs], net_counts[pairs]


def _junctions(nets: Nets) -> tuple[Nets, Int64s]:
    """Add up the nets that join the same three nodes or more, and count them."""
    nets = nets.only(nets.lengths > 2)
    is_first, numbers = nets.classes()
    weights = np.bincount(numbers, nets.weights).astype(float)
    return nets.only(is_first)._replace(weights=weights), np.bincount(numbers)


def _heaviest(weights: Floats, junctions: Nets, most_lines: int) -> tuple[Bools, Bools]:
    """Mark the links and the junctions to draw. A junction takes a line for each pin."""
    order = largest(np.append(weights, junctions.weights), most_lines)
    lines = np.append(np.ones(len(weights), np.int64), junctions.lengths)
    is_kept = np.zeros(len(lines), bool)
    is_kept[order] = lines[order].cumsum() <= most_lines
    return is_kept[: len(weights)], is_kept[len(weights) :]
