"""What a partition looks like, beyond its cut."""

from collections import defaultdict
from fractions import Fraction
from typing import Any

import numpy as np

from covercut.base.arrays import Int32s, sums_by
from covercut.base.decimals import plain_number, units_unless_computed
from covercut.graphs.edges import Edges
from covercut.model.constraints import Constraints

_RESOURCE = "size"
_MOST_RENUMBERED = 500  # parts; the matching takes cubic time


def measures(edges: Edges, rules: Constraints, assignment: Int32s) -> dict[str, Any]:
    """Return the fields `sizes`, `loads`, `between` and `pieces`."""
    sizes = [rules.size(load) for load in rules.loads(assignment)]
    limits = map(rules.size, rules.max_size)
    ends = assignment[edges.sources], assignment[edges.targets]
    inside = ends[0] == ends[1]
    leaders = _component_leaders(len(assignment), edges.sources[inside], edges.targets[inside])
    return {
        "sizes": sizes,
        "loads": {_RESOURCE: [{"load": a, "limit": b} for a, b in zip(sizes, limits, strict=True)]},
        "between": _between(
            ends[0][~inside], ends[1][~inside], edges.weights[~inside], rules.parts
        ),
        "pieces": np.bincount(assignment[leaders], minlength=rules.parts).tolist(),
    }


def closest_numbering(assignment: Int32s, initial: Int32s, rules: Constraints) -> Int32s:
    """Renumber the interchangeable parts so that the fewest vertices leave their `initial` one."""
    count, known = rules.parts, initial >= 0
    if count > _MOST_RENUMBERED:
        return assignment
    cells = assignment[known] * count + initial[known]
    overlaps = np.bincount(cells, minlength=count * count).reshape(count, count)
    if (overlaps.diagonal() == overlaps.max(axis=1)).all():
        return assignment
    from scipy.optimize import linear_sum_assignment  # slow to import

    pinned, numbers = set(rules.pins.values()), np.arange(count, dtype=np.int32)
    twins = defaultdict(list)
    for part in sorted(set(range(count)) - pinned):
        twins[rules.min_size[part], rules.max_size[part]].append(part)
    for parts in map(np.array, twins.values()):
        numbers[parts] = parts[linear_sum_assignment(-overlaps[np.ix_(parts, parts)])[1]]
    return numbers[assignment]


def _between(first: Int32s, second: Int32s, weights: Any, parts: int) -> list[dict[str, Any]]:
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


def _component_leaders(count: int, sources: Int32s, targets: Int32s) -> Any:
    """Return a mask of each component's first vertex. SciPy's would triple a small run's time."""
    roots = vertices = np.arange(count, dtype=np.int32)
    while len(sources):
        roots = roots.copy()
        np.minimum.at(roots, np.maximum(sources, targets), np.minimum(sources, targets))
        while not np.array_equal(higher := roots[roots], roots):
            roots = higher
        sources, targets = roots[sources], roots[targets]
        sources, targets = sources[apart := sources != targets], targets[apart]
    return roots == vertices
