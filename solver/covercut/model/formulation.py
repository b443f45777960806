"""From a graph and options to a problem in whole numbers, and back to the user's terms."""

import copy
from fractions import Fraction
from functools import cached_property

import numpy as np

from covercut.base.arrays import Int32s, Written
from covercut.base.decimals import units_unless_computed
from covercut.base.errors import InputError
from covercut.graphs.edges import costed, merge_edges
from covercut.graphs.graph import Graph
from covercut.graphs.nets import Nets
from covercut.graphs.parallel import join_parallel
from covercut.model.conflicts import Conflicts
from covercut.model.constraints import Constraints
from covercut.model.contraction import Contraction
from covercut.model.links import Links
from covercut.model.objective import EDGE_CUT, NetCut, Objective, ZoneCut
from covercut.model.obstacles import find_obstacle
from covercut.model.options import ProblemOptions
from covercut.model.problem import Problem
from covercut.model.rounding import Weights, fit_sizes, fit_weights, priced_room
from covercut.model.scale import Scale, shortened
from covercut.model.sizes import Sizes
from covercut.model.unrounded import Unrounded

# Clipping starts the search again, so it must gain some bits, and only where they are scarce.
_WORTH_CLIPPING = 64
_LIGHT_TOTAL = 2**20
_NO_NETS = Nets.of([], np.zeros(0, np.int64))


