"""Vertices that look alike, and so can share a price. Any prices give a true bound."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from covercut.base.arrays import Int64s
from covercut.exact.blocks.sets.model import Model, row_sums
from covercut.exact.blocks.sets.rules import named_vertices

_MOST_WORK = 2_000_000  # rounds times vertices


class Colours(NamedTuple):
    of_vertices: Int64s
    order: Int64s  # the vertices, by colour
    starts: Int64s  # in that order
    counts: Int64s


def colours_of(model: Model, rules: Int64s) -> Colours:
    """Each vertex that a rule names has a colour of its own."""
    plain = _refined(model, b"")
    return (
        plain
        if len(plain.counts) == model.vertices
        else _refined(model, named_vertices(rules).tobytes())
    )


@lru_cache(maxsize=8)
def _refined(model: Model, named: bytes) -> Colours:
    """Split colours by those of the neighbours, until none splits (colour refinement)."""
    graph, count = model.graph, model.vertices
    singled = np.union1d(np.frombuffer(named, np.int64), model.rivals.indices)
    sizes_tell_all = not (model.side.barred.any() or model.side.budgets)
    seeds = (model.sizes if sizes_tell_all else model.problem.vertex_classes).copy()
    seeds[singled] = -1 - singled
    hashes, weights, known = _mixed(seeds.view(np.uint64)), graph.weights.astype(np.uint64), 0
    for _ in range(_MOST_WORK // count):
        if (found := 1 + int(np.count_nonzero(np.diff(np.sort(hashes))))) in (known, count):
            break
        sums = row_sums(graph, _mixed(hashes[graph.indices] + weights))
        if model.net_cut is not None:
            nets, incidence = model.nets, model.incidence
            of_nets = np.add.reduceat(hashes[nets.pins], nets.starts[:-1])
            of_nets += nets.weights.astype(np.uint64)
            sums += row_sums(incidence, _mixed(of_nets[incidence.indices]))
        hashes, known = _mixed(3 * hashes + sums), found
    else:
        hashes = np.arange(count, dtype=np.uint64)
    _, colours, counts = np.unique(hashes, return_inverse=True, return_counts=True)
    return Colours(colours, np.argsort(colours), counts.cumsum() - counts, counts)


def _mixed(values: NDArray[np.uint64]) -> NDArray[np.uint64]:
    for _ in range(2):
        values = (values ^ (values >> 31)) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(1)
    return values
