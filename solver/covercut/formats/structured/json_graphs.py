"""Graphs in JSON: node-link documents and their relatives, and the API's own form."""

import json
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from covercut.base.errors import InputError, LimitError, listed, quote
from covercut.base.limits import Limits
from covercut.formats.column_names import find_ends
from covercut.formats.context import Context, at_line
from covercut.formats.neighbours import NEIGHBOUR_HINT, as_neighbour_lists
from covercut.formats.structured.builder import Builder
from covercut.formats.structured.hif import add_hif, is_hif
from covercut.formats.structured.records import edge_records, flattened
from covercut.formats.structured.submission import SUBMISSION_KEYS, add_submission, has_nets
from covercut.formats.unpacking import SHAPES_HINT
from covercut.formats.values import as_label

_ESCAPE = re.compile(rb"\\.", re.DOTALL)
_BLOCK = 1 << 20  # bytes scanned at a time, which bounds the temporary arrays
_SLACK = 100_000  # lists or objects allowed beyond the limit on edges, for attributes
_ID_KEYS = ("id", "key", "name", "label")
_END_KEYS = (("source", "target"), ("from", "to"), ("src", "dst"), ("u", "v"))
_EDGE_KEYS = ("links", "edges", "rels")


def load_json(text: bytes, limits: Limits) -> Any:
    """Parse one JSON document, or one a line as a list."""
    _check_structure(text, limits)
    try:
        try:
            return json.loads(text.decode())
        except json.JSONDecodeError as error:
            if error.msg != "Extra data" or error.lineno != 2 or error.colno != 1:
                raise
        lines = (line + b"," * bool(line.strip()) for line in text.rstrip().splitlines())
        return json.loads(b"[" + b"\n".join(lines)[:-1] + b"]")
    except json.JSONDecodeError as error:
        problem = f"not valid JSON at column {error.colno}: {error.msg}"
        raise at_line(error.lineno, problem) from None
    except ValueError:
        raise InputError("the JSON holds a number with too many digits") from None


def read_json(text: bytes, builder: Builder) -> None:
    add_document(load_json(text, builder.context.limits), builder)


def read_hif(text: bytes, builder: Builder) -> None:
    add_hif(load_json(text, builder.context.limits), builder)


def read_json_nets(text: bytes, builder: Builder) -> None:
    add_submission(nets_document(load_json(text, builder.context.limits)), builder)


def nets_document(nets: Any) -> Any:
    """Return the API's form of nets that stand in a list, or by their names."""
    if isinstance(nets, Mapping):
        return nets if has_nets(nets) else {"nets": list(nets.values())}
    return {"nets": list(nets)}


def add_document(document: Any, builder: Builder) -> None:
    document = _unwrapped(document)
    if isinstance(document, dict) and has_nets(document):
        return add_submission(document, builder)
    if isinstance(document, dict):
        if document.get("type") in ("FeatureCollection", "Topology"):
            raise InputError(f"the file is GeoJSON or TopoJSON; {SHAPES_HINT}")
        if is_hif(document):
            return add_hif(document, builder)
        if "hyperedges" in document:
            raise InputError('hyperedges are not supported under that key; list them under "nets"')
        document = edge_records(document) or document
    if isinstance(document, list) and (lists := as_neighbour_lists(document, builder.context)):
        document = lists
        for vertex in lists:  # in their order, not in that of mention
            builder.vertex(str(vertex))
    if isinstance(document, list):
        document = _split_elements(document, builder.context)
    if not isinstance(document, dict):
        raise InputError(f"expected a JSON object with nodes and edges, found {quote(document)}")
    edge_keys = [key for key in _EDGE_KEYS if isinstance(document.get(key), list)]
    if len(edge_keys) > 1 and all(document[key] for key in edge_keys):
        raise InputError("the JSON has both links and edges; keep one of them")
    edges = [edge for key in edge_keys for edge in document[key]]
    if document and document.keys() <= set(SUBMISSION_KEYS) and not _has_objects(document):
        add_submission(document, builder)
    elif edge_keys or "nodes" in document:
        builder.multigraph = document.get("multigraph") is True
        builder.directed = directed if type(directed := document.get("directed")) is bool else None
        _add_node_link(document, edges, builder)
    else:
        add_neighbour_map(document, builder, lambda label: builder.vertex(as_label(label)))


