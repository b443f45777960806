"""Groups of edges, of which a light cut must miss one.

Let an edge of weight w be in at most w // q groups. A cut that meets g groups then weighs at least
g * q. So it suffices to search each group's graph with that group contracted, for as many groups
as make up the best cut. Contracted paths have many edges, which is what a flow needs.
"""

import math
from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s, Int64s
from covercut.base.randomness import random_state
from covercut.bounds.bisection.paths import Dealing, deal_paths
from covercut.graphs.adjacency import both_ways
from covercut.graphs.parallel import join_parallel
from covercut.model.links import component_roots
from covercut.model.problem import Problem

_MOST_GROUPS, _MOST_MEMBERS = 400, 2**20
_LONG_PATHS, _PATHS = 5, 12  # in a group: if each had its full length, and as they are
_TASK_EDGES = 6_000_000  # each path takes a search of the whole graph
_SHALLOW, _DEEPEST = 12, 60  # a search that needs no groups, and one that is hopeless without


class Groups(NamedTuple):
    members: Int32s  # [group, place]: edges, then -1
    quantum: int
    ceiling: int  # the cut that they are made for
    uses: Int64s  # by edge: how many more groups may have it; empty once all paths are dealt
    dealt: int = 0

    @classmethod
    def single(cls, ceiling: int) -> "Groups":
        """Return one empty group, which every cut misses."""
        return cls(np.zeros((1, 0), np.int32), ceiling, ceiling, np.zeros(0, np.int64))

    @classmethod
    def empty(cls, weights: Int64s, vertices: int, ceiling: int) -> "Groups":
        """Return them before anything is dealt, each with room for twice its share of the edges."""
        quantum = -(-ceiling // _MOST_GROUPS)
        count = -(-ceiling // quantum)
        uses = np.minimum(weights // quantum, count)
        each = min(-(-int(uses.sum()) // count), vertices // 2, _MOST_MEMBERS // count)
        return cls(np.full((count, 2 * each), -1, np.int32), quantum, ceiling, uses)

    def needed(self, ceiling: int) -> int:
        return -(-ceiling // self.quantum)


def begin_groups(problem: Problem, ceiling: int) -> Groups | None:
    """Return the groups before their paths are dealt, or None if a search would be too deep."""
    groups = Groups.empty(problem.weights, problem.vertices, ceiling)
    depth, each = depth_of(problem.weighted_degrees(), ceiling), groups.members.shape[1] // 2
    gained = each * problem.total_weight / problem.vertices  # by contracting a group, at least
    if depth > _SHALLOW and 4 * gained > ceiling:
        return groups
    return Groups.single(ceiling) if depth <= _DEEPEST else None


def deal_more(problem: Problem, groups: Groups) -> Groups:
    """Deal a task's worth of paths. In the end, keep the groups if they make a smaller tree."""
    count, numbers = len(groups.members), np.arange(len(problem.weights))
    dealt = min(count * _PATHS, groups.dealt + _TASK_EDGES // (len(numbers) + problem.vertices) + 1)
    depths, order, links, remoteness = np.full((4, problem.vertices), -1, np.int32)
    dealing = Dealing(
        both_ways(problem.vertices, problem.sources, problem.targets, numbers),
        groups.uses.copy(),
        groups.members.copy(),
        (groups.members >= 0).sum(axis=1),
        np.stack([problem.sources, problem.targets]),
        depths,
        order,
        links,
        remoteness,
        random_state(dealt),
    )
    length = max(2, groups.members.shape[1] // (2 * _LONG_PATHS))
    deal_paths(dealing, np.arange(groups.dealt, dealt) % count, length)
    groups = groups._replace(members=dealing.members, uses=dealing.uses, dealt=dealt)
    if dealt < count * _PATHS:
        return groups
    if _make_smaller_tree(problem, groups):
        return groups._replace(uses=groups.uses[:0])
    return Groups.single(groups.ceiling)


def _make_smaller_tree(problem: Problem, groups: Groups) -> bool:
    sampled = []
    for group in groups.members[:3]:
        _, sources, targets, weights = contracted(problem, group)
        degrees = np.bincount(np.concatenate([sources, targets]), np.tile(weights, 2))
        sampled.append(depth_of(degrees, groups.ceiling))
    whole = depth_of(problem.weighted_degrees(), groups.ceiling)
    return bool(np.mean(sampled) + math.log2(len(groups.members)) < whole)


def contracted(problem: Problem, group: Int32s) -> tuple[Int32s, Int32s, Int32s, Int64s]:
    """Return each vertex's number once the group is contracted, and the edges between those."""
    edges = group[group >= 0]
    roots = component_roots(problem.vertices, problem.sources[edges], problem.targets[edges])
    numbers = (np.cumsum(roots == np.arange(len(roots)), dtype=np.int32) - 1)[roots]
    ends = numbers[problem.sources], numbers[problem.targets]
    return numbers, *join_parallel(*ends, problem.weights)


def depth_of(degrees: np.ndarray, ceiling: int) -> int:
    """Return about how many vertices must be fixed: a flow gains under half the weight at each."""
    return int(np.searchsorted(np.cumsum(np.sort(degrees)[::-1]), 3 * ceiling))
