"""Rules on the vertices of a block, and splitting a node in two by one more rule.

Rules are triples, end to end: what the rule says, a vertex, and another vertex or a kind of part.
SCREENED is about no vertex. It says what every partition obeys anyway: its blocks pass the screen.
Pricing under it is slower and gives a better bound, so it comes just before the first branching.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from covercut.base.arrays import Bools, Floats, Int64s
from covercut.base.compiling import borrowing_kernel, whole
from covercut.exact.blocks.prices import Blocks
from covercut.exact.blocks.sets.model import Model, row_sums
from covercut.exact.blocks.sets.records import HEAD, Bytes, bytes_of, members_of
from covercut.graphs.adjacency import Adjacency, row_of_entries
from covercut.model.problem import FREE

TOGETHER, APART, NOT_IN_KIND, IN_KIND, SCREENED = 1, 2, 3, 4, 5
OUT, IN, OPEN = 0, 1, -1
Fixing = NDArray[np.int8]  # one of these for each vertex

_MOST_BLOCKS, _MOST_ANCHORS = 200, 24  # the blocks and vertices weighed in choosing a branch


def first_rules(model: Model) -> Int64s:
    pins = model.problem.pins
    pinned = np.flatnonzero(pins != FREE)
    kinds = model.part_kinds[pins[pinned]]
    return np.stack([np.full_like(pinned, IN_KIND), pinned, kinds], axis=1).ravel()


def triples(rules: Int64s) -> list[list[int]]:
    return [rule for rule in rules.reshape(-1, 3).tolist() if 0 < rule[0] < SCREENED]


def is_screened(rules: Int64s) -> bool:
    return SCREENED in rules[::3]


def named_vertices(rules: Int64s) -> Int64s:
    says, vertices, others = rules.reshape(-1, 3).T
    return np.union1d(
        vertices[(says > 0) & (says < SCREENED)], others[(says == TOGETHER) | (says == APART)]
    )


@borrowing_kernel
def mark_obedient(rules: Int64s, counts: Int64s, lines: Bytes, obeys: Bools) -> None:
    for index in range(len(lines)):
        line, is_broken = lines[index], False
        for place in range(len(rules) - 3, -1, -3):
            says, vertex, other = rules[place], rules[place + 1], rules[place + 2]
            holds = (whole(line[HEAD + (vertex >> 3)]) >> (vertex & 7)) & 1 == 1
            if says in (TOGETHER, APART):
                also = (whole(line[HEAD + (other >> 3)]) >> (other & 7)) & 1 == 1
                is_broken = holds != also if says == TOGETHER else holds and also
            elif says == SCREENED:
                continue
            elif line[0] == other:
                is_broken = holds and says == NOT_IN_KIND
                is_broken |= not holds and says == IN_KIND and counts[other] == 1
            else:
                is_broken = holds and says == IN_KIND
            if is_broken:
                break
        obeys[index] = not is_broken


def propagated(model: Model, rules: Int64s, kind: int, fixing: Fixing) -> Fixing | None:
    """Return `fixing` with all that follows for a block of the kind, or None if it cannot be."""
    fixing, rivals = fixing.copy(), model.rivals
    implied: dict[tuple[int, int], list[tuple[int, int]]] = {}
    pending = [(vertex, int(fixing[vertex])) for vertex in np.flatnonzero(fixing != OPEN).tolist()]
    for marks, value in ((model.side.barred, OUT), (model.side.forced, IN)):
        pending += [(vertex, value) for vertex in np.flatnonzero(marks[kind]).tolist()]
    fixing[:] = OPEN
    for says, vertex, other in triples(rules):
        if says in (TOGETHER, APART):
            for one, another in ((vertex, other), (other, vertex)):
                implied.setdefault((one, IN), []).append((another, int(says == TOGETHER)))
                if says == TOGETHER:
                    implied.setdefault((one, OUT), []).append((another, OUT))
        elif (says == IN_KIND) != (other == kind):
            pending.append((vertex, OUT))
        elif says == IN_KIND and model.counts[kind] == 1:
            pending.append((vertex, IN))
    while pending:
        vertex, value = pending.pop()
        if fixing[vertex] == OPEN:
            fixing[vertex] = value
            pending += implied.get((vertex, value), [])
            if value == IN or model.is_bisection:
                pending += [(other, 1 - value) for other in _row(rivals, vertex)]
            if model.implications is not None:
                pending += [(other, value) for other in _row(model.implications[1 - value], vertex)]
        elif fixing[vertex] != value:
            return None
    return fixing


def _row(graph: Adjacency, vertex: int) -> list[int]:
    row: list[int] = graph.indices[graph.indptr[vertex] : graph.indptr[vertex + 1]].tolist()
    return row


def open_anchor(rules: Int64s, fixing: Fixing) -> int | None:
    """Return a vertex to fix, since the tables know nothing of a rule on two open vertices."""
    pairs = (rule for rule in triples(rules) if rule[0] in (TOGETHER, APART))
    return next((one for _, one, other in pairs if fixing[one] == fixing[other] == OPEN), None)


def split(model: Model, rules: Int64s, blocks: Blocks, shares: Floats) -> list[Int64s]:
    if model.side.screens and not is_screened(rules):
        return [_with_rule(rules, SCREENED, 0, 0)]
    return halves(model, rules, blocks, shares)


def halves(model: Model, rules: Int64s, blocks: Blocks, shares: Floats) -> list[Int64s]:
    """Branch on whether a vertex is with another, or in a kind of part (Ryan and Foster)."""
    count, kinds, known = model.vertices, np.arange(len(model.counts)), triples(rules)
    groups = np.arange(count)
    for says, vertex, other in known:
        if says == TOGETHER:
            groups[groups == groups[other]] = groups[vertex]
    undecided = _undecided(model, known, groups)
    chosen = np.argsort(shares)[-_MOST_BLOCKS:]
    members = members_of(blocks[chosen], count).astype(np.float32)
    importance = _importance(model, members, shares[chosen])
    importance[[vertex for says, vertex, _ in known if says in (TOGETHER, APART)]] *= 1.5
    ranked = (vertex for vertex in np.argsort(-importance).tolist() if undecided(vertex).any())
    anchors = [vertex for vertex, _ in zip(ranked, range(_MOST_ANCHORS), strict=False)]
    if not anchors:
        return []
    features = np.hstack([members, bytes_of(blocks[chosen])[:, :1] == kinds])
    held = members[:, anchors] * shares[chosen, None].astype(np.float32)
    jointly = np.einsum("ba,bf->af", held, features) / np.maximum(held.sum(axis=0), 1e-9)[:, None]
    jointly = np.clip(jointly, 1e-4, 1 - 1e-4)
    scores = jointly**2 * (1 - jointly) * importance[anchors, None]
    scores *= np.append(importance, np.full(len(kinds), importance.max()))
    scores *= np.array([undecided(anchor) for anchor in anchors])
    anchor, other = divmod(int(scores.argmax()), scores.shape[1])
    sides = (APART, TOGETHER) if other < count else (NOT_IN_KIND, IN_KIND)
    subjects = anchors[anchor], other if other < count else other - count
    return [_with_rule(rules, says, *subjects) for says in sides]


def _with_rule(rules: Int64s, *rule: int) -> Int64s:
    return np.append(rules.reshape(-1, 3)[rules[::3] > 0], rule)


def _importance(model: Model, members: NDArray[np.float32], shares: Floats) -> Floats:
    """Return the weight that each vertex keeps in the blend, and that of its nets."""
    graph = model.graph
    ends = row_of_entries(graph)
    kept = np.einsum(
        "b,be->e", shares.astype(np.float32), members[:, ends] * members[:, graph.indices]
    )
    of_edges = np.bincount(ends, kept * graph.weights, model.vertices)
    return np.sqrt(1.0 + of_edges + row_sums(model.incidence, model.incidence.weights))


def _undecided(model: Model, known: list[list[int]], groups: Int64s) -> Callable[[int], Bools]:
    """Return a function that marks the vertices, then the kinds, on which an anchor may branch."""

    def of(anchor: int) -> Bools:
        own, kinds = groups[anchor], np.ones(len(model.counts), bool)
        others = groups != own
        for says, vertex, other in known:
            if says == APART and own in (groups[vertex], groups[other]):
                others &= (groups != groups[vertex]) & (groups != groups[other])
            elif says in (IN_KIND, NOT_IN_KIND) and groups[vertex] == own:
                kinds &= (np.arange(len(kinds)) == other) == (says == IN_KIND)
        return np.append(others, kinds & (kinds.sum() > 1))

    return of