def _check_structure(text: bytes, limits: Limits) -> None:
    """Measure depth and size before the parser recurses or allocates."""
    data = np.frombuffer(_ESCAPE.sub(b"", text) if b"\\" in text else text, np.uint8)
    depth, quotes, lists, objects = 0, 0, 0, 0
    for start in range(0, len(data), _BLOCK):
        block = data[start : start + _BLOCK]
        folded = block | 0x20  # square brackets become curly ones
        signs = block[(folded == ord("{")) | (folded == ord("}")) | (block == ord('"'))]
        is_quote = signs == ord('"')
        in_string = (quotes + np.cumsum(is_quote)) % 2 == 1
        opens = (signs[~in_string & ~is_quote] | 0x20) == ord("{")
        depths = depth + np.cumsum(np.where(opens, 1, -1))
        if len(depths):
            limits.check("nesting", min(int(depths.max()), limits.max_nesting + 1))
            depth = int(depths[-1])
        quotes += int(is_quote.sum())
        lists += int(np.count_nonzero(signs[~in_string] == ord("[")))
        objects += int(np.count_nonzero(signs[~in_string] == ord("{")))
    # An edge is one list, or up to two objects. The slack is for attributes, such as positions.
    most = max(limits.max_edges, limits.max_vertices) + _SLACK
    if max(lists, objects // 2) > most:
        raise LimitError(
            f"too many edges or pins: the JSON has {lists + objects} lists and objects, and the "
            f"limit is {limits.max_edges} edges or pins (COVERCUT_MAX_EDGES)"
        )


def _unwrapped(document: Any) -> Any:
    """Step into an API request, a JSON Graph Format file or an export of Cytoscape."""
    if not isinstance(document, dict) or not document.keys().isdisjoint(("nodes", *_EDGE_KEYS)):
        return document
    if (
        isinstance(graphs := document.get("graphs"), list)
        and graphs
        and isinstance(graphs[0], dict)
    ):
        if len(graphs) > 1:
            raise InputError("the file holds several graphs; keep one")
        return graphs[0]
    for key in ("graph", "elements"):
        inner = document.get(key)
        if isinstance(inner, dict) and has_nets(inner):
            return inner
        if isinstance(inner, dict) and not inner.keys().isdisjoint(("nodes", *_EDGE_KEYS)):
            return {"multigraph": document.get("multigraph")} | inner if "nodes" in inner else inner
    return document["elements"] if isinstance(document.get("elements"), list) else document


def _split_elements(items: list[Any], context: Context) -> dict[str, Any]:
    if len(items) > 3 and all(isinstance(row, list) and len(row) == len(items) for row in items):
        raise InputError("a JSON matrix is not supported; save it as CSV")
    is_node = [isinstance(item, dict) and _is_node(item) for item in items]
    if any(is_node) and "labels" in items[is_node.index(True)]:
        context.warn("read an export of Neo4j, whose vertices go by their id")
    return {
        "nodes": [item for item, flag in zip(items, is_node, strict=True) if flag],
        "edges": [item for item, flag in zip(items, is_node, strict=True) if not flag],
    }


def _has_objects(document: dict[str, Any]) -> bool:
    lists = (document.get(key) for key in ("edges", "vertices"))
    return any(isinstance(items, list) and items and isinstance(items[0], dict) for items in lists)


def _label(value: Any) -> str:
    """NetworkX writes a tuple as a list."""
    return str(tuple(value)) if isinstance(value, list) else as_label(value)


def _is_node(item: dict[str, Any]) -> bool:
    """Tell the elements of Cytoscape, and the lines of Neo4j's export."""
    if "data" not in item:
        return item.get("type") == "node" and "id" in item
    keys = {str(key).lower() for key in flattened(item)}
    return not any(keys.issuperset(pair) for pair in _END_KEYS)


@lru_cache(maxsize=64)
def _ends(keys: tuple[Any, ...]) -> tuple[Any, Any]:
    """Return the keys of an edge's ends: the usual ones, or those that a table could have."""
    names = [*map(str, keys)]
    lower = [name.lower() for name in names]
    usual = ([*map(lower.index, pair)] for pair in _END_KEYS if {*pair} <= {*lower})
    ends = next(usual, None) or find_ends(names)
    return (keys[ends[0]], keys[ends[1]]) if ends else _END_KEYS[0]


def _nodes(document: dict[str, Any]) -> Iterator[tuple[Any, dict[str, Any]]]:
    nodes = document.get("nodes", document.get("vertices")) or []
    if isinstance(nodes, dict):
        for key, node in nodes.items():
            yield key, flattened(node) if isinstance(node, dict) else {}
        return
    if not isinstance(nodes, list):
        raise InputError(f"nodes must be a list, not {quote(nodes)}")
    objects = [flattened(node) if isinstance(node, dict) else {"id": node} for node in nodes]
    key = next((key for key in _ID_KEYS if objects and key in objects[0]), None)
    for position, node in enumerate(objects):
        yield (position if key is None else node.get(key)), node


def _boxes(nodes: list[tuple[Any, Any]], edges: list[Any], context: Context) -> set[str]:
    """Return the nodes of Cytoscape that have no edge, and only group others."""
    boxes = {str(node["parent"]) for _, node in nodes if node.get("parent") is not None}
    if not (boxes and edges):
        return set()
    boxes &= {str(label) for label, _ in nodes}
    with suppress(InputError):  # a faulty edge is refused later, with its position
        boxes -= {str(end) for edge in edges for end in _split_edge(edge, context)[0]}
    is_cytoscape = all(isinstance(edge, dict) and "data" in edge for edge in edges)
    if boxes:
        verb = "skipped" if is_cytoscape else "kept"
        context.warn(f"{verb} {listed(sorted(boxes))}: a parent with no edge may only group others")
    return boxes if is_cytoscape else set()


def _add_node_link(document: dict[str, Any], edges: list[Any], builder: Builder) -> None:
    builder.describe, nodes = "nodes[{}]".format, [*_nodes(document)]
    boxes = _boxes(nodes, edges, builder.context)
    with builder.locating():
        for builder.position, (label, node) in enumerate(nodes):
            if str(label) not in boxes:
                builder.declare(_label(label), node)
    if isinstance(lists := document.get("adjacency"), list):
        edges = _adjacency_edges(lists, document.get("directed") is True, builder)
    elif not any(key in document for key in _EDGE_KEYS):
        raise InputError("the JSON has nodes, but neither links nor edges")
    elif not any(isinstance(document.get(key), list) for key in _EDGE_KEYS):
        raise InputError("the JSON's links or edges must be a list")
    # D3 and early NetworkX give an edge's ends as positions in the list of named nodes.
    count, by_position = len(builder.index), not any(map(str.isdecimal, builder.index))
    builder.describe = ("links[{}]" if "links" in document else "edges[{}]").format
    with builder.locating():
        for builder.position, edge in enumerate(edges):
            ends, attributes = _split_edge(edge, builder.context)
            source, target = (
                end
                if by_position and type(end) is int and 0 <= end < count
                else builder.refer(_label(end))
                for end in ends
            )
            builder.edge(source, target, builder.weight_in(attributes))


def _split_edge(edge: Any, context: Context) -> tuple[list[Any], dict[str, Any]]:
    if isinstance(edge, list) and len(edge) in (2, 3):
        extra = edge[2] if len(edge) == 3 else {}
        return edge[:2], extra if isinstance(extra, dict) else {"weight": extra}
    if isinstance(edge, dict):
        edge = flattened(edge)
        keys = _ends(tuple(edge))
        given = (context.options.source_column, context.options.target_column)
        keys = (given[0] or keys[0], given[1] or keys[1])
        if keys[0] in edge and keys[1] in edge:
            ends = [
                edge[key].get("id") if isinstance(edge[key], dict) else edge[key] for key in keys
            ]
            return ends, {key: value for key, value in edge.items() if key not in keys}
    hint = NEIGHBOUR_HINT if isinstance(edge, list) else "source_column and target_column name them"
    raise InputError(f"expected an edge with a source and a target, found {quote(edge)}; {hint}")


def _adjacency_edges(lists: list[Any], is_directed: bool, builder: Builder) -> list[Any]:
    """Convert NetworkX's `adjacency_data`, which lists an undirected edge at both its ends."""
    if len(lists) != len(builder.index) or not all(isinstance(row, list) for row in lists):
        raise InputError(f"adjacency must hold a list for each of the {len(builder.index)} nodes")
    edges = []
    for (label, vertex), row in zip(builder.index.items(), lists, strict=True):
        for entry in row:
            entry = entry if isinstance(entry, dict) else {"id": entry}
            target = _label(entry.get("id"))
            if is_directed or not builder.multigraph or builder.index.get(target, vertex) >= vertex:
                edges.append(entry | {"source": label, "target": target})
    return edges


def add_neighbour_map(
    document: Mapping[Any, Any], builder: Builder, vertex_of: Callable[[Any], int]
) -> None:
    """Read {"a": ["b"]}, {"a": {"b": 2}} or {"a": {"b": {"weight": 2}}}."""
    builder.describe = lambda _: f"the key {quote(label)}"
    with builder.locating():
        for label, neighbours in document.items():
            if not isinstance(neighbours, Collection) or isinstance(neighbours, str):
                raise InputError("expected node-link JSON, or each vertex's list of neighbours")
            source = vertex_of(label)
            for neighbour in neighbours:
                extra = neighbours[neighbour] if isinstance(neighbours, Mapping) else {}
                weight = builder.weight_in(
                    extra if isinstance(extra, Mapping) else {"weight": extra}
                )
                builder.edge(source, vertex_of(neighbour), weight)
