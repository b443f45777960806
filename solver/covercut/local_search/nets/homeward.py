"""Sending moved vertices home, where that costs no more on the nets."""

from dataclasses import replace

from covercut.base.arrays import Int32s
from covercut.base.randomness import RandomStreams
from covercut.graphs.adjacency import group_by_row
from covercut.local_search.multilevel import by_cluster
from covercut.local_search.nets.level import NetLevel
from covercut.local_search.nets.refinement import refine
from covercut.model.moves import Moves
from covercut.model.problem import Problem

_LARGEST_COST = 2**60  # FM's gains stay within 64 bits
_IDLE_PASSES = 4  # more find rarer chains of ejections, and slow down a fruitless search


def homeward(
    problem: Problem, moves: Moves, parts: Int32s, clusters: Int32s | None, rng: RandomStreams
) -> Int32s:
    """Return a valid partition that neither cuts nor moves more. Each cluster moves as one.

    FM gains 1 for each vertex that stays home, and more than all of those for a unit of weight.
    """
    level, made = NetLevel.of(replace(problem, max_moves=None)), moves.made_by(parts)
    factor = min(made + 1, _LARGEST_COST // (1 + int(level.nets.weights @ level.nets.lengths)))
    level = replace(level, nets=level.nets._replace(weights=level.nets.weights * max(1, factor)))
    found, own = parts.copy(), moves
    if clusters is not None:
        level, own = level.contracted(clusters, rng.numpy), moves.merged(clusters)
        found = by_cluster(parts, clusters)
    rewarding = level.level.arrays._replace(
        stays=group_by_row(len(found), own.vertices, own.homes, own.counts),
        fewest_stays=max(1, int(moves.counts.sum()) - made),  # 0 would turn the stays off
    )
    refine(level, found, rng, idle_passes=_IDLE_PASSES, rewarding=rewarding)
    found = found if clusters is None else found[clusters]
    is_no_worse = problem.cut(found) <= problem.cut(parts) and moves.made_by(found) <= made
    return found if is_no_worse and problem.allows(found) else parts
