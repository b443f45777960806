"""The local searches among which an island chooses."""

import math
from typing import Literal, NamedTuple

from covercut.genetic.space import SearchSpace

_MOST_CLUSTERED_SIZE = 16_000_000  # vertices plus edges; a larger graph is spared the coarsening
_FEW_HUBS = 32  # with at most so many, the search on the hubs may be the only one that is used
_UNEVEN = 4  # weights are uneven if their mean is over so many times their lower quartile


class LocalSearch(NamedTuple):
    moves: Literal["hubs", "groups", "clusters", "vertices", "zones", "splits", "nets"]
    temperature: float
    in_order: bool = False  # of clusters; see `multilevel.coarsen`
    afresh: bool = False  # of clusters: ignore the child, and start from a new partition
    across_zones: bool = False  # the temperature is in the cost of an edge between zones
    mate: Literal["parent", "founder"] | None = None  # of nets: whose borders count too
    exponent: float = 1.0  # of nets: the lower, the sooner large ones are contracted


_HUBS = (LocalSearch("hubs", 0.65), LocalSearch("hubs", 0.4))
_CLUSTERS = LocalSearch("clusters", 0.6)
_REGULAR_CLUSTERS = LocalSearch("clusters", 0.6, in_order=True)
_GROUPS = (LocalSearch("groups", 1.0), LocalSearch("groups", 0.25))
_BORDERS = (LocalSearch("groups", 2.0), LocalSearch("groups", 1.1))
_NEW_MESH = LocalSearch("clusters", 0.6, in_order=True, afresh=True)
_MILD, _WARM, _HOT = (LocalSearch("vertices", temperature) for temperature in (0.45, 0.75, 1.3))
_MULTISECTION = (LocalSearch("zones", 0), LocalSearch("splits", 0))  # they choose their own
_NETS = (
    LocalSearch("nets", 0, mate="parent"),
    *(LocalSearch("nets", 0, mate="founder", exponent=each) for each in (0.25, 1.0, 2.0)),
    LocalSearch("nets", 0, afresh=True),  # the child only guides the coarsening
    LocalSearch("nets", 0, exponent=0.5),
)


def searches(space: SearchSpace) -> tuple[LocalSearch, ...]:
    """Return those that suit the graph."""
    if space.has_nets:
        return _NETS
    if space.problem.zones is None:
        return (
            _HUBS
            if _hubs_suffice(space)
            else _usual(space, () if space.skeleton is None else _HUBS)
        )
    usual = _usual(space, hubs=())  # the search on the hubs knows only the plain cut
    across = tuple(each._replace(across_zones=True) for each in usual if each != _MILD)
    if not space.suits_multisection:
        return (*(across if space.problem.zones.outer else ()), *usual)
    if space.is_large or space.suits_flows:  # few children are bred, and the levels pay most
        return (*_MULTISECTION, *(each for each in usual if each in (_CLUSTERS, _MILD)))
    return (*_MULTISECTION, *across, *usual)


def shaping_searches(space: SearchSpace) -> tuple[LocalSearch, ...]:
    """Return those that move more than single vertices, if there are any."""
    offered = searches(space)
    return tuple(each for each in offered if each.moves != "vertices") or offered


def _usual(space: SearchSpace, hubs: tuple[LocalSearch, ...]) -> tuple[LocalSearch, ...]:
    if space.is_large and (space.few_hubs_dominate or space.size > _MOST_CLUSTERED_SIZE):
        return (*hubs, _MILD)
    if _suits_groups(space):
        return (*(_GROUPS if space.level.links is None else _BORDERS), *hubs[:1], _CLUSTERS, _MILD)
    if space.mesh_like:
        return (*hubs, _REGULAR_CLUSTERS, _NEW_MESH, _CLUSTERS, _MILD)
    if space.is_large:
        return (*hubs, _CLUSTERS, _WARM, _MILD)
    return (*hubs, _CLUSTERS, _WARM, _HOT, _MILD)


def _suits_groups(space: SearchSpace) -> bool:
    level = space.level
    is_uneven = level.mean_weight > _UNEVEN * level.light_weight
    return not space.is_large and (
        is_uneven or level.moves is not None or (level.links is not None and not space.mesh_like)
    )


def _hubs_suffice(space: SearchSpace) -> bool:
    """Tell whether the hubs are few, and their search places the other vertices exactly."""
    problem, skeleton = space.problem, space.skeleton
    if skeleton is None or len(skeleton.hubs) > min(_FEW_HUBS, problem.vertices // 4):
        return False
    return not (problem.has_side_constraints or problem.features & {"sizes", "min_size"})


def founder_search(space: SearchSpace, turn: int) -> int:
    """Return the index of a founder's search. Single vertices cannot shape a large graph."""
    offered = searches(space)
    if space.suits_multisection and (space.is_large or space.suits_flows or turn % 2 == 0):
        return 0
    if space.suits_multisection:
        return turn // 2 % len(offered)
    shaping = sum(search.moves != "vertices" for search in offered)
    return turn % (shaping if space.is_large and shaping else len(offered))


def temperature_scale(space: SearchSpace) -> float:
    """Return a factor for the temperatures. Except on a mesh, more parts need a lower one."""
    return 1.0 if space.mesh_like else 1 / math.sqrt(max(1, math.log2(space.problem.parts)))
