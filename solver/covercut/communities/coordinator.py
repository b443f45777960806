"""Runs the chosen method on a graph, and scores its answers on the graph as it was given."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from covercut.base.archive import State
from covercut.base.arrays import Int32s
from covercut.base.errors import InputError
from covercut.communities.methods import METHODS
from covercut.communities.networks import by_first_vertex, edge_modularity, singletons
from covercut.communities.options import CommunityOptions
from covercut.communities.refusal import refuse_nets
from covercut.communities.result import CommunityResult
from covercut.communities.search import TOLERANCE, search_class
from covercut.graphs.edges import Edges, merge_edges
from covercut.graphs.graph import Graph
from covercut.runtime.tasks import Ending, Progress, Status, Stopped, Task

_BYTES_PER_EDGE, _BYTES_PER_VERTEX = 150, 250  # rough, for the graph; each method adds its own
_TARGET_SLACK = 5e-7  # a target is usually a modularity printed to six places
_STOPPING_SETTINGS = ("generations", "stall", "status_quo")


def estimate_memory(graph: Graph, options: CommunityOptions) -> int:
    """Return roughly the most bytes that a job needs, without building it."""
    refuse_nets(graph)
    vertices, edges = len(graph.labels), len(graph.sources)
    own = search_class(options.method).memory(vertices, edges, options)
    return _BYTES_PER_EDGE * edges + _BYTES_PER_VERTEX * vertices + own


@dataclass
class _Answer:
    groups: Int32s
    modularity: float
    objectives: dict[str, Any]  # the method's own, for these groups
    edges: Edges

    @cached_property
    def assignment(self) -> Int32s:
        """Put each isolated vertex on its own: modularity is indifferent to where it goes."""
        size, edges = len(self.groups), self.edges
        linked = np.zeros(size, bool)
        linked[edges.sources[edges.weights > 0]] = linked[edges.targets[edges.weights > 0]] = True
        return by_first_vertex(np.where(linked, self.groups, -1 - singletons(size)))


class CommunityCoordinator:
    """The `Coordinator` of a communities job.

    Some methods search by another objective, or on other edges. Of the answers that they hold in
    turn, the one with the highest modularity is kept, so the best found never falls.

    Raises
    ------
    InputError
        If the graph has nets or no vertex, or, as a LimitError, is too large for the method.
    """

    certifies = False

    def __init__(self, graph: Graph, options: CommunityOptions) -> None:
        if not len(graph.labels):
            raise InputError("the graph has no vertices")
        refuse_nets(graph)
        self.labels = graph.labels
        self.initial: Int32s | None = None
        ignored = _ignored_input(graph, options)
        self._options = options = options.replace(
            directed=options.directed and not graph.undirected
        )
        self._edges = merge_edges(graph, directed=options.directed)
        self.graph_summary = {"vertices": len(graph.labels), "edges": len(self._edges.sources)}
        self.warnings = [*self._edges.warnings, *ignored]

        method = METHODS[options.method]
        searched = options.replace(directed=options.directed and method.directed)
        self._search = search_class(options.method)(len(graph.labels), self._edges, searched)
        self.warnings += self._search.warnings
        if not self._edges.weights.any():
            self.warnings.append("no edge has any weight, so every vertex stands alone")
        self._best = self._latest = self._scored(self._search.groups, self._search.objectives())

    @cached_property
    def fingerprint(self) -> str:
        options = self._options
        settings = {k: v for k, v in options.settings().items() if k not in _STOPPING_SETTINGS}
        problem = [options.method, float(options.resolution), options.directed, settings]
        digest = hashlib.sha256(json.dumps([*problem, list(self.labels)], sort_keys=True).encode())
        for array in (self._edges.sources, self._edges.targets, self._edges.weights):
            digest.update(array.tobytes())
        return digest.hexdigest()

    @property
    def stopped(self) -> Stopped | None:
        if reason := self._search.stopped:
            return reason
        target = self._options.target
        reached = target is not None and self._answer().modularity >= target - _TARGET_SLACK
        return "target" if reached else None

    def next_task(self, width: int) -> Task | None:
        return None if self.stopped else self._search.next_task(width)

    def conclude(self, reason: Stopped) -> bool:
        return False

    def certify(self, reason: Stopped, seconds: float) -> float:
        return 0

    def certificate(self) -> None:
        return None

    def progress(self) -> Progress:
        value, bound, gap = self._answer().modularity, self._search.bound, None
        proved = self._search.stopped == "proof"
        if bound is not None:
            bound = value if proved else max(value, bound)
            gap = (bound - value) / max(abs(bound), abs(value)) if bound > value else 0.0
        status: Status = "optimal" if proved else "feasible"
        method, fraction = self._options.method, self._search.fraction
        return Progress(status, value, bound, gap, method, fraction, "floating")

    def result(self, ending: Ending) -> CommunityResult:
        progress, answer = self.progress(), self._answer()
        sizes = np.bincount(answer.assignment).tolist()
        warnings = list(self.warnings)
        if ending.stopped in ("time_limit", "cancelled") and len(sizes) == len(self.labels):
            warnings.append("the search was stopped before it had grouped any vertices")
        return CommunityResult(
            status=progress.status,
            stopped=ending.stopped,
            modularity=answer.modularity,
            upper_bound=progress.bound,
            communities=len(sizes),
            sizes=sizes,
            assignment={},
            graph=self.graph_summary,
            method=self._options.method,
            seconds=round(ending.seconds, 4),
            warnings=warnings,
            history=[
                {"seconds": seconds, "modularity": value, "upper_bound": bound}
                for seconds, value, bound in ending.history
            ],
            options=self._options.settings() | self._options.in_force(),
            stats=self._search.stats(),
            **answer.objectives,
        )

    def assignment(self) -> Int32s:
        return self._answer().assignment

    def start_from(self, groups: Int32s) -> bool:
        """Go on from an earlier answer, and say whether the method can."""
        return self._search.start_from(groups, self._scored(groups, {}).modularity)

    def state(self) -> State:
        best = self._answer()
        kept = None if best is self._latest else [best.groups, best.objectives]
        return self._search.state() | {"kept": kept}

    def upgraded(self, checkpoint: State, is_own: bool) -> State | None:
        """An older checkpoint's bounds may rest on HiGHS's MIP search, so they are proved again."""
        if checkpoint["fingerprint"] != self.fingerprint:
            return None
        if self._search.bound is None:
            return checkpoint
        unproved = self._search.state()
        fresh = {name: unproved[name] for name in ("bounds", "proved")}
        history = [(*point[:2], self._search.bound) for point in checkpoint["history"]]
        return checkpoint | {"coordinator": checkpoint["coordinator"] | fresh, "history": history}

    def restore(self, state: State) -> None:
        self._search.restore(state)
        self._latest = self._scored(self._search.groups, self._search.objectives())
        self._best = self._scored(*kept) if (kept := state.get("kept")) else self._latest

    def _answer(self) -> _Answer:
        search = self._search
        if self._latest.groups is not search.groups:
            self._latest = latest = self._scored(search.groups, search.objectives())
            if None in self._best.objectives.values():  # the method had no answer of its own yet
                self._best = latest
            elif latest.modularity >= self._best.modularity - TOLERANCE:
                latest.modularity = max(latest.modularity, self._best.modularity)
                self._best = latest
        return self._best

    def _scored(self, groups: Int32s, objectives: dict[str, Any]) -> _Answer:
        options = self._options
        value = edge_modularity(self._edges, groups, options.resolution, options.directed)
        return _Answer(groups, value, objectives, self._edges)


def _ignored_input(graph: Graph, options: CommunityOptions) -> list[str]:
    method = options.method
    warnings = [f"{method} does not use the option {name}" for name in options.unused()]
    if options.directed and graph.undirected:
        warnings.append("the graph says that it is undirected, so directed has no effect")
    elif options.directed and not METHODS[method].directed:
        warnings.append(
            f"{method} cannot use direction, so it searched the undirected graph; "
            "the modularity reported is the directed one"
        )
    if graph.vertex_weights is not None:
        warnings.append("vertex weights play no part in modularity and were ignored")
    return warnings
