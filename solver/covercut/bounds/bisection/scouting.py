"""Tasks beside the search of a hypergraph: how long will it take, and would groups be quicker?

Groups make some trees ten times smaller and others ten times larger, so a survey of each decides.
A checkpoint holds nothing of this, and no proof depends on it.
"""

import math
from collections.abc import Callable, Generator
from typing import Any, NamedTuple

from covercut.bounds.bisection.branching import STEP_WORK
from covercut.bounds.bisection.groups import Groups, depth_of
from covercut.bounds.bisection.nets.dealing import deal_nets
from covercut.bounds.bisection.subproblems import Subproblem
from covercut.bounds.bisection.surveying import Survey, survey_more
from covercut.bounds.incidence import net_weights, pin_count, weighted_degrees
from covercut.model.incumbent import Incumbent
from covercut.runtime.tasks import WORK_PER_SECOND, Shared, Task

_SECOND = WORK_PER_SECOND / STEP_WORK  # in steps
_FIRST_SURVEY = 0.3 * _SECOND  # of searching; many a search needs no more
_PATIENCE = 8  # the search's work between surveys, in that of the last, at least
_ENDLESS = 1e7 * _SECOND  # at which a survey stops
_LONG = 10  # the work left, in that of the first survey, at which its count so far is reported
_LEAST_LEFT = 1  # and at which groups are tried, which costs about another survey
_GAIN_OF_GROUPS = 1.5  # that they must promise, since surveys are rough
_PIN_SECONDS = 4e-7  # of one node
_NETS_PER_DOUBLING = 6  # a tree doubles with so many more nets in the cut, at best

Request = tuple[Callable[..., Any], Shared, tuple[Any, ...]]  # a task, less its budget


class Forecast(NamedTuple):
    survey: Survey
    ceiling: int
    steps: int  # of the search, when the survey began


def guess(incumbent: Incumbent) -> float:
    """Return hopeful seconds for a proof, from the depth of a search on vertices or on nets."""
    problem, cut = incumbent.problem, incumbent.cut
    on_nets = cut / net_weights(problem).mean() / _NETS_PER_DOUBLING
    depth = min(on_nets, depth_of(weighted_degrees(problem), cut), 60)
    return float(_PIN_SECONDS * pin_count(problem) * 2**depth)


class Scout:
    """Has one task in flight at most."""

    def __init__(self, problem: Shared) -> None:
        self._problem = problem
        self._forecast: Forecast | None = None
        self._errand: Generator[Request, Any, Groups | None] | None = None
        self._request: Request | None = None
        self._work = 0  # of the latest errand
        self._tried = math.inf  # the ceiling at which groups were last tried

    def steps_left(self, steps: int, ceiling: int) -> float | None:
        """Return the work that the search still needs, now that it has done `steps`."""
        if self._forecast is None:
            return None
        survey, surveyed, before = self._forecast
        # The logarithm of a tree's size grows about as the square of the ceiling.
        whole = survey.steps * max(1, survey.nodes) ** ((ceiling / surveyed) ** 2 - 1)
        done = steps - before
        return float(max(whole - done, done / 2, 1))

    def is_due(self, steps: int, ceiling: int) -> bool:
        if self._errand is not None:
            return False
        if self._forecast is None:
            return steps >= _FIRST_SURVEY
        _, surveyed, before = self._forecast
        wait = self._work if ceiling < surveyed else max(before, _PATIENCE * self._work)
        return steps > before + wait

    def begin(self, plan: Shared, subproblems: list[Subproblem], steps: int, ceiling: int) -> None:
        forecast = Forecast(Survey.of(subproblems), ceiling, steps)
        self._errand, self._work = self._compare(plan, forecast), 0
        self.absorb(None, 0)

    def next_task(self, budget: int, on_done: Callable[[Any], None]) -> Task | None:
        request, self._request = self._request, None
        return request and Task(request[0], request[1], (*request[2], budget), on_done)

    def absorb(self, outcome: Any, work: int) -> Groups | None:
        """Take in a task's outcome. Return groups, if the search should start afresh with them."""
        assert self._errand is not None
        self._work += work
        try:
            self._request = self._errand.send(outcome)
        except StopIteration as end:
            self._errand = None
            return end.value
        return None

    def _compare(self, plan: Shared, forecast: Forecast) -> Generator[Request, Any, Groups | None]:
        (problem, present), (survey, ceiling, steps) = plan.value, forecast
        is_first = self._forecast is None
        while survey.waiting and survey.steps < _ENDLESS:
            survey = yield survey_more, plan, (survey, ceiling)
            if is_first and survey.steps > _LONG * self._work:
                self._forecast = forecast._replace(survey=survey)  # it will be long, at any rate
        self._forecast = forecast._replace(survey=survey)
        is_new = len(present.members) == 1 and 1 < ceiling < self._tried
        left = max(survey.steps, steps)  # a survey more often errs low
        if not is_new or left < _LEAST_LEFT * self._work:
            return None
        self._tried, groups = ceiling, Groups.empty(net_weights(problem), problem.vertices, ceiling)
        while len(groups.uses):
            groups = yield deal_nets, self._problem, (groups,)
        plan, limit = Shared((problem, groups)), left / _GAIN_OF_GROUPS
        rival = Survey.of([Subproblem(group) for group in range(len(groups.members))])
        while rival.waiting and rival.steps < limit:
            rival = yield survey_more, plan, (rival, ceiling)
        if rival.steps >= limit:
            return None
        self._forecast = Forecast(rival, ceiling, 0)
        return groups
