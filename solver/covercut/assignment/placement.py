"""The best partition for given parts of the hubs."""

from collections import Counter
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from covercut.assignment.demand import (
    Demand,
    demand_of,
    kept_between_hubs,
    member_columns,
    room_after_hubs,
)
from covercut.assignment.flow import plan_by_flow
from covercut.base.arrays import Int32s, Int64s
from covercut.cover.skeleton import Skeleton
from covercut.model.symmetry import useful_parts

if TYPE_CHECKING:
    from covercut.assignment.linear import LinearProgram

_LARGEST_LP = 3000  # variables; a larger one outlasts a task


class Placement(NamedTuple):
    assignment: Int32s | None  # None if there is none, or none worth more than was asked for
    kept: int  # the weight inside its parts; -1 without one
    bound: int | None  # on the kept weight of those asked for; None if not known
    finished: bool  # whether more effort would not help
    stats: Counter[str]


class Placer:
    """Completes partitions of one skeleton. `solver` is "lp" (falling back to flow) or "flow"."""

    def __init__(self, skeleton: Skeleton, solver: str) -> None:
        self._skeleton = skeleton
        self._solver = solver
        self._program: LinearProgram | None = None
        self.needs_mip = not skeleton.unit_rows

    def place(self, hub_parts: Int32s, above: int = -1, most_nodes: int = 50) -> Placement:
        """Return the best completion if it keeps more than `above`.

        Rows of odd sizes make that a MIP, which gives up after `most_nodes`.
        """
        if (room := room_after_hubs(self._skeleton, hub_parts)) is None:
            return Placement(None, -1, -1, True, Counter())
        if self.needs_mip:
            return self._place_generalised(hub_parts, *room, above, most_nodes)
        return self._transport(hub_parts, *room, above)

    def _transport(self, hub_parts: Int32s, least: Int64s, most: Int64s, above: int) -> Placement:
        # Parts without a hub attract nothing, so those past one per hub share the last column.
        skeleton = self._skeleton
        parts = np.argsort(np.bincount(hub_parts, minlength=len(most)) == 0, kind="stable")
        starts = np.arange(min(len(most), len(hub_parts) + 1))
        least, most = least[parts], most[parts]
        demand = demand_of(
            skeleton,
            np.argsort(parts)[hub_parts],
            np.add.reduceat(least, starts),
            np.add.reduceat(most, starts),
        )
        stats: Counter[str] = Counter()
        plan = self._plan(demand, stats)
        kept = kept_between_hubs(skeleton, hub_parts) + demand.value(plan)
        if kept <= above:
            return Placement(None, -1, kept, True, stats)
        columns, last = member_columns(plan), starts[-1]
        sized = np.repeat(skeleton.row_sizes, skeleton.row_counts) > 0
        pooled = np.flatnonzero((columns == last) & sized)
        columns[pooled] += _spread(len(pooled), least[last:], most[last:])
        return Placement(skeleton.expand(hub_parts, parts[columns]), kept, kept, True, stats)

    def _plan(self, demand: Demand, stats: Counter[str]) -> Int64s:
        if self._solver == "lp" and demand.gains.size:
            if demand.gains.size <= _LARGEST_LP:
                stats["lp_solves"] += 1
                if (plan := self._plan_by_lp(demand)) is not None:
                    return plan
            stats["flow_fallbacks"] += 1
        return plan_by_flow(demand)

    def _plan_by_lp(self, demand: Demand) -> Int64s | None:
        from covercut.assignment.linear import LinearProgram

        try:
            self._program = self._program or LinearProgram(demand)
            return self._program.plan(demand)
        except Exception:  # however HiGHS fails, the flow has the answer
            self._program = None
            return None

    def _place_generalised(
        self, hub_parts: Int32s, least: Int64s, most: Int64s, above: int, most_nodes: int
    ) -> Placement:
        from covercut.assignment.generalised import solve_generalised

        skeleton = self._skeleton
        parts = useful_parts(skeleton.part_classes, least, hub_parts, len(skeleton.members))
        demand = demand_of(skeleton, np.searchsorted(parts, hub_parts), least[parts], most[parts])
        inside = kept_between_hubs(skeleton, hub_parts)
        plan, bound, finished = solve_generalised(demand, above - inside, most_nodes)
        bound = None if bound is None else bound + inside
        stats = Counter(mip_solves=1)
        if plan is None or (kept := inside + demand.value(plan)) <= above:
            return Placement(None, -1, bound, finished, stats)
        assignment = skeleton.expand(hub_parts, parts[member_columns(plan)])
        return Placement(assignment, kept, bound, finished, stats)


def place_rest(skeleton: Skeleton, hub_parts: Int32s, solver: str = "flow") -> Placement:
    return Placer(skeleton, solver).place(hub_parts)


def _spread(count: int, least: Int64s, most: Int64s) -> Int64s:
    """Deal `count` vertices to parts, first up to their least and then up to their most."""
    extra = np.minimum(np.cumsum(most - least), count - least.sum())
    return np.repeat(np.arange(len(most)), least + np.diff(extra, prepend=0))
