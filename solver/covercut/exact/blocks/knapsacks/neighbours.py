"""Heuristic pricing: walks from some good blocks, and from single vertices."""

from itertools import permutations

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.base.randomness import RandomStreams
from covercut.exact.blocks.knapsacks.cuts import Cuts, charge
from covercut.exact.blocks.knapsacks.oscillation import MOVES, Walk, oscillate
from covercut.exact.blocks.prices import IMPOSSIBLE, Blocks
from covercut.exact.blocks.sets.model import Model
from covercut.exact.blocks.sets.records import blocks_with, bytes_of, kept_of, prices_paid
from covercut.exact.blocks.sets.rules import named_vertices
from covercut.graphs.adjacency import group_by_row, row_of_entries

_KEPT_OF_A_WALK = 3
_SEEDS = 2  # single vertices for each parent


def neighbours(
    model: Model, rules: Int64s, prices: Int32s, cuts: Cuts, parents: Blocks, rng: RandomStreams
) -> tuple[Blocks, int]:
    """Return the blocks, which may break a rule, and the work. `prices` are the vertices' own."""
    count, side, graph, rivals = model.vertices, model.side, model.graph, model.rivals
    weight = int(model.degrees.sum()) // 2
    # A vertex at its highest price is in no good block.
    seeds = rng.numpy.permutation(np.flatnonzero((prices < model.price_limits)[:count]))
    seeds = np.arange(count) == seeds[: _SEEDS * len(parents), None]
    kinds = rng.numpy.choice(model.part_kinds, len(seeds))
    fresh = blocks_with(seeds & ~side.barred[kinds] | side.forced[kinds], kinds, 0)
    found = np.concatenate([parents, fresh]).repeat(_KEPT_OF_A_WALK)
    profits = np.full(len(found), IMPOSSIBLE)
    frozen = (side.barred | side.forced).astype(np.int32)
    frozen[:, named_vertices(rules)] = 1
    if len(rivals.indices):  # a pair of them costs a block more than it can keep
        fines = np.full(len(rivals.indices), -1 - weight)
        arcs = [
            (row_of_entries(graph), *graph[1:]),
            (row_of_entries(rivals), rivals.indices, fines),
        ]
        graph = group_by_row(count, *np.hstack(arcs))
    orders = cuts.triples[:, list(permutations(range(3)))].reshape(-1, 3)
    tails, heads, _ = orders.T.astype(np.int32)
    worth = model.sizes * (weight / 2 / max(1, model.sizes.sum()))
    charges, tabu_until, members = np.empty((3, count), np.int32)
    walk = Walk(
        graph,
        group_by_row(count, tails, heads, cuts.prices.repeat(6)),
        group_by_row(count, tails, heads, orders[:, 2]).weights,
        model.sizes.astype(np.int32),
        model.least,
        model.most,
        prices,
        frozen,
        worth.astype(np.int32),
        np.empty(count, np.int64),
        charges,
        tabu_until,
        members,
        rng.state,
    )
    lines = bytes_of(found).reshape(-1, _KEPT_OF_A_WALK, found.itemsize)
    oscillate(walk, lines, profits.reshape(-1, _KEPT_OF_A_WALK))
    paid = -prices_paid(prices, found)
    charge(cuts, bytes_of(found), paid)
    kept_of(found)[:] = (profits - paid).clip(-1)
    return found[kept_of(found) >= 0], 300_000 + len(lines) * MOVES * (150 + count)
