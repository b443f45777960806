"""Scoring a partition that came from anywhere."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from covercut.base.options import brief
from covercut.graphs.edges import merge_edges
from covercut.graphs.graph import Graph
from covercut.graphs.membership import moved_vertices
from covercut.graphs.part_names import names_in
from covercut.model.constraints import Constraints
from covercut.model.measures import cut_weight, measures
from covercut.model.options import ProblemOptions

_FLOAT_ERROR = 1e-12
_OTHER_COSTS = "did not check the result's cut or bound, which are for other zones or zone_cost"
_OTHER_OBJECTIVE = "did not check the result's cut or bound, which are of another objective"


@dataclass(frozen=True)
class Verdict:
    valid: bool  # it meets every constraint, but for those that are `missing`
    cut: float
    parts: int
    sizes: list[float]
    broken: list[str]  # a sentence for each broken constraint
    warnings: list[str]
    mismatches: list[str]  # a sentence for each false claim of the result; they are warnings too
    loads: dict[str, list[dict[str, float]]] = field(repr=False)
    between: list[dict[str, Any]] | None = field(repr=False)
    pieces: list[int]
    moves: int | None = None  # from `initial`
    part_names: list[str] | None = field(repr=False, default=None)
    unverified: list[str] = field(default_factory=list)  # a sentence for each claim left unchecked
    recorded: dict[str, Any] = field(default_factory=dict)  # the options taken from the result
    missing: list[str] = field(default_factory=list)  # those that it holds only as a hash
    moved: list[dict[str, Any]] | None = field(repr=False, default=None)  # vertex, from, to
    zone_cut: float | None = None  # the plain weight between zones
    zones: list[str] | None = field(repr=False, default=None)  # of each part

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


def check_partition(
    graph: Graph, parts: Mapping[str, int], options: ProblemOptions, claims: Mapping[str, Any]
) -> Verdict:
    """Score `parts`, and compare with the fields of the result that it came from, if any.

    Without a number of parts, the result's or else the highest part sets it.
    """
    if options.part_count(graph) is None:
        claimed = claims["parts"] if isinstance(claims.get("parts"), int) else 0
        given = [*parts.values(), *(options.initial or {}).values()]
        highest = max((part for part in given if isinstance(part, int)), default=0)
        options = options.replace(parts=max(claimed, highest + 1))
    rules, edges = Constraints(graph, options), merge_edges(graph, as_written=True)
    assignment = rules.naming.assignment("the partition", parts)
    broken = rules.broken_by(assignment)
    cut = cut_weight(edges, assignment, rules.zones, rules.objective)
    measured = measures(edges, rules, assignment)
    if claims.get("cut") is None or not (other := _other_costs(claims, options)):
        mismatches = list(_false_claims(claims, cut, measured["zone_cut"]))
        unverified = list(_unverified(claims, cut))
    else:
        mismatches, unverified = [], [other]
    initial = rules.initial
    return Verdict(
        valid=not broken,
        cut=cut,
        parts=rules.parts,
        broken=broken,
        warnings=[*edges.warnings, *rules.warnings, *mismatches],
        mismatches=mismatches,
        part_names=options.part_names,
        unverified=unverified,
        moved=None if initial is None else list(moved_vertices(graph.labels, initial, assignment)),
        zones=options.zones,
        **measured,
    )


def _other_costs(claims: Mapping[str, Any], options: ProblemOptions) -> str | None:
    """Say why a result's cut is not of this objective, as far as it records its own."""
    if not isinstance(record := claims.get("options"), dict):
        return None
    if record.get("objective", "cut") != options.objective:
        return _OTHER_OBJECTIVE
    if options.zones is not None and names_in(claims) not in (None, options.part_names):
        return _OTHER_COSTS  # its parts may be in another order, and so in other zones
    has_same_zones = record.get("zones") in (options.zones, brief(options.zones))
    return None if has_same_zones and record.get("zone_cost") == options.zone_cost else _OTHER_COSTS


def _false_claims(claims: Mapping[str, Any], cut: float, zone_cut: float | None) -> Iterator[str]:
    claimed, bound = (claims.get(name) for name in ("cut", "lower_bound"))
    if isinstance(claimed, int | float) and _differs(claimed, cut):
        yield f"mismatch: the result claims a cut of {claimed}, but its partition cuts {cut}"
    between = claims.get("zone_cut")
    if zone_cut is not None and isinstance(between, int | float) and _differs(between, zone_cut):
        yield f"mismatch: the result claims a zone_cut of {between}, but it is {zone_cut}"
    if isinstance(bound, int | float) and _differs(bound, cut):
        if bound > cut:
            yield f"mismatch: the result claims a lower bound of {bound}, above its cut of {cut}"
        elif claims.get("status") == "optimal":
            yield f"mismatch: the result claims to be optimal, but its lower bound is only {bound}"


def _unverified(claims: Mapping[str, Any], cut: float) -> Iterator[str]:
    is_optimal = claims.get("status") == "optimal"
    if cut and (is_optimal or claims.get("lower_bound")):  # no cut is less than 0
        nor = ", nor that the cut is optimal" * is_optimal
        yield f"did not verify the result's lower bound{nor}; a certificate lets anyone do so"


def _differs(claimed: Any, cut: float) -> bool:
    if isinstance(claimed, int) and isinstance(cut, int):
        return claimed != cut
    return not (abs(claimed) < 1e308 and math.isclose(claimed, cut, rel_tol=_FLOAT_ERROR))
