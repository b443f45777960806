"""Why no partition exists: a small set of constraints that conflict, and a setting that works.

Constraints are dropped only where the rest is proved infeasible again, and a setting is named
only with a partition in hand. So running out of time makes the answer longer, never wrong.
"""

import time
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import TypeVar

import numpy as np

from covercut.base.errors import listed
from covercut.graphs.edges import counted
from covercut.model.constraints import Constraints
from covercut.partitioning.feasibility import Feasibility, Rule, rules_of

T = TypeVar("T")

_SECONDS = 1.0  # for each remedy, and at least as many for the conflict
_MOST_NAMED = 12


def explain(constraints: Constraints, obstacle: str | None) -> str:
    """Return the reason for a problem that is proved infeasible; an `obstacle` is a plain one."""
    search = _Search(constraints)
    remedies = [search.moves_remedy(), search.imbalance_remedy()]
    return "; ".join(filter(None, [obstacle or search.conflict(), *remedies]))


class _Search:
    def __init__(self, constraints: Constraints) -> None:
        self._given, self._rules = constraints, rules_of(constraints)
        self._search = Feasibility(constraints).search
        self._deadline = time.monotonic() + _SECONDS * (2 + (constraints.max_moves is not None))

    def moves_remedy(self) -> str | None:
        """Return the fewest moves with which a partition was found."""
        given, until = self._given, time.monotonic() + _SECONDS

        def moves_within(most: int) -> int | None:
            found = self._search(self._rules, max_moves=most).assignment
            return None if found is None else given.moves(found)

        if given.max_moves is None or (high := moves_within(len(given.labels))) is None:
            return None
        low, middle = given.max_moves, high - 1  # a repair often makes no needless move
        while high - low > 1 and time.monotonic() < until:
            moves = moves_within(middle)
            low, high = (middle, high) if moves is None else (low, moves)
            middle = (low + high) // 2
        return f"max_moves {high} works"

    def imbalance_remedy(self) -> str | None:
        """Return the least imbalance, in hundredths, for which a partition was found."""
        resources, until = self._given.resources, time.monotonic() + _SECONDS
        is_feasible = cache(lambda limits: self._search(self._rules, limits).is_feasible)

        def works(hundredths: int) -> bool:
            limits = (tuple(each.default_limits(hundredths / 100)) for each in resources)
            return is_feasible(tuple(limits)) is True

        low, high = -1, 100 * 10**6
        if not works(high):
            return None
        while high - low > 1 and time.monotonic() < until:
            middle = min(2 * low + 2, (low + high) // 2)
            low, high = (low, middle) if works(middle) else (middle, high)
        if high == 100 * 10**6:
            return None
        has_own_limits = any(each.has_own_limits for each in resources)
        return f"{'without max_size, ' * has_own_limits}imbalance {high / 100:.10g} works"

    def conflict(self) -> str:
        rules = self._minimal(self._rules, self._conflicts)
        for place, rule in enumerate(rules):
            if len(rule.vertices) > 2:
                rules[place] = self._smallest_group(rules, place)
        if len(rules) > _MOST_NAMED:
            kinds = ", ".join(dict.fromkeys(rule.kind for rule in rules))
            return f"no partition meets all the constraints at once: {kinds}"
        large = self._large_vertices(rules)
        rules.sort(key=lambda rule: not rule.vertices)
        used = {rule.kind for rule in rules}
        clauses = [self._in_words(rule, large, "apart_zones" in used) for rule in rules]
        if "apart_zones" in used:
            clauses.append(self._zones_in_words())
        elif "max_size" not in used:
            clauses.append(f"there are only {counted(self._given.parts, 'part')}")
        return f"these cannot all hold: {'; '.join(clauses)}" if len(clauses) > 1 else clauses[0]

    def _conflicts(self, rules: list[Rule], sized: list[int] | None = None) -> bool:
        return self._search(rules, sized=sized).is_feasible is False

    def _smallest_group(self, rules: list[Rule], place: int) -> Rule:
        others, rule = rules[:place] + rules[place + 1 :], rules[place]

        def conflicts(kept: list[int]) -> bool:
            return self._conflicts([*others, Rule(rule.kind, tuple(kept))])

        return Rule(rule.kind, tuple(self._minimal(rule.vertices, conflicts)))

    def _large_vertices(self, rules: list[Rule]) -> list[int]:
        """Return the vertices whose sizes take part in the conflict, if they are few."""
        limits = [rule for rule in rules if rule.kind in ("max_size", "min_size")]
        if len(limits) != 1 or limits[0].kind == "min_size":
            return []
        if (resource := self._given.resources[limits[0].resource]).is_count:
            return []
        rising = np.argsort(resource.sizes, kind="stable").tolist()
        large = self._minimal(rising, lambda kept: self._conflicts(rules, kept))
        return large[::-1] if len(large) <= _MOST_NAMED else []

    def _minimal(self, items: Sequence[T], conflicts: Callable[[list[T]], bool]) -> list[T]:
        """Drop ever shorter runs of items, as long as the rest still conflicts."""
        kept, length = list(items), len(items)
        while length > 1:
            length, start = (length + 1) // 2, 0
            while start < len(kept) and time.monotonic() < self._deadline:
                rest = kept[:start] + kept[start + length :]
                kept, start = (rest, start) if conflicts(rest) else (kept, start + length)
        return kept

    def _in_words(self, rule: Rule, large: list[int], tells_zones: bool) -> str:
        given = self._given
        names = listed([given.labels[vertex] for vertex in rule.vertices], _MOST_NAMED)
        match rule.kind:
            case "pin":
                part = given.pins[rule.vertices[0]]
                where = self._zones_of([part]) if tells_zones else ""
                return f"{names} is pinned to part {given.naming.part(part)}{where}"
            case "allowed":
                parts = given.allowed[rule.vertices[0]]
                where = self._zones_of(parts) if tells_zones else ""
                return f"{names} is allowed only {given.named_parts(parts)}{where}"
            case "together" | "apart":
                return f"{names} must be {rule.kind}"
            case "apart_zones":
                return f"{names} must be in different zones (apart_zones)"
            case "connected":
                return "each part must be connected"
            case "max_moves":
                return f"at most {given.max_moves} may move (max_moves)"
        return self._limit_in_words(rule, large)

    def _zones_of(self, parts: Iterable[int]) -> str:
        given = self._given
        assert given.zones is not None
        names = [given.zone_names[zone] for zone in np.unique(given.zones.zones[list(parts)])]
        return f" (zone{'s' * (len(names) > 1)} {listed(names)})"

    def _zones_in_words(self) -> str:
        given = self._given
        assert given.zones is not None
        zones, sizes = counted(len(given.zone_names), "zone"), np.bincount(given.zones.zones)
        if sizes.min() == sizes.max():
            return f"there are only {zones}, of {counted(int(sizes[0]), 'part')} each"
        return f"there are only {zones}, of {listed(sizes.tolist(), _MOST_NAMED)} parts"

    def _limit_in_words(self, rule: Rule, large: list[int]) -> str:
        resource, name = self._given.resources[rule.resource], self._given.naming.vertex
        limits = resource.max_size if rule.kind == "max_size" else resource.min_size
        limits = limits if len(set(limits)) > 1 else limits[:1]
        shown = listed([*map(resource.size, limits)], _MOST_NAMED) + resource.qualifier
        parts = f"the {counted(self._given.parts, 'part')}"
        if rule.kind == "min_size":
            return f"{parts} must hold at least {shown} (min_size)"
        load = f"a total size of {resource.size(resource.total)}"
        if large:
            load = ", ".join(f"{name(v)} of size {resource.size(resource.sizes[v])}" for v in large)
        return f"{load} must fit in {parts} of at most {shown}"
