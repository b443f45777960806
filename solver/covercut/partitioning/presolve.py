"""The first task of a problem: its cover, the counting bound, and a short try at the proof."""

from functools import cache, partial
from typing import NamedTuple

import numpy as np

from covercut.base.archive import State
from covercut.base.arrays import Int32s
from covercut.bounds.counting import most_kept
from covercut.cover.elimination import Elimination, eliminate_problem
from covercut.cover.finding import find_cover
from covercut.cover.skeleton import Skeleton, choose_hubs, constrained_vertices, skeleton_with_hubs
from covercut.exact.strings.engine import StringEngine, refusal
from covercut.exact.strings.exploring import explore
from covercut.graphs.adjacency import row_of_entries
from covercut.model.incumbent import Incumbent
from covercut.model.options import EngineOptions
from covercut.model.problem import Problem
from covercut.partitioning.engines import ENGINES

_SUFFIX_OVERHEAD = 400_000  # the work of building one suffix's arrays, besides its arcs
_LEAVES_WORK = 10_000_000  # charged for a task that completes strings
# The work of the try, which delays every other engine. It may take a few times what the cover did.
_SHORTEST_TRY, _WORK_PER_EDGE, _LONGEST_TRY = 40_000_000, 1000, 400_000_000
# With more hubs, a tree decomposition is the better hope. Heavy edges settle hubs early.
_MOST_HUBS_TRIED, _MOST_WEIGHTED_HUBS_TRIED = 40, 60
_FEW_HUBS = 16  # searching so few is quicker than seeking a tree decomposition


class Presolved(NamedTuple):
    skeleton: Skeleton
    cover: dict[str, int | bool]  # size, minimum
    most_kept: int
    elimination: Elimination | None = None
    tried: tuple[State, str, State] | None = None  # after the try: the incumbent, and the engine


def presolve(problem: Problem, options: EngineOptions, best: Int32s | None) -> Presolved:
    """A small problem is often proved here, without a second task."""
    cover = find_cover(problem.connections)
    hubs = choose_hubs(problem, cover.vertices)
    summary = {"size": int(cover.vertices.sum()), "minimum": cover.minimum}
    if problem.net_cut is not None:
        summary = {"size": len(hubs), "minimum": False}
    skeleton = skeleton_with_hubs(problem, hubs)
    presolved = Presolved(skeleton, summary, most_kept(problem, skeleton))
    order = cache(partial(_order, problem, skeleton, options.method))
    if problem.net_cut is not None and options.method in ("auto", "fpt"):
        incumbent = _knowing(problem, best)
        tried = _try_nets(incumbent, options)
        return presolved._replace(elimination=None if incumbent.closed else order(), tried=tried)
    is_supported = options.method in ("auto", "fpt") and not problem.beyond(ENGINES["fpt"].supports)
    can_try = is_supported and not refusal(problem, skeleton)
    is_weighted = problem.total_weight > len(problem.weights)
    most_hubs = _MOST_WEIGHTED_HUBS_TRIED if is_weighted else _MOST_HUBS_TRIED
    if not can_try or (len(hubs) > most_hubs and order() is not None):
        return presolved._replace(elimination=order())

    incumbent = _knowing(problem, best)
    incumbent.limit_kept(presolved.most_kept)
    search = StringEngine(incumbent, options, skeleton)
    arcs = len(skeleton.twin_edges.indices) + len(skeleton.hub_edges.indices)
    # With sizes, completing its strings takes about half.
    budget = _work_of_try(problem) * (1 if skeleton.unit_twins else 2)
    while not incumbent.closed and search.work < budget:
        # A long task is left undone, and so stays open in the state.
        if (task := search.next_task(1, budget - search.work)) is None or task.long:
            break
        task.on_done(task.function(task.shared.value, *task.args))
        budget -= _SUFFIX_OVERHEAD + 30 * arcs + _LEAVES_WORK * (task.function is not explore)
    tried = incumbent.state(), "fpt", search.state()
    return presolved._replace(elimination=None if incumbent.closed else order(), tried=tried)


def _work_of_try(problem: Problem) -> int:
    return min(_SHORTEST_TRY + _WORK_PER_EDGE * problem.edges_and_pins, _LONGEST_TRY)


def _knowing(problem: Problem, best: Int32s | None) -> Incumbent:
    incumbent = Incumbent(problem)
    if best is not None:
        incumbent.offer(best)
    return incumbent


def _try_nets(incumbent: Incumbent, options: EngineOptions) -> tuple[State, str, State] | None:
    from covercut.exact.nets import engine  # a graph never loads it

    problem = incumbent.problem
    if problem.beyond(ENGINES["nets"].supports) or engine.refusal(problem):
        return None
    search = engine.NetEngine(incumbent, options)
    if task := search.next_task(1, _work_of_try(problem)):
        task.on_done(task.function(task.shared.value, *task.args))
    return incumbent.state(), "nets", search.state()


def presolve_again(
    problem: Problem, hubs: Int32s, cover: dict[str, int | bool], method: str
) -> Presolved:
    """Keep to the hubs that a checkpoint names."""
    if problem.connected is not None:  # those of format 3 may miss edges of weight 0
        hubs = np.append(hubs, np.setdiff1d(_needed_hubs(problem, hubs), hubs))
    skeleton = skeleton_with_hubs(problem, hubs)
    order = _order(problem, skeleton, method)
    return Presolved(skeleton, cover, most_kept(problem, skeleton), order)


def _needed_hubs(problem: Problem, hubs: Int32s) -> Int32s:
    is_hub, edges = constrained_vertices(problem), problem.connections
    is_hub[hubs] = True
    tails = row_of_entries(edges)
    is_hub[tails[~is_hub[edges.indices] & (tails < edges.indices)]] = True
    return np.flatnonzero(is_hub).astype(np.int32)


def _order(problem: Problem, skeleton: Skeleton, method: str) -> Elimination | None:
    """Seek one unless the cover is sure to do better. Any method but `genetic` may become auto."""
    is_easy = len(skeleton.hubs) <= _FEW_HUBS and not problem.has_side_constraints
    is_easy = is_easy and problem.net_cut is None
    is_idle = method == "genetic" or (is_easy and not skeleton.packs_coarsely)
    return None if is_idle else eliminate_problem(problem)
