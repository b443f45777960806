"""The first task of a problem: its cover, a first bound, and a short try at the proof."""

from typing import NamedTuple

from covercut.base.archive import State
from covercut.base.arrays import Int32s, Int64s
from covercut.bounds.counting import counting_bounds
from covercut.cover.finding import find_cover
from covercut.cover.skeleton import Skeleton, choose_hubs, skeleton_with_hubs
from covercut.exact.strings import engine as strings
from covercut.exact.strings.exploring import TASK_WORK, explore
from covercut.model.incumbent import Incumbent
from covercut.model.problem import Problem

# The method blocks places rows of one size only, so vertices of other sizes become hubs.
MOST_ODD_HUBS_FOR_BLOCKS = 24
_SUFFIX_OVERHEAD = 400_000
_MIP_WORK = 10_000_000
# The try may take a few times as long as the survey did, up to this many tasks.
_WORK_PER_EDGE = 1000
_LONGEST_TRY = 10


class Survey(NamedTuple):
    """What every method needs to know about the cover."""

    skeleton: Skeleton
    cover: dict[str, int | bool]  # size, minimum
    charges: Int64s
    most_kept: int


class Opening(NamedTuple):
    survey: Survey
    incumbent: State | None = None  # after the try at the proof
    search: State | None = None


def open_problem(problem: Problem, method: str, solver: str, best: Int32s | None) -> Opening:
    """Survey the problem. A small one is often proved here, without a second task."""
    cover = find_cover(problem.adjacency)
    if method == "blocks":
        hubs = choose_hubs(problem, cover.vertices, MOST_ODD_HUBS_FOR_BLOCKS)
    else:
        hubs = choose_hubs(problem, cover.vertices)
    summary = {"size": int(cover.vertices.sum()), "minimum": cover.minimum}
    survey = reopen_problem(problem, hubs, summary).survey
    skeleton = survey.skeleton
    if method not in ("auto", "fpt") or strings.applies(skeleton):
        return Opening(survey)

    incumbent = Incumbent(problem)
    if best is not None:
        incumbent.offer(best)
    incumbent.limit_kept(survey.most_kept)
    search = strings.StringEngine(incumbent, skeleton, survey.charges, solver)
    arcs = len(skeleton.rows.indices) + len(skeleton.hub_edges.indices)
    budget = min(TASK_WORK + _WORK_PER_EDGE * len(problem.sources), _LONGEST_TRY * TASK_WORK)
    while not incumbent.closed and search.work < budget:
        # A long task is left undone, and so stays open in the state.
        if (task := search.next_task(1, budget - search.work)) is None or task.long:
            break
        task.on_done(task.function(task.shared.value, *task.args))
        budget -= _SUFFIX_OVERHEAD + 30 * arcs + _MIP_WORK * (task.function is not explore)
    return Opening(survey, incumbent.state(), search.state())


def reopen_problem(problem: Problem, hubs: Int32s, cover: dict[str, int | bool]) -> Opening:
    """Survey the problem with the hubs that a checkpoint names."""
    skeleton = skeleton_with_hubs(problem, hubs)
    return Opening(Survey(skeleton, cover, *counting_bounds(problem, skeleton)))
