"""The memetic search: epochs of ever larger populations, each bred until it stalls."""

from functools import partial
from typing import ClassVar

import numpy as np

from covercut.base.archive import State
from covercut.base.arrays import Int32s
from covercut.communities.best.breeding import (
    Brood,
    breed_members,
    found_members,
    is_new,
    sketch_member,
)
from covercut.communities.best.leiden import LEVEL_COST
from covercut.communities.best.operators import Member
from covercut.communities.networks import sample_network
from covercut.communities.options import CommunityOptions
from covercut.communities.search import TOLERANCE, Search, task_random
from covercut.graphs.edges import Edges
from covercut.runtime.tasks import TASK_WORK, Shared, Stopped, Task

_ARC_WORK = 24  # of visiting an arc, the unit in which this search counts
_LONG_TASK_ARCS = 6_000_000  # a task with more gets a process that can be killed
_PASSES_PER_BIRTH = 12  # the assumed cost of one child in Leiden passes, by which tasks are sized
_LEAST_ALLOWANCE, _ALLOWANCE_PER_ARC = 50_000_000, 250  # without a time limit
_FEWEST_ARCS_TO_STALL, _NOTABLE_GAIN = 1_000_000, 0.002  # a smaller graph is soon done anyway

_FIRST_POPULATION, _LARGEST_POPULATION = 4, 64  # members; each epoch doubles their number
_MOST_GENES = 2**25  # members times vertices; keeps the population of a large graph within memory
_IDLE_BIRTHS_PER_MEMBER = 4  # without a new best, after which an epoch counts as stalled
_IDLE_EPOCHS = 2  # without a time limit, the search ends once more begin with no better answer
_AGREEING_EPOCHS = 8  # in a row that reach the best score unaided; even a timed search then ends


class MemeticSearch(Search):
    """A small first population gives a good answer soon; later, larger ones give better.

    Each epoch starts afresh. The best partition so far joins it only once it has stalled, so that
    one local optimum cannot capture them all.
    """

    saved: ClassVar[tuple[str, ...]] = (
        "score",
        "epoch",
        "idle_births",
        "idle_epochs",
        "agreeing",
        "met",
        "tasks",
        "work",
    )

    def __init__(self, size: int, edges: Edges, options: CommunityOptions) -> None:
        super().__init__(size, edges, options)
        self._shared = Shared(self.network)
        self._birth_work = _PASSES_PER_BIRTH * (self.network.cost + 3 * LEVEL_COST)
        self._founding = 0  # members in flight
        self.members: list[Member] = []
        self.score = -float(self.network.outflow @ self.network.inflow)
        self.epoch = self.tasks = self.work = 0
        self.idle_births = 0  # since the epoch's best last rose
        self.idle_epochs = 0  # begun since the answer last improved
        self.agreeing = 0  # epochs in a row that reached the answer's score on their own
        self.met = False  # whether the answer has joined this epoch
        self._notable = (self.score, 0)  # the score and the work at the last notable gain

    @classmethod
    def warm_up(cls) -> None:
        network = sample_network()
        breed_members(network, found_members(network, 2, 0, 0, False).members, 1, 0, 0)

    @classmethod
    def memory(cls, vertices: int, edges: int, options: CommunityOptions) -> int:
        return 12 * min(_LARGEST_POPULATION * vertices, _MOST_GENES) + 200 * vertices + 150 * edges

    @property
    def stopped(self) -> Stopped | None:
        settled = self.agreeing >= _AGREEING_EPOCHS or not len(self.network.neighbours)
        if self.options.time_limit is None:
            settled = settled or self.has_had_enough()
        return "converged" if settled else None

    def has_had_enough(self) -> bool:
        """Tell whether more work is unlikely to be worth the wait, on a graph of this size."""
        allowance = _LEAST_ALLOWANCE + _ALLOWANCE_PER_ARC * self.network.cost
        may_stall = self.network.cost >= _FEWEST_ARCS_TO_STALL and len(self.members) >= 2
        is_stalled = may_stall and self.work >= 2 * self._notable[1]
        return self.idle_epochs > _IDLE_EPOCHS or self.work >= allowance or is_stalled

    def next_task(self, width: int) -> Task | None:
        births = max(1, TASK_WORK // (_ARC_WORK * self._birth_work))
        long = self._birth_work > _LONG_TASK_ARCS
        missing = self._population() - len(self.members) - self._founding
        if missing <= 0 and len(self.members) < 2:
            return None
        self.tasks += 1
        seeds = (self.options.seed, self.tasks)
        if self.tasks == 1:  # an answer soon, in case the time limit is short
            long = self.network.cost > _LONG_TASK_ARCS
            return Task(sketch_member, self._shared, seeds, self._account, long)
        if missing > 0:
            count = min(missing, births)
            self._founding += count
            done = partial(self._founded, self.epoch)
            return Task(found_members, self._shared, (count, *seeds, long), done, long, self.offer)
        births = min(births, 2 * len(self.members))
        slots = task_random(*seeds).permutation(len(self.members))[: 2 * births].tolist()
        arguments = ([self.members[slot] for slot in slots], births, *seeds)
        done = partial(self._bred, self.epoch, slots)
        return Task(breed_members, self._shared, arguments, done, long)

    def offer(self, member: Member) -> None:
        if member.score > self.score + TOLERANCE:
            self.score, self.groups = member
            self.idle_epochs = self.agreeing = 0
            if self.score >= self._notable[0] + _NOTABLE_GAIN:
                self._notable = (self.score, self.work)

    def start_from(self, groups: Int32s, modularity: float) -> bool:
        if not self.stopped:
            self.offer(Member(modularity, groups))
        return self.groups is groups

    def stats(self) -> dict[str, int]:
        return {"epochs": self.epoch}

    def state(self) -> State:
        return super().state() | {"members": self.members}

    def restore(self, state: State) -> None:
        super().restore(state)
        self.members = [Member(*member) for member in state["members"]]
        self._notable = (self.score, self.work)

    def _population(self) -> int:
        largest = min(_LARGEST_POPULATION, _MOST_GENES // self.network.size)
        return max(_FIRST_POPULATION, min(_FIRST_POPULATION << self.epoch, largest))

    def _account(self, brood: Brood) -> None:
        self.work += brood.work
        for member in brood.members:
            self.offer(member)

    def _founded(self, epoch: int, brood: Brood) -> None:
        self._account(brood)
        if epoch == self.epoch:
            self._founding -= brood.births
            self.members += brood.members

    def _bred(self, epoch: int, slots: list[int], brood: Brood) -> None:
        self._account(brood)
        if epoch != self.epoch:
            return
        record = max(member.score for member in self.members)
        self.idle_births += brood.births
        for slot, child in zip(slots, brood.members, strict=True):
            if child.score > self.members[slot].score and is_new(child, self.members):
                self.members[slot] = child
                if child.score > record:
                    self.idle_births = 0
        if self.idle_births >= _IDLE_BIRTHS_PER_MEMBER * self._population():
            self._stalled(record)

    def _stalled(self, record: float) -> None:
        self.idle_births = 0
        if not self.met and record < self.score - TOLERANCE:
            worst = int(np.argmin([member.score for member in self.members]))
            self.members[worst] = Member(self.score, self.groups)
            self.met = True
            return
        self.agreeing = 0 if self.met else self.agreeing + 1
        self.epoch += 1
        self.idle_epochs += 1
        self.members, self._founding, self.met = [], 0, False
