"""Short searches for any partition that meets some of a request's constraints."""

import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Int32s
from covercut.base.decimals import as_written
from covercut.base.randomness import RandomStreams, random_state
from covercut.formats.context import numbered_labels
from covercut.graphs.graph import Graph
from covercut.local_search.initial import completed, grown
from covercut.local_search.level import Level
from covercut.local_search.repair import repair
from covercut.local_search.stopgap import stopgap
from covercut.model.constraints import Constraints
from covercut.model.formulation import Formulation
from covercut.model.incumbent import Incumbent
from covercut.model.options import EngineOptions, ProblemOptions
from covercut.model.problem import Problem
from covercut.partitioning.portfolio import Portfolio
from covercut.partitioning.presolve import presolve

_SECONDS_PER_SEARCH = 0.25
_REPAIR_SWEEPS, _MOST_REPAIR_WORK = 1000, 20_000_000


class Rule(NamedTuple):
    kind: str  # the option's name
    vertices: tuple[int, ...] = ()
    resource: int = 0


class Outcome(NamedTuple):
    is_feasible: bool | None  # None if the search could not tell
    assignment: Int32s | None = None


def rules_of(given: Constraints) -> list[Rule]:
    places = range(len(given.resources))
    return [
        *(Rule("max_size", resource=place) for place in places),
        *(Rule("min_size", resource=p) for p in places if any(given.resources[p].min_size)),
        *[Rule("connected")] * (given.links is not None),
        *[Rule("max_moves")] * (given.max_moves is not None),
        *(Rule("pin", (vertex,)) for vertex in given.pins),
        *(Rule("allowed", (vertex,)) for vertex in given.allowed),
        *(Rule("together", tuple(group)) for group in given.together),
        *(Rule("apart", tuple(group)) for group in given.apart),
        *(Rule("apart_zones", tuple(group)) for group in given.apart_zones),
    ]


class Feasibility:
    """Judges rules on the graph with weightless edges, so that the first partition is the best."""

    def __init__(self, given: Constraints) -> None:
        self._given, self._labels = given, numbered_labels(len(given.labels), first=0)

    def search(
        self,
        rules: list[Rule],
        limits: Sequence[Sequence[int]] | None = None,
        sized: list[int] | None = None,
        max_moves: int | None = None,
    ) -> Outcome:
        """`limits`, by resource, and `max_moves` replace the given. Only `sized` have a size."""
        options = self._options(rules, limits)
        if max_moves is not None:
            options = options.replace(max_moves=max_moves)
        formulation = Formulation(self._graph(bool(options.connected), sized), options)
        if formulation.obstacle:
            return Outcome(False)
        incumbent = Incumbent(formulation.problem)
        if options.initial is not None and self._given.initial is not None:
            incumbent.hint = self._given.initial[formulation.leaders]
        _search(incumbent)
        if incumbent.best is not None:
            return Outcome(True, incumbent.best[formulation.merged])
        return Outcome(False if incumbent.closed else None)

    def _graph(self, has_edges: bool, sized: list[int] | None) -> Graph:
        resources = {}
        for place, resource in enumerate(self._given.resources):
            sizes = resource.sizes
            if sized is not None:
                sizes = np.zeros_like(sizes)
                sizes[sized] = resource.sizes[sized]
            resources[str(place)] = as_written(sizes)
        links = self._given.links if has_edges else None
        sources, targets = links or np.zeros((2, 0), np.int32)
        weights = np.zeros(len(sources))
        return Graph(self._labels, sources, targets, weights, repeats="sum", resources=resources)

    def _options(self, rules: list[Rule], limits: Sequence[Sequence[int]] | None) -> ProblemOptions:
        given, labels = self._given, self._labels

        def groups(kind: str) -> list[list[str]]:
            return [[labels[v] for v in rule.vertices] for rule in rules if rule.kind == kind]

        most, least = {}, {}
        for place, resource in enumerate(given.resources):
            most[str(place)] = [resource.total]
            if Rule("max_size", resource=place) in rules:
                own = limits[place] if limits else resource.max_size
                most[str(place)] = [min(limit, resource.total) for limit in own]
            if Rule("min_size", resource=place) in rules:
                least[str(place)] = resource.min_size
        options = ProblemOptions().replace(
            parts=given.parts,
            max_size=most,
            min_size=least,
            pin={label: given.pins[int(label)] for (label,) in groups("pin")},
            allowed={label: given.allowed[int(label)] for (label,) in groups("allowed")},
            together=groups("together"),
            apart=groups("apart"),
            connected=Rule("connected") in rules,
        )
        if given.zones is not None and (rivals := groups("apart_zones")):
            zones = [given.zone_names[zone] for zone in given.zones.zones]
            options = options.replace(zones=zones, zone_cost=1, apart_zones=rivals)
        if Rule("max_moves") not in rules or given.initial is None:
            return options
        homes = zip(labels, given.initial.tolist(), strict=True)
        initial = {label: home for label, home in homes if home >= 0}
        return options.replace(initial=initial, max_moves=given.max_moves)


def _search(incumbent: Incumbent) -> None:
    problem, options = incumbent.problem, EngineOptions(assignment_solver="flow")
    if problem.has_side_constraints or incumbent.hint is not None:
        first = _repaired(problem, incumbent.hint)
    else:
        first = stopgap(problem)
    if first is not None and problem.allows(first) and incumbent.offer(first):
        return
    presolved = presolve(problem, options, None)
    if presolved.tried:
        incumbent.restore(presolved.tried[0])
    engines, deadline = Portfolio(incumbent, options), time.monotonic() + _SECONDS_PER_SEARCH
    engines.use_structure(presolved)
    names = ("linear",) if problem.zones else ("trees", "flows") * problem.has_side_constraints
    engine = next((name for name in names if not engines.refusal(name)), None)
    while engine and not incumbent.closed:
        if time.monotonic() > deadline or not (task := engines.next_task(engine, 1)):
            return
        task.on_done(task.function(task.shared.value, *task.args))


def _repaired(problem: Problem, hint: Int32s | None) -> Int32s | None:
    level, rng = Level.of(problem), RandomStreams(random_state(0))
    parts = grown(level, 0) if hint is None else completed(level, hint, rng)
    patience = min(_MOST_REPAIR_WORK, _REPAIR_SWEEPS * level.sweep_work)
    return parts if repair(level, parts, patience, rng) else None
