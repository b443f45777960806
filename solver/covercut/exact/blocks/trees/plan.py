"""The tables of the dynamic program, as a binary tree, once some vertices are fixed.

A table has an entry for each subset of its *scope*. It either joins two tables, or forgets a
vertex: it takes the better of the vertex in the block and out of it, and pays for the vertex's
edges to the scope. Bit 0 of an entry is the vertex that is eliminated last.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from covercut.base.arrays import Bools, Int64s
from covercut.exact.blocks.sets.model import Model
from covercut.graphs.adjacency import Adjacency, row_of_entries

# What `Plan.facts` holds for each table. A table that forgets has only a left child.
VERTEX, LEFT, RIGHT, LEFT_BITS, RIGHT_BITS, WIDTH, OFFSET, SIZE_BELOW = range(8)
# These are bits of an entry: the vertices that cannot be in the block with the forgotten one, those
# that must be, and those that cannot be in it without that one.
RIVALS, NEEDED, NEEDING = range(8, 11)
JOIN = -1  # in place of a vertex


class Plan(NamedTuple):
    """Table 0 is empty. Each follows its children, and a join follows its right child at once."""

    facts: Int64s
    halves: Int64s  # [table, bit]: half the weight of the forgotten vertex's edge to that one
    sizes: Int64s  # [table, bit]
    entries: int
    is_bisection: bool  # then rivals cannot both be outside a block either


class _Table(NamedTuple):
    scope: int  # as bits; bit 0 is the vertex that is eliminated last
    forgotten: int  # how many vertices
    vertex: int = JOIN
    left: "_Table | None" = None
    right: "_Table | None" = None


_EMPTY = _Table(0, 0)


class Tree:
    """The tables over the `free` vertices.

    Where a scope would pass `widest`, a vertex is forgotten twice, once as a copy with no price
    and no size, or loses edges. Every block then costs no more than it did (mini-buckets).
    """

    def __init__(self, model: Model, free: Bools, widest: int) -> None:
        self._model, self._widest = model, widest
        self._vertices: list[int] = model.order[free[model.order]][::-1].tolist()  # by bit
        self._bits = np.full(model.vertices, len(free))
        self._bits[self._vertices] = np.arange(len(self._vertices))
        self._edges = self._later(model.graph)
        self._ties = [self._later(each) for each in (model.rivals, *(model.implications or ()))]
        self._copied: set[int] = set()
        self.is_exact = True
        self._buckets: dict[int, list[_Table]] = defaultdict(list)
        for bit in range(len(self._vertices) - 1, -1, -1):
            self._eliminate(bit)
        self._tables = _children_first(self._joined(self._buckets[-1], -1))
        self.entries = sum(1 << table.scope.bit_count() for table in self._tables)

    def busiest_vertex(self) -> int:
        """Return the vertex that is in the scope of the most entries; -1 if none is free."""
        if not self._vertices:
            return -1
        entries = np.zeros(len(self._vertices))
        for table in self._tables:
            if (width := table.scope.bit_count()) and 1 << (width + 8) > self.entries:
                entries[list(_bits_of(table.scope))] += 1 << width
        return self._vertices[int(entries.argmax())]

    def plan(self) -> Plan:
        tables, copy = self._tables, self._model.vertices
        number = {id(table): index for index, table in enumerate(tables)}
        widest = max(table.scope.bit_count() for table in tables)
        sizes = self._model.sizes[self._vertices]
        sizes[list(self._copied)] = 0  # a copy may be in a block without the vertex
        facts: list[tuple[int, ...]] = []
        halves, scopes, offset = [], [], 0
        own_sizes: list[int] = [*self._model.sizes.tolist(), 0]
        for table in tables:
            scope, left, right = list(_bits_of(table.scope)), table.left, table.right
            left, right, padding = left or _EMPTY, right or _EMPTY, [-1] * (widest - len(scope))
            is_own = table.vertex not in (JOIN, copy)
            edges = self._edges[table.vertex] if is_own else {}
            ties = [0, 0, 0]
            for place, later in enumerate(self._ties if is_own else ()):
                ties[place] = _among(scope, sum(1 << bit for bit in later[table.vertex]))
            children = number[id(left)], number[id(right)]
            below = own_sizes[table.vertex] + sum(facts[c][SIZE_BELOW] for c in children if c)
            shared = _among(scope, left.scope), _among(scope, right.scope)
            facts.append((table.vertex, *children, *shared, len(scope), offset, below, *ties))
            halves.append([edges.get(bit, 0) // 2 for bit in scope + padding])
            scopes.append(scope + padding)
            offset += 1 << len(scope)
        return Plan(
            np.array(facts, np.int64),
            np.array(halves, np.int64),
            np.append(sizes, 0)[np.array(scopes, np.int64)],
            offset,
            self._model.is_bisection,
        )

    def _later(self, graph: Adjacency) -> dict[int, dict[int, int]]:
        """Return, by vertex, the weight to the bit of each free neighbour that outlasts it."""
        later: dict[int, dict[int, int]] = defaultdict(dict)
        ends = row_of_entries(graph)
        others = self._bits[graph.indices]
        is_later = others < self._bits[ends]
        columns = (column[is_later].tolist() for column in (ends, others, graph.weights))
        for end, other, weight in zip(*columns, strict=True):
            later[end][other] = weight
        return later

    def _eliminate(self, bit: int) -> None:
        vertex, table = self._vertices[bit], self._joined(self._buckets.pop(bit, []), bit)
        scope, edges = table.scope & ~(1 << bit), self._edges[vertex]
        tied = (other for later in self._ties for other in later[vertex])
        for other in (*sorted(edges, key=lambda other: -edges[other]), *tied):
            if (scope | 1 << other).bit_count() <= self._widest:
                scope |= 1 << other
            else:
                self.is_exact = False
        self._file(_Table(scope, table.forgotten + 1, vertex, table))

    def _file(self, table: _Table) -> None:
        self._buckets[table.scope.bit_length() - 1].append(table)

    def _joined(self, tables: list[_Table], bit: int) -> _Table:
        """Join those with equal scopes in pairs, then the narrowest with its nearest, and so on."""
        by_scope: dict[int, list[_Table]] = defaultdict(list)
        for table in tables:
            by_scope[table.scope].append(table)
        tables = [_in_pairs(equals) for equals in by_scope.values()]
        while len(tables) > 1:
            tables.sort(key=lambda table: (-table.scope.bit_count(), -table.forgotten))
            first = tables.pop()
            widths = [(first.scope | table.scope).bit_count() for table in tables]
            if min(widths) > self._widest + 1:
                self.is_exact = False
                self._copied.add(bit)
                self._file(_Table(first.scope ^ 1 << bit, first.forgotten, len(self._bits), first))
            else:
                nearest = len(widths) - 1 - widths[::-1].index(min(widths))
                tables.append(_join(first, tables.pop(nearest)))
        return tables[0] if tables else _EMPTY


def _join(first: _Table, second: _Table) -> _Table:
    """The smaller is on the right, which a walk from the root visits first."""
    left, right = (first, second) if first.forgotten >= second.forgotten else (second, first)
    return _Table(left.scope | right.scope, left.forgotten + right.forgotten, JOIN, left, right)


def _in_pairs(tables: list[_Table]) -> _Table:
    tables = sorted(tables, key=lambda table: table.forgotten)
    while len(tables) > 1:
        pairs = [_join(*pair) for pair in zip(tables[::2], tables[1::2], strict=False)]
        tables = pairs + tables[2 * len(pairs) :]
    return tables[0]


def _children_first(root: _Table) -> list[_Table]:
    tables, stack = [], [root]
    while stack:
        if (table := stack.pop()) is not _EMPTY:
            tables.append(table)
            stack += [table.left or _EMPTY, table.right or _EMPTY]
    return [_EMPTY, *tables[::-1]]


def _bits_of(bits: int) -> Iterator[int]:
    while bits:
        yield (bits & -bits).bit_length() - 1
        bits &= bits - 1


def _among(scope: list[int], bits: int) -> int:
    """Return the bits of an entry that stand for these."""
    return sum(1 << place for place, bit in enumerate(scope) if bits >> bit & 1) if bits else 0
