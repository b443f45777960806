"""A problem's edges and nets as one hypergraph, for the bounds that treat them alike."""

import numpy as np

from covercut.base.arrays import Floats, Int64s
from covercut.model.problem import Problem


def pin_count(problem: Problem) -> int:
    """An edge has two."""
    return 2 * len(problem.weights) + (len(problem.net_cut.nets.pins) if problem.net_cut else 0)


def net_weights(problem: Problem) -> Int64s:
    """Return those of `Problem.all_nets`."""
    if problem.net_cut is None:
        return problem.weights
    return np.concatenate([problem.weights, problem.net_cut.nets.weights])


def weighted_degrees(problem: Problem) -> Floats:
    """Return the weight of the edges and nets at each vertex."""
    nets = problem.all_nets
    weights = nets.weights.repeat(nets.lengths)
    return np.bincount(nets.pins, weights, problem.vertices).astype(np.float64, copy=False)
