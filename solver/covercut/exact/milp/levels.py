"""The levels at which the direct model cuts edges: between parts, and perhaps between zones."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int64s
from covercut.cover.skeleton import Skeleton
from covercut.model.conflicts import Conflicts
from covercut.model.objective import EDGE_CUT, ZoneCut
from covercut.model.problem import Problem


class Zoning(NamedTuple):
    """What the model needs of a problem's zones. Its symmetries are those of the true numbers."""

    objective: ZoneCut
    hub_conflicts: Conflicts
    zone_classes: Int64s
    part_traits: Int64s  # equal for the parts that would be interchangeable without zones

    @classmethod
    def of(cls, problem: Problem, skeleton: Skeleton) -> "Zoning | None":
        if problem.zones is None:
            return None
        positions = np.full(problem.vertices, -1, np.int32)
        positions[skeleton.hubs] = np.arange(len(skeleton.hubs))
        conflicts = (problem.apart_zones or Conflicts.of()).renumbered(positions)
        traits = replace(problem, objective=EDGE_CUT, apart_zones=None).part_classes
        return cls(problem.zones, conflicts, problem.zone_classes, traits)


class Level(NamedTuple):
    """Its *places* are parts, or zones."""

    prefix: str  # of the names of its variables
    cost: int  # of a unit of weight between two places
    places: dict[int, list[int]]  # the parts of each; in interchangeable places, they correspond
    twins: list[list[int]]  # groups of interchangeable places
    hub_conflicts: Conflicts


def levels_of(skeleton: Skeleton, zoning: Zoning | None, parts: Iterable[int]) -> list[Level]:
    """Return the levels over these parts, that of the parts first."""
    pinned, singles = set(skeleton.hub_pins.tolist()), {part: [part] for part in parts}
    twins = _twins(singles, skeleton.part_classes, pinned)
    cost = 1 if zoning is None else zoning.objective.inner
    of_parts = Level("cut", cost, singles, twins, skeleton.hub_conflicts)
    if zoning is None:
        return [of_parts]
    members = defaultdict(list)
    for part in sorted(singles, key=zoning.part_traits.__getitem__):
        members[int(zoning.objective.zones[part])].append(part)
    zones = dict(sorted(members.items()))
    twins = _twins(zones, zoning.zone_classes, pinned)
    return [of_parts, Level("zonecut", zoning.objective.outer, zones, twins, zoning.hub_conflicts)]


def _twins(places: dict[int, list[int]], classes: Int64s, pinned: set[int]) -> list[list[int]]:
    groups = defaultdict(list)
    for place, parts in places.items():
        if pinned.isdisjoint(parts):
            groups[classes[place]].append(place)
    return list(groups.values())
