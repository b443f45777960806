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
from covercut.base.arrays import Int32s, Int64s, Wholes
from covercut.cover.skeleton import Skeleton
from covercut.model.symmetry import useful_parts

if TYPE_CHECKING:
    from covercut.assignment.linear import LinearProgram

_LARGEST_LP = 3000  # variables; a larger one outlasts a task
_HEAVIEST_LP = 2**40  # HiGHS runs in the caller's process, so it gets no extreme numbers
_MOST_CELLS = 20_000_000  # pieces of twin classes times columns; guards the memory of the search
_ENDLESS = 2**62
_CALL_WORK, _LONG_CELL_WORK = 200_000, 1000  # in about nanoseconds


class Placement(NamedTuple):
    assignment: Int32s | None  # None if there is none, or none worth more than was asked for
    kept: int  # what `Incumbent.kept` would be with it; -1 without one
    bound: int  # more effort may help if this is above `kept` and what was asked for
    stats: Counter[str]
    work: int = _CALL_WORK


def refusal(skeleton: Skeleton) -> str | None:
    """Return why the twin classes of this skeleton cannot be placed exactly, or None."""
    if skeleton.constrained is not None:
        from covercut.assignment.constrained import layout

        return layout.refusal(skeleton)
    columns = min(skeleton.parts, len(skeleton.hubs) + len(skeleton.members))
    twins = np.minimum(skeleton.twin_counts, columns * np.log(skeleton.twin_counts) + 1).sum()
    if skeleton.unit_twins or twins * columns <= _MOST_CELLS:
        return None
    return f"there are too many vertices of different sizes to place in {skeleton.parts} parts"


class Placer:
    """Completes partitions of one skeleton. `solver` is "lp" (falling back to flow) or "flow"."""

    def __init__(self, skeleton: Skeleton, solver: str) -> None:
        self.skeleton = skeleton
        self._solver = solver
        self._program: LinearProgram | None = None
        self.is_quick = skeleton.unit_twins and skeleton.constrained is None

    def place(
        self, hub_parts: Int32s, above: int = -1, ceiling: int = _ENDLESS, effort: int = _ENDLESS
    ) -> Placement:
        """Return the best completion if it keeps more than `above`; none passes `ceiling`.

        Unequal sizes and side constraints make that a search, which gives up after about `effort`.
        """
        if self.skeleton.constrained is not None:
            from covercut.assignment.constrained.solving import complete

            assignment, kept, bound, work = complete(
                self.skeleton, hub_parts, above, ceiling, effort
            )
            kept = -1 if assignment is None else kept
            return Placement(assignment, kept, bound, Counter(packings=1), work)
        placement = self._complete(self.skeleton, hub_parts, above, ceiling, effort)
        if self.skeleton.unrounded is None or placement.bound <= above:
            return placement
        rounded, placement = placement, self._recounted(placement)
        above = max(above, placement.kept)
        if placement.bound <= above or rounded.kept < rounded.bound:
            return placement
        settled = self._settle(hub_parts, above, placement.bound, effort)
        if settled.assignment is None:
            settled = settled._replace(assignment=placement.assignment, kept=placement.kept)
        return settled._replace(
            stats=rounded.stats + settled.stats, work=rounded.work + settled.work
        )

    def _recounted(self, placement: Placement) -> Placement:
        """Judge a partition of the rounded problem by the true numbers."""
        skeleton, assignment = self.skeleton, placement.assignment
        assert skeleton.unrounded is not None
        if assignment is None or not skeleton.unrounded.fits(assignment):
            return placement._replace(assignment=None, kept=-1)
        total, cut = skeleton.total_weight, skeleton.unrounded.cut(assignment)
        proof = skeleton.unrounded.bound_that_proves(cut, total - placement.kept)
        return placement._replace(kept=max(-1, total - proof))

    def _settle(self, hub_parts: Int32s, above: int, ceiling: int, effort: int) -> Placement:
        """Solve in Python's integers. The arguments and the answer are in rounded units."""
        true, unit = self.skeleton.in_true_numbers
        total, true_total = self.skeleton.total_weight, true.total_weight
        # Rounding bounds the cut, so a kept weight is converted by way of the cut that it leaves.
        true_above = -1 if above < 0 else true_total + (above - total) * unit // 1
        true_ceiling = true_total + (ceiling - total) * unit // 1
        found = self._complete(true, hub_parts, max(-1, true_above), true_ceiling, effort)
        kept, bound = -1, max(0, total - (true_total - found.bound) // unit)
        if found.assignment is not None:
            kept = max(-1, total + (found.kept - true_total) // unit)
        if found.bound <= max(found.kept, true_above, -1):
            bound = max(kept, above)
        work = found.work + _LONG_CELL_WORK * len(true.twin_counts) * true.parts
        return Placement(found.assignment, kept, bound, found.stats + Counter(recounts=1), work)

    def _complete(
        self, skeleton: Skeleton, hub_parts: Int32s, above: int, ceiling: int, effort: int
    ) -> Placement:
        if (room := room_after_hubs(skeleton, hub_parts)) is None:
            return Placement(None, -1, -1, Counter())
        if skeleton.unit_twins:
            least, most = (limits.astype(np.int64) for limits in room)
            return self._transport(skeleton, hub_parts, least, most, above)
        return _place_generalised(skeleton, hub_parts, room, (above, ceiling), effort)

    def _transport(
        self, skeleton: Skeleton, hub_parts: Int32s, least: Int64s, most: Int64s, above: int
    ) -> Placement:
        # Parts without a hub attract nothing, so those past one per hub share the last column.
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
            return Placement(None, -1, kept, stats)
        columns, last = member_columns(plan), starts[-1]
        sized = np.repeat(skeleton.twin_sizes, skeleton.twin_counts) > 0
        pooled = np.flatnonzero((columns == last) & sized)
        columns[pooled] += _spread(len(pooled), least[last:], most[last:])
        return Placement(skeleton.expand(hub_parts, parts[columns]), kept, kept, stats)

    def _plan(self, demand: Demand, stats: Counter[str]) -> Int64s:
        if self._solver == "lp" and demand.gains.size and demand.gains.dtype != object:
            if demand.gains.size <= _LARGEST_LP and demand.gains.max() <= _HEAVIEST_LP:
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
    skeleton: Skeleton,
    hub_parts: Int32s,
    room: tuple[Wholes, Wholes],
    wanted: tuple[int, int],
    effort: int,
) -> Placement:
    from covercut.assignment.generalised.solving import solve_generalised

    (least, most), (above, ceiling) = room, wanted
    parts = useful_parts(skeleton.part_classes, least, hub_parts, len(skeleton.members))
    demand = demand_of(skeleton, np.searchsorted(parts, hub_parts), least[parts], most[parts])
    inside, stats = kept_between_hubs(skeleton, hub_parts), Counter(packings=1)
    plan, bound, work = solve_generalised(demand, above - inside, ceiling - inside, effort)
    if plan is None:
        return Placement(None, -1, bound + inside, stats, work + _CALL_WORK)
    assignment = skeleton.expand(hub_parts, parts[member_columns(plan)])
    kept = inside + demand.value(plan)
    return Placement(assignment, kept, bound + inside, stats, work + _CALL_WORK)


def _spread(count: int, least: Int64s, most: Int64s) -> Int64s:
    """Deal `count` vertices to parts, first up to their least and then up to their most."""
    extra = np.minimum(np.cumsum(most - least), count - least.sum())
    return np.repeat(np.arange(len(most)), least + np.diff(extra, prepend=0))
