"""GML: nested lists of keys and values."""

import html
import re
from typing import Any

from covercut.base.errors import InputError, quote
from covercut.formats.context import line_of
from covercut.formats.structured.builder import NESTED, Builder

_TOKEN = re.compile(r'#[^\r\n]*|"[^"]*"?|[\[\]]|[^\s\[\]"]+')
_KEY = re.compile(r"[^\W\d][\w.-]*")
_ENTITY = re.compile(r"&(#\d{1,7}|#x[0-9a-fA-F]{1,6}|\w{1,30});")


def read_gml(data: bytes, builder: Builder) -> None:
    """Read a graph; NetworkX's reader would refuse repeated edges and nodes without labels."""
    text = data.decode()
    builder.describe = lambda position: f"line {line_of(text, position)}"
    builder.directed = False
    with builder.locating():
        _read_lists(text, builder)


def _read_lists(text: str, builder: Builder) -> None:
    path: list[str] = []
    item: dict[str, Any] = {}  # the open node or edge
    key, graphs, start = None, 0, 0
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token[0] == "#":
            continue
        builder.position = match.start()
        if key is None and token == "]" and path:
            if len(path) == 2 and path[0] == "graph":
                builder.position = start
                _add(path[1], item, builder)
            path.pop()
        elif key is None:
            if not _KEY.fullmatch(token):
                raise InputError(f"expected a GML key, found {quote(token)}")
            key = token
        elif token == "[":
            path.append(key.lower())
            builder.context.limits.check("nesting", len(path))
            graphs += path == ["graph"]
            if graphs > 1:
                raise InputError("the file holds several graphs; keep one")
            if len(path) == 2:
                item, start = {}, match.start()
            key = None
        else:
            if token == "]" or (token[0] == '"' and (len(token) < 2 or token[-1] != '"')):
                raise InputError(f"the key {quote(key)} has no value, or its quotes are not closed")
            if len(path) == 2:
                _set(item, key, token)
            elif path == ["graph"] and key == "multigraph":
                builder.multigraph = token != "0"
            elif path == ["graph"] and key == "directed":
                builder.directed = token != "0"
            key = None
    if path or key is not None or not graphs:
        raise InputError("the file ends before a whole 'graph [ ... ]'")


def _set(item: dict[str, Any], key: str, token: str) -> None:
    name = key.lower() if key.lower() in ("id", "label", "source", "target", "weight") else key
    if name in item and name in ("id", "source", "target", "weight"):
        raise InputError(f"several values of {name} in one node or edge are not supported")
    is_quoted = token[0] == '"'
    item[name] = _ENTITY.sub(lambda e: html.unescape(e[0]), token[1:-1]) if is_quoted else token


def _add(kind: str, item: dict[str, Any], builder: Builder) -> None:
    for key in {"node": ["id"], "edge": ["source", "target"]}.get(kind, []):
        if not item.get(key):
            raise InputError(f"this {kind} has no {key}")
    if kind == "node":
        vertex = builder.declare(item["id"], item)
        if item.get("isGroup") == "1":  # as yEd writes it
            builder.context.warn(NESTED)
        if item.get("label") and builder.context.options.label_attribute is None:
            builder.vertices.names[vertex] = item["label"]
    elif kind == "edge":
        source, target = builder.refer(item["source"]), builder.refer(item["target"])
        builder.edge(source, target, builder.weight_in(item))
