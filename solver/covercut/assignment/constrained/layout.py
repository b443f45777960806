"""A skeleton with side constraints as a `Program`, whose gains follow the hubs that are placed."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from covercut.assignment.constrained.program import BARRED, Program, noise_for, sampling_order
from covercut.base.arrays import Bools, Floats, Int32s, Int64s
from covercut.base.compiling import borrowing_kernel, inlined
from covercut.cover.skeleton import Skeleton
from covercut.graphs.adjacency import Adjacency, group_by_row, row_of_entries
from covercut.model.conflicts import Conflicts
from covercut.model.problem import FREE, Problem
from covercut.model.rivals import Rivals, rivals_of

_NEVER = 2**62
_MOST_ROWS = 400  # a step of the simplex method takes their number squared
# Items times parts: a worker holds about eight numbers for each, and to connect, one for each hub.
_MOST_OPTIONS = 10_000_000


class Zones(NamedTuple):
    """An edge keeps `outer` times its weight within a zone, and `inner` times more in a part."""

    of_parts: Int32s  # empty without zones
    rivals: Rivals  # the hubs that must be in different zones
    inner: int
    outer: int


class Layout(NamedTuple):
    """The items are the hubs, and then the twin classes. The columns are the parts.

    Under `connected`, an item is *enclosed* once all its neighbours are placed. It must then join
    one of them, or be alone in a part without hubs. The first line of uses marks those items, and
    the first rows, one for each part, count them.
    """

    pulls: Adjacency  # hub to later items, ascending
    links: Adjacency  # likewise, but with the edges of weight 0; empty without `connected`
    enclosed_at: Int64s  # by item: the number of hubs placed; empty without `connected`
    barred: Bools  # [hub, part]
    is_pinned: Bools  # by hub
    rivals: Rivals
    zones: Zones
    weight: int  # that a partition would keep if it cut nothing
    vertices: int


class Laid(NamedTuple):
    layout: Layout
    program: Program  # copy it before `place_hubs` writes to it
    members: Int32s  # all vertices, item by item
    items: Int32s  # of each vertex

    def fresh_program(self) -> Program:
        gains, _, _, uses, _, limits = self.program
        return self.program._replace(gains=gains.copy(), uses=uses.copy(), limits=limits.copy())


def refusal(skeleton: Skeleton) -> str | None:
    assert skeleton.constrained is not None
    if (rows := row_count(skeleton.constrained)) > _MOST_ROWS:
        return f"the parts have {rows} limits, and with side constraints it takes {_MOST_ROWS}"
    lines = max(skeleton.parts, len(skeleton.hubs) // 8 if skeleton.constrained.connected else 0)
    if lines * (len(skeleton.hubs) + len(skeleton.twin_counts)) > _MOST_OPTIONS:
        return f"there are too many vertices that differ to place in {skeleton.parts} parts"
    return None


def row_count(problem: Problem) -> int:
    per_part = sum(1 + bool(each.min_size.any()) for each in problem.all_resources)
    return problem.parts * (per_part + bool(problem.connected)) + bool(problem.max_moves)


@lru_cache(maxsize=2)
def lay_out(skeleton: Skeleton) -> Laid:
    problem, hubs, twins = skeleton.constrained, len(skeleton.hubs), skeleton.twin_counts
    assert problem is not None
    order = np.append(np.arange(hubs), hubs + sampling_order(twins))
    items = np.empty(problem.vertices, np.int32)
    items[skeleton.hubs], items[skeleton.members] = (
        range(hubs),
        np.argsort(order)[hubs:].repeat(twins),
    )
    members, counts = np.argsort(items, kind="stable").astype(np.int32), np.bincount(items)
    firsts = members[counts.cumsum() - counts]

    def arcs(sources: Int32s, targets: Int32s, weights: Int64s) -> Adjacency:
        tails, heads = items[sources], items[targets]
        is_own = (firsts[tails] == sources) & (firsts[heads] == targets) & (tails != heads)
        tails, heads = np.minimum(tails, heads)[is_own], np.maximum(tails, heads)[is_own]
        ascending = np.argsort(heads, kind="stable")
        return group_by_row(hubs, tails[ascending], heads[ascending], weights[is_own][ascending])

    ends, enclosed_at = np.zeros((2, 0), np.int32), np.zeros(0, np.int64)
    if problem.connected is not None:
        ends = problem.connected.owners[np.stack(problem.connected[:2])]
    links = arcs(ends[0], ends[1], np.zeros(ends.shape[1], np.int64))
    if problem.connected is not None:
        enclosed_at = np.zeros(len(counts), np.int64)
        np.maximum.at(enclosed_at, links.indices, row_of_entries(links) + 1)
        enclosed_at[:hubs] = _NEVER
    pins = skeleton.hub_pins[:, None]
    barred = (pins != FREE) & (pins != np.arange(problem.parts))
    layout = Layout(
        pulls=arcs(problem.sources, problem.targets, problem.weights),
        links=links,
        enclosed_at=enclosed_at,
        barred=barred | skeleton.barred if len(skeleton.barred) else barred,
        is_pinned=skeleton.hub_pins != FREE,
        rivals=rivals_of(skeleton.hub_conflicts, hubs),
        zones=_zones(problem, items, hubs),
        weight=problem.worst,
        vertices=problem.vertices,
    )
    return Laid(layout, _program(problem, firsts, counts), members, items)


def _zones(problem: Problem, items: Int32s, hubs: int) -> Zones:
    rivals = rivals_of((problem.apart_zones or Conflicts.of()).renumbered(items), hubs)
    if (own := problem.zones) is None:
        return Zones(np.zeros(0, np.int32), rivals, 1, 0)
    return Zones(own.zones, rivals, own.inner, own.outer)


def _program(problem: Problem, firsts: Int32s, counts: Int64s) -> Program:
    parts, lines = range(problem.parts), list[np.ndarray]()
    terms: list[tuple[int, int, int, int]] = []
    limits: list[float] = []

    def add_row(part: int, sign: int, limit: float) -> None:
        terms.append((len(limits), part, len(lines) - 1, sign))
        limits.append(sign * limit)

    if problem.connected is not None:
        lines.append(np.zeros(len(firsts)))
        for part in parts:
            add_row(part, 1, 1)
    for sizes, least, most in problem.all_resources:
        unit, total = 2.0 ** -int(sizes.max()).bit_length(), int(sizes.sum())
        lines.append(unit * sizes[firsts])
        for part in parts:
            add_row(part, 1, unit * min(total, int(most[part])))
            if least.any():
                add_row(part, -1, unit * int(least[part]))
    if (moves := problem.max_moves) is not None:
        for part in parts:
            terms.append((len(limits), part, len(lines), 1))
            lines.append(moves.into(part, problem.vertices)[firsts])
        limits.append(moves.most)
    units = counts.astype(float)
    noise = noise_for(
        problem.parts, units, problem.objective.dearest * int(problem.weighted_degrees().max())
    )
    uses = np.array(lines, float)
    return Program(
        np.zeros_like(noise), noise, units, uses, np.array(terms), np.array(limits, float)
    )


@inlined
def _pull(pulls: Adjacency, rivals: Rivals, hub: int, factor: int, gains: Floats) -> None:
    """Add a hub's edges to the gains of one part, and bar its rivals from it."""
    for arc in range(pulls.indptr[hub], pulls.indptr[hub + 1]):
        if pulls.indices[arc] >= len(gains):
            break
        gains[np.uint64(pulls.indices[arc])] += factor * pulls.weights[arc]
    for span in range(rivals.indptr[hub], rivals.indptr[hub + 1]):
        for entry in range(rivals.spans[span, 0], rivals.spans[span, 1]):
            if rivals.members[entry] != hub:
                gains[rivals.members[entry]] = BARRED


