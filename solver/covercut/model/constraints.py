"""The user's constraints, resolved to vertex numbers and whole sizes."""

from collections.abc import Iterator

import numpy as np

from covercut.base.arrays import Int32s
from covercut.base.errors import InputError, quote
from covercut.base.limits import Limits
from covercut.graphs.edges import counted
from covercut.graphs.graph import Graph
from covercut.model.advice import advice
from covercut.model.links import count_pieces
from covercut.model.naming import Naming
from covercut.model.objective import ZoneCut
from covercut.model.options import ProblemOptions
from covercut.model.resources import resolve_resources

_MOST_LISTED = 5
_UNWEIGHTED = "the objective volume counts each vertex's neighbouring parts, not the edge weights"


class Constraints:
    """Which partitions of a graph are allowed.

    Attributes
    ----------
    allowed
        The parts of each vertex that may not use them all.
    initial
        Each vertex's earlier part, -1 for a new one; or None.
    zones
        The objective, if the parts have zones; else None. Its `inner` stands for a cost of 1.
    objective
        The option of that name.
    links
        The ends of the graph's arcs, if each part must be connected; else None.

    Raises
    ------
    InputError
        For an unknown label, resource or part, or a list of the wrong length.
    """

    def __init__(self, graph: Graph, options: ProblemOptions) -> None:
        self.labels = graph.labels
        parts = options.part_count(graph)
        if parts is None:
            raise InputError("parts is required, since the graph does not give a number of parts")
        if parts < 1:
            raise InputError(f"parts must be at least 1, not {parts}")
        Limits.from_environment().check("parts", parts)
        self.parts, self.objective = parts, options.objective
        _check_objective(graph, options)
        self.naming = naming = Naming(graph.labels, parts, options.part_names)
        self.resources, self.warnings = resolve_resources(graph, options, naming)
        self.pins = naming.parts_by_vertex("pin", options.pin or {})
        self.together = [naming.vertices("together", group) for group in options.together or []]
        self.apart = [naming.vertices("apart", group) for group in options.apart or []]
        self.zone_names = [*dict.fromkeys(options.zones or ())]
        self.zones = None if options.zones is None else self._zones(options)
        self.apart_zones = [naming.vertices("apart_zones", g) for g in options.apart_zones or []]
        self.allowed = self._allowed(options.allowed or {})
        self.links = (graph.sources, graph.targets) if options.connected else None
        self.warnings += advice(options)
        if options.objective == "volume" and graph.weights is not None:
            self.warnings += [_UNWEIGHTED] * bool((graph.weights != 1).any())
        self.max_moves = options.max_moves
        self.initial: Int32s | None = None
        if options.initial is not None:
            self.initial, warnings = naming.earlier_assignment(options.initial)
            self.warnings += warnings
        elif options.max_moves is not None:
            raise InputError("max_moves needs initial, the partition that moves are counted from")

    def moves(self, assignment: Int32s) -> int | None:
        if self.initial is None:
            return None
        return int(np.count_nonzero((self.initial >= 0) & (self.initial != assignment)))

    def named_parts(self, parts: frozenset[int]) -> str:
        """Return "part 0", or "parts 0, 2"."""
        shown = ", ".join(map(self.naming.part, sorted(parts)[:_MOST_LISTED]))
        more = f" and {len(parts) - _MOST_LISTED} more" * (len(parts) > _MOST_LISTED)
        return f"part{'s' * (len(parts) > 1)} {shown}{more}"

    def broken_by(self, assignment: Int32s) -> list[str]:
        """Return a sentence for each constraint that `assignment` breaks."""
        checks = self._broken_limits, self._misplaced, self._broken_groups, self._broken_whole
        return [sentence for check in checks for sentence in check(assignment)]

    def _zones(self, options: ProblemOptions) -> ZoneCut:
        assert options.zones is not None and options.zone_cost is not None
        if len(options.zones) != self.parts:
            given = f"{counted(len(options.zones), 'zone')} for {counted(self.parts, 'part')}"
            raise InputError(f"zones lists {given}; give the zone of each part, as in a,a,b,b")
        return ZoneCut.of(options.zones, options.zone_cost)

    def _allowed(self, given: dict[str, list[int | str]]) -> dict[int, frozenset[int]]:
        allowed = {}
        for vertex, label in zip(self.naming.vertices("allowed", given), given, strict=True):
            parts = frozenset(self.naming.part_number("allowed", label, p) for p in given[label])
            if not parts:
                raise InputError(f"allowed gives {quote(label)} no part; list at least one")
            if len(parts) < self.parts:
                allowed[vertex] = parts
        return allowed

    def _broken_limits(self, assignment: Int32s) -> Iterator[str]:
        for resource in self.resources:
            for part, load in enumerate(resource.loads(assignment)):
                least, most = resource.min_size[part], resource.max_size[part]
                if least <= load <= most:
                    continue
                has = f"part {self.naming.part(part)} has {resource.amount(load)}"
                if load > most:
                    yield f"max_size: {has}, above {resource.size(most)}"
                if load < least:
                    yield f"min_size: {has}, below {resource.size(least)}"

    def _misplaced(self, assignment: Int32s) -> Iterator[str]:
        naming = self.naming
        for vertex, part in self.pins.items():
            if (found := int(assignment[vertex])) != part:
                place = f"{naming.vertex(vertex)} is in part {naming.part(found)}"
                yield f"pin: {place}, not {naming.part(part)}"
        for vertex, parts in self.allowed.items():
            if (found := int(assignment[vertex])) not in parts:
                place = f"{naming.vertex(vertex)} is in part {naming.part(found)}"
                yield f"allowed: {place}, but may use only {self.named_parts(parts)}"

    def _broken_groups(self, assignment: Int32s) -> Iterator[str]:
        name = self.naming.vertex
        for group in self.together:
            if strays := [v for v in group if assignment[v] != assignment[group[0]]]:
                yield f"together: {name(group[0])} and {name(strays[0])} are in different parts"
        for group in self.apart:
            first_in: dict[int, int] = {}
            for vertex in group:
                part = int(assignment[vertex])
                if (first := first_in.setdefault(part, vertex)) != vertex:
                    pair = f"{name(first)} and {name(vertex)}"
                    yield f"apart: {pair} share part {self.naming.part(part)}"
        for group in self.apart_zones:
            assert self.zones is not None
            first_in = {}
            for vertex in group:
                zone = int(self.zones.zones[assignment[vertex]])
                if (first := first_in.setdefault(zone, vertex)) != vertex:
                    pair = f"{name(first)} and {name(vertex)}"
                    yield f"apart_zones: {pair} share the zone {quote(self.zone_names[zone])}"

    def _broken_whole(self, assignment: Int32s) -> Iterator[str]:
        if self.max_moves is not None and (moves := self.moves(assignment) or 0) > self.max_moves:
            yield f"max_moves: it takes {counted(moves, 'move')}, above {self.max_moves}"
        if self.links is not None:
            pieces = count_pieces(*self.links, assignment, self.parts)
            for part in np.flatnonzero(pieces > 1).tolist():
                yield f"connected: part {self.naming.part(part)} is in {pieces[part]} pieces"


def _check_objective(graph: Graph, options: ProblemOptions) -> None:
    if graph.nets is not None and options.objective == "volume":
        raise InputError("the objective volume is for graphs; for nets, use connectivity")
    if graph.nets is None and options.objective != "volume":
        return
    what = "the objective volume" if graph.nets is None else "nets"
    if options.connected:
        raise InputError(f"connected cannot be used with {what}: only the cut of edges takes it")
    if options.zones is not None:
        raise InputError(f"zones cannot be used with {what}: zone_cost prices only an edge's cut")
