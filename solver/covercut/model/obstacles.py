"""Plain reasons why no partition exists, which need no search."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from covercut.base.arrays import Int32s, Wholes, sums_by
from covercut.base.errors import listed
from covercut.graphs.edges import counted
from covercut.graphs.needs import UNNAMED
from covercut.model.constraints import Constraints
from covercut.model.contraction import Contraction
from covercut.model.cut_vertices import find_branches, overloaded_vertex
from covercut.model.links import component_roots
from covercut.model.problem import FREE
from covercut.model.resources import Resource


def find_obstacle(constraints: Constraints, contraction: Contraction) -> str | None:
    return next(_Obstacles(constraints, contraction).all(), None)


class _Obstacles:
    """Each check may count on those before it."""

    def __init__(self, constraints: Constraints, contraction: Contraction) -> None:
        self._rules, self._contraction = constraints, contraction
        self._merged, self._name = contraction.merged, constraints.naming.vertex
        self._sized = list(zip(constraints.resources, contraction.sizes, strict=True))

    def all(self) -> Iterator[str]:
        for resource, sizes in self._sized:
            yield from self._clashing_limits(resource, sizes)
        yield from self._clashing_pins()
        yield from self._clashing_apart()
        for resource, sizes in self._sized:
            yield from self._oversized_vertex(resource, sizes)
        yield from self._clashing_choices()
        yield from self._crowded_choices()
        if self._rules.links is not None:
            yield from self._components(component_roots(len(self._merged), *self._rules.links))
            yield from self._overloaded_cut_vertex(*self._rules.links)
        yield from self._too_few_moves()

    def _clashing_limits(self, resource: Resource, sizes: Wholes) -> Iterator[str]:
        total, least, most = resource.total, resource.min_size, resource.max_size
        load, of = resource.amount(total), resource.qualifier
        if resource.name == UNNAMED:
            load = f"a vertex weight of {resource.size(total)}"
        if resource.is_count:
            load = "1 vertex" if total == 1 else f"{total} vertices"
        parts = counted(self._rules.parts, "part")
        if sum(most) < total:
            yield f"{parts} of at most {_in_words(resource, most)} cannot hold {load}"
        if sum(least) > total:
            yield f"{parts} of at least {_in_words(resource, least)} cannot be filled by {load}"
        for part, (low, high) in enumerate(zip(least, most, strict=True)):
            if low > high:
                limits = f"at least {resource.size(low)} and at most {resource.size(high)}{of}"
                yield f"part {self._rules.naming.part(part)} cannot hold {limits}"
        needed, available = sum(map(bool, least)), np.count_nonzero(sizes)
        if needed > available:
            given = f"only {available} can be given a vertex{of.replace(' of', ' that needs', 1)}"
            yield f"{needed} parts must not be empty, but {given}"

    def _clashing_pins(self) -> Iterator[str]:
        pins, part_name = self._rules.pins, self._rules.naming.part
        first_pinned: dict[int, int] = {}
        for vertex, part in pins.items():
            other = first_pinned.setdefault(int(self._merged[vertex]), vertex)
            if pins[other] != part:
                yield (
                    f"{self._name(other)} and {self._name(vertex)} are pinned to parts "
                    f"{part_name(pins[other])} and {part_name(part)}, but must be together"
                )
        for merged, vertex in first_pinned.items():
            for resource, sizes in self._sized:
                if sizes[merged] > (most := resource.max_size[pins[vertex]]):
                    yield (
                        f"what is pinned to part {part_name(pins[vertex])} has "
                        f"{resource.amount(sizes[merged])}, "
                        f"but the part holds at most {resource.size(most)}"
                    )

    def _clashing_apart(self) -> Iterator[str]:
        rules = self._rules
        for group in rules.apart_zones:
            if len(group) > len(rules.zone_names):
                names = listed([rules.labels[vertex] for vertex in group])
                zones = counted(len(rules.zone_names), "zone")
                yield f"the {len(group)} vertices {names} cannot be apart in {zones}"
        for group in rules.apart + rules.apart_zones:
            if len(group) > rules.parts:
                yield f"{len(group)} vertices cannot be apart in {counted(rules.parts, 'part')}"
            first_in: dict[int, int] = {}
            for vertex in group:
                if (other := first_in.setdefault(int(self._merged[vertex]), vertex)) != vertex:
                    pair = f"{self._name(other)} and {self._name(vertex)}"
                    yield f"{pair} must be apart, but together or pin puts them in one part"

    def _oversized_vertex(self, resource: Resource, sizes: Wholes) -> Iterator[str]:
        if sizes.max(initial=0) > (room := max(resource.max_size)):
            what, size = self._merged_name(int(sizes.argmax())), resource.amount(sizes.max())
            yield f"{what} has {size}, but no part holds more than {resource.size(room)}"

    def _clashing_choices(self) -> Iterator[str]:
        rules, pins = self._rules, self._contraction.pins
        for merged, parts in self._contraction.choices.items():
            if not parts:
                yield f"allowed leaves no part to {self._merged_name(merged)}"
            if pins[merged] != FREE and pins[merged] not in parts:
                yield (
                    f"{self._merged_name(merged)} is pinned to part "
                    f"{rules.naming.part(pins[merged])}, "
                    f"but allowed only {rules.named_parts(parts)}"
                )

    def _crowded_choices(self) -> Iterator[str]:
        sharing = defaultdict(list)
        for merged, parts in self._contraction.choices.items():
            sharing[parts].append(merged)
        for parts, vertices in sharing.items():
            for resource, sizes in self._sized:
                load, room = sizes[vertices].sum(), sum(resource.max_size[p] for p in parts)
                if load > room:
                    yield (
                        f"what is allowed only {self._rules.named_parts(parts)} has "
                        f"{resource.amount(load)}, but there is room for {resource.size(room)}"
                    )

    def _components(self, roots: Int32s) -> Iterator[str]:
        """A connected part lies within one component."""
        parts, leaders = self._rules.parts, self._contraction.leaders[self._merged]
        if len(strays := np.flatnonzero(roots != roots[leaders])):
            pair = f"{self._name(leaders[strays[0]])} and {self._name(strays[0])}"
            yield f"{pair} must share a connected part, but no path joins them"
        firsts, components = np.unique(roots, return_inverse=True)
        needed = np.ones(len(firsts), np.int64)
        for resource in self._rules.resources:
            loads = sums_by(components, resource.sizes, len(firsts))
            if loads.min() < (least := min(resource.min_size)):
                yield (
                    f"the graph's component with {self._name(firsts[loads.argmin()])} has "
                    f"{resource.amount(loads.min())}, but connected parts must hold at least "
                    f"{resource.size(least)}"
                )
            room = max(1, min(resource.total, max(resource.max_size)))
            needed = np.maximum(needed, (-(-loads // room)).astype(np.int64))
        if needed.sum() > parts:
            smallest = self._name(firsts[np.bincount(components).argmin()])
            yield (
                f"the graph's {len(firsts)} components need {needed.sum()} connected parts, but "
                f"there {'is' if parts == 1 else 'are'} only {parts}; the smallest holds {smallest}"
            )

    def _overloaded_cut_vertex(self, sources: Int32s, targets: Int32s) -> Iterator[str]:
        parts, branches = self._rules.parts, find_branches(len(self._merged), sources, targets)
        for resource in self._rules.resources:
            least, most = min(resource.min_size), min(max(resource.max_size), resource.total)
            if found := overloaded_vertex(branches, resource.sizes, parts, least, most):
                vertex, load = found
                yield (
                    f"{self._hanging_on(vertex, resource, sources, targets)}, so of "
                    f"{counted(parts, 'connected part')} the one with {self._name(vertex)} has at "
                    f"least {resource.amount(load)}, but none holds more than {resource.size(most)}"
                )

    def _hanging_on(self, vertex: int, resource: Resource, sources: Int32s, targets: Int32s) -> str:
        touches = (sources == vertex) | (targets == vertex)
        roots = component_roots(len(self._merged), sources[~touches], targets[~touches])
        pieces = np.unique(roots[sources[touches] + targets[touches] - vertex])
        counts = np.bincount(roots)[pieces]
        behind = np.flatnonzero(np.isin(roots, np.delete(pieces, counts.argmax())))
        pendants, name = np.count_nonzero(counts == 1), self._name(vertex)
        if not len(behind):
            return "min_size leaves room for too few other parts"
        if pendants > 1 and 2 * pendants > len(behind):
            return f"{name} has {pendants} neighbours that have no other"
        heaviest = self._name(behind[resource.sizes[behind].argmax()])
        others = f" and {len(behind) - 1} more" * (len(behind) > 1)
        return f"the only way to {heaviest}{others} is through {name}"

    def _too_few_moves(self) -> Iterator[str]:
        if (moves := self._contraction.moves) is None:
            return
        initial, pins = self._rules.initial, self._contraction.pins[moves.vertices]
        assert initial is not None
        is_open = (pins == FREE) | (pins == moves.homes)
        if (allowed := self._contraction.allowed) is not None:
            is_open &= allowed.permits(moves.homes, moves.vertices)
        forced = int(moves.fewest(len(self._contraction.leaders), is_open).sum())
        needs = {"pin, together and allowed take": forced}
        for resource in self._rules.resources:
            needs[f"max_size{resource.qualifier} takes"] = _moves_to_unload(resource, initial)
            needs[f"min_size{resource.qualifier} takes"] = _moves_to_fill(resource, initial)
        if needs[cause := max(needs, key=needs.__getitem__)] > moves.most:
            needed = counted(needs[cause], "move")
            yield f"{cause} at least {needed} from initial, but max_moves is {moves.most}"

    def _merged_name(self, merged: int) -> str:
        name = self._name(self._contraction.leaders[merged])
        is_group = np.count_nonzero(self._merged == merged) > 1
        return f"the group that is together with {name}" if is_group else name


def _in_words(resource: Resource, limits: list[int]) -> str:
    if len(set(limits)) == 1:
        return str(resource.size(limits[0]))
    return f"{resource.size(sum(limits))} in all"


def _moves_to_unload(resource: Resource, initial: Int32s) -> int:
    """At best, each part keeps its smallest vertices."""
    known = np.flatnonzero(initial >= 0)
    known = known[np.argsort(resource.sizes[known], kind="stable")]
    known = known[np.argsort(initial[known], kind="stable")]
    homes, sums = initial[known], np.append(0, resource.sizes[known].cumsum())
    most = np.array([min(limit, resource.total) for limit in resource.max_size], sums.dtype)
    return int(np.count_nonzero(sums[1:] - sums[np.searchsorted(homes, homes)] > most[homes]))


def _moves_to_fill(resource: Resource, initial: Int32s) -> int:
    """At best, the new vertices and then the largest make up what the parts lack."""
    new, *loads = sums_by(initial + 1, resource.sizes, len(resource.min_size) + 1).tolist()
    pairs = zip(resource.min_size, loads, strict=True)
    if (lacking := sum(max(0, least - load) for least, load in pairs) - new) <= 0:
        return 0
    return 1 + int(np.count_nonzero(np.sort(resource.sizes[initial >= 0])[::-1].cumsum() < lacking))
