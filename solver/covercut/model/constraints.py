"""The user's constraints, resolved to vertex numbers and whole sizes."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from covercut.base.arrays import Int32s, Written, sums_by
from covercut.base.decimals import are_computed, as_written, plain_number, whole_units, written
from covercut.base.errors import InputError, listed, nearest_match, quote
from covercut.base.limits import Limits
from covercut.graphs.edges import counted
from covercut.graphs.graph import Graph
from covercut.model.advice import advice, shares_advice
from covercut.model.options import ProblemOptions, Sizes

_COMPUTED_DIGITS = 14


class Constraints:
    """Which partitions of a graph are allowed. Sizes count in units of 10**-places.

    Attributes
    ----------
    former_max_size
        The limits in checkpoints of format 1, whose default limit was always whole.

    Raises
    ------
    InputError
        For an unknown label, a part that does not exist, or a list of the wrong length.
    """

    def __init__(self, graph: Graph, options: ProblemOptions) -> None:
        self.labels = graph.labels
        parts = options.part_count(graph)
        if parts is None:
            raise InputError("parts is required, since the graph does not give a number of parts")
        if parts < 1:
            raise InputError(f"parts must be at least 1, not {parts}")
        Limits.from_environment().check("parts", parts)
        self.parts = parts
        weights = self._vertex_weights(graph, options.vertex_weights)
        self.sizes, self.places = whole_units(weights)
        self.total = int(self.sizes.sum())
        unit = 10**self.places
        if len(shares := options.shares or [1] * parts) != parts:
            raise InputError(f"shares lists {len(shares)} shares for {parts} parts")
        self._shares = shares
        self._step, self._shared_total = self._step_and_total(weights)
        self.has_own_limits = options.max_size is not None
        if options.max_size is None:
            imbalance = options.imbalance or 0
            self.max_size = self.default_limits(imbalance)
            self.former_max_size = self._limits(imbalance, unit, self.total)
        else:
            limits = self._per_part("max_size", options.max_size)
            self.max_size = self.former_max_size = [math.floor(unit * size) for size in limits]
        self.min_size = [math.ceil(unit * s) for s in self._per_part("min_size", options.min_size)]
        self.pins = self._parts_by_vertex("pin", options.pin or {})
        self.together = [self._vertices("together", group) for group in options.together or []]
        self.apart = [self._vertices("apart", group) for group in options.apart or []]
        self.warnings = list(advice(graph, options))
        if hint := shares_advice(options.max_size, self.size(self.total)):
            self.warnings += [hint] * (sum(self.max_size) < self.total)

    def default_limits(self, imbalance: float) -> list[int]:
        """Return the limits that hold without `max_size`."""
        return self._limits(imbalance, self._step, self._shared_total)

    def size(self, units: int) -> float:
        """Return a size as the user writes it."""
        return plain_number(Fraction(int(units), 10**self.places))

    def name(self, vertex: int) -> str:
        return quote(self.labels[vertex])

    def assignment(self, what: str, parts_by_label: Mapping[str, int]) -> Int32s:
        """Return a whole partition as an array, refusing one that leaves a vertex out."""
        assignment = self._partial_assignment(what, parts_by_label)
        if len(missing := np.flatnonzero(assignment < 0)):
            others = f" and {len(missing) - 1} more" if len(missing) > 1 else ""
            raise InputError(f"{what} gives no part to vertex {self.name(missing[0])}{others}")
        return assignment

    def earlier_assignment(self, initial: Mapping[str, int]) -> Int32s:
        """Return `initial` as an array, with -1 for new vertices; warn of new and retired ones."""
        known = {label: part for label, part in initial.items() if label in self._numbers}
        if retired := [label for label in initial if label not in known]:
            match = nearest_match(retired[0], self.labels)
            if not known:
                raise InputError(f"initial names no vertex, but only {listed(retired)}{match}")
            count = counted(len(retired), "label")
            self.warnings.append(
                f"skipped {count} of initial that the graph lacks: {listed(retired)}{match}"
            )
        assignment = self._partial_assignment("initial", known)
        if new := [self.labels[vertex] for vertex in np.flatnonzero(assignment < 0).tolist()]:
            self.warnings.append(
                f"initial omits {len(new)} of the vertices, which count as new: {listed(new)}"
            )
        return assignment

    def loads(self, assignment: Int32s) -> list[int]:
        loads: list[int] = sums_by(assignment, self.sizes, self.parts).tolist()
        return loads

    def broken_by(self, assignment: Int32s) -> list[str]:
        """Return a sentence for each constraint that `assignment` breaks."""
        broken = []
        for part, load in enumerate(self.loads(assignment)):
            has = f"part {part} has size {self.size(load)}"
            if load > self.max_size[part]:
                broken.append(f"max_size: {has}, above {self.size(self.max_size[part])}")
            if load < self.min_size[part]:
                broken.append(f"min_size: {has}, below {self.size(self.min_size[part])}")
        for vertex, part in self.pins.items():
            if assignment[vertex] != part:
                broken.append(
                    f"pin: {self.name(vertex)} is in part {assignment[vertex]}, not {part}"
                )
        for group in self.together:
            if strays := [v for v in group if assignment[v] != assignment[group[0]]]:
                pair = f"{self.name(group[0])} and {self.name(strays[0])}"
                broken.append(f"together: {pair} are in different parts")
        for group in self.apart:
            first_in: dict[int, int] = {}
            for vertex in group:
                part = int(assignment[vertex])
                if (first := first_in.setdefault(part, vertex)) != vertex:
                    pair = f"{self.name(first)} and {self.name(vertex)}"
                    broken.append(f"apart: {pair} share part {part}")
        return broken

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {label: vertex for vertex, label in enumerate(self.labels)}

    def _vertices(self, what: str, labels: Iterable[str]) -> list[int]:
        try:
            return [self._numbers[label] for label in dict.fromkeys(labels)]
        except KeyError as error:
            label = error.args[0]
            match = nearest_match(label, self.labels)
            raise InputError(f"{what} names {quote(label)}, which is not a vertex{match}") from None

    def _parts_by_vertex(self, what: str, parts: Mapping[str, int]) -> dict[int, int]:
        for label, part in parts.items():
            if not 0 <= part < self.parts:
                raise InputError(
                    f"{what} puts {quote(label)} in part {part}, "
                    f"but the parts are 0 to {self.parts - 1}"
                )
        return dict(zip(self._vertices(what, parts), parts.values(), strict=True))

    def _partial_assignment(self, what: str, parts_by_label: Mapping[str, int]) -> Int32s:
        given = self._parts_by_vertex(what, parts_by_label)
        assignment = np.full(len(self.labels), -1, np.int32)
        assignment[list(given)] = list(given.values())
        return assignment

    def _limits(self, imbalance: float, step: int, total: int) -> list[int]:
        """Round each part's share of `total` up to a step, add the imbalance, and round down."""
        counts = Counter(self._shares)
        growth, whole = 1 + written(imbalance), sum(written(s) * n for s, n in counts.items())
        limits = {
            share: math.floor(growth * math.ceil(total * written(share) / (whole * step))) * step
            for share in counts
        }
        return [limits[share] for share in self._shares]

    def _vertex_weights(self, graph: Graph, given: Mapping[str, float] | None) -> Written:
        own = np.ones(len(self.labels)) if graph.vertex_weights is None else graph.vertex_weights
        if not given:
            return as_written(own)
        weights = own.astype(object)
        weights[self._vertices("vertex_weights", given)] = list(given.values())
        return as_written(weights)

    def _step_and_total(self, weights: Written) -> tuple[int, int]:
        """Return the units to which the default limit is rounded up, and the total to share.

        That is a whole number, unless all sizes are below 1. Computed shares then get room for
        the error in their last digits.
        """
        if weights.max(initial=0) >= 1:
            return 10**self.places, self.total
        if not are_computed(weights):
            return 1, self.total
        digits = len(str(self.total // self.parts))
        return 10 ** max(0, digits - _COMPUTED_DIGITS), self.total + self.total // 10**15

    def _per_part(self, what: str, sizes: Sizes) -> Sequence[Fraction]:
        if not isinstance(sizes, list):
            return [written(sizes or 0)] * self.parts
        if len(sizes) == 1:
            return [written(sizes[0])] * self.parts
        if len(sizes) != self.parts:
            raise InputError(f"{what} lists {len(sizes)} sizes for {self.parts} parts")
        return [written(size) for size in sizes]
