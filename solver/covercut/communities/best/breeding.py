"""The tasks of the memetic search."""

from typing import NamedTuple

import numpy as np

from covercut.communities.best.operators import Breeder, Member, score_of
from covercut.communities.kernels.network import Network
from covercut.communities.search import TOLERANCE
from covercut.runtime.worker import report

_MUTATION_CHANCE = 0.45  # that a parent is crossed with its own mutant, not with another parent


class Brood(NamedTuple):
    members: list[Member]
    births: int
    work: int


def sketch_member(network: Network, seed: int, task: int) -> Brood:
    breeder = Breeder(network, seed, task)
    return Brood([breeder.sketch()], 1, breeder.work)


def found_members(network: Network, count: int, seed: int, task: int, reporting: bool) -> Brood:
    """Make `count` unrelated partitions. On a huge graph, `reporting` sends each pass's outcome."""
    breeder = Breeder(network, seed, task)
    members = []
    for _ in range(count):
        for member in breeder.found():
            if reporting:
                report(member)
        members.append(member)
    return Brood(members, count, breeder.work)


def breed_members(
    network: Network, parents: list[Member], births: int, seed: int, task: int
) -> Brood:
    """Breed among `parents`, and return what has taken each one's place.

    A child competes only with the parent that it resembles more, which keeps the others diverse.
    """
    breeder = Breeder(network, seed, task)
    members, random = list(parents), breeder.random
    for _ in range(births):
        first, second = random.permutation(len(members))[:2]
        if random.random() < _MUTATION_CHANCE:
            mutant = breeder.mutate(members[first].groups)
            child, rival = breeder.cross(members[first].groups, mutant.groups), first
            child = max(child, mutant, key=score_of)
        else:
            child = breeder.cross(members[first].groups, members[second].groups)
            rival = min(first, second, key=lambda index: _distance(child, members[index]))
        if child.score > members[rival].score + TOLERANCE and is_new(child, members):
            members[rival] = child
    return Brood(members, births, breeder.work)


def is_new(child: Member, members: list[Member]) -> bool:
    return all(abs(child.score - member.score) > TOLERANCE for member in members)


def _distance(first: Member, second: Member) -> int:
    """Return twice the number of pairs that share a group in only one of two partitions."""
    both = np.unique(first.groups.astype(np.int64) << 32 | second.groups, return_counts=True)[1]
    sizes = np.concatenate([np.bincount(first.groups), np.bincount(second.groups)])
    return int(sizes @ sizes - 2 * both @ both)
