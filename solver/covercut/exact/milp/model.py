"""The direct model.

``x_V_P`` is how many of vertex V and its twins are in part P. ``cut_U_V_P`` is how many of V and
its twins are in part P while their neighbour, the hub U, is not.
"""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise, product

import numpy as np

from covercut.base.arrays import Floats, Int32s, Int64s
from covercut.base.decimals import plain_number
from covercut.cover.skeleton import Skeleton
from covercut.exact.milp.program import Program
from covercut.exact.milp.side import SideRows
from covercut.graphs.adjacency import row_of_entries
from covercut.model.problem import Problem
from covercut.model.sizes import Sizes
from covercut.model.symmetry import useful_parts

# Ordering parts by their first hub takes a number of terms that is quadratic in the hubs.
_ORDERED_HUBS = 40


def modelled_parts(skeleton: Skeleton) -> Int64s:
    pins, vertices = skeleton.hub_pins, len(skeleton.hubs) + len(skeleton.members)
    return useful_parts(skeleton.part_classes, skeleton.min_size, pins[pins >= 0], vertices)


class MipModel:
    """Hubs and twin classes are the model's items, the hubs first. So are their variables.

    Parameters
    ----------
    unit
        The cost of cutting a weight of 1.
    numbers
        What to call each of the problem's vertices; by default, its own number.
    problem
        The one whose side constraints to add, if it has any.
    """

    def __init__(
        self,
        skeleton: Skeleton,
        unit: Fraction | int = 1,
        numbers: Sequence[int] = (),
        problem: Problem | None = None,
    ) -> None:
        self._skeleton = skeleton
        hubs = len(skeleton.hubs)
        self._counts = np.concatenate([np.ones(hubs, np.int64), skeleton.twin_counts])
        self._vertices = np.concatenate([skeleton.hubs, skeleton.members])
        self.firsts = self._vertices[np.cumsum(self._counts) - self._counts]  # of each item
        firsts = self.firsts.tolist()
        self._names = [numbers[vertex] for vertex in firsts] if len(numbers) else firsts
        self._parts: list[int] = modelled_parts(skeleton).tolist()
        self.program = program = Program()
        self._placed = [
            {
                part: program.add_variable(f"x_{name}_{part}", count, is_whole=True)
                for part in self._parts
            }
            for name, count in zip(self._names, self._counts.tolist(), strict=True)
        ]
        self._add_cuts(Fraction(unit))
        self._add_constraints()
        self._break_symmetry()
        if problem is not None:
            SideRows(program, self._placed, self.firsts, self._names).add(problem)

    def add_eviction_rows(self, homes: Int32s, resources: Iterable[Sizes]) -> None:
        """Add valid rows that cut off LP solutions near the partition `homes`.

        A vertex that is larger than a part's spare room evicts at least the difference, even if the
        LP brings only a fraction of it. In an overfull part, no leaver counts for over the excess.
        """
        for (sizes, _, most), part in product(resources, self._parts):
            needs, is_home = sizes[self.firsts], homes[self.firsts] == part
            spare = int(most[part] - (needs * self._counts) @ is_home)
            leavers = np.minimum(needs, -spare) if spare < 0 else needs
            terms = np.where(is_home, leavers, (needs - spare).clip(0) * (spare > 0))
            if (terms != needs * is_home).any():
                limit = int((leavers * self._counts) @ is_home) + min(0, spare)
                own = zip(terms.tolist(), (item[part] for item in self._placed), strict=True)
                self.program.require(own, "<=", limit)

    def values_of(self, assignment: Int32s) -> dict[str, float]:
        """Return each variable's value for a partition, once its parts are put in order."""
        hub_parts = assignment[self._skeleton.hubs].tolist()
        by_first_use = list(dict.fromkeys([*hub_parts, *np.unique(assignment).tolist()]))
        renamed = np.arange(self._skeleton.parts)
        for twins in self._twin_groups(range(self._skeleton.parts)):
            used = [part for part in by_first_use if part in twins]
            renamed[used] = twins[: len(used)]
        plan = np.zeros((len(self._counts), self._skeleton.parts), np.int64)
        items = np.repeat(np.arange(len(self._counts)), self._counts)
        np.add.at(plan, (items, renamed[assignment[self._vertices]]), 1)
        values = {}
        for part in self._parts:
            for item, variables in enumerate(self._placed):
                values[variables[part]] = float(plan[item, part])
            for hub, item, _ in self._edges():
                values[self._cut_name(hub, item, part)] = plan[item, part] * (1.0 - plan[hub, part])
        return values

    def assignment_of(self, values: dict[str, float]) -> Int32s | None:
        return self.rounded(np.array([values[x] for item in self._placed for x in item.values()]))

    def rounded(self, placed: Floats | Int64s) -> Int32s | None:
        """Return the partition that the first variables round to, or None if they do not add up."""
        plan = np.rint(placed).reshape(len(self._counts), -1)
        if plan.min() < 0 or (plan.sum(axis=1) != self._counts).any():
            return None
        assignment = np.empty(len(self._vertices), np.int32)
        parts = np.tile(self._parts, len(plan))
        assignment[self._vertices] = np.repeat(parts, plan.ravel().astype(np.int64))
        return assignment

    def _edges(self) -> Iterator[tuple[int, int, int]]:
        """Yield (hub, later item, weight)."""
        for edges, offset in (
            (self._skeleton.hub_edges, 0),
            (self._skeleton.twin_edges, len(self._skeleton.hubs)),
        ):
            items = row_of_entries(edges) + offset
            later = edges.indices < items
            yield from zip(
                *(a[later].tolist() for a in (edges.indices, items, edges.weights)), strict=True
            )

    def _cut_name(self, hub: int, item: int, part: int) -> str:
        return f"cut_{self._names[hub]}_{self._names[item]}_{part}"

    def _add_cuts(self, unit: Fraction) -> None:
        program, placed = self.program, self._placed
        for hub, item, weight in self._edges():
            count, cost = int(self._counts[item]), plain_number(weight * unit)
            for part in self._parts:
                cut = program.add_variable(self._cut_name(hub, item, part), count, cost=cost)
                terms = (1, cut), (-1, placed[item][part]), (count, placed[hub][part])
                program.require(terms, ">=", 0)

    def _add_constraints(self) -> None:
        skeleton, placed, require = self._skeleton, self._placed, self.program.require
        sizes = [*skeleton.hub_sizes.tolist(), *skeleton.twin_sizes.tolist()]
        for variables, count in zip(placed, self._counts.tolist(), strict=True):
            require(((1, variable) for variable in variables.values()), "=", count)
        for part in self._parts if any(sizes) else ():
            load = [(size, item[part]) for size, item in zip(sizes, placed, strict=True)]
            require(load, "<=", int(skeleton.max_size[part]))
            if skeleton.min_size[part]:
                require(load, ">=", int(skeleton.min_size[part]))
        for hub in np.flatnonzero(skeleton.hub_pins >= 0):
            require([(1, placed[hub][int(skeleton.hub_pins[hub])])], "=", 1)
        for group in skeleton.hub_conflicts.groups():
            for part in self._parts:
                require(((1, placed[hub][part]) for hub in group), "<=", 1)

    def _twin_groups(self, parts: Sequence[int]) -> list[list[int]]:
        skeleton, pinned = self._skeleton, set(self._skeleton.hub_pins.tolist())
        groups: dict[int, list[int]] = {}
        for part in parts:
            if part not in pinned:
                groups.setdefault(skeleton.part_classes[part], []).append(part)
        return list(groups.values())

    def _break_symmetry(self) -> None:
        """Of two interchangeable parts, the earlier gets a hub first."""
        hubs = self._placed[: min(len(self._skeleton.hubs), _ORDERED_HUBS)]
        for twins in self._twin_groups(self._parts):
            for earlier, part in pairwise(twins):
                for position, hub in enumerate(hubs):
                    before = ((-1, other[earlier]) for other in hubs[:position])
                    self.program.require([(1, hub[part]), *before], "<=", 0)
