"""The first task of a problem: its cover, the counting bound, and a short try at the proof."""

from functools import cache, partial
from typing import NamedTuple

from covercut.base.archive import State
from covercut.base.arrays import Int32s
from covercut.bounds.counting import most_kept
from covercut.cover.elimination import Elimination, eliminate_problem
from covercut.cover.finding import find_cover
from covercut.cover.skeleton import Skeleton, choose_hubs, skeleton_with_hubs
from covercut.exact.strings.engine import StringEngine, refusal
from covercut.exact.strings.exploring import explore
from covercut.model.incumbent import Incumbent
from covercut.model.options import EngineOptions
from covercut.model.problem import Problem
from covercut.partitioning.engines import ENGINES
from covercut.runtime.tasks import TASK_WORK

_SUFFIX_OVERHEAD = 400_000
_LEAVES_WORK = 10_000_000
# The try may take a few times as long as the cover did, up to this many tasks.
_WORK_PER_EDGE = 1000
_LONGEST_TRY = 10
# With more hubs, a tree decomposition is the better hope. Heavy edges settle hubs early.
_MOST_HUBS_TRIED, _MOST_WEIGHTED_HUBS_TRIED = 40, 60


class Presolved(NamedTuple):
    skeleton: Skeleton
    cover: dict[str, int | bool]  # size, minimum
    most_kept: int
    elimination: Elimination | None = None
    tried: tuple[State, State] | None = None  # the incumbent and `fpt`, after the try


def presolve(problem: Problem, options: EngineOptions, best: Int32s | None) -> Presolved:
    """A small problem is often proved here, without a second task."""
    name = "fpt" if options.method == "auto" else options.method
    cover = find_cover(problem.connections)
    hubs = choose_hubs(problem, cover.vertices)
    summary = {"size": int(cover.vertices.sum()), "minimum": cover.minimum}
    skeleton = skeleton_with_hubs(problem, hubs)
    presolved = Presolved(skeleton, summary, most_kept(problem, skeleton))
    order = cache(partial(_order, problem, skeleton, options.method))
    can_try = (
        name == "fpt" and not ENGINES[name].unsupported(problem) and not refusal(problem, skeleton)
    )
    is_weighted = problem.total_weight > len(problem.weights)
    most_hubs = _MOST_WEIGHTED_HUBS_TRIED if is_weighted else _MOST_HUBS_TRIED
    if not can_try or (len(hubs) > most_hubs and order() is not None):
        return presolved._replace(elimination=order())

    incumbent = Incumbent(problem)
    if best is not None:
        incumbent.offer(best)
    incumbent.limit_kept(presolved.most_kept)
    search = StringEngine(incumbent, options, skeleton)
    arcs = len(skeleton.twin_edges.indices) + len(skeleton.hub_edges.indices)
    budget = min(TASK_WORK + _WORK_PER_EDGE * len(problem.sources), _LONGEST_TRY * TASK_WORK)
    budget *= 1 if skeleton.unit_twins else 2  # completing its strings takes about half
    while not incumbent.closed and search.work < budget:
        # A long task is left undone, and so stays open in the state.
        if (task := search.next_task(1, budget - search.work)) is None or task.long:
            break
        task.on_done(task.function(task.shared.value, *task.args))
        budget -= _SUFFIX_OVERHEAD + 30 * arcs + _LEAVES_WORK * (task.function is not explore)
    tried = incumbent.state(), search.state()
    return presolved._replace(elimination=None if incumbent.closed else order(), tried=tried)


def presolve_again(
    problem: Problem, hubs: Int32s, cover: dict[str, int | bool], method: str
) -> Presolved:
    """Keep to the hubs that a checkpoint names."""
    skeleton = skeleton_with_hubs(problem, hubs)
    order = _order(problem, skeleton, method)
    return Presolved(skeleton, cover, most_kept(problem, skeleton), order)


def _order(problem: Problem, skeleton: Skeleton, method: str) -> Elimination | None:
    from covercut.exact.blocks.choice import may_suit_trees  # a quick proof never loads it

    is_wanted = method != "genetic"  # any other may hand over to auto
    return eliminate_problem(problem) if is_wanted and may_suit_trees(problem, skeleton) else None
