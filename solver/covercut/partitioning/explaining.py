"""Why no partition exists: a small set of constraints that conflict, and an imbalance that works.

Constraints are dropped only where the rest is proved infeasible again, and an imbalance is named
only with a partition in hand. So running out of time makes the answer longer, never wrong.
"""

import time
from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np

from covercut.base.decimals import as_written
from covercut.base.errors import listed
from covercut.formats.context import numbered_labels
from covercut.graphs.edges import counted
from covercut.graphs.graph import Graph
from covercut.local_search.stopgap import stopgap
from covercut.model.constraints import Constraints
from covercut.model.formulation import Formulation
from covercut.model.incumbent import Incumbent
from covercut.model.options import EngineOptions, ProblemOptions
from covercut.partitioning.presolve import presolve

T = TypeVar("T")

_SECONDS = 2.0
_MOST_NAMED = 12


class _Rule(NamedTuple):
    kind: str  # the option's name
    vertices: tuple[int, ...] = ()


_MAX_SIZE, _MIN_SIZE = _Rule("max_size"), _Rule("min_size")


def explain(constraints: Constraints, obstacle: str | None) -> str:
    """Return the reason for a problem that is proved infeasible; an `obstacle` is a plain one."""
    search = _Search(constraints)
    remedy = search.remedy()
    return "; ".join(filter(None, [obstacle or search.conflict(), remedy]))


class _Search:
    def __init__(self, constraints: Constraints) -> None:
        self._given = given = constraints
        self._labels = numbered_labels(len(given.labels), first=0)
        self._deadline = time.monotonic() + _SECONDS
        self._rules = [
            _MAX_SIZE,
            *[_MIN_SIZE] * any(given.min_size),
            *(_Rule("pin", (vertex,)) for vertex in given.pins),
            *(_Rule("together", tuple(group)) for group in given.together),
            *(_Rule("apart", tuple(group)) for group in given.apart),
        ]

    def remedy(self) -> str | None:
        """Return the least imbalance, in hundredths, for which a partition was found."""
        given, halftime = self._given, self._deadline - _SECONDS / 2
        is_feasible = cache(lambda limits: self._is_feasible(self._rules, limits=limits))

        def works(hundredths: int) -> bool:
            return is_feasible(tuple(given.default_limits(hundredths / 100))) is True

        low, high = -1, 100 * 10**6
        if not works(high):
            return None
        while high - low > 1 and time.monotonic() < halftime:
            middle = min(2 * low + 2, (low + high) // 2)
            low, high = (low, middle) if works(middle) else (middle, high)
        if high == 100 * 10**6:
            return None
        return f"{'without max_size, ' * given.has_own_limits}imbalance {high / 100:.10g} works"

    def conflict(self) -> str:
        rules = self._minimal(self._rules, lambda kept: self._is_feasible(kept) is False)
        for place, rule in enumerate(rules):
            if len(rule.vertices) > 2:
                rules[place] = self._smallest_group(rules, place)
        if len(rules) > _MOST_NAMED:
            return "no partition meets all the constraints at once"
        large = self._large_vertices(rules)
        rules.sort(key=lambda rule: not rule.vertices)
        clauses = [self._in_words(rule, large) for rule in rules]
        if _MAX_SIZE not in rules:
            clauses.append(f"there are only {counted(self._given.parts, 'part')}")
        return f"these cannot all hold: {'; '.join(clauses)}" if len(clauses) > 1 else clauses[0]

    def _smallest_group(self, rules: list[_Rule], place: int) -> _Rule:
        others, rule = rules[:place] + rules[place + 1 :], rules[place]

        def conflicts(kept: list[int]) -> bool:
            return self._is_feasible([*others, _Rule(rule.kind, tuple(kept))]) is False

        return _Rule(rule.kind, tuple(self._minimal(rule.vertices, conflicts)))

    def _large_vertices(self, rules: list[_Rule]) -> list[int]:
        """Return the vertices whose sizes take part in the conflict, if they are few."""
        sizes = self._given.sizes
        if (
            _MAX_SIZE not in rules
            or _MIN_SIZE in rules
            or (sizes == sizes[0]).all() & (sizes[0] == 10**self._given.places)
        ):
            return []
        rising = np.argsort(sizes, kind="stable").tolist()
        large = self._minimal(rising, lambda kept: self._is_feasible(rules, sized=kept) is False)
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

    def _is_feasible(
        self,
        rules: list[_Rule],
        limits: Sequence[int] | None = None,
        sized: list[int] | None = None,
    ) -> bool | None:
        """Judge some rules on the graph without its edges; None if a short search cannot."""
        given, labels, sizes = self._given, self._labels, self._given.sizes
        if sized is not None:
            sizes = np.zeros_like(sizes)
            sizes[sized] = given.sizes[sized]

        def groups(kind: str) -> list[list[str]]:
            return [[labels[v] for v in rule.vertices] for rule in rules if rule.kind == kind]

        limits = (limits or given.max_size) if _MAX_SIZE in rules else [given.total]
        options = ProblemOptions().replace(
            parts=given.parts,
            max_size=[min(limit, given.total) for limit in limits],
            min_size=given.min_size if _MIN_SIZE in rules else None,
            pin={label: given.pins[int(label)] for (label,) in groups("pin")},
            together=groups("together"),
            apart=groups("apart"),
        )
        no_edges = np.zeros(0, np.int32)
        graph = Graph(labels, no_edges, no_edges, vertex_weights=as_written(sizes))
        if (formulation := Formulation(graph, options)).obstacle:
            return False
        incumbent = Incumbent(problem := formulation.problem)
        if (first := stopgap(problem)) is not None and incumbent.offer(first):
            return True
        if tried := presolve(problem, EngineOptions(assignment_solver="flow"), None).tried:
            incumbent.restore(tried[0])
        return incumbent.best is not None if incumbent.closed else None

    def _in_words(self, rule: _Rule, large: list[int]) -> str:
        given = self._given
        names = listed([given.labels[vertex] for vertex in rule.vertices], _MOST_NAMED)
        if rule.kind == "pin":
            return f"{names} is pinned to part {given.pins[rule.vertices[0]]}"
        if rule.vertices:
            return f"{names} must be {rule.kind}"
        limits = given.max_size if rule is _MAX_SIZE else given.min_size
        shown = listed(
            [*map(given.size, limits if len(set(limits)) > 1 else limits[:1])], _MOST_NAMED
        )
        parts = f"the {counted(given.parts, 'part')}"
        if rule is _MIN_SIZE:
            return f"{parts} must hold at least {shown} (min_size)"
        load = f"a total size of {given.size(given.total)}"
        if large:
            load = ", ".join(f"{given.name(v)} of size {given.size(given.sizes[v])}" for v in large)
        return f"{load} must fit in {parts} of at most {shown}"
