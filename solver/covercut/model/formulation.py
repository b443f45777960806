"""From a graph and options to a problem in whole numbers, and back to the user's terms."""

import math
from fractions import Fraction

import numpy as np

from covercut.base.arrays import Floats, Int32s, Int64s
from covercut.base.decimals import LARGEST_EXACT_TOTAL, exact_sum, exact_units, plain_number
from covercut.base.errors import InputError
from covercut.graphs.edges import Edges, merge_edges
from covercut.graphs.graph import Graph
from covercut.model.constraints import Constraints
from covercut.model.contraction import Contraction
from covercut.model.options import ProblemOptions
from covercut.model.problem import FINEST_ROOM, LARGEST_PRODUCT, Problem


class Formulation:
    """A problem, with what it takes to translate its answers.

    Attributes
    ----------
    merged, leaders
        The problem's vertex for each of the graph's, and the graph's first for each of those.
    unit
        The weight that 1 stands for in the problem.
    is_exact
        False if weights were rounded down to whole units. Bounds are true either way.
    obstacle
        Why no partition exists, where that is plain; else None.
    """

    def __init__(self, graph: Graph, options: ProblemOptions) -> None:
        if not len(graph.labels):
            raise InputError("the graph has no vertices")
        self.constraints = rules = Constraints(graph, options)
        self.edges = merge_edges(graph)
        contraction = Contraction(rules)
        self.merged, self.leaders = contraction.merged, contraction.leaders
        self.obstacle = contraction.obstacle

        # Only multiples of the sizes' common divisor can fill a part.
        step = int(np.gcd.reduce(contraction.sizes)) or 1
        max_size = np.array([min(size, rules.total) // step for size in rules.max_size], np.int64)
        min_size = np.array(
            [-(-min(size, rules.total) // step) for size in rules.min_size], np.int64
        )
        if (min_size > max_size).any() or not (
            sum(min_size.tolist()) <= rules.total // step <= sum(max_size.tolist())
        ):
            self.obstacle = self.obstacle or (
                f"every size is a multiple of {rules.size(step)}, "
                "and no such part sizes fit the limits"
            )

        sources, targets = (contraction.merged[end] for end in self.edges[:2])
        room = int(np.minimum(max_size, max(FINEST_ROOM, len(contraction.sizes))).sum())
        weights, self.unit, self.is_exact = _whole_weights(
            sources, targets, self.edges.weights, room
        )
        if len(contraction.sizes) < len(graph.labels):
            sources, targets, weights = _join_parallel(sources, targets, weights)
        if not (heavy := weights > 0).all():
            sources, targets, weights = sources[heavy], targets[heavy], weights[heavy]
        self.problem = Problem(
            sources=sources,
            targets=targets,
            weights=weights,
            sizes=contraction.sizes // step,
            max_size=max_size,
            min_size=min_size,
            pins=contraction.pins,
            conflicts=contraction.conflicts(),
        )

    def weight(self, units: int) -> float:
        """Return whole units as a weight."""
        return plain_number(units * self.unit)

    def units(self, weight: float) -> int:
        """Return the most whole units that do not exceed `weight`."""
        return math.floor(Fraction(repr(weight)) / self.unit)

    def true_cut(self, assignment: Int32s) -> float:
        """Recount the cut of the problem's `assignment` from the graph's own weights."""
        return cut_weight(self.edges, assignment[self.merged])


def cut_weight(edges: Edges, assignment: Int32s) -> float:
    return exact_sum(edges.weights[assignment[edges.sources] != assignment[edges.targets]])


def _whole_weights(
    sources: Int32s, targets: Int32s, weights: Floats, room: int
) -> tuple[Int64s, Fraction, bool]:
    """Return (units, the weight of one, whether they are exact), within the limits of Problem."""
    if not weights.any():
        return weights.astype(np.int64), Fraction(1), True
    heaviest = sum(Fraction(np.bincount(end, weights).max()) for end in (sources, targets))
    finest_for_prices = heaviest * Fraction(max(room, 1), LARGEST_PRODUCT)
    if exact := exact_units(weights):
        units, places = exact
        step = int(np.gcd.reduce(units))
        if (unit := Fraction(step, 10**places)) > finest_for_prices:
            return units // step, unit, True
    finest = max(finest_for_prices, Fraction(weights.sum()) / LARGEST_EXACT_TOTAL)
    # Scaling by a power of two loses nothing, so the only rounding is downwards.
    exponent = finest.numerator.bit_length() - finest.denominator.bit_length() + 2
    scaled = np.ldexp(weights, -exponent)
    units = np.floor(scaled).astype(np.int64)
    return units, Fraction(2) ** exponent, np.array_equal(np.ldexp(units, exponent), weights)


def _join_parallel(
    sources: Int32s, targets: Int32s, weights: Int64s
) -> tuple[Int32s, Int32s, Int64s]:
    between = sources != targets
    low, high = np.minimum(sources, targets)[between], np.maximum(sources, targets)[between]
    keys, inverse = np.unique((low.astype(np.int64) << 32) | high, return_inverse=True)
    joined = np.bincount(inverse, weights[between]).astype(np.int64)
    return (keys >> 32).astype(np.int32), (keys & 0xFFFFFFFF).astype(np.int32), joined
