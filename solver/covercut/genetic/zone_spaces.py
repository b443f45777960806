"""The ordinary problem inside each zone, once the zones have their vertices."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.genetic.space import SearchSpace
from covercut.model.allowed import ANY, Allowed
from covercut.model.conflicts import Conflicts
from covercut.model.problem import FREE, Problem
from covercut.model.sizes import Sizes


class Zone(NamedTuple):
    """Its space numbers these vertices and parts from 0, and ignores `connected` and moves."""

    vertices: Int32s
    parts: Int32s
    space: SearchSpace

    def local(self, parts: Int32s) -> Int32s:
        """Return its vertices' parts by its own numbers, with -1 for a part of another zone."""
        own = parts[self.vertices]
        places = np.searchsorted(self.parts, own).clip(max=len(self.parts) - 1)
        return np.where(self.parts[places] == own, places, -1).astype(np.int32)


def zone_spaces(space: SearchSpace, zones: Int32s, wanted: Iterable[int]) -> Iterator[Zone]:
    """Yield each wanted zone that has a vertex. `zones` is valid for the level of zones."""
    problem = space.problem
    assert problem.zones is not None
    count, tails, heads = problem.zones.count, zones[problem.sources], zones[problem.targets]
    members, parts = _by_zone(zones, count), _by_zone(problem.zones.zones, count)
    inside = _by_zone(np.where(tails == heads, tails, count), count)
    for zone in wanted:
        if len(vertices := members[zone]):
            numbers = np.full(problem.vertices, -1, np.int32)
            numbers[vertices] = np.arange(len(vertices))
            own = _restricted(problem, vertices, numbers, inside[zone], parts[zone])
            yield Zone(vertices, parts[zone], space.derived(own, numbers))


def _by_zone(zones: Int32s | Int64s, count: int) -> list[Int32s]:
    order = np.argsort(zones, kind="stable").astype(np.int32)
    ends = np.searchsorted(zones[order], np.arange(count + 1))
    return [order[start:end] for start, end in pairwise(ends.tolist())]


def _restricted(
    problem: Problem, vertices: Int32s, numbers: Int32s, edges: Int32s, parts: Int32s
) -> Problem:
    first, *further = (
        Sizes(sizes[vertices], least[parts], most[parts].clip(max=sizes[vertices].sum()))
        for sizes, least, most in problem.all_resources
    )
    pins = problem.pins[vertices]
    return Problem(
        sources=numbers[problem.sources[edges]],
        targets=numbers[problem.targets[edges]],
        weights=problem.weights[edges],
        sizes=first.sizes,
        max_size=first.max_size,
        min_size=first.min_size,
        pins=np.where(pins == FREE, FREE, np.searchsorted(parts, pins)).astype(np.int32),
        conflicts=Conflicts.of(problem.conflicts.renumbered(numbers).groups()),
        resources=tuple(further) or None,
        allowed=problem.allowed and _allowed(problem.allowed, vertices, parts),
    )


def _allowed(allowed: Allowed, vertices: Int32s, parts: Int32s) -> Allowed | None:
    places, lists = {part: place for place, part in enumerate(parts.tolist())}, {}
    own = allowed.lists[vertices]
    for number in np.unique(own[own != ANY]).tolist():
        listed = allowed.parts[allowed.starts[number] : allowed.starts[number + 1]].tolist()
        if len(kept := [places[part] for part in listed if part in places]) < len(parts):
            lists[number] = kept
    choices = {vertex: lists[n] for vertex, n in enumerate(own.tolist()) if n in lists}
    return Allowed.of(choices, len(vertices)) if choices else None
