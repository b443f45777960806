"""Minimum vertex cover by branch and reduce."""

import math
import time

from covercut.cover.reductions import Neighbours, Reduction, reduce_by_degree, reduce_by_relaxation

_DEEPEST = 250  # two frames a level, within Python's recursion limit


class CoverSearch:
    """A search that gives up after visiting `work` arcs, or at `deadline` by `time.monotonic`."""

    def __init__(self, work: float = math.inf, deadline: float = math.inf) -> None:
        self.gave_up = False
        self._work = work
        self._deadline = deadline

    def below(self, graph: Neighbours, limit: int, depth: int = 0) -> set[int] | None:
        """Return a minimum cover if it has fewer than `limit` vertices. Uses up `graph`."""
        reduction = Reduction()
        while self._may_go_on(graph, depth):
            reduce_by_degree(graph, reduction, limit)
            if reduction.size + _clique_bound(graph) >= limit:
                return None
            if not reduce_by_relaxation(graph, reduction):
                rest = self._by_components(graph, limit - reduction.size, depth)
                return None if rest is None else reduction.extend(rest)
        return None

    def _may_go_on(self, graph: Neighbours, depth: int) -> bool:
        self._work -= sum(map(len, graph.values())) + 20
        going = self._work > 0 and depth < _DEEPEST and time.monotonic() < self._deadline
        self.gave_up |= not going
        return going

    def _by_components(self, graph: Neighbours, limit: int, depth: int) -> set[int] | None:
        components = _components(graph)
        # The LP rule has nothing left to take, so each component needs half its vertices.
        bounds = [(len(component) + 1) // 2 for component in components]
        cover: set[int] = set()
        needed = sum(bounds)
        for component, bound in zip(components, bounds, strict=True):
            if len(cover) + needed >= limit:
                return None
            needed -= bound
            found = self._branch(component, limit - len(cover) - needed, depth + 1)
            if found is None:
                return None
            cover |= found
        return cover

    def _branch(self, graph: Neighbours, limit: int, depth: int) -> set[int] | None:
        """A cover holds either the vertex of highest degree or all its neighbours."""
        vertex = max(graph, key=lambda vertex: len(graph[vertex]))
        best = None
        for taken in ({vertex}, graph[vertex]):
            if len(taken) < limit:
                rest = {v: neighbours - taken for v, neighbours in graph.items() if v not in taken}
                if (found := self.below(rest, limit - len(taken), depth)) is not None:
                    best = found | taken
                    limit = len(best)
        return best


def _clique_bound(graph: Neighbours) -> int:
    """Split the vertices into cliques: a cover misses at most one vertex of each."""
    left, cliques = set(graph), 0
    for vertex in sorted(graph, key=lambda vertex: len(graph[vertex])):
        if vertex in left:
            cliques += 1
            left.remove(vertex)
            candidates = graph[vertex] & left
            while candidates:
                member = min(candidates, key=lambda vertex: len(graph[vertex]))
                left.remove(member)
                candidates &= graph[member]
    return len(graph) - cliques


def _components(graph: Neighbours) -> list[Neighbours]:
    components, left = [], set(graph)
    while left:
        members = [left.pop()]
        for vertex in members:
            found = graph[vertex] & left
            left -= found
            members.extend(found)
        components.append({vertex: graph[vertex] for vertex in members})
    return sorted(components, key=len)
