"""How the answers of two jobs differ, or an answer from its `initial`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pydantic import BaseModel, Field

from covercut.base.arrays import Int32s, Int64s, Written
from covercut.base.errors import InputError
from covercut.graphs.edges import Edges, merge_edges
from covercut.graphs.graph import Graph
from covercut.graphs.nets import Nets
from covercut.model.constraints import Constraints
from covercut.model.matching import best_partners
from covercut.model.measures import cut_weight, loads_by_resource
from covercut.partitioning.options import PartitionOptions
from covercut_app.jobs.answers import loads_of
from covercut_app.jobs.stored import StoredJob

MOST_LISTED = 1000  # pairs of parts, and moves, in a comparison; bounds the size of the reply
_MOST_MATCHED = 500  # parts; the best pairing takes cubic time


class Side(BaseModel):
    cut: float | None = Field(description="Null too for an `initial` that omits a vertex.")
    objective: str | None = Field(description="What `cut` is the value of; null for communities.")
    zone_cut: float | None = Field(description="With zones, where `cut` is the cost.")
    modularity: float | None
    loads: dict[str, list[dict[str, float | None]]] = Field(
        description="By resource, the load and limit of this job's part in each of `pairs`."
    )
    names: list[str | None] | None = Field(description="Likewise its name, if parts have names.")
    zones: list[str | None] | None = Field(description="Likewise its zone, if parts have zones.")


class Move(BaseModel):
    vertex: str
    before: int
    after: int


class Comparison(BaseModel):
    """Parts are paired by name; or else, whatever their numbers, so that the fewest move.

    If both jobs have the same `zones`, the parts of one zone are paired with those of one zone.
    """

    before: Side
    after: Side
    pairs: list[tuple[int | None, int | None]] = Field(
        description=f"The first {MOST_LISTED} parts, as numbered before and after; null for none."
    )
    same_edges: bool = Field(description="If not, the cuts are those of different graphs.")
    same_costs: bool = Field(description="If not, the cuts differ in `objective` or `zone_cost`.")
    moved: int
    moves: list[Move] = Field(description=f"The first {MOST_LISTED}.")


def compare(earlier: StoredJob, later: StoredJob) -> dict[str, Any]:
    """Return the fields of a `Comparison`."""
    (old, before), (new, after) = earlier.partition("compare"), later.partition("compare")
    graph, has_same_edges = later.open_graph(in_server=False), True
    if earlier.graph != later.graph:
        old_graph = earlier.open_graph(in_server=False)
        order = _order_of(old_graph.labels, graph.labels)
        before = before[order]
        has_same_edges = _are_same(old_graph, graph, order, _objective(old) == "volume")
    numbers = {name: part for part, name in enumerate(new.get("part_names") or ())}
    partners = np.array([numbers.get(name, -1) for name in old.get("part_names") or ()], np.int64)
    if partners.max(initial=-1) < 0:
        zones = new.get("zones") if old.get("zones") == new.get("zones") else None
        partners = _partners(before, after, len(old["sizes"]), len(new["sizes"]), zones)
    fields = _comparison(old, before, new, after, graph.labels, partners)
    return fields | {"same_edges": has_same_edges, "same_costs": _costs(old) == _costs(new)}


def compare_with_initial(stored: StoredJob) -> dict[str, Any]:
    """Return the fields of a `Comparison` with the partition that the job's moves count from."""
    (new, after), graph = stored.partition("compare"), stored.open_graph(in_server=False)
    rules = Constraints(graph, PartitionOptions(**stored.options_with_initial()))
    before = rules.initial
    assert before is not None
    old = {name: new.get(name) for name in ("part_names", "zones", "options")}
    old["loads"] = loads_by_resource(rules, before)
    if before.min() >= 0:
        edges, zones = merge_edges(graph, as_written=True), rules.zones
        old["cut"] = cut_weight(edges, before, zones, rules.objective)
        old["zone_cut"] = zones and cut_weight(edges, zones.zones[before])
    fields = _comparison(old, before, new, after, graph.labels, np.arange(rules.parts))
    return fields | {"same_edges": True, "same_costs": True}


def _objective(result: dict[str, Any]) -> str:
    return str((result.get("options") or {}).get("objective", "cut"))


def _costs(result: dict[str, Any]) -> tuple[str, Any]:
    return _objective(result), result.get("options", {}).get("zone_cost", 1)