@borrowing_kernel
def place_hubs(layout: Layout, program: Program, string: Int64s) -> None:
    """Give the program the options and gains that follow from these parts of the first hubs.

    It then counts the edges that have an end among them. It may be a sample.
    """
    gains, links, zones = program.gains, layout.links, layout.zones
    (parts, items), depth = gains.shape, len(string)
    for part in range(parts):
        for item in range(items):
            gains[part, item] = 0
        for hub in range(len(layout.barred)):
            if layout.barred[hub, part] or (hub < depth and string[hub] != part):
                gains[part, hub] = BARRED
    if len(layout.enclosed_at):
        for item in range(items):
            program.uses[0, item] = layout.enclosed_at[item] <= depth
        for part in range(parts):
            program.limits[part] = 1
        for part in string:
            for item in range(items if program.limits[part] == 1 else 0):
                gains[part, item] = BARRED if program.uses[0, item] else gains[part, item]
            program.limits[part] = layout.vertices + 1
        for hub in range(depth):
            for item in links.indices[links.indptr[hub] : links.indptr[hub + 1]]:
                if item >= items:
                    break
                if item >= len(layout.barred):
                    gains[string[hub], item] = 0
    for hub in range(depth):
        _pull(layout.pulls, layout.rivals, hub, zones.inner + zones.outer, gains[string[hub]])
        for part in range(len(zones.of_parts)):
            if part != string[hub] and zones.of_parts[part] == zones.of_parts[string[hub]]:
                _pull(layout.pulls, zones.rivals, hub, zones.outer, gains[part])
