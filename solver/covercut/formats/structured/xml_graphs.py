"""GraphML and GEXF."""

from covercut.base.errors import InputError
from covercut.formats.structured.builder import NESTED, Builder
from covercut.formats.structured.markup import required, walk_xml


def read_graphml(text: bytes, builder: Builder) -> None:
    reader = _GraphML(builder)
    walk_xml(text, builder, reader.on_start, reader.on_end)


def read_gexf(text: bytes, builder: Builder) -> None:
    reader, builder.has_default_weight = _Gexf(builder), True
    walk_xml(text, builder, reader.on_start, reader.on_end)


class _Reader:
    """What both formats share: nodes and edges, with attributes that are declared by key."""

    root: str

    def __init__(self, builder: Builder) -> None:
        self.builder = builder
        self.tags: list[str] = []
        self.names: dict[tuple[str, str], str] = {}  # by element kind and key
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.declaring: list[tuple[str, str]] = []  # the kinds and names of the open key
        self.items: list[tuple[list[int], dict[str, str]]] = []  # open ones: vertices and values
        self.graphs = self.first_ids = 0
        self.last_ends: list[int] = []

    def enter(self, tag: str, attributes: dict[str, str]) -> None:
        if not self.tags and tag.lower() != self.root:
            raise InputError(f"expected <{self.root}>, found <{tag[:40]}>")
        if tag == "graph" and len(self.tags) == 1:
            self.graphs += 1
            if self.graphs > 1:
                raise InputError("the file holds several graphs; keep one")
            default = attributes.get("edgedefault", attributes.get("defaultedgetype"))
            self.builder.directed = default != "undirected" if default else None
        if attributes.get("directed") == "true" or attributes.get("type") == "directed":
            self.builder.directed = True
        self.tags.append(tag)

    def declare_key(self, kinds: list[str], key: str, name: str) -> None:
        self.declaring = [(kind, name) for kind in kinds if kind in self.defaults]
        self.names.update({(kind, key): name for kind in kinds})

    def set_default(self, text: str) -> None:
        for kind, name in self.declaring:
            self.defaults[kind][name] = text

    def open_item(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "node":
            vertices = [self.builder.declare(required(tag, attributes, "id"))]
            if self.items or "pid" in attributes:
                self.builder.context.warn(NESTED)
        else:
            ends = (required(tag, attributes, end) for end in ("source", "target"))
            vertices = [self.builder.refer(end) for end in ends]
            self.note_id(vertices, attributes.get("id"))
        # These are standard in GEXF, and often seen in GraphML.
        names = ("weight", "label") if tag == "node" else ("weight",)
        self.items.append(
            (vertices, {name: attributes[name] for name in names if name in attributes})
        )

    def note_id(self, vertices: list[int], name: str | None) -> None:
        """NetworkX's GraphML marks a multigraph only by ids, which count the edges of each pair."""
        if name is not None and self.root == "graphml":
            self.first_ids += name == "0"
            is_second = (vertices, name) == (self.last_ends, "1") and self.first_ids == 1
            self.builder.multigraph |= self.first_ids > 1 or is_second
        self.last_ends = vertices

    def set_value(self, kind: str, key: str, text: str) -> None:
        if text.strip():
            self.items[-1][1][self.names.get((kind, key), key)] = text

    def close_item(self, tag: str) -> None:
        vertices, values = self.items.pop()
        values = self.defaults[tag] | values
        if tag == "node":
            self.builder.vertices.note(vertices[0], values)
        else:
            self.builder.edge(vertices[0], vertices[1], self.builder.weight_in(values))


class _GraphML(_Reader):
    root = "graphml"
    key = ""  # of the open <data>

    def on_start(self, tag: str, attributes: dict[str, str]) -> None:
        self.enter(tag, attributes)
        parent = self.tags[-2] if len(self.tags) > 1 else ""
        if tag == "data":
            self.key = attributes.get("key", "")
        elif parent == "graph" and tag in ("node", "edge"):
            self.open_item(tag, attributes)
        elif tag == "key":
            key, kind = attributes.get("id", ""), attributes.get("for", "all")
            kinds = ["node", "edge"] if kind == "all" else [kind]
            self.declare_key(kinds, key, attributes.get("attr.name", key))
        elif tag == "hyperedge":
            raise InputError("hyperedges are not supported in GraphML; use HIF or hMETIS")

    def on_end(self, tag: str, text: str) -> None:
        self.tags.pop()
        parent = self.tags[-1] if self.tags else ""
        if tag == "data" and parent in ("node", "edge") and self.tags[-2] == "graph":
            self.set_value(parent, self.key, text)
        elif parent == "graph" and tag in ("node", "edge"):
            self.close_item(tag)
        elif tag == "default" and parent == "key":
            self.set_default(text)


class _Gexf(_Reader):
    root = "gexf"
    kind = ""  # of the open <attributes>

    def on_start(self, tag: str, attributes: dict[str, str]) -> None:
        self.enter(tag, attributes)
        if tag in ("node", "edge"):
            self.open_item(tag, attributes)
        elif tag == "attvalue" and self.items:
            self._read_value(attributes)
        elif tag == "attributes":
            self.kind = attributes.get("class", "")
        elif tag == "attribute":
            key = attributes.get("id", "")
            self.declare_key([self.kind], key, attributes.get("title", key))
            self.builder.multigraph |= attributes.get("title") == "networkx_key"

    def on_end(self, tag: str, text: str) -> None:
        self.tags.pop()
        if tag in ("node", "edge"):
            self.close_item(tag)
        elif tag == "default":
            self.set_default(text)

    def _read_value(self, attributes: dict[str, str]) -> None:
        vertices, values = self.items[-1]
        kind = "node" if len(vertices) == 1 else "edge"
        key, text = attributes.get("for") or attributes.get("id", ""), attributes.get("value", "")
        name = self.names.get((kind, key), key)
        is_timed = not attributes.keys().isdisjoint(("start", "end", "timestamp"))
        wanted = self.builder.context.options.weight_column or "weight"
        if is_timed and name.lower() == wanted.lower() and values.get(name, text) != text:
            raise InputError(f"several weights per {kind}, over time, are not supported")
        if name.lower() == "weight" and text.strip():
            values.pop("weight", None)
        self.set_value(kind, key, text)
