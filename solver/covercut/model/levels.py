"""The two ordinary problems whose cuts add up to the cost with zones. Both have its vertices."""

from dataclasses import replace

import numpy as np

from covercut.base.arrays import Int32s, Int64s, sums_by
from covercut.model.allowed import ANY, Allowed
from covercut.model.conflicts import Conflicts
from covercut.model.moves import Moves
from covercut.model.objective import EDGE_CUT, ZoneCut
from covercut.model.problem import FREE, Problem
from covercut.model.sizes import Sizes

_MOST_SEATED_GROUPS = 8  # the largest; each is a resource, which slows every engine a little


def level_of_parts(problem: Problem) -> Problem:
    """Zones are forgotten. What must be in different zones is still in different parts."""
    return replace(problem, objective=EDGE_CUT, apart_zones=None, unrounded=None)


def level_of_zones(problem: Problem, zoning: ZoneCut) -> Problem:
    """Each zone is one part. It need not be connected, and only a move between zones counts."""
    zones, count = zoning.zones, zoning.count
    first, *further = (_summed(each, zones, count) for each in problem.all_resources)
    further += _seats(problem, np.bincount(zones))
    pins, allowed = _choices(problem, zones, count)
    return Problem(
        problem.sources,
        problem.targets,
        problem.weights,
        sizes=first.sizes,
        max_size=first.max_size,
        min_size=first.min_size,
        pins=pins,
        conflicts=problem.apart_zones or Conflicts.of(),
        resources=tuple(each for each in further if each.can_bind) or None,
        allowed=allowed,
        max_moves=problem.max_moves and _between_zones(problem.max_moves, zones, problem.vertices),
    )


def _summed(resource: Sizes, zones: Int32s, count: int) -> Sizes:
    total = int(resource.sizes.sum())
    sums = (sums_by(zones, limits.astype(object), count) for limits in resource[1:])
    return Sizes(resource.sizes, *(np.minimum(own, total).astype(np.int64) for own in sums))


def _seats(problem: Problem, parts_in_zones: Int64s) -> list[Sizes]:
    """A zone holds no more of an `apart` group than it has parts. That limit is a resource."""
    already = {*map(tuple, (problem.apart_zones or Conflicts.of()).groups())}
    groups = [group for group in problem.conflicts.groups() if tuple(group) not in already]
    largest = sorted(groups, key=len, reverse=True)[:_MOST_SEATED_GROUPS]
    binding = (group for group in largest if len(group) > parts_in_zones.min())
    members = (np.bincount(group, minlength=problem.vertices) for group in binding)
    return [Sizes(own, np.zeros_like(parts_in_zones), parts_in_zones) for own in members]


def _choices(problem: Problem, zones: Int32s, count: int) -> tuple[Int32s, Allowed | None]:
    """No two vertices may have one pin, so the later ones of a zone are only allowed there."""
    pins, choices = np.full(problem.vertices, FREE, np.int32), {}
    for vertex in np.flatnonzero(problem.pins != FREE).tolist():
        zone = int(zones[problem.pins[vertex]])
        if zone in pins:
            choices[vertex] = {zone}
        else:
            pins[vertex] = zone
    if (allowed := problem.allowed) is not None:
        lists = [{*own.tolist()} for own in np.split(zones[allowed.parts], allowed.starts[1:-1])]
        for vertex in np.flatnonzero(allowed.lists != ANY).tolist():
            if len(own := lists[allowed.lists[vertex]]) < count:
                choices[vertex] = own
    return pins, Allowed.of(choices, problem.vertices) if choices else None


def _between_zones(moves: Moves, zones: Int32s, vertices: int) -> Moves:
    return moves._replace(homes=zones[moves.homes]).merged(np.arange(vertices, dtype=np.int32))
