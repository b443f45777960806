"""The caller's problem as a certificate states it, and the certificate's JSON."""

import gc
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import ROUND_DOWN, Context
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from covercut.base.arrays import Int32s, Wholes, Written
from covercut.base.decimals import plain_number, whole_units, written
from covercut.base.files import compact_json
from covercut.graphs.needs import UNNAMED
from covercut.graphs.nets import Nets
from covercut.model.objective import EDGE_CUT, NetCut, ZoneCut

if TYPE_CHECKING:  # a worker starts sooner without pydantic
    from covercut.model.formulation import Formulation

Claim = Fraction | float  # no partition cuts less
INFEASIBLE = math.inf


@contextmanager
def without_collections() -> Iterator[None]:
    """The garbage collector would walk millions of new lists again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class _Resource(NamedTuple):
    name: str
    sizes: Wholes
    unit: Fraction
    min_size: list[int]
    max_size: list[int]


class Statement(NamedTuple):
    """The graph and the constraints before any reduction, in arrays that a worker gets quickly."""

    labels: Sequence[str]
    sources: Int32s
    targets: Int32s
    weights: Written
    nets: Nets | None  # under `volume`, those of the vertices and their neighbours
    objective: str
    resources: list[_Resource]
    rules: dict[str, Any]  # the other constraints, as a request has them
    zones: ZoneCut | None

    @classmethod
    def of(cls, formulation: "Formulation", part_names: list[str] | None) -> "Statement":
        given = formulation.constraints
        labels = given.labels
        rules: dict[str, Any] = {
            "part_names": part_names,
            "pin": {labels[vertex]: part for vertex, part in given.pins.items()},
            "allowed": {labels[vertex]: sorted(own) for vertex, own in given.allowed.items()},
            "together": [[labels[vertex] for vertex in group] for group in given.together],
            "apart": [[labels[vertex] for vertex in group] for group in given.apart],
            "apart_zones": [[labels[vertex] for vertex in group] for group in given.apart_zones],
            "connected": given.links is not None,
        }
        rules = {name: value for name, value in rules.items() if value}
        if (zones := given.zones) is not None:
            rules["zones"] = [given.zone_names[zone] for zone in zones.zones]
            rules["zone_cost"] = plain_number(Fraction(zones.dearest, zones.inner))
        if given.max_moves is not None and given.initial is not None:
            homes = zip(labels, given.initial.tolist(), strict=True)
            rules["initial"] = {label: part for label, part in homes if part >= 0}
            rules["max_moves"] = given.max_moves
        resources = [
            _Resource(r.name, r.sizes, Fraction(1, 10**r.places), r.min_size, r.max_size)
            for r in given.resources
        ]
        edges, objective = formulation.edges, given.objective
        if objective == "volume" and edges.volumes is not None and (edges.volumes != 1).any():
            edges, objective = formulation.costed, "connectivity"  # a request has no volumes
        graph = *edges[:3], formulation.costed.nets, objective
        return cls(labels, *graph, resources, {"parts": given.parts} | rules, zones)

    @property
    def entries(self) -> int:
        return len(self.labels) + len(self.sources) + (len(self.nets.pins) if self.nets else 0)

    @property
    def stated_nets(self) -> Nets | None:
        """Under `volume` the checker derives them."""
        return None if self.objective == "volume" else self.nets

    def request(self) -> dict[str, Any]:
        """Return it as the API takes it, with every vertex and limit spelt out."""
        labels = np.array(self.labels, object)
        edges = zip(labels[self.sources], labels[self.targets], _pieces(self.weights), strict=True)
        triples = [[u, v, piece] for u, v, pieces in edges for piece in pieces]
        graph: dict[str, Any] = {"vertices": [*self.labels], "edges": triples}
        if (nets := self.stated_nets) is not None:
            graph["nets"] = [
                {"pins": [self.labels[pin] for pin in pins], "weight": piece}
                for pins, pieces in zip(nets.lists(), _pieces(nets.weights), strict=True)
                for piece in pieces
            ]
        is_plain = self.nets is None and self.objective == "cut"
        objective = {} if is_plain else {"objective": self.objective}
        return {"graph": graph, **objective, **self.rules, **self._sizes_and_limits()}

    def cut(self, assignment: Int32s) -> Fraction:
        """Return the value of its objective, with every weight taken as a decimal."""
        total, ends = Fraction(0), (assignment[self.sources], assignment[self.targets])
        if self.objective != "volume":
            for factor, is_cut in (self.zones or EDGE_CUT).levels(*ends):
                total += factor * _total(self.weights[is_cut])
        if self.nets is not None:
            times = NetCut(self.nets, self.objective != "cut").times(assignment)
            total += _total(self.nets.weights.repeat(times))
        return total / (self.zones.inner if self.zones else 1)

    @without_collections()
    def document(
        self, assignment: Int32s | None, cut: Fraction | None, bound: Claim, proof: bytes
    ) -> bytes:
        """Return the certificate. The `proof` is JSON already."""
        from covercut.verify import VERSION  # a run without a certificate never loads the checker

        parts = None if assignment is None else zip(self.labels, assignment.tolist(), strict=True)
        entries = {
            "version": VERSION,
            "cut": None if cut is None else plain_number(cut),
            "lower_bound": shown_bound(bound, cut),
            "problem": self.request(),
            "assignment": parts and dict(parts),
        }
        return b'%s,"proof":%s}' % (compact_json(entries)[:-1], proof)

    def _sizes_and_limits(self) -> dict[str, Any]:
        tables: dict[str, dict[str, Any]] = {"max_size": {}, "min_size": {}}
        columns = {}
        for name, sizes, unit, least, most in self.resources:
            columns[name] = _numbers(sizes, unit)
            tables["max_size"][name] = _one_or_all([_beyond(size * unit, 1) for size in most])
            if any(least):
                tables["min_size"][name] = _one_or_all([_beyond(size * unit, -1) for size in least])
        fields: dict[str, Any] = {key: table for key, table in tables.items() if table}
        if [*columns] != [UNNAMED]:
            rows = (
                dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)
            )
            return fields | {"vertex_weights": dict(zip(self.labels, rows, strict=True))}
        fields = {key: table[UNNAMED] for key, table in fields.items()}
        if {*columns[UNNAMED]} != {1}:
            fields["vertex_weights"] = dict(zip(self.labels, columns[UNNAMED], strict=True))
        return fields


def shown_bound(bound: Claim, cut: Fraction | None) -> float | str:
    """Return it as JSON has it. One that is written like the cut claims that the cut is optimal."""
    if bound == INFEASIBLE:
        return "infeasible"
    if bound == cut:
        return plain_number(Fraction(bound))
    shown = _beyond(Fraction(bound), -1)
    while cut is not None and shown >= plain_number(cut):
        shown = math.nextafter(shown, 0)
    return shown


def _numbers(units: Wholes, unit: Fraction) -> list[float]:
    values: list[Any] = units.tolist()
    if unit == 1:
        return values
    numbers = {value: plain_number(value * unit) for value in set(values)}
    return [numbers[value] for value in values]


def _total(weights: Written) -> Fraction:
    units, places = whole_units(weights)
    return Fraction(int(units.sum()), 10**places)


def _pieces(given: Written) -> Iterator[list[float]]:
    """A sum of repeats can have more digits than a float. It becomes several edges or nets."""
    weights, places = whole_units(given)
    unit = Fraction(1, 10**places)
    pieces: dict[int, list[float]] = {}
    for weight in np.unique(weights).tolist():
        pieces[weight], rest = [], weight * unit
        while written(number := plain_number(rest)) != rest:
            digits = Context(prec=15, rounding=ROUND_DOWN).divide(rest.numerator, rest.denominator)
            pieces[weight].append(plain_number(Fraction(digits)))
            rest -= Fraction(digits)
        pieces[weight].append(number)
    return map(pieces.__getitem__, weights.tolist())


def _beyond(value: Fraction, side: int) -> float:
    """Return the number itself or, if it has too many digits, the next float on this side."""
    number = plain_number(value)
    while (written(number) - value) * side < 0:
        number = math.nextafter(number, side * math.inf)
    return number


def _one_or_all(limits: list[float]) -> float | list[float]:
    return limits[0] if len({*limits}) == 1 else limits
