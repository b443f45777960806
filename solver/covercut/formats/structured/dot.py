"""Graphviz's DOT language."""

import re
from array import array
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from covercut.base.errors import InputError, quote
from covercut.formats.context import line_of
from covercut.formats.structured.builder import Builder

_TOKEN = re.compile(
    r"""(?:\s+|(?://|\#)[^\r\n]*|/\*.*?\*/)*+
    (?:(?P<word>(?:[A-Za-z_]|[^\x00-\x7f])(?:\w|[^\x00-\x7f])*+
        |-?(?:\.\d+|\d+(?:\.\d*)?)(?:[eE][+-]?\d+)?\w*+)
    |"(?P<string>(?:[^"\\]++|\\.)*+)"
    |(?P<sign>--|->|.|\Z))""",
    re.VERBOSE | re.DOTALL | re.ASCII,
)
_ESCAPE = re.compile(r'\\(?:(["\\])|\r?\n)')
_ANGLE = re.compile("[<>]")
_KEYWORDS = frozenset(("strict", "graph", "digraph", "subgraph", "node", "edge"))
_LOOKS = frozenset(("arrowsize", "fontsize", "labelangle", "labeldistance", "lp", "minlen", "pos"))
_NAME, _END = "a name", "the end of the file"


class _Token(NamedTuple):
    kind: str  # _NAME, _END, a keyword in lower case, or a sign
    text: str
    position: int


class _Scope(NamedTuple):
    members: dict[int, None]  # the vertices named within, in order
    node: dict[str, str]  # default attributes
    edge: dict[str, str]


def read_dot(data: bytes, builder: Builder) -> None:
    text, builder.has_default_weight = data.decode(), True
    builder.describe = lambda position: f"line {line_of(text, position)}"
    with builder.locating():
        _Parser(text, builder).read_graph()


def _tokens(text: str) -> Iterator[_Token]:
    position = 0
    while match := _TOKEN.match(text, position):
        kind = match.lastgroup or "sign"
        token, start, position = match[kind], match.start(kind), match.end()
        if kind == "string":
            yield _Token(_NAME, _ESCAPE.sub(r"\1", token) if "\\" in token else token, start)
        elif kind == "word":
            yield _Token(token.lower() if token.lower() in _KEYWORDS else _NAME, token, start)
        elif token == "<" and (end := _end_of_html(text, position)):
            yield _Token(_NAME, text[position : end - 1], start)
            position = end
        else:
            yield _Token(token or _END, token, start)


def _end_of_html(text: str, position: int) -> int | None:
    depth = 1
    for angle in _ANGLE.finditer(text, position):
        depth += 1 if angle[0] == "<" else -1
        if not depth:
            return angle.end()
    return None


class _Parser:
    def __init__(self, text: str, builder: Builder) -> None:
        self.builder = builder
        self.tokens = _tokens(text)
        self.next = next(self.tokens)
        self.subgraphs: dict[str, dict[int, None]] = {}
        self.strict_edges: dict[tuple[int, int], int] | None = None  # each pair's one edge

    def read_graph(self) -> None:
        if self.accept("strict"):
            self.strict_edges = {}
        self.builder.directed = self.accept("digraph")
        if not self.builder.directed:
            self.expect("graph")
        if self.next.kind == _NAME:
            self.name()
        self.block(_Scope({}, {}, {}), depth=1)
        self.accept(";")
        if self.next.kind in ("strict", "graph", "digraph"):
            raise InputError("the file holds several graphs; keep one")
        self.expect(_END)

    def accept(self, kind: str) -> bool:
        if self.next.kind != kind:
            return False
        self.builder.position = self.next.position
        self.next = next(self.tokens)
        return True

    def expect(self, kind: str) -> str:
        token = self.next
        if not self.accept(kind):
            self.builder.position = token.position
            wanted = kind if kind in (_NAME, _END) else quote(kind)
            raise InputError(
                f"expected {wanted}, found {quote(token.text) if token.text else _END}"
            )
        return token.text

    def name(self) -> str:
        pieces = [self.expect(_NAME)]
        while self.accept("+"):
            pieces.append(self.expect(_NAME))
        return "".join(pieces)

    def attributes(self) -> dict[str, str]:
        found = {}
        while self.accept("["):
            while not self.accept("]"):
                key = self.name()
                found[key] = self.name() if self.accept("=") else "true"
                _ = self.accept(",") or self.accept(";")
        return found

    def block(self, scope: _Scope, depth: int) -> None:
        self.builder.context.limits.check("nesting", depth)
        self.expect("{")
        while not self.accept("}"):
            if self.accept("node"):
                scope.node.update(self.attributes())
            elif self.accept("edge"):
                scope.edge.update(self.attributes())
            elif self.accept("graph"):
                self.attributes()
            elif not self.accept(";"):
                self.statement(scope, depth)

    def statement(self, scope: _Scope, depth: int) -> None:
        first = self.name() if self.next.kind == _NAME else None
        if first is not None and self.accept("="):
            self.name()
            return
        groups = [self.group(scope, depth, first)]
        while self.accept("--") or self.accept("->"):
            groups.append(self.group(scope, depth, None))
        attributes = self.attributes()
        if len(groups) > 1:
            settings = (scope.edge | attributes).items()
            weight = self.builder.weight_in({k: v for k, v in settings if k not in _LOOKS})
            for sources, targets in pairwise(groups):
                self.connect(sources, targets, weight)
        elif first is not None:
            for vertex in groups[0]:
                self.builder.vertices.note(vertex, attributes)

    def group(self, scope: _Scope, depth: int, first: str | None) -> list[int]:
        """Read one end of an edge statement: a subgraph, or names with commas between them."""
        if first is None and self.next.kind in ("subgraph", "{"):
            return self.subgraph(scope, depth)
        vertices = [self.vertex(self.name() if first is None else first, scope)]
        while self.accept(","):
            vertices.append(self.vertex(self.name(), scope))
        return vertices

    def vertex(self, label: str, scope: _Scope) -> int:
        if not label:
            raise InputError("a label is empty")
        is_new = label not in self.builder.index
        vertex = self.builder.vertex(label)
        if is_new:
            self.builder.vertices.note(vertex, scope.node)
        scope.members[vertex] = None
        while self.accept(":"):  # a port, or a compass point
            self.name()
        return vertex

    def subgraph(self, scope: _Scope, depth: int) -> list[int]:
        members: dict[int, None] = {}
        if self.accept("subgraph") and self.next.kind == _NAME:
            members = self.subgraphs.setdefault(self.name(), {})
        if self.next.kind == "{" or not members:
            self.block(_Scope(members, dict(scope.node), dict(scope.edge)), depth + 1)
        scope.members.update(members)
        return list(members)

    def connect(self, sources: list[int], targets: list[int], weight: float | None) -> None:
        builder = self.builder
        builder.context.limits.check("edges", len(builder.sources) + len(sources) * len(targets))
        if self.strict_edges is None:
            packed = array("i", targets)
            for source in sources:
                builder.fan(source, packed, weight)
            return
        for source in sources:
            for target in targets:
                pair = (source, target) if builder.directed or source < target else (target, source)
                edge = self.strict_edges.setdefault(pair, len(builder.sources))
                if edge == len(builder.sources):
                    builder.edge(source, target, weight)
                elif weight is not None:  # in a strict graph, a repeat changes the first edge
                    builder.weights[edge] = weight
