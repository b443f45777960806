"""Local search on the hubs alone, so that a hub moves together with its neighbours."""

import math

import numpy as np

from covercut.assignment.transport import new_transport, solve_transport
from covercut.base.arrays import Int32s, Int64s
from covercut.base.randomness import RandomStreams
from covercut.cover.skeleton import Skeleton
from covercut.graphs.adjacency import Adjacency, row_of_entries, transpose
from covercut.local_search.hub_annealing import anneal_hubs
from covercut.local_search.hub_screening import Hubs, Screen
from covercut.model.problem import FREE
from covercut.model.rivals import rivals_of

# Twins of other sizes than 1 are split into units, and their weight is spread over the units.
_UNITS = 2**20
_SCALED_WEIGHT = 2**32  # the total weight after scaling, so rounding a unit's gain loses little
_PLAN_WORK_PER_UNIT = 4  # the plan's loops are vectorised
_COOLING = 0.3  # the last temperature, as a share of the first
_MOST_TEMPERATURE_PER_CUT = 0.25  # caps the unit of temperature, or a small cut would melt away
_LEAST_PASSES = 150  # over the gains; a shorter search would judge hardly a move
_MOST_LEAST_WORK = 60_000_000  # steps; caps the work that those passes may claim on a large plan


class HubSearch:
    """Exact for twins of size 1 and no minimum; otherwise its answer may need repair."""

    def __init__(self, skeleton: Skeleton) -> None:
        self._skeleton = skeleton
        rows, edges, counts = skeleton.twin_edges, skeleton.hub_edges, skeleton.twin_counts
        row_weights = rows.weights * counts[row_of_entries(rows)].astype(float)
        total_weight = max(1.0, row_weights.sum() + edges.weights.sum() / 2)
        self._supply, per_size, spare, scale = counts, 1.0, 0, 1.0
        if (skeleton.twin_sizes != 1).any():
            loads = counts * skeleton.twin_sizes.astype(float)
            per_size, scale = _UNITS / max(1.0, loads.sum()), _SCALED_WEIGHT / total_weight
            self._supply = np.maximum(1, loads * per_size).astype(np.int64)
            spare = 2 + int(np.count_nonzero(loads * per_size < 1)) // skeleton.parts
            unit_weights = row_weights * scale / self._supply[row_of_entries(rows)]
            rows = Adjacency(rows.indptr, rows.indices, np.rint(unit_weights).astype(np.int64))
            edges = edges._replace(weights=np.rint(edges.weights * scale).astype(np.int64))
        by_hub = transpose(rows, len(skeleton.hubs))
        hub_weights = np.bincount(rows.indices, rows.weights, len(skeleton.hubs))
        self._hubs = Hubs(
            edges=edges,
            rivals=rivals_of(skeleton.hub_conflicts, len(skeleton.hubs)),
            rows=by_hub,
            sizes=skeleton.hub_sizes,
            movable=np.flatnonzero(skeleton.hub_pins == FREE).astype(np.int32),
            nudges=(hub_weights // np.maximum(1, np.diff(by_hub.indptr))).astype(np.int64),
            supply=int(self._supply.sum()),
            units_per_size=per_size,
            spare_units=spare,
        )
        edge_count = max(1, int(counts @ np.diff(rows.indptr)) + len(edges.indices) // 2)
        # A hub's gains spread with the root of its degree.
        self._scale = scale
        self._temperature = total_weight / math.sqrt(edge_count * len(skeleton.hubs)) / 4

    def improve(
        self,
        parts: Int32s,
        cut: int,
        limits: Int64s,
        temperature: float,
        work: float,
        rng: RandomStreams,
    ) -> tuple[Int32s, int]:
        """Return a better partition near the valid `parts`, within `limits`, and the work done."""
        skeleton, rows = self._skeleton, len(self._supply)
        plan = new_transport(rows + 1, skeleton.parts)
        plan.supply[:rows] = self._supply
        hub_parts = parts[skeleton.hubs]
        unit = self._scale * min(self._temperature, _MOST_TEMPERATURE_PER_CUT * (cut + 1))
        work = max(work, min(_LEAST_PASSES * plan.gains.size, _MOST_LEAST_WORK))
        anneal_hubs(
            self._hubs,
            plan,
            Screen(
                elsewhere=np.empty(rows + 1, np.int64),
                drift=np.zeros(rows + 1, np.int64),
                tenants=np.empty((2, len(hub_parts) + 1), np.int32),
            ),
            hub_parts,
            limits.copy(),
            np.empty_like(hub_parts),
            np.empty(skeleton.parts, np.int64),
            temperature * unit,
            _COOLING * temperature * unit,
            int(work * _PLAN_WORK_PER_UNIT),
            rng.state,
        )
        solve_transport(plan, rows + 1, skeleton.parts)
        improved = skeleton.expand(hub_parts, self._member_parts(plan.flow[:, :rows]))
        return improved, int(plan.work[0]) // _PLAN_WORK_PER_UNIT + 4 * len(parts)

    def _member_parts(self, flow: Int64s) -> Int32s:
        """Line the rows' units up, and put each vertex where its middle unit goes."""
        counts = self._skeleton.twin_counts
        row, part = np.nonzero(flow.T)
        ends = np.cumsum(flow[part, row])
        widths = np.repeat(self._supply / counts, counts)
        places = np.searchsorted(ends, np.cumsum(widths) - widths / 2)
        return part[np.minimum(places, len(part) - 1)].astype(np.int32)
