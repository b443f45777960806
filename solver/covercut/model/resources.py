"""What the vertices need and the parts hold, resolved from the graph and the options."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

import numpy as np

from covercut.base.arrays import Int32s, Written, sums_by
from covercut.base.decimals import are_computed, as_written, plain_number, whole_units, written
from covercut.base.errors import InputError, listed, nearest_match, quote
from covercut.graphs.edges import unweighted_vertices
from covercut.graphs.graph import Graph
from covercut.graphs.needs import UNNAMED, needs_by_resource
from covercut.model.advice import shares_advice
from covercut.model.naming import Naming
from covercut.model.options import PartLimits, ProblemOptions

_COMPUTED_DIGITS = 14


class Resource:
    """Its sizes and limits count in units of 10**-places.

    Attributes
    ----------
    qualifier
        What follows an amount or a limit in messages: " of 'cpu'", or nothing if it has no name.
    """

    def __init__(
        self, name: str, weights: Written, options: ProblemOptions, parts: int, is_first: bool
    ) -> None:
        self.name, self._parts = name, parts
        self.qualifier = "" if name == UNNAMED else f" of {quote(name)}"
        self.sizes, self.places = whole_units(weights)
        self.total = int(self.sizes.sum())
        unit = 10**self.places
        self._shares = options.shares or [1] * parts
        self._step, self._shared_total = self._step_and_total(weights)
        most, least = (
            given.get(name) if isinstance(given, dict) else given if is_first else None
            for given in (options.max_size, options.min_size)
        )
        self.has_own_limits = most is not None
        if most is None:
            self.max_size = self.default_limits(options.imbalance or 0)
        else:
            self.max_size = [math.floor(unit * size) for size in self._per_part("max_size", most)]
        self.min_size = [math.ceil(unit * size) for size in self._per_part("min_size", least)]
        is_short = sum(self.max_size) < self.total
        self.advice = shares_advice(most, self.size(self.total)) if is_short else None
        if not self.places and any(0 < size < 1 for size in self._per_part("min_size", least)):
            self.advice = "min_size is below 1: it is a size, not a share, and m means thousandths"

    def default_limits(self, imbalance: float) -> list[int]:
        """Return the limits that hold without `max_size`."""
        return self.shared_out(imbalance, self._step, self._shared_total)

    def size(self, units: int) -> float:
        """Return a size as the user writes it."""
        return plain_number(Fraction(int(units), 10**self.places))

    def amount(self, units: int) -> str:
        """Return "size 3", or with a name "3 of 'cpu'"."""
        size = self.size(units)
        return f"size {size}" if self.name == UNNAMED else f"{size}{self.qualifier}"

    @property
    def is_count(self) -> bool:
        """Whether it only counts vertices."""
        return self.name == UNNAMED and not self.places and bool((self.sizes == 1).all())

    def loads(self, assignment: Int32s) -> list[int]:
        """A vertex in part -1, which is new to an `initial`, counts nowhere."""
        loads: list[int] = sums_by(assignment + 1, self.sizes, self._parts + 1)[1:].tolist()
        return loads

    def shared_out(self, imbalance: float, step: int, total: int) -> list[int]:
        """Round each part's share of `total` up to a step, add the imbalance, and round down."""
        counts = Counter(self._shares)
        growth, whole = 1 + written(imbalance), sum(written(s) * n for s, n in counts.items())
        limits = {
            share: math.floor(growth * math.ceil(total * written(share) / (whole * step))) * step
            for share in counts
        }
        return [limits[share] for share in self._shares]

    def _step_and_total(self, weights: Written) -> tuple[int, int]:
        """Return the units to which the default limit is rounded up, and the total to share.

        That is a whole number, unless all sizes are below 1. Computed shares then get room for
        the error in their last digits.
        """
        if weights.max(initial=0) >= 1:
            return 10**self.places, self.total
        if not are_computed(weights):
            return 1, self.total
        digits = len(str(self.total // self._parts))
        return 10 ** max(0, digits - _COMPUTED_DIGITS), self.total + self.total // 10**15

    def _per_part(self, what: str, sizes: PartLimits | None) -> Sequence[Fraction]:
        if not isinstance(sizes, list):
            return [written(sizes or 0)] * self._parts
        if len(sizes) == 1:
            return [written(sizes[0])] * self._parts
        if len(sizes) != self._parts:
            what += self.qualifier
            raise InputError(f"{what} lists {len(sizes)} sizes for {self._parts} parts")
        return [written(size) for size in sizes]


def resolve_resources(
    graph: Graph, options: ProblemOptions, naming: Naming
) -> tuple[list[Resource], list[str]]:
    """Return the resources, of which there is at least one, and the warnings about them."""
    weights, warnings = _weights(graph, options.vertex_weights or {}, naming)
    if options.shares and len(options.shares) != naming.parts:
        raise InputError(f"shares lists {len(options.shares)} shares for {naming.parts} parts")
    warnings += _checked_limits(options, list(weights))
    resources = [
        Resource(name, values, options, naming.parts, is_first=not place)
        for place, (name, values) in enumerate(weights.items())
    ]
    if all(resource.has_own_limits for resource in resources):
        for name in ("imbalance", "shares"):
            if getattr(options, name):
                raise InputError(f"max_size and {name} exclude each other: give one of them")
    return resources, warnings + list(dict.fromkeys(r.advice for r in resources if r.advice))


def _weights(
    graph: Graph, given: Mapping[str, float | dict[str, float]], naming: Naming
) -> tuple[dict[str, Written], list[str]]:
    """Options replace the graph's values of a resource, or with new names its resources."""
    own = graph.sizes_by_resource
    names = list(own or [UNNAMED])
    columns = needs_by_resource(given, names[0]) if given else {}
    names = names if columns.keys() <= set(names) else list(columns)
    weights, vertices = {}, naming.vertices("vertex_weights", given)
    for name in names:
        values = own[name] if name in own else np.ones(len(graph.labels))
        if name in columns:
            values = values.astype(object)
            values[vertices] = columns[name]
        weights[name] = as_written(values)
    if 0 < len(given) < len(graph.labels) and not own.keys() >= set(names):
        missing = [label for label in graph.labels if label not in given]
        return weights, [unweighted_vertices("vertex_weights", missing)]
    return weights, []


def _checked_limits(options: ProblemOptions, names: list[str]) -> Iterator[str]:
    for what in ("max_size", "min_size"):
        if isinstance(limits := getattr(options, what), dict):
            for name in limits:
                if name not in names:
                    raise InputError(
                        f"{what} names the resource {quote(name)}, but the vertices have only "
                        f"{listed(names)}{nearest_match(name, names)}"
                    )
        elif limits is not None and len(names) > 1:
            yield (
                f"{what} names no resource, so it limits {quote(names[0])} and not "
                f"{listed(names[1:])}; a resource with no max_size is still held to its share"
            )
