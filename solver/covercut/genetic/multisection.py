"""Children of a problem with zones: the zones are searched first, and then each zone's parts.

Edges between zones are so much dearer that no one temperature suits both kinds of border. Each
level alone is an ordinary problem, which gets the ordinary searches. Flows and repair then work on
the true cost.
"""

import numpy as np

from covercut.base.arrays import Int32s
from covercut.base.randomness import RandomStreams
from covercut.genetic.breeding import CALL_WORK
from covercut.genetic.improvement import adopt, choose_search, improve_child, refine_child
from covercut.genetic.island import UNBORN, Island
from covercut.genetic.searches import searches, shaping_searches
from covercut.genetic.space import SearchSpace
from covercut.genetic.zone_spaces import Zone, zone_spaces
from covercut.local_search.initial import completed
from covercut.local_search.steps import TASK_STEPS

_SETUP_WORK, _SETUP_SWEEPS = 8 * CALL_WORK, 3  # the cost of stating a zone's problem
_MOST_WORK_PER_MEMBER = 8 * TASK_STEPS  # caps a search's effort, since it cannot pause
_SPLITTING_WORK = 4 * TASK_STEPS  # after so much, the other zones wait for another child
# New zones that cost more than the parent's are split only if the parts might make up for it: by
# this share of their own cost at most. More explores further, but splits more in vain.
_HOPE = 0.1
_MOST_NEWCOMERS = 0.25  # a zone with a larger share of new vertices is split afresh
_SPREADING_ROUNDS = 8  # newcomers that are further from the old parts are dealt out


def improve_zoned_child(space: SearchSpace, island: Island, rng: RandomStreams) -> None:
    """Like `improve_child`, for a space that `suits_multisection`."""
    if island.annealing is not None:
        improve_child(space, island, rng)
        return
    search, place = choose_search(space, island, rng), island.improved
    if search.moves not in ("zones", "splits"):
        improve_child(space, island, rng, search)
        return
    child = None if island.brood_fitness[place] == UNBORN else island.brood[place]
    mate = island.genes[island.parents[place ^ 1]] if len(island.parents) else None
    if child is not None and search.moves == "splits":
        parts: Int32s | None = _with_better_splits(space, island, child, mate, rng)
    else:
        parts = _with_new_zones(space, island, child, mate, rng)
    if parts is not None and adopt(space, island, [parts], rng):
        refine_child(space, island, rng)
    elif child is None:  # zones that fit as wholes may have no split
        improve_child(space, island, rng, searches(space)[-1])
        return
    island.improved += 1


def split(
    space: SearchSpace, island: Island, zones: Int32s, old: Int32s | None, rng: RandomStreams
) -> Int32s:
    """Return parts for these zones, which may need repair. What still suits of `old` is kept."""
    of_parts, wanted = space.level.arrays.zones, np.arange(space.level.zone_count)
    parts = np.zeros_like(zones) if old is None else old.copy()
    if old is not None:
        before = of_parts[old]
        zones = space.matcher.zone_labels(before, zones)[zones]
        wanted = np.union1d(zones[zones != before], before[zones != before])
    for zone in zone_spaces(space, zones, wanted.tolist()):
        start = None if old is None else _spread(zone, zone.local(old), rng)
        parts[zone.vertices] = _split_zone(space, island, zone, start, None, rng)
    return parts


def _with_new_zones(
    space: SearchSpace,
    island: Island,
    child: Int32s | None,
    mate: Int32s | None,
    rng: RandomStreams,
) -> Int32s | None:
    arrays, upper = space.level.arrays, space.of_zones
    start, guide = (None if each is None else arrays.zones[each] for each in (child, mate))
    zones, is_valid = _search(upper, island, 1.0, start, guide, rng)
    if not is_valid:
        return None
    if len(island.parents):
        parent = island.genes[island.parents[island.improved]]
        before = arrays.outer * upper.problem.cut(arrays.zones[parent])
        hope = _HOPE * rng.numpy.random() ** 2 * (space.problem.cut(parent) - before)
        if arrays.outer * upper.problem.cut(zones) > before + hope:
            return None
    return split(space, island, zones, child, rng)


def _with_better_splits(
    space: SearchSpace, island: Island, child: Int32s, mate: Int32s | None, rng: RandomStreams
) -> Int32s:
    parts, pause = child.copy(), island.work + _SPLITTING_WORK
    order = rng.numpy.permutation(space.level.zone_count).tolist()
    for zone in zone_spaces(space, space.level.arrays.zones[child], order):
        guide = None if mate is None else zone.local(mate) % len(zone.parts)
        parts[zone.vertices] = _split_zone(space, island, zone, zone.local(child), guide, rng)
        if island.work > pause:
            break
    return parts


def _split_zone(
    space: SearchSpace,
    island: Island,
    zone: Zone,
    start: Int32s | None,
    guide: Int32s | None,
    rng: RandomStreams,
) -> Int32s:
    island.work += _SETUP_WORK + _SETUP_SWEEPS * zone.space.size
    if len(zone.parts) == 1:
        return zone.parts.repeat(len(zone.vertices))
    share = zone.space.size / space.size
    return zone.parts[_search(zone.space, island, share, start, guide, rng)[0]]


def _spread(zone: Zone, parts: Int32s, rng: RandomStreams) -> Int32s | None:
    """Give each newcomer the part of a neighbour, unless there are too many."""
    if np.mean(parts < 0) > _MOST_NEWCOMERS:
        return None
    sources, targets = zone.space.problem.sources, zone.space.problem.targets
    is_open = (parts[sources] < 0) | (parts[targets] < 0)
    ends = sources[is_open], targets[is_open]
    tails, heads = np.concatenate(ends), np.concatenate(ends[::-1])
    for _ in range(_SPREADING_ROUNDS):
        is_reached = (parts[heads] < 0) & (parts[tails] >= 0)
        parts[heads[is_reached]] = parts[tails[is_reached]]
    return completed(zone.space.level, parts, rng)


def _search(
    space: SearchSpace,
    island: Island,
    share: float,
    start: Int32s | None,
    guide: Int32s | None,
    rng: RandomStreams,
) -> tuple[Int32s, bool]:
    """Improve `start`, or a founder, as the one child of a passing island; tell if it is valid.

    That island has a `share` of the true one's work behind it, and so spends as much on a child.
    """
    work = int(share * min(island.work, _MOST_WORK_PER_MEMBER * max(4, space.population)))
    passing = Island(int(rng.numpy.integers(2**16)), work=work, restarts=island.restarts)
    passing.brood = np.zeros((1, space.problem.vertices), np.int32)
    passing.brood_fitness = np.full(1, UNBORN, np.int64)
    if start is not None and adopt(space, passing, [start], rng):
        # With parents that are less fit than it, the child gives way only to a better one.
        passing.genes = np.stack([start, start if guide is None else guide])
        passing.fitness, passing.parents = np.full(2, UNBORN), np.arange(2, dtype=np.int32)
    offered = shaping_searches(space)
    search = offered[rng.numpy.integers(len(offered))]
    while not passing.improved:
        improve_child(space, passing, rng, search)
    island.work += passing.work - work
    return passing.brood[0], bool(passing.brood_fitness[0] != UNBORN)