def _comparison(
    old: dict[str, Any],
    before: Int32s,
    new: dict[str, Any],
    after: Int32s,
    labels: Sequence[str],
    partners: Int64s,
) -> dict[str, Any]:
    moved = np.flatnonzero((before >= 0) & (partners[before] != after))
    unpaired = np.setdiff1d(np.arange(len(new["sizes"])), partners)[:MOST_LISTED].tolist()
    pairs: list[tuple[int | None, int | None]] = [
        (part, None if partner < 0 else partner)
        for part, partner in enumerate(partners[:MOST_LISTED].tolist())
    ]
    pairs = [*pairs, *((None, part) for part in unpaired)][:MOST_LISTED]
    return {
        "before": _side(old, [part for part, _ in pairs]),
        "after": _side(new, [part for _, part in pairs]),
        "pairs": pairs,
        "moved": len(moved),
        "moves": [
            {"vertex": labels[v], "before": int(before[v]), "after": int(after[v])}
            for v in moved[:MOST_LISTED].tolist()
        ],
    }


def _side(result: dict[str, Any], parts: list[int | None]) -> dict[str, Any]:
    measures = {name: result.get(name) for name in ("cut", "zone_cut", "modularity")}
    measures["objective"] = None if "modularity" in result else _objective(result)
    names, zones = (
        texts and [None if part is None else texts[part] for part in parts]
        for texts in (result.get("part_names"), result.get("zones"))
    )
    return measures | {"loads": loads_of(result, parts), "names": names, "zones": zones}


def _order_of(old_labels: Sequence[str], labels: Sequence[str]) -> Int64s:
    numbers = {label: vertex for vertex, label in enumerate(old_labels)}
    if numbers.keys() != set(labels):
        raise InputError("the two jobs have different vertices, so they cannot be compared")
    return np.fromiter(map(numbers.__getitem__, labels), np.int64)


def _are_same(old_graph: Graph, graph: Graph, order: Int64s, with_volumes: bool) -> bool:
    """Compare edges, nets and weights. `order` has the old number of each vertex of `graph`."""
    old, new = (merge_edges(each, as_written=True) for each in (old_graph, graph))
    ones, no_nets = np.ones(len(order)), Nets.of([], np.zeros(0))
    old_volumes, volumes = (ones if each.volumes is None else each.volumes for each in (old, new))
    return (
        all(map(np.array_equal, _edges(old, np.arange(len(order))), _edges(new, order)))
        and _are_same_nets(
            old.nets or no_nets, (new.nets or no_nets).renumbered(order.astype(np.int32))
        )
        and (not with_volumes or np.array_equal(old_volumes[order], volumes))
    )


def _are_same_nets(old: Nets, new: Nets) -> bool:
    """The nets of each are distinct, so among both, each new one must repeat an old one."""
    count = len(old.weights)
    twins = old.followed_by(new).classes()[1][count:]
    is_paired = len(twins) == count and bool((twins < count).all())
    return is_paired and np.array_equal(old.weights[twins], new.weights)


def _edges(edges: Edges, numbers: Int64s) -> tuple[Int64s, Written]:
    """Return the pairs of ends under these numbers, in order, and their weights."""
    sources, targets, weights, *_ = edges
    ends = numbers[sources], numbers[targets]
    keys = np.minimum(*ends) << 32 | np.maximum(*ends)
    order = np.argsort(keys)
    return keys[order], weights[order]


def _partners(
    before: Int32s, after: Int32s, old_count: int, new_count: int, zones: list[str] | None
) -> Int64s:
    """Return the new part that each old one has become, or -1."""
    cells, overlaps = np.unique(before.astype(np.int64) * new_count + after, return_counts=True)
    olds, news = np.divmod(cells, new_count)
    partners = np.full(old_count, -1)
    if max(old_count, new_count) <= _MOST_MATCHED:
        from scipy.optimize import linear_sum_assignment  # slow to import

        # Among equally good pairings, parts keep their numbers.
        gains = np.eye(old_count, new_count) / (_MOST_MATCHED + 1)
        gains[olds, news] += overlaps
        if zones is not None:
            numbers = np.unique(zones, return_inverse=True)[1].astype(np.int32)
            return best_partners(gains, np.zeros(new_count, np.int64), numbers).astype(np.int64)
        rows, columns = linear_sum_assignment(gains, maximize=True)
        partners[rows] = columns
        return partners
    taken = set()
    for cell in np.lexsort((olds != news, -overlaps)).tolist():
        if partners[olds[cell]] < 0 and news[cell] not in taken:
            partners[olds[cell]] = news[cell]
            taken.add(news[cell])
    return partners
