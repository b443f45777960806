"""The cuts that make parts connected, once the hubs are placed."""

import numpy as np

from covercut.base.arrays import Floats, Int32s
from covercut.model.links import Links, component_roots


def joining_cuts(
    links: Links, assignment: Int32s, items: Int32s, hubs: int
) -> list[tuple[int, Floats]]:
    """Return, for each piece of a part in several: the part, and 1 for the items that can join it.

    No edge joins two vertices outside the cover. So whatever joins a piece's hubs to the other
    hubs of their part is one such vertex, with a neighbour on each side.
    """
    parts, own_items = assignment[links.owners], items[links.owners]
    inside = parts[links.sources] == parts[links.targets]
    roots = component_roots(len(parts), links.sources[inside], links.targets[inside])
    pieces = np.unique(roots[own_items < hubs])
    pieces = pieces[np.bincount(parts[pieces])[parts[pieces]] > 1] if len(pieces) else pieces
    ends = np.stack(links[:2])
    near, far = np.where(own_items[ends[0]] < hubs, ends, ends[::-1])
    cuts = []
    for piece in pieces.tolist():
        touches = np.zeros((2, items.max() + 1), bool)
        arcs = (parts[near] == parts[piece]) & (own_items[far] >= hubs)
        touches[(roots[near[arcs]] == piece).astype(int), own_items[far[arcs]]] = True
        cuts.append((int(parts[piece]), touches.all(axis=0).astype(float)))
    return cuts
