"""Random graphs with a planted vertex cover, and what every generator has in common."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from covercut.base.arrays import Int32s
from covercut.base.errors import InputError
from covercut.base.limits import Limits
from covercut.base.options import Count, Options, Seed, Share, option
from covercut.graphs.graph import Graph


class Generated(NamedTuple):
    graph: Graph
    groups: Int32s | None = None  # the true group of each vertex, if there is one
    directed: bool = False


class Generator(NamedTuple):
    summary: str
    options: type[Options]
    function: Callable[[Any], Generated]


class CoverOptions(Options):
    vertices: Count = option(100, "number of vertices", ge=1)
    cover_size: Count = option(10, "size of the planted cover")
    edge_probability: Share = option(0.3, "chance of each edge that meets the cover")
    parts: Count = option(2, "number of parts, for the formats that store one", ge=1)
    seed: Seed = option(0, "equal seeds give equal graphs")


def check_size(vertices: int, edges: int) -> None:
    limits = Limits.from_environment()
    limits.check("vertices", vertices)
    limits.check("edges", edges)


def planted_cover(options: CoverOptions) -> Generated:
    """Join each hub to each other vertex with one probability, as in Ocheretyanyy's thesis.

    The hubs are the first vertices. The minimum cover can be smaller than the planted one.
    """
    count, hubs, chance = options.vertices, options.cover_size, options.edge_probability
    if hubs > count:
        raise InputError(f"cover_size must be at most vertices ({count}), not {hubs}")
    check_size(count, round(chance * hubs * (count - (hubs + 1) / 2)))
    random = np.random.default_rng(options.seed)
    degrees = random.binomial(count - 1 - np.arange(hubs), chance)
    later = [
        hub + 1 + np.sort(random.choice(count - hub - 1, degrees[hub], replace=False))
        for hub in np.flatnonzero(degrees)
    ]
    graph = Graph(
        labels=[str(number) for number in range(1, count + 1)],
        sources=np.repeat(np.arange(hubs, dtype=np.int32), degrees),
        targets=np.concatenate([[], *later]).astype(np.int32),
        parts=options.parts,
    )
    return Generated(graph)


GENERATORS = {
    "cover": Generator("a graph with a planted vertex cover", CoverOptions, planted_cover)
}
