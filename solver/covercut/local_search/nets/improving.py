"""Repairing and refining any assignment of a problem with nets."""

from functools import lru_cache

import numpy as np

from covercut.base.arrays import Int32s
from covercut.base.randomness import RandomStreams
from covercut.local_search.cooling import prepare
from covercut.local_search.initial import completed
from covercut.local_search.nets.level import NetLevel
from covercut.local_search.nets.multilevel import Cycle
from covercut.local_search.nets.refinement import refine
from covercut.local_search.repair import repair
from covercut.model.problem import Problem

_level_of = lru_cache(maxsize=1)(NetLevel.of)


def improved(problem: Problem, parts: Int32s, rng: RandomStreams, work: float) -> Int32s | None:
    """Return a valid partition near `parts`, or None if repair fails.

    `parts` may break any constraint, and is negative where a vertex has no part. After one
    refinement, V-cycles follow until `work` steps are spent.
    """
    level = _level_of(problem)
    best = completed(level.level, np.asarray(parts), rng)
    prepare(level.level, best, rng)
    done = refine(level, best, rng).work
    if not repair(level.level, best, int(work), rng):
        return None
    cut = problem.cut(best)
    while done < work and cut:
        cycle = Cycle(level, [best], rng)
        found = cycle.improved(best)
        done += cycle.work
        if problem.allows(found) and (cost := problem.cut(found)) <= cut:
            best, cut = found, cost
    return best
