"""A problem in fixed point, laid out for the kernels."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np

from covercut.base.arrays import Floats, Int32s, Int64s, sums_by
from covercut.exact.blocks.kinds import kinds_of_problem
from covercut.exact.blocks.sets.side import LARGEST_TOTAL_SIZE, Side, build_side
from covercut.graphs.adjacency import Adjacency, both_ways, nets_by_vertex
from covercut.graphs.nets import Nets
from covercut.model.objective import NetCut, Objective
from covercut.model.problem import Problem
from covercut.model.sizes import Sizes

# Any sum of the weights, the prices and a multiplier times the sizes stays below this, in 32 bits.
LARGEST_SUM = 2**29
_SIZE_PRICES = 4  # the most that prices charge for size, in total weights
_SIZE_CHARGES = 7  # the most that the multiplier of the size limit charges, likewise
_WEIGHT = LARGEST_SUM // (3 + _SIZE_PRICES + _SIZE_CHARGES)
LARGEST_SIZE_CHARGE = _SIZE_CHARGES * _WEIGHT
_LARGEST_PRICE = 2**30  # of a budget, which is stored in 32 bits


@dataclass(frozen=True, eq=False)
class Model:
    problem: Problem
    order: Int32s  # of elimination
    graph: Adjacency  # its weights are scaled, and rounded up to even numbers
    rivals: Adjacency  # the vertices that must be apart from each
    sizes: Int64s  # coarse if they are huge, with limits that allow more
    least: Int64s  # by kind of part
    most: Int64s
    part_kinds: Int64s  # a pinned part is a kind of its own
    counts: Int64s
    scale: Fraction
    degrees: Int64s  # weighted, with twice an equal share of what each net can keep
    price_limits: Floats  # padded to the bits of a block, and then those of the budgets
    lowest_prices: Floats
    side: Side
    objective: Objective  # any nets have scaled weights
    # By vertex: those that a block with it must hold, and those that one without it must not.
    implications: tuple[Adjacency, Adjacency] | None = None

    @property
    def vertices(self) -> int:
        return len(self.sizes)

    @property
    def words(self) -> int:
        return -(-self.vertices // 64)

    @property
    def net_cut(self) -> NetCut | None:
        return self.objective if isinstance(self.objective, NetCut) else None

    @cached_property
    def nets(self) -> Nets:
        return Nets.of([], np.zeros(0, np.int64)) if self.net_cut is None else self.net_cut.nets

    @cached_property
    def incidence(self) -> Adjacency:
        return nets_by_vertex(self.nets, self.vertices)

    @cached_property
    def light_weight(self) -> int:
        """The lower quartile of the weights."""
        weights = np.sort(np.append(self.graph.weights, self.nets.weights))
        return int(weights[len(weights) // 4]) if len(weights) else int(self.scale)

    @property
    def is_bisection(self) -> bool:
        return len(self.part_kinds) == 2


def row_sums(graph: Adjacency, values: np.ndarray) -> np.ndarray:
    """Add up each vertex's entries of `values`, in their own type."""
    sums = np.zeros(len(values) + 1, values.dtype)
    np.cumsum(values, out=sums[1:])
    return np.diff(sums[graph.indptr])


def build_model(problem: Problem, order: Int32s) -> Model:
    count, total = problem.vertices, int(problem.sizes.sum())
    least, most, part_kinds = kinds_of_problem(problem)
    # What the other parts must hold, this one cannot.
    spare = max(-1, total - sum(np.minimum(problem.min_size, total + 1).tolist()))
    own_least = np.zeros_like(least)
    np.maximum.at(own_least, part_kinds, problem.min_size)
    limits = np.minimum(least, total + 1), np.minimum(most, own_least + spare)
    sizes, least, most = Sizes(problem.sizes, *limits).coarsened(
        total // LARGEST_TOTAL_SIZE + 1, count
    )
    side = build_side(problem, part_kinds)
    # A budget with a least amount pays vertices, so the weights must leave room for that.
    minimums = sum(bool(each.min_size.any()) for each in problem.resources or ())
    room = _WEIGHT // (2 if minimums else 1) - 2 * problem.edges_and_pins
    objective, weight = problem.objective, problem.total_weight
    if isinstance(objective, NetCut):
        weight += int(objective.nets.weights @ objective.nets.lengths)
    ratio = Fraction(room, 2 * max(1, weight))
    scale = 2 * (Fraction(int(ratio)) if ratio >= 1 else Fraction(1, math.ceil(1 / ratio)))
    graph = both_ways(count, problem.sources, problem.targets, _scaled(problem.weights, scale))
    degrees = most_gained = row_sums(graph, graph.weights)
    if isinstance(objective, NetCut):
        nets = objective.nets._replace(weights=_scaled(objective.nets.weights, scale))
        objective = replace(objective, nets=nets)
        per_pin = 2 * nets.weights * objective.most_times // nets.lengths
        most_gained = degrees + sums_by(nets.pins, nets.weights[nets.owners], count)
        degrees = degrees + sums_by(nets.pins, per_pin[nets.owners], count)
    pairs = np.concatenate([np.zeros((0, 2), np.int32), *problem.conflicts.pairs()])
    price_limits = np.zeros(64 * -(-count // 64))
    lines = [sizes, *(each.sizes for each in side.resources)]
    shares = np.mean([line / max(1, line.sum()) for line in lines], axis=0)
    price_limits[:count] = np.floor(most_gained + _SIZE_PRICES * room * shares)
    highest = [_LARGEST_PRICE * (budget.sign > 0) for budget in side.budgets]
    lowest = [
        0 if sign > 0 else -(_SIZE_PRICES * room // minimums * amount // max(amount, uses.sum()))
        for _, uses, amount, sign in side.budgets
    ]
    return Model(
        problem=problem,
        order=order,
        graph=graph,
        rivals=both_ways(count, pairs[:, 0], pairs[:, 1], np.zeros(len(pairs), np.int64)),
        sizes=sizes,
        least=least,
        most=most,
        part_kinds=part_kinds,
        counts=np.bincount(part_kinds),
        scale=scale,
        degrees=degrees,
        price_limits=np.append(price_limits, highest),
        lowest_prices=np.append(-price_limits, lowest),
        side=side,
        objective=objective,
    )


def _scaled(weights: Int64s, scale: Fraction) -> Int64s:
    return 2 * -(-weights * scale.numerator // (2 * scale.denominator))
