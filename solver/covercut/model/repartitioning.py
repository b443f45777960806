"""A problem whose cut also counts the moves, so that any engine can minimise both."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from covercut.graphs.parallel import join_parallel
from covercut.model.allowed import ANY
from covercut.model.moves import Moves
from covercut.model.problem import FREE, Problem
from covercut.model.rounding import Weights, fit_weights, priced_room


def with_anchors(problem: Problem, moves: Moves, factor: int) -> Problem | None:
    """Return the problem that cuts `factor` times as much, plus 1 for each move that is no pin's.

    Each home has an *anchor* pinned to it, with an edge to each of its vertices, as in the
    repartitioning model of Çatalyürek and others. New anchors have no size, and come last.
    Returns None if anchors would have to be connected, or the numbers would have to be rounded.
    """
    is_too_heavy = problem.worst * factor >= 2**62
    if is_too_heavy or not problem.admits("anchors"):
        return None
    anchors, pinned = np.full(problem.parts, FREE), np.flatnonzero(problem.pins != FREE)
    anchors[problem.pins[pinned]] = pinned
    new = np.setdiff1d(moves.homes, problem.pins).astype(np.int32)
    anchors[new] = problem.vertices + np.arange(len(new))
    is_free = problem.pins[moves.vertices] == FREE
    sources, targets, weights = join_parallel(
        np.concatenate([problem.sources, moves.vertices[is_free]]),
        np.concatenate([problem.targets, anchors[moves.homes[is_free]]]),
        np.concatenate([problem.weights * factor, moves.counts[is_free]]),
    )
    room = priced_room(problem.max_size, problem.vertices + len(new))
    objective, nets = problem.objective, None
    if (own := problem.net_cut) is not None:
        nets = own.nets._replace(weights=own.nets.weights * factor)
        objective = replace(own, nets=nets)
    every = weights if nets is None else np.append(weights, nets.weights)
    fitted, is_exact = fit_weights(sources, targets, Weights(every, Fraction(1)), room, nets=nets)
    if not is_exact or fitted.unit != 1:
        return None
    padding, allowed = (0, len(new)), problem.allowed
    first, *further = (r._replace(sizes=np.pad(r.sizes, padding)) for r in problem.all_resources)
    if allowed is not None:
        allowed = allowed._replace(lists=np.pad(allowed.lists, padding, constant_values=ANY))
    return replace(
        problem,
        sources=sources,
        targets=targets,
        weights=weights,
        sizes=first.sizes,
        pins=np.concatenate([problem.pins, new]),
        resources=tuple(further) or None,
        allowed=allowed,
        objective=objective,
    )
