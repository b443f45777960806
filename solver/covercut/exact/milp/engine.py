"""The state of the method `milp`. HiGHS cannot save its tree, so a resumed run starts it anew."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from covercut.base.archive import State
from covercut.cover.skeleton import Skeleton
from covercut.exact.milp.levels import Zoning
from covercut.exact.milp.model import Relaxed
from covercut.model.engine import Engine
from covercut.model.incumbent import Incumbent
from covercut.model.problem import Problem
from covercut.runtime.tasks import Shared, Task, call_by_name

if TYPE_CHECKING:
    from covercut.exact.milp.solving import Attempt
    from covercut.model.options import EngineOptions

# HiGHS has given false bounds with sizes near 10**6, so it gets a relaxation of larger ones.
LARGEST_SIZE = 10**4
_LARGEST_MODEL = 2_000_000  # variables; the model is written in Python, and held twice
_START_WORK, _ITERATION_WORK = 500_000_000, 170_000  # of a new process, and of a simplex pivot
_attempt = partial(call_by_name, "covercut.exact.milp.solving:attempt")  # it imports HiGHS


def modelled(problem: Problem, skeleton: Skeleton) -> Skeleton:
    """Under `connected`, each vertex needs variables of its own for its flows."""
    return skeleton if problem.connected is None else skeleton.without_twins()


def model_size(problem: Problem, skeleton: Skeleton) -> int:
    """Return about how many variables the model has."""
    skeleton = modelled(problem, skeleton)
    items = (len(skeleton.hubs) + len(skeleton.twin_counts)) * len(problem.all_resources)
    edges = len(skeleton.hub_edges.indices) // 2 + len(skeleton.twin_edges.indices)
    edges += problem.edges_and_pins - len(problem.weights)  # a pin has rows, as an edge does
    conflicts = len(skeleton.hub_conflicts.members) // 2
    flows = 0 if (links := problem.connected) is None else len(links.owners) + len(links.sources)
    zones = 0 if problem.zones is None else problem.zones.count
    classes = int(problem.part_classes.max()) + 1 if problem.has_side_constraints or zones else 1
    parts = min(skeleton.parts, classes * problem.vertices)
    return (items + edges + conflicts + flows) * parts + edges * zones


def refusal(problem: Problem, skeleton: Skeleton) -> str | None:
    """Return why there is no usable model for this problem, or None."""
    if (size := model_size(problem, skeleton)) > _LARGEST_MODEL:
        return f"the model would have {size} variables, and the limit is {_LARGEST_MODEL}"
    return None


def with_short_sizes(problem: Problem, skeleton: Skeleton) -> Relaxed:
    largest = max(sizes.max(initial=1) for sizes in (skeleton.hub_sizes, skeleton.twin_sizes))
    skeleton = skeleton.coarsened(-(-int(largest) // LARGEST_SIZE))
    resources = tuple(
        each.coarsened(max(1, -(-int(each.sizes.max()) // LARGEST_SIZE)), problem.vertices)
        for each in problem.resources or ()
    )
    side = replace(problem, resources=resources, unrounded=None)
    skeleton = replace(skeleton, unrounded=None, constrained=None)
    zoning = Zoning.of(problem, skeleton)
    return Relaxed(
        skeleton, side if problem.has_side_constraints else None, zoning, problem.net_cut
    )


class MilpEngine(Engine):
    """One run of HiGHS."""

    def __init__(self, incumbent: Incumbent, options: "EngineOptions", skeleton: Skeleton) -> None:
        self._incumbent, problem = incumbent, incumbent.problem
        self._shared = Shared(with_short_sizes(problem, modelled(problem, skeleton)))
        self._work = 0
        self._has_started = self._finished = False

    @property
    def work(self) -> int:
        return self._work

    @property
    def is_spent(self) -> bool:
        return self._finished

    def next_task(self, width: int) -> Task | None:
        if self._has_started:
            return None
        self._has_started, arguments = True, (self._incumbent.best,)
        return Task(_attempt, self._shared, arguments, self._end, long=True, on_report=self._note)

    def state(self) -> State:
        return {}

    def restore(self, state: State) -> None:
        pass

    def _note(self, attempt: "Attempt") -> None:
        incumbent = self._incumbent
        if attempt.assignment is not None and incumbent.problem.allows(attempt.assignment):
            incumbent.offer(attempt.assignment)
        # A bound above a known cut shows that floats have misled HiGHS.
        if attempt.bound <= incumbent.cut or incumbent.best is None:
            incumbent.raise_bound(attempt.bound, is_exact=False)

    def _end(self, attempt: "Attempt") -> None:
        self._note(attempt)
        self._incumbent.stats["mip_solves"] += 1
        self._work += _START_WORK + attempt.iterations * _ITERATION_WORK
        self._finished = True
