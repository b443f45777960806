"""Where the groups and their nodes go."""

from collections.abc import Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Floats, Int64s
from covercut.drawing.boxes import disc_radius, pack
from covercut.drawing.forces import Points, spread
from covercut.drawing.sketch import Sketch

TITLE_HEIGHT = 24
_MOST_IN_RING = 7  # groups; every order of them is tried, which takes factorial time
_NODE_DENSITIES = (0.2, 0.39)  # the least and most of a disc's area that its nodes fill
_ROOMY_AREA = 150_000  # square pixels; the density is the nodes' share of this, within those limits
_GROUP_DENSITY = 0.72  # the share of the enclosing disc that the groups' boxes fill at first
_RIM = 5
_GAP = 38
_LANDSCAPE = 1.3  # the arrangement of the groups is stretched this much in width
_MARGIN = 14
_FRAME_PADDING, _FRAME_GAP = 14, 22
_PAGE_SHAPE = 1.4  # width over height, which the rows of zones come nearest to
_CUT_PULL = 0.6  # of an edge that leaves the group, against one that stays


class Layout(NamedTuple):
    size: complex
    nodes: Points
    centres: Points
    radii: Floats
    titles: Points
    frames: Points  # a line for each zone: its top left corner, and its size


class Cluster(NamedTuple):
    """Groups that stand together, as those of a zone do."""

    groups: Int64s
    title_width: float | None = None  # None if it has no frame


def lay_out(
    sketch: Sketch, footprints: Points, title_widths: Floats, clusters: Sequence[Cluster]
) -> Layout:
    """Give each group a disc within its cluster, and each node its footprint within that disc."""
    members = [np.flatnonzero(sketch.groups == group) for group in range(len(sketch.parts))]
    ties = _ties(sketch)
    toward = np.stack([ties[:, nodes].sum(axis=1) for nodes in members], axis=1)
    group_ties = np.stack([toward[nodes].sum(axis=0) for nodes in members])
    np.fill_diagonal(group_ties, 0)

    radii = _radii([footprints[nodes] for nodes in members])
    reach, seats = np.maximum(radii, title_widths / 2), np.zeros(len(members), complex)
    for own, _ in clusters:
        arrange = _ring if len(own) <= _MOST_IN_RING else _cloud
        seats[own] = arrange(reach[own], group_ties[np.ix_(own, own)])
    centres = seats
    if len(clusters) > 1:
        seats = _facing(seats, radii, reach, clusters, group_ties)
        centres = _settled(seats, radii, reach, clusters).centres
    places = np.zeros(len(footprints), complex)
    for group, nodes in enumerate(members):
        bearings = centres - centres[group]
        pulls = _CUT_PULL * (toward[nodes] * bearings / np.maximum(abs(bearings), 1)).sum(axis=1)
        boxes = footprints[nodes]
        wishes = spread(boxes.real * boxes.imag, ties[np.ix_(nodes, nodes)], pulls)
        places[nodes], radii[group] = pack(boxes, wishes, radii[group])
    radii += _RIM

    layout = _settled(seats, radii, np.maximum(radii, title_widths / 2), clusters)
    return layout._replace(nodes=places + layout.centres[sketch.groups])


def _facing(
    seats: Points, radii: Floats, reach: Floats, clusters: Sequence[Cluster], ties: Floats
) -> Points:
    """Mirror each cluster in turn, or stand a pair upright, where that shortens the cut edges."""

    def length(trial: Points) -> float:
        centres = _settled(trial, radii, reach, clusters).centres
        return round(float((ties * abs(centres[:, None] - centres)).sum()), 3)

    for own in (cluster.groups for cluster in clusters if len(cluster.groups) > 1):
        other = 1j * seats[own] if len(own) == 2 else seats[own].conj()
        trials = np.tile(seats, (4, 1))
        trials[:, own] = seats[own], -seats[own], other, -other
        seats = min(trials, key=length)
    return seats


def _settled(seats: Points, radii: Floats, reach: Floats, clusters: Sequence[Cluster]) -> Layout:
    """Space each cluster's discs out from their `seats`, and set the clusters in rows."""
    centres, titles = np.zeros((2, len(seats)), complex)
    sizes = np.zeros(len(clusters), complex)
    for number, (own, title_width) in enumerate(clusters):
        centres[own], titles[own], size = _titled(seats[own], radii[own], reach[own])
        sizes[number] = size
        if title_width is not None:
            width = max(size.real, title_width) + 2 * _FRAME_PADDING
            inset = complex((width - size.real) / 2, _FRAME_PADDING / 2 + TITLE_HEIGHT)
            sizes[number] = complex(width, inset.imag + size.imag + _FRAME_PADDING)
            centres[own] += inset
            titles[own] += inset
    corners, size = _in_rows(sizes)
    margin = complex(_MARGIN, _MARGIN)
    for (own, _), corner in zip(clusters, corners + margin, strict=True):
        centres[own] += corner
        titles[own] += corner
    is_framed = [cluster.title_width is not None for cluster in clusters]
    frames = np.stack([corners + margin, sizes], axis=1)[is_framed]
    return Layout(size + 2 * margin, np.zeros(0, complex), centres, radii, titles, frames)


