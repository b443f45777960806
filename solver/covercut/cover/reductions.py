"""Rules that shrink a vertex cover problem and keep its minimum."""

from dataclasses import dataclass, field

Neighbours = dict[int, set[int]]


@dataclass
class Reduction:
    """What the rules decided, and how to carry a cover of the rest back."""

    taken: list[int] = field(default_factory=list)
    folds: list[tuple[int, int, int]] = field(default_factory=list)

    @property
    def size(self) -> int:
        return len(self.taken) + len(self.folds)

    def extend(self, rest: set[int]) -> set[int]:
        cover = rest.union(self.taken)
        for middle, kept, absorbed in reversed(self.folds):
            cover.add(absorbed if kept in cover else middle)
        return cover

    def take(self, graph: Neighbours, vertex: int) -> set[int]:
        """Put `vertex` in the cover, and return its neighbours."""
        self.taken.append(vertex)
        return _remove(graph, vertex)


def reduce_by_degree(graph: Neighbours, reduction: Reduction, limit: int) -> None:
    """Apply the rules for degrees 0, 1 and 2 and for high degree, seeking a cover below `limit`."""
    pending = list(graph)
    while pending:
        vertex = pending.pop()
        if (neighbours := graph.get(vertex)) is None:
            continue
        if not neighbours:
            del graph[vertex]
        elif len(neighbours) == 1:
            pending.extend(reduction.take(graph, next(iter(neighbours))))
        elif len(neighbours) == 2:
            pending.extend(_reduce_path(graph, reduction, vertex))
        elif len(neighbours) >= limit - reduction.size:
            # Leaving it out would take all its neighbours, which are too many.
            pending.extend(reduction.take(graph, vertex))


def _reduce_path(graph: Neighbours, reduction: Reduction, middle: int) -> set[int]:
    absorbed, kept = sorted(graph[middle], key=lambda vertex: len(graph[vertex]))
    if kept in graph[absorbed]:
        return reduction.take(graph, kept) | reduction.take(graph, absorbed)
    # Some minimum cover holds either both ends or only the middle, so the ends act as one vertex.
    reduction.folds.append((middle, kept, absorbed))
    _remove(graph, middle)
    moved = _remove(graph, absorbed)
    graph[kept] |= moved
    for vertex in moved:
        graph[vertex].add(kept)
    return moved | {kept}


def reduce_by_relaxation(graph: Neighbours, reduction: Reduction) -> bool:
    """Take the vertices at 1 in an LP optimum (Nemhauser and Trotter); say if there were any.

    If there were none, the LP's value is half the vertices.
    """
    partner: dict[int, int] = {}  # a matching between two copies of the vertices, right to left
    unmatched = []
    for vertex, neighbours in graph.items():
        free = next((other for other in neighbours if other not in partner), None)
        if free is None:
            unmatched.append(vertex)
        else:
            partner[free] = vertex
    while True:
        reached: set[int] = set()
        still = [vertex for vertex in unmatched if not _augment(graph, partner, vertex, reached)]
        if len(still) == len(unmatched):
            break
        unmatched = still
    # König: the left copies not reached and the right copies reached cover the doubled graph.
    ones = reached.difference(unmatched, (partner[vertex] for vertex in reached))
    for vertex in ones:
        reduction.take(graph, vertex)
    return bool(ones)


def _augment(graph: Neighbours, partner: dict[int, int], start: int, reached: set[int]) -> bool:
    steps = [(start, iter(graph[start]))]
    path: list[int] = []
    while steps:
        right = next((other for other in steps[-1][1] if other not in reached), None)
        if right is None:
            steps.pop()
            del path[-1:]
            continue
        reached.add(right)
        path.append(right)
        if right not in partner:
            partner.update(zip(path, (left for left, _ in steps), strict=True))
            return True
        steps.append((partner[right], iter(graph[partner[right]])))
    return False


def _remove(graph: Neighbours, vertex: int) -> set[int]:
    neighbours = graph.pop(vertex)
    for other in neighbours:
        graph[other].remove(vertex)
    return neighbours