class Formulation:
    """A problem, with what it takes to translate its answers.

    Attributes
    ----------
    merged, leaders
        The problem's vertex for each of the graph's, and the graph's first for each of those.
    edges, costed
        The graph's edges and nets, and those that the objective counts.
    nets_read
        How many nets the graph has, with its repeats; None if it is no hypergraph.
    weights
        Those of the costed edges and then nets, before any is merged, clipped or rounded.
    scale
        What the problem's units weigh.
    ceiling
        The weight to which heavier edges are clipped, or None.
    obstacle
        Why no partition exists, where that is plain; else None.
    """

    def __init__(self, graph: Graph, options: ProblemOptions) -> None:
        if not len(graph.labels):
            raise InputError("the graph has no vertices")
        self.constraints = rules = Constraints(graph, options)
        self.edges = merge_edges(graph, as_written=True)
        self.nets_read = graph.nets and len(graph.nets.weights)
        self.costed = costed(self.edges, rules.objective, len(graph.labels))
        contraction = Contraction(rules)
        self.merged, self.leaders = contraction.merged, contraction.leaders
        self.obstacle = find_obstacle(rules, contraction)
        self._pins, self._merged_sizes = contraction.pins, contraction.sizes
        self._conflicts = Conflicts.of() if self.obstacle else contraction.conflicts()
        self._apart_zones = None if self.obstacle else contraction.zone_conflicts()
        self._objective, self._cost_unit = _objective_of(rules.zones, self._apart_zones)
        self._sizes, *further = (
            self._reduced_sizes(place, resource.max_size)
            for place, resource in enumerate(rules.resources)
        )
        self._further = tuple(sizes for sizes in further if sizes.can_bind)
        self._allowed, self._moves, self._links = contraction.allowed, contraction.moves, None
        if options.connected:
            self._links = Links.of(
                self.edges.sources, self.edges.targets, self.merged, self.leaders
            )
        values, self._nets = self.costed.weights, self.costed.nets
        if self._nets is not None:
            values = np.append(values, self._nets.weights)
            self._nets = self._nets.renumbered(self.merged)
        self.weights = _weights_of(values)
        self.ceiling: Fraction | None = None
        self.problem, self.scale = self._shortened(self.weights)

    def is_worth_clipping(self, cut: Fraction) -> bool:
        """Tell whether a known cut leaves much lighter weights to search with."""
        problem = self.problem
        total = problem.total_weight if problem.net_cut is None else problem.worst
        is_heavy = problem.unrounded is not None or total > _LIGHT_TOTAL
        gains_bits = is_heavy and 0 < cut * _WORTH_CLIPPING < (self.ceiling or self._heaviest)
        return gains_bits and problem.admits("clipping")

    def clipped(self, cut: Fraction) -> "Formulation":
        """A better partition cuts no edge that weighs `cut` or more, so none need weigh more."""
        clipped = copy.copy(self)
        clipped.ceiling = cut
        clipped.problem, clipped.scale = self._shortened(self.weights.clipped(cut))
        return clipped

    def with_first_limits(self, max_size: list[int]) -> "Formulation":
        """Return one that is `stated` with other limits on the first resource."""
        other = copy.copy(self)
        other._sizes = other._reduced_sizes(0, max_size)
        return other

    @property
    def is_computed(self) -> bool:
        """Whether the weights are floats with too many digits to take at their word."""
        return bool(self.weights.values.dtype == np.float64)

    @cached_property
    def _heaviest(self) -> Fraction:
        values, unit = self.weights
        return Fraction(values[[values.argmax()]].item()) * unit if len(values) else Fraction(0)

    def _reduced_sizes(self, place: int, max_size: list[int]) -> Sizes:
        """Only multiples of the sizes' common divisor can fill a part."""
        resource, sizes = self.constraints.resources[place], self._merged_sizes[place]
        step, total = int(np.gcd.reduce(sizes)) or 1, resource.total
        most = [min(size, total) // step for size in max_size]
        least = [-(-min(size, total) // step) for size in resource.min_size]
        if any(map(int.__gt__, least, most)) or not sum(least) <= total // step <= sum(most):
            self.obstacle = self.obstacle or (
                f"every size{resource.qualifier} is a multiple of {resource.size(step)}, "
                "and no such part sizes fit the limits"
            )
        return Sizes(sizes // step, np.array(least, sizes.dtype), np.array(most, sizes.dtype))

    def _fitted(self, weights: Weights) -> tuple[Weights, bool]:
        room = priced_room(self._sizes.max_size, len(self.leaders))
        sources, targets = (self.merged[end] for end in self.costed[:2])
        return fit_weights(sources, targets, weights, room, self._objective.dearest, self._nets)

    def _shortened(self, weights: Weights) -> tuple[Problem, Scale]:
        """State the problem; with a shorter step between weights, if only then they fit."""
        problem, unit, is_exact = self.stated(weights)
        counts_once = problem.zones is None and (self._nets is None or not self._counts_parts)
        if is_exact or self.is_computed or not counts_once:
            return problem, Scale(unit)
        values, scale = shortened(*weights)
        if scale.long_step > 1:
            shorter, step, is_exact = self.stated(Weights(values, Fraction(1)))
            if is_exact and step == 1:
                return shorter, scale
        return problem, Scale(unit)

    def stated(self, weights: Weights) -> tuple[Problem, Fraction, bool]:
        """Return the problem, what its objective's unit costs, and if its weights are exact."""
        (units, unit), weights_fit = self._fitted(weights)
        (sizes, *further), sizes_fit = zip(
            *map(fit_sizes, (self._sizes, *self._further)), strict=True
        )
        unrounded = None
        if not (weights_fit and all(sizes_fit)):
            true = Weights(units, unit) if weights_fit else weights
            edges, objective = self._between(true.values)
            unrounded = Unrounded(*edges, unit / true.unit, *self._sizes, self._further, objective)
        edges, objective = self._between(units)
        if unrounded is not None and isinstance(unrounded.objective, NetCut):
            # Even if every net rounds to 0, only the engines that know of nets can settle it.
            objective = objective if isinstance(objective, NetCut) else self._net_cut(_NO_NETS)
        problem = Problem(
            *edges,
            sizes=sizes.sizes,
            max_size=sizes.max_size,
            min_size=sizes.min_size,
            pins=self._pins,
            conflicts=self._conflicts,
            unrounded=unrounded,
            resources=tuple(further) or None,
            allowed=self._allowed,
            max_moves=self._moves,
            connected=self._links,
            apart_zones=self._apart_zones,
            objective=objective,
        )
        return problem, unit * self._cost_unit, weights_fit

    @property
    def _counts_parts(self) -> bool:
        return self.constraints.objective != "cut"

    def _net_cut(self, nets: Nets) -> NetCut:
        """With two parts, both objectives are the same."""
        return NetCut(nets, self._counts_parts and self.constraints.parts > 2)

    def _between(self, weights: Written) -> tuple[tuple[Int32s, Int32s, Written], Objective]:
        """Return the edges of positive weight between merged vertices, and the objective.

        A net that is left with two pins is an edge.
        """
        sources, targets = self.costed[:2]
        objective = self._objective
        if self._nets is not None:
            weights, own = np.split(weights, [len(sources)])
            nets = self._nets._replace(weights=own).only(own > 0).joined()
            pairs = nets.only(is_pair := nets.lengths == 2)
            sources, targets, weights = join_parallel(
                np.append(self.merged[sources], pairs.pins[::2]),
                np.append(self.merged[targets], pairs.pins[1::2]),
                np.append(weights, pairs.weights),
            )
            objective = objective if is_pair.all() else self._net_cut(nets.only(~is_pair))
        elif len(self.leaders) < len(self.merged):
            ends = self.merged[sources], self.merged[targets]
            sources, targets, weights = join_parallel(*ends, weights)
        if (heavy := weights > 0).all():
            return (sources, targets, weights), objective
        return (sources[heavy], targets[heavy], weights[heavy]), objective


def _objective_of(zones: ZoneCut | None, apart: Conflicts | None) -> tuple[Objective, Fraction]:
    """Zones that change no cost and keep nothing apart are dropped, so that every engine runs."""
    if zones is None or zones.count == 1 or (not zones.outer and apart is None):
        return EDGE_CUT, Fraction(1)
    return zones, Fraction(1, zones.inner)


def _weights_of(values: Written) -> Weights:
    if (exact := units_unless_computed(values)) is None:
        return Weights(values.astype(np.float64), Fraction(1))
    units, places = exact
    return Weights(units, Fraction(1, 10**places))
