"""What a partition looks like, beyond its cut."""

from fractions import Fraction
from typing import Any

import numpy as np

from covercut.base.arrays import Int32s, sums_by
from covercut.base.decimals import exact_sum, plain_number, units_unless_computed
from covercut.graphs.edges import Edges, costed
from covercut.model.allowed import Allowed
from covercut.model.constraints import Constraints
from covercut.model.links import count_pieces
from covercut.model.matching import best_partners
from covercut.model.objective import EDGE_CUT, NetCut, ZoneCut

_MOST_RENUMBERED = 500  # parts; the matching takes cubic time
_MOST_NET_PAIRS = 20_000_000  # of parts that a net joins, over all nets; with more, no `between`


def cut_weight(
    edges: Edges, assignment: Int32s, zones: ZoneCut | None = None, objective: str = "cut"
) -> float:
    """Return the value of the objective in the user's terms, as decimals add up."""
    edges = costed(edges, objective, len(assignment))
    of_edges, unit = (EDGE_CUT, 1) if zones is None else (zones, zones.inner)
    levels = of_edges.levels(assignment[edges.sources], assignment[edges.targets])
    total = sum(factor * exact_sum(edges.weights[own]) for factor, own in levels)
    if (nets := edges.nets) is not None:
        total += exact_sum(nets.weights.repeat(NetCut(nets, objective != "cut").times(assignment)))
    return plain_number(total / Fraction(unit))


def measures(edges: Edges, rules: Constraints, assignment: Int32s) -> dict[str, Any]:
    """Return the fields `sizes`, `loads`, `between`, `pieces`, `moves` and `zone_cut`."""
    loads = loads_by_resource(rules, assignment)
    sources, targets = edges[:2]
    if edges.nets is not None:
        sources, targets = map(np.append, (sources, targets), edges.nets.links(assignment))
    return {
        "sizes": [entry["load"] for entry in loads[rules.resources[0].name]],
        "loads": loads,
        "between": weights_between(edges, assignment, rules.parts),
        "pieces": count_pieces(sources, targets, assignment, rules.parts).tolist(),
        "moves": rules.moves(assignment),
        "zone_cut": rules.zones and cut_weight(edges, rules.zones.zones[assignment]),
    }


def loads_by_resource(rules: Constraints, assignment: Int32s) -> dict[str, list[dict[str, float]]]:
    """Return the field `loads`."""
    loads = {}
    for resource in rules.resources:
        sums = resource.loads(assignment)
        loads[resource.name] = [
            {"load": resource.size(load), "limit": resource.size(most)}
            | ({"minimum": resource.size(least)} if least else {})
            for load, least, most in zip(sums, resource.min_size, resource.max_size, strict=True)
        ]
    return loads


def closest_numbering(assignment: Int32s, initial: Int32s, rules: Constraints) -> Int32s:
    """Swap interchangeable parts and zones so that the fewest vertices leave their `initial`."""
    count, known = rules.parts, initial >= 0
    if count > _MOST_RENUMBERED:
        return assignment
    cells = assignment[known] * count + initial[known]
    overlaps = np.bincount(cells, minlength=count * count).reshape(count, count)
    if (overlaps.diagonal() == overlaps.max(axis=1)).all():
        return assignment
    pinned = set(rules.pins.values())
    lists = Allowed.of(rules.allowed, len(initial)).part_classes(count)
    kinds: dict[tuple[Any, ...], int] = {}
    classes = np.empty(count, np.int64)
    for part in range(count):
        limits = ((each.min_size[part], each.max_size[part]) for each in rules.resources)
        traits = (part,) if part in pinned else (lists[part], *limits)
        classes[part] = kinds.setdefault(traits, len(kinds))
    zones = np.zeros(count, np.int32) if rules.zones is None else rules.zones.zones
    return best_partners(overlaps, classes, zones)[assignment]


def weights_between(edges: Edges, assignment: Int32s, parts: int) -> list[dict[str, Any]] | None:
    """Return the field `between`. A net counts for each two of the parts that it touches."""
    first, second = assignment[edges.sources], assignment[edges.targets]
    is_cut = first != second
    first, second, weights = first[is_cut], second[is_cut], edges.weights[is_cut]
    if edges.nets is not None:
        spans = edges.nets.renumbered(assignment)
        if spans.lengths @ (spans.lengths - 1) > 2 * _MOST_NET_PAIRS:
            return None
        first, second, weights = map(np.append, (first, second, weights), spans.pairs())
    keys = np.minimum(first, second).astype(np.int64) * parts + np.maximum(first, second)
    pairs = np.arange(parts * parts) if parts * parts <= len(keys) else None
    if pairs is None:
        pairs, keys = np.unique(keys, return_inverse=True)
    units, places = units_unless_computed(weights) or (weights, 0)
    totals = sums_by(keys, units, len(pairs)).tolist()
    return [
        {"parts": list(divmod(pair, parts)), "weight": plain_number(Fraction(total) / 10**places)}
        for pair, total in zip(pairs.tolist(), totals, strict=True)
        if total
    ]
