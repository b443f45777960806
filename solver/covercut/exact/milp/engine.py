"""The state of the method `milp`. HiGHS cannot save its tree, so a resumed run starts it anew."""

import math
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from covercut.base.archive import State
from covercut.cover.skeleton import Skeleton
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
_LARGEST_RIVAL_MODEL = 20_000  # beside other methods, which must wait for a whole run
_LARGEST_MODEL_WITH_MOVES = 200_000  # with few moves, even a large one bounds well
_FIRST_NODE_LIMIT = 1000  # of a run that holds the only worker
_TRIAL_CHECKS = 30  # rounds of cuts or nodes, for a run that is unlikely to bound well
_START_WORK, _ITERATION_WORK = 500_000_000, 170_000  # of a new process, and of a simplex pivot
_ANCHORS = frozenset({"pin", "apart", "allowed", "max_moves"})  # these tell the parts apart
_attempt = partial(call_by_name, "covercut.exact.milp.solving:attempt")  # it imports HiGHS


def model_size(problem: Problem, skeleton: Skeleton) -> int:
    """Return about how many variables the model has."""
    items = (len(skeleton.hubs) + len(skeleton.twin_counts)) * len(problem.all_resources)
    edges = len(skeleton.hub_edges.indices) // 2 + len(skeleton.twin_edges.indices)
    conflicts = len(skeleton.hub_conflicts.members) // 2
    flows = 0 if (links := problem.connected) is None else len(links.owners) + len(links.sources)
    classes = int(problem.part_classes.max()) + 1 if problem.has_side_constraints else 1
    return (items + edges + conflicts + flows) * min(skeleton.parts, classes * problem.vertices)


def refusal(problem: Problem, skeleton: Skeleton) -> str | None:
    """Return why there is no usable model for this problem, or None."""
    if (size := model_size(problem, skeleton)) > _LARGEST_MODEL:
        return f"the model would have {size} variables, and the limit is {_LARGEST_MODEL}"
    return None


def first_guess(incumbent: Incumbent, skeleton: Skeleton) -> float:
    """It is the best for moves and resources. Else it is a last resort: one run is long."""
    problem = incumbent.problem
    most = _LARGEST_RIVAL_MODEL if problem.max_moves is None else _LARGEST_MODEL_WITH_MOVES
    if model_size(problem, skeleton) > most:
        return math.inf
    if not _bounds_well(incumbent):
        return 1000
    return 3 if problem.max_moves or problem.resources else 200


def _bounds_well(incumbent: Incumbent) -> bool:
    """Tell whether its bound should be good: with a small cut, few moves, or several resources."""
    problem, moves = incumbent.problem, incumbent.problem.max_moves
    if problem.resources or (moves and 4 * moves.most <= moves.counts.sum()):
        return True
    if 2 * incumbent.bound > incumbent.cut and not problem.features & _ANCHORS:
        return False  # while the parts are alike, its own bound starts at 0
    return incumbent.best is None or 4 * incumbent.cut <= problem.worst


def _with_short_sizes(problem: Problem) -> Problem | None:
    """Return the relaxation whose side constraints HiGHS gets, if there are any."""
    if not problem.has_side_constraints:
        return None
    resources = tuple(
        each.coarsened(max(1, -(-int(each.sizes.max()) // LARGEST_SIZE)), problem.vertices)
        for each in problem.resources or ()
    )
    return replace(problem, resources=resources, unrounded=None)


class MilpEngine(Engine):
    """One run of HiGHS; or, when it takes turns with other methods, ever longer runs."""

    def __init__(self, incumbent: Incumbent, options: "EngineOptions", skeleton: Skeleton) -> None:
        self._incumbent = incumbent
        largest = max(sizes.max(initial=1) for sizes in (skeleton.hub_sizes, skeleton.twin_sizes))
        relaxed = skeleton.coarsened(-(-int(largest) // LARGEST_SIZE))
        self._shared = Shared(replace(relaxed, unrounded=None))
        self._takes_turns = options.method == "auto"
        self._attempts = self._work = 0
        self._running = self._finished = False

    @property
    def work(self) -> int:
        return self._work

    @property
    def is_spent(self) -> bool:
        return self._finished

    def next_task(self, width: int) -> Task | None:
        if self._running or self._finished:
            return None
        self._running, growth = True, 4**self._attempts
        most_nodes = most_checks = None
        if self._takes_turns and width == 1:
            most_nodes = min(2**31 - 1, _FIRST_NODE_LIMIT * growth)
        if self._takes_turns and not _bounds_well(self._incumbent):
            most_checks = _TRIAL_CHECKS * growth
        arguments = (
            self._incumbent.best,
            most_nodes,
            most_checks,
            _with_short_sizes(self._incumbent.problem),
        )
        return Task(_attempt, self._shared, arguments, self._end, long=True, on_report=self._note)

    def state(self) -> State:
        return {"attempts": self._attempts}

    def restore(self, state: State) -> None:
        self._attempts = state["attempts"]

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
        self._attempts += 1
        self._work += _START_WORK + attempt.iterations * _ITERATION_WORK
        self._running, self._finished = False, attempt.finished
