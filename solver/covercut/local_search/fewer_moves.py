"""Local search for a partition that moves fewer vertices, and cuts no more."""

from dataclasses import replace
from typing import Literal

import numpy as np

from covercut.base.arrays import Int32s, joint_ranks, ranks
from covercut.base.randomness import RandomStreams, random_state
from covercut.graphs.adjacency import group_by_row
from covercut.local_search.homecoming import Homecoming, best_gains, send_home
from covercut.local_search.level import Level
from covercut.local_search.matching import Matcher
from covercut.local_search.multilevel import by_cluster, contracted
from covercut.local_search.nets.homeward import homeward
from covercut.local_search.steps import TASK_STEPS
from covercut.model.links import component_roots
from covercut.model.moves import Moves
from covercut.model.problem import FREE, Problem, path_problem

# What moves as one: a vertex, a connected set with one part and home, a whole piece of a part, or
# a whole zone.
Neighbourhood = Literal["vertices", "neighbours", "pieces", "zones"]


def fewer_moves(
    shared: tuple[Problem, Moves], parts: Int32s, neighbourhood: Neighbourhood, seed: int
) -> Int32s:
    """Return a valid partition that neither cuts nor moves more than the valid `parts`."""
    problem, moves = shared
    if neighbourhood == "zones":
        return _renamed(problem, moves, parts)
    rng = RandomStreams(random_state(seed))
    clusters = None if neighbourhood == "vertices" else _clusters(shared, parts, neighbourhood)
    if problem.net_cut is not None:
        return homeward(problem, moves, parts, clusters, rng)
    level = replace(Level.of(problem), moves=moves._replace(most=0))  # so that stays are counted
    if clusters is None:
        return _descend(level, parts.copy(), rng)
    return _descend(contracted(level, clusters), by_cluster(parts, clusters), rng)[clusters]


def _clusters(shared: tuple[Problem, Moves], parts: Int32s, neighbourhood: Neighbourhood) -> Int32s:
    problem, moves = shared
    traits = [parts, *([] if problem.allowed is None else [problem.allowed.lists])]
    traits += [moves.main_homes(problem.vertices)] * (neighbourhood == "neighbours")
    kinds = joint_ranks(traits)
    inside = kinds[problem.sources] == kinds[problem.targets]
    sources, targets = problem.sources[inside], problem.targets[inside]
    if problem.net_cut is not None:
        tails, heads = problem.net_cut.nets.links(kinds.astype(np.int32))
        sources, targets = np.append(sources, tails), np.append(targets, heads)
    return ranks(component_roots(problem.vertices, sources, targets))[1].astype(np.int32)


def _renamed(problem: Problem, moves: Moves, parts: Int32s) -> Int32s:
    """Two zones can only trade places at once: any part that went ahead would cost more."""
    matcher = Matcher(replace(problem, max_moves=None))
    homes, present = moves.homes.repeat(moves.counts), parts[moves.vertices].repeat(moves.counts)
    return min(parts, matcher.part_labels(homes, present)[parts], key=moves.made_by)


def _descend(level: Level, parts: Int32s, rng: RandomStreams) -> Int32s:
    assert level.moves is not None
    arrays, homes = level.movable(parts), level.moves.main_homes(level.vertices)
    scratch = level.new_links(), np.empty(level.parts + 2, np.int32)
    state = Homecoming(parts, homes, level.new_loads(), *scratch, level.linking(), rng.state)
    budget, before = TASK_STEPS, parts[:0]
    while budget > 0 and not np.array_equal(parts, before):
        before = parts.copy()
        away = np.flatnonzero((parts != homes) & (arrays.pins == FREE)).astype(np.int32)
        rng.numpy.shuffle(away)
        best_gains(arrays, state, away, gains := np.empty(len(away), np.int64))
        order = np.argsort(-gains, kind="stable")
        partners = group_by_row(level.parts, parts[away[order]], away[order], gains[order])
        budget = send_home(arrays, state, away[homes[away] >= 0], partners, budget)
        budget -= level.sweep_work
    return parts


def warm_up() -> None:
    parts = np.arange(4, dtype=np.int32) // 2
    fewer_moves((path_problem(4), Moves.of(1 - parts, 0)), parts, "pieces", 0)
