"""A hypergraph as the dynamic program sees it: each net is a further vertex, of size 0.

Under `connectivity` a block that holds a pin must hold the net's vertex, and pay its weight. Under
`cut` a block that holds the net's vertex earns its weight, and must hold every pin. The best choice
of these vertices gives a block its true profit, and the master never sees them.
"""

from dataclasses import replace

import numpy as np

from covercut.base.arrays import Int32s
from covercut.exact.blocks.sets.model import Model, row_sums
from covercut.graphs.adjacency import Adjacency, group_by_row, transpose


def with_net_vertices(model: Model) -> Model:
    """Net e becomes the vertex `model.vertices + e`. Its `side` serves only to screen blocks."""
    if (net_cut := model.net_cut) is None:
        return model
    nets, side = net_cut.nets, model.side
    count = model.vertices + len(nets.weights)

    def padded(values: np.ndarray) -> np.ndarray:
        return np.pad(values, [(0, 0)] * (values.ndim - 1) + [(0, len(nets.weights))])

    def extended(graph: Adjacency) -> Adjacency:
        return graph._replace(indptr=np.pad(graph.indptr, (0, len(nets.weights)), "edge"))

    ends = nets.pins, (model.vertices + nets.owners).astype(np.int32)
    needing, needed = ends if net_cut.counts_parts else ends[::-1]
    needs = group_by_row(count, needing, needed, np.zeros(len(needed), np.int64))
    graph = extended(model.graph)
    return replace(
        model,
        graph=graph,
        rivals=extended(model.rivals),
        sizes=padded(model.sizes),
        degrees=row_sums(graph, graph.weights),
        implications=(needs, transpose(needs, count)),
        side=replace(
            side,
            barred=padded(side.barred),
            forced=padded(side.forced),
            resources=[each._replace(sizes=padded(each.sizes)) for each in side.resources],
            moves=padded(side.moves),
        ),
    )


def prices_with_nets(model: Model, lines: Int32s) -> Int32s:
    """Extend the prices of each kind, so that the nets' weights are all in them."""
    if (net_cut := model.net_cut) is None:
        return lines
    own, weights = lines[:, : model.vertices], net_cut.nets.weights
    if net_cut.counts_parts:  # each pin earns the weight, and the net's vertex pays it once
        own, weights = own - row_sums(model.incidence, model.incidence.weights), -weights
    lines = np.hstack([own, np.tile(-weights, (len(lines), 1))])
    return np.pad(lines, ((0, 0), (0, -lines.shape[1] % 64))).astype(np.int32)
