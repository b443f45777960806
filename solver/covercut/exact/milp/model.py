"""The direct model.

``x_V_P`` is how many of vertex V and its twins are in part P. ``cut_U_V_P`` is how many of V and
its twins are in part P while their neighbour, the hub U, is not. With zones, ``zonecut_U_V_Z`` is
the same for zone Z, and costs what a cut between zones costs beyond one between parts.

``net_E_P`` compares part P with the first pin of net E. Under `cut` it is 1 if P has that pin but
lacks another; under `connectivity`, if P lacks that pin but has another.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Floats, Int32s, Int64s
from covercut.base.decimals import plain_number
from covercut.cover.skeleton import Skeleton
from covercut.exact.milp.levels import Level, Zoning, levels_of
from covercut.exact.milp.program import Program, Term
from covercut.exact.milp.side import SideRows
from covercut.graphs.adjacency import row_of_entries
from covercut.model.objective import NetCut
from covercut.model.problem import Problem
from covercut.model.sizes import Sizes
from covercut.model.symmetry import useful_parts

# Ordering parts by their first hub takes a number of terms that is quadratic in the hubs.
_ORDERED_HUBS = 40


class Relaxed(NamedTuple):
    """What HiGHS gets of a problem."""

    skeleton: Skeleton
    side: Problem | None = None  # for its side constraints
    zoning: Zoning | None = None
    net_cut: NetCut | None = None


def modelled_parts(skeleton: Skeleton) -> Int64s:
    pins, vertices = skeleton.hub_pins, len(skeleton.hubs) + len(skeleton.members)
    return useful_parts(skeleton.part_classes, skeleton.min_size, pins[pins >= 0], vertices)


class MipModel:
    """Hubs and twin classes are the model's items, the hubs first. So are their variables.

    Parameters
    ----------
    unit
        The cost of one unit of the objective.
    numbers
        What to call each of the problem's vertices; by default, its own number.
    problem
        The one whose side constraints to add, if it has any.
    zoning
        That of the problem, if it has zones.
    net_cut
        The problem's objective, if it has nets. Their pins are all hubs.
    fixes_apart
        Whether edges between vertices that are apart are a fixed cost, which the LP cannot avoid.
    """

    def __init__(
        self,
        skeleton: Skeleton,
        unit: Fraction | int = 1,
        numbers: Sequence[int] = (),
        problem: Problem | None = None,
        zoning: Zoning | None = None,
        net_cut: NetCut | None = None,
        fixes_apart: bool = False,
    ) -> None:
        self._skeleton, self._zoning, self._fixes_apart = skeleton, zoning, fixes_apart
        self._net_cut, hubs = net_cut, len(skeleton.hubs)
        self._counts = np.concatenate([np.ones(hubs, np.int64), skeleton.twin_counts])
        self._vertices = np.concatenate([skeleton.hubs, skeleton.members])
        self.firsts = self._vertices[np.cumsum(self._counts) - self._counts]  # of each item
        firsts = self.firsts.tolist()
        self._names = [numbers[vertex] for vertex in firsts] if len(numbers) else firsts
        self._parts: list[int] = modelled_parts(skeleton).tolist()
        self._levels = levels_of(skeleton, zoning, self._parts)
        self.program = program = Program()
        self._placed = [
            {
                part: program.add_variable(f"x_{name}_{part}", count, is_whole=True)
                for part in self._parts
            }
            for name, count in zip(self._names, self._counts.tolist(), strict=True)
        ]
        self._add_cuts(Fraction(unit))
        self._add_nets(Fraction(unit))
        self._add_constraints()
        self._break_symmetry()
        if problem is not None:
            SideRows(program, self._placed, self.firsts, self._names).add(problem)
        if fixes_apart:
            lost = sum(
                level.cost * (skeleton.total_weight - self._cuttable(level).total_weight)
                for level in self._levels
            )
            fixed = program.add_variable("apart", 1, cost=plain_number(lost * Fraction(unit)))
            program.require([(1, fixed)], "=", 1)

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
        plan = np.zeros((len(self._counts), self._skeleton.parts), np.int64)
        items = np.repeat(np.arange(len(self._counts)), self._counts)
        np.add.at(plan, (items, self._in_order(assignment)[self._vertices]), 1)
        values = {}
        for part in self._parts:
            for item, variables in enumerate(self._placed):
                values[variables[part]] = float(plan[item, part])
        for level in self._levels:
            edges = list(self._edges(level))
            for place, parts in level.places.items():
                held = plan[:, parts].sum(axis=1).tolist()
                for hub, item, _ in edges:
                    values[self._cut_name(level, hub, item, place)] = held[item] * (1.0 - held[hub])
        for net, (pairs, _) in enumerate(self._nets()):
            for part in self._parts:
                differences = (
                    plan[inside, part] - plan[outside, part] for inside, outside in pairs
                )
                values[f"net_{net + 1}_{part}"] = float(max(0, *differences))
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

    def _in_order(self, assignment: Int32s) -> Int32s:
        """Swap interchangeable zones, and then parts, into the order in which hubs use them."""
        skeleton = self._skeleton
        for level in reversed(levels_of(skeleton, self._zoning, range(skeleton.parts))):
            owners = {part: place for place, parts in level.places.items() for part in parts}
            in_use = [*assignment[skeleton.hubs].tolist(), *np.unique(assignment).tolist()]
            by_first_use = list(dict.fromkeys(owners[part] for part in in_use))
            renamed = np.arange(skeleton.parts, dtype=np.int32)
            for twins in level.twins:
                used = (place for place in by_first_use if place in twins)
                for old, new in zip(used, twins, strict=False):
                    renamed[level.places[old]] = level.places[new]
            assignment = renamed[assignment]
        return assignment

    def _cuttable(self, level: Level) -> Skeleton:
        """Return the skeleton with the edges that have variables at this level."""
        if not self._fixes_apart:
            return self._skeleton
        keepable = replace(self._skeleton, hub_conflicts=level.hub_conflicts).keepable_edges
        return replace(self._skeleton, hub_edges=keepable)

    def _edges(self, level: Level) -> Iterator[tuple[int, int, int]]:
        """Yield (hub, later item, weight), unless cutting costs nothing at this level."""
        skeleton = self._cuttable(level)
        kinds = (skeleton.hub_edges, 0), (skeleton.twin_edges, len(skeleton.hubs))
        for edges, offset in kinds if level.cost else ():
            items = row_of_entries(edges) + offset
            later = edges.indices < items
            yield from zip(
                *(a[later].tolist() for a in (edges.indices, items, edges.weights)), strict=True
            )

    def _nets(self) -> Iterator[tuple[list[tuple[int, int]], int]]:
        """Yield each net's pairs of hubs and its weight. A part with only the first hub pays."""
        if (net_cut := self._net_cut) is None:
            return
        places = {vertex: place for place, vertex in enumerate(self._skeleton.hubs.tolist())}
        for pins, weight in zip(net_cut.nets.lists(), net_cut.nets.weights.tolist(), strict=True):
            first, *others = (places[pin] for pin in pins)
            yield [(pin, first) if net_cut.counts_parts else (first, pin) for pin in others], weight

    def _cut_name(self, level: Level, hub: int, item: int, place: int) -> str:
        return f"{level.prefix}_{self._names[hub]}_{self._names[item]}_{place}"

    def _held(self, factor: int, items: Iterable[int], parts: list[int]) -> list[Term]:
        """Return `factor` times the number of these items' vertices that these parts hold."""
        return [(factor, self._placed[item][part]) for item in items for part in parts]

    def _add_cuts(self, unit: Fraction) -> None:
        program, held = self.program, self._held
        for level in self._levels:
            for hub, item, weight in self._edges(level):
                count, cost = int(self._counts[item]), plain_number(level.cost * weight * unit)
                for place, parts in level.places.items():
                    name = self._cut_name(level, hub, item, place)
                    cut = program.add_variable(name, count, cost=cost)
                    terms = (1, cut), *held(-1, [item], parts), *held(count, [hub], parts)
                    program.require(terms, ">=", 0)

    def _add_nets(self, unit: Fraction) -> None:
        program, placed = self.program, self._placed
        for (net, (pairs, weight)), part in product(enumerate(self._nets()), self._parts):
            cut = program.add_variable(f"net_{net + 1}_{part}", 1, cost=plain_number(weight * unit))
            for inside, outside in pairs:
                terms = (1, cut), (-1, placed[inside][part]), (1, placed[outside][part])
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
        for level in self._levels:
            for group, parts in product(level.hub_conflicts.groups(), level.places.values()):
                require(self._held(1, group, parts), "<=", 1)

    def _break_symmetry(self) -> None:
        """Of two interchangeable parts or zones, the earlier gets a hub first.

        Interchangeable parts share a zone, so putting them in order leaves the zones in order.
        """
        for level in self._levels:
            pairs = (pair for twins in level.twins for pair in pairwise(twins))
            hubs = range(min(len(self._skeleton.hubs), _ORDERED_HUBS))
            for (earlier, place), hub in product(pairs, hubs):
                before = self._held(-1, range(hub), level.places[earlier])
                self.program.require([*self._held(1, [hub], level.places[place]), *before], "<=", 0)