def _titled(seats: Points, radii: Floats, reach: Floats) -> tuple[Points, Points, complex]:
    """Return the centres of discs and of their titles within the box around them, and its size."""
    centres = _at_distance(seats, reach)
    # Cut edges run inwards, so a title is safest on the outside.
    is_below = (centres.imag > centres.imag.mean() + 1) & (len(seats) <= _MOST_IN_RING)
    titles = centres + 1j * np.where(is_below, 1, -1) * (radii + TITLE_HEIGHT / 2)
    left, right = (centres.real - reach).min(), (centres.real + reach).max()
    top = min((centres.imag - radii).min(), titles.imag.min() - TITLE_HEIGHT / 2)
    bottom = max((centres.imag + radii).max(), titles.imag.max() + TITLE_HEIGHT / 2)
    corner = complex(left, top)
    return centres - corner, titles - corner, complex(right, bottom) - corner


def _in_rows(sizes: Points) -> tuple[Points, complex]:
    """Return the top left corners of boxes in centred rows, and the size of the whole."""
    gap = complex(_FRAME_GAP, _FRAME_GAP)
    cells, choices = sizes + gap, []
    for length in range(1, len(sizes) + 1):
        rows = [cells[start : start + length] for start in range(0, len(cells), length)]
        width, top, corners = max(row.real.sum() for row in rows), 0.0, []
        for row in rows:
            lefts = row.real.cumsum() - row.real + (width - row.real.sum()) / 2
            corners.append(lefts + 1j * (top + (row.imag.max() - row.imag) / 2))
            top += row.imag.max()
        choices.append((np.concatenate(corners), complex(width, top) - gap))
    return min(choices, key=lambda choice: max(choice[1].real, _PAGE_SHAPE * choice[1].imag))


def _radii(footprints: list[Points]) -> Floats:
    """Size the discs. A small picture has room to spare, and its edges show better with it."""
    area = sum((boxes.real * boxes.imag).sum() for boxes in footprints)
    density = float(np.clip(area / _ROOMY_AREA, *_NODE_DENSITIES))
    return np.array(
        [disc_radius(boxes, density if len(boxes) > 1 else 0.6) for boxes in footprints]
    )


def _ties(sketch: Sketch) -> Floats:
    """Return the pull between each two nodes. A net pulls on each pin as hard as an edge."""
    weights, ties = sketch.line_weights, np.zeros((len(sketch.groups),) * 2)
    strengths = 0.3 + 0.7 * np.sqrt(weights / (weights.max(initial=0) or 1))
    of_links, of_junctions = np.split(strengths, [len(sketch.sources)])
    ties[sketch.sources, sketch.targets] = of_links
    ties += ties.T
    for pins, strength in zip(sketch.junctions.lists(), of_junctions, strict=True):
        ties[np.ix_(pins, pins)] += strength / (len(pins) - 1)
    np.fill_diagonal(ties, 0)
    return ties


def _ring(radii: Floats, ties: Floats) -> Points:
    """Seat the groups round an open middle, in the order that keeps the cut edges shortest."""
    count = len(radii)
    orders = np.array([(0, *rest) for rest in permutations(range(1, count))])
    seats = np.exp(2j * np.pi * np.arange(count) / count)
    distances = abs(seats[:, None] - seats)
    lengths = (ties[orders[:, :, None], orders[:, None, :]] * distances).sum(axis=(1, 2))
    order = orders[np.argmin(lengths.round(9))]
    arcs = 2 * np.pi * (radii[order] + _GAP) / (radii + _GAP).sum()
    angles = np.cumsum(arcs) - arcs / 2
    angles += np.pi - angles[0] if count == 2 else -np.pi / 2 - arcs[0]
    centres = np.zeros(count, complex)
    centres[order] = _LANDSCAPE * np.cos(angles) + 1j * np.sin(angles)
    return _at_distance(centres, radii)


def _cloud(radii: Floats, ties: Floats) -> Points:
    boxes = (2 * radii + _GAP) * (1 / _LANDSCAPE + 1j)
    wishes = spread(radii**2, ties / (ties.max() or 1), np.zeros(len(radii), complex))
    centres, _ = pack(boxes, wishes, disc_radius(boxes, _GROUP_DENSITY))
    return _LANDSCAPE * centres.real + 1j * centres.imag


def _at_distance(centres: Points, radii: Floats) -> Points:
    """Scale `centres` so that the closest two discs are a gap apart."""
    first, second = np.triu_indices(len(centres), 1)
    needed = (radii[first] + radii[second] + _GAP) / abs(centres[first] - centres[second])
    return centres * needed.max(initial=0)
