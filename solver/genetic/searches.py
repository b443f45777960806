"""The local searches among which an island chooses."""

import math
from typing import Literal, NamedTuple

from solver.genetic.habitat import Habitat

_MOST_CLUSTERED_SIZE = 16_000_000


class Search(NamedTuple):
    moves: Literal["hubs", "clusters", "vertices"]
    heat: float
    in_order: bool = False  # for clusters


_HUBS = (Search("hubs", 1.0), Search("hubs", 0.4))
_CLUSTERS = (Search("clusters", 0.6, in_order=True), Search("clusters", 0.6))
_MILD = (Search("vertices", 0.45),)
_HOT = (Search("vertices", 0.8), Search("vertices", 1.3))


def searches(habitat: Habitat) -> tuple[Search, ...]:
    """Return those that suit the graph, in the order in which founders try them."""
    hubs = _HUBS if habitat.skeleton is not None else ()
    if not habitat.is_large:
        return hubs + _CLUSTERS + _HOT + _MILD
    if habitat.few_hubs_dominate or habitat.size > _MOST_CLUSTERED_SIZE:
        return hubs + _MILD
    return hubs + _CLUSTERS + _MILD


def melting_point(habitat: Habitat) -> float:
    """Scale the heat of vertices and clusters: where much is cut, more parts melt sooner."""
    return 1.0 if habitat.mesh_like else 1 / math.sqrt(max(1, math.log2(habitat.problem.parts)))
