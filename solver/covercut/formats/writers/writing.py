"""Writing partitions and graphs."""

import json
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from importlib import import_module
from itertools import chain, islice
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np

from covercut.base.arrays import Int32s
from covercut.base.errors import InputError, nearest_match, quote
from covercut.formats.adjacency import neighbour_lists
from covercut.formats.binary import write_lists
from covercut.formats.structured.builder import NET_MARK
from covercut.formats.values import parse_number
from covercut.formats.writers.colours import ink_on, part_colour
from covercut.formats.writers.escaping import (
    csv_cell,
    defuse_formula,
    dot_label,
    dot_string,
    xml_attribute,
)
from covercut.formats.writers.holding import number_texts, require, require_numbers, require_whole
from covercut.formats.writers.hypergraphs import as_hif, as_submission, hmetis_lines, stars
from covercut.graphs.edges import Edges, merge_edges
from covercut.graphs.graph import Graph


class OutputFormat(NamedTuple):
    media_type: str
    extension: str


OUTPUT_FORMATS = {
    "csv": OutputFormat("text/csv; charset=utf-8", ".csv"),
    "json": OutputFormat("application/json", ".json"),
    "part": OutputFormat("text/plain; charset=utf-8", ".part"),
    "graphml": OutputFormat("application/graphml+xml", ".graphml"),
    "dot": OutputFormat("text/vnd.graphviz; charset=utf-8", ".dot"),
}
_GRAPH_EXTENSIONS = (
    ".csv .tsv .txt .edgelist .graph .metis .json .graphml .dot .gv .in .bin .hgr .hif"
)
_LINES_IN_A_PIECE = 2**15  # encoded at a time, so that a large output can be sent as it is made
_ByPart = Sequence[tuple[str, list[str]]]  # attributes of vertices, with their text for each part
_COMPRESSORS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}


def output_format_of(path: str | os.PathLike[str]) -> str:
    """Return the partition format that a file's name asks for. A bare name or .txt gets CSV."""
    stem, _, extension = f".{PurePath(path).name}".lower().rpartition(".")
    if extension.isdecimal() and stem.endswith(".part"):  # as METIS names them: g.graph.part.4
        return "part"
    name = {"gv": "dot", "txt": "csv"}.get(extension, extension) if stem else "csv"
    if name not in OUTPUT_FORMATS:
        known = ", ".join(entry.extension for entry in OUTPUT_FORMATS.values())
        raise InputError(f"cannot tell a format from {quote(os.fspath(path))}; end it in {known}")
    return name


def write_partition(
    graph: Graph,
    assignment: Mapping[str, int],
    output_format: str,
    document: dict[str, Any] | None = None,
) -> bytes:
    """Return a partition in one of `OUTPUT_FORMATS`; JSON is `document` if that is given."""
    if output_format not in OUTPUT_FORMATS:
        hint = nearest_match(output_format, OUTPUT_FORMATS)
        raise InputError(f"unknown output format {quote(output_format)}{hint}")
    if output_format == "json":
        return _lines([json.dumps(document or {"assignment": dict(assignment)})])
    parts = np.fromiter(map(assignment.__getitem__, graph.labels), np.int32, len(graph.labels))
    return b"".join(partition_pieces(graph, parts, output_format, document or {}))


def partition_pieces(
    graph: Graph, parts: Int32s, output_format: str, document: Mapping[str, Any]
) -> Iterator[bytes]:
    """Yield a partition in any of `OUTPUT_FORMATS` but JSON, with the names in its result."""
    part_names = document.get("part_names")
    lines: Iterator[str]
    if output_format == "part":
        lines = map(str, parts.data)
    elif output_format == "csv":
        is_plain = "".join(graph.labels).isalnum()  # spares millions of numbers their escaping
        cells = graph.labels if is_plain else map(_inert_cell, graph.labels)
        names = [*map(_inert_cell, part_names or ())]
        shown = map(names.__getitem__, parts.data) if names else parts.data
        lines = chain(["vertex,part"], map("{},{}".format, cells, shown))
    else:
        write = _graphml if output_format == "graphml" else _dot
        given = {"part_name": part_names, "zone": document.get("zones")}
        by_part = [(attribute, texts) for attribute, texts in given.items() if texts]
        lines = write(graph, merge_edges(graph, as_written=True), parts.tolist(), False, by_part)
    yield from _pieces(lines)


def moves_pieces(moved: Iterable[dict[str, Any]], part_names: list[str] | None) -> Iterator[bytes]:
    """Yield a result's `moved` as CSV, piece by piece. Parts go by their names, if any."""
    name = [*map(_inert_cell, part_names)].__getitem__ if part_names else str
    rows = (f"{_inert_cell(m['vertex'])},{name(m['from'])},{name(m['to'])}" for m in moved)
    return _pieces(chain(["vertex,from,to"], rows))


def write_graph(graph: Graph, path: str | os.PathLike[str], *, directed: bool = False) -> bytes:
    """Return `graph` in the format that the name's extension asks for, with repeats merged.

    An edge list holds an isolated vertex as a self-loop, which reading drops again.

    Raises
    ------
    InputError
        If the format cannot hold the graph's labels, weights, direction or nets.
    """
    name = PurePath(path)
    extension = name.suffix.lower()
    if extension in _COMPRESSORS:
        plain = write_graph(graph, name.stem, directed=directed)
        settings = {"mtime": 0, "compresslevel": 6} if extension == ".gz" else {}
        return import_module(_COMPRESSORS[extension]).compress(plain, **settings)
    if extension and extension not in _GRAPH_EXTENSIONS.split():
        raise InputError(f"cannot write a graph as {quote(extension)}; use {_GRAPH_EXTENSIONS}")
    if len(graph.resources or ()) > 1:
        raise InputError("a graph with several resources cannot be written")
    edges = merge_edges(graph, directed=directed, as_written=True)
    is_metis = extension in (".graph", ".metis")
    require(graph.volumes is None or is_metis, "this format", "volumes", ".graph")
    if graph.nets is not None or extension in (".hgr", ".hif"):
        require(not directed, "a hypergraph", "direction")
        return _lines(_hypergraph(graph, edges, extension))
    if len(edges.sources) == len(graph.sources):  # nothing merged: keep the arcs as they are
        weights = edges.weights if graph.weights is None else graph.weights
        edges = Edges(graph.sources, graph.targets, weights, ())
    if extension in (".graph", ".metis", ".in", ".bin"):
        require(not directed, extension, "direction")
        is_binary = extension in (".in", ".bin")
        return _binary(graph, edges) if is_binary else _lines(_metis(graph, edges))
    if extension == ".json":
        return _lines([json.dumps(_node_link(graph, edges, directed))])
    if extension in (".graphml", ".dot", ".gv"):
        write = _graphml if extension == ".graphml" else _dot
        return _lines(write(graph, edges, None, directed))
    require(graph.vertex_weights is None, "an edge list", "vertex weights")
    if extension in (".txt", "") and graph.parts is not None:
        require_numbers(graph, "the thesis format", first=1)
        head = [str(graph.parts), str(len(graph.labels))]
        return _lines([*head, *_edge_rows(graph, edges, list(graph.labels), " ")])
    return _lines(
        _edge_list(graph, edges, {".csv": ",", "": ",", ".tsv": "\t"}.get(extension, " "))
    )


def _hypergraph(graph: Graph, edges: Edges, extension: str) -> Iterable[str]:
    if extension == ".hgr":
        return hmetis_lines(graph, edges)
    require(extension in (".json", ".hif"), extension or "CSV", "nets", ".json, .hgr or .hif")
    return [json.dumps((as_hif if extension == ".hif" else as_submission)(graph, edges))]


def _inert_cell(text: str) -> str:
    return csv_cell(defuse_formula(text))


def _pieces(lines: Iterator[str]) -> Iterator[bytes]:
    while piece := list(islice(lines, _LINES_IN_A_PIECE)):
        yield _lines(piece)


def _lines(lines: Iterable[str]) -> bytes:
    return ("\n".join(lines) + "\n").encode()


def _size_attributes(graph: Graph) -> dict[str, list[str]]:
    """The first resource is always `weight`, and the prefix keeps others from any known name."""
    further = list((graph.resources or {}).items())[1:]
    first = {} if graph.vertex_weights is None else {"weight": number_texts(graph.vertex_weights)}
    return first | {f"weight_{name}": number_texts(sizes) for name, sizes in further}


def _is_weighted(graph: Graph, edges: Edges) -> bool:
    return graph.weights is not None or bool((edges.weights != 1).any())


def _edge_columns(graph: Graph, edges: Edges, names: list[str]) -> list[list[str]]:
    columns = [[names[end] for end in ends.tolist()] for ends in (edges.sources, edges.targets)]
    return [*columns, number_texts(edges.weights)] if _is_weighted(graph, edges) else columns


def _edge_rows(graph: Graph, edges: Edges, names: list[str], separator: str) -> Iterator[str]:
    return map(separator.join, zip(*_edge_columns(graph, edges, names), strict=True))


def _edge_list(graph: Graph, edges: Edges, separator: str) -> Iterator[str]:
    is_inert = all(defuse_formula(label) == label for label in graph.labels)
    require(is_inert, "an edge list", "labels, which a spreadsheet would run as formulas")
    names = [csv_cell(label) for label in graph.labels]
    width = 3 if _is_weighted(graph, edges) else 2
    yield separator.join(("source", "target", "weight")[:width])
    yield from _edge_rows(graph, edges, names, separator)
    is_isolated = np.ones(len(names), bool)
    is_isolated[edges.sources] = is_isolated[edges.targets] = False
    for vertex in np.flatnonzero(is_isolated).tolist():
        yield separator.join((names[vertex], names[vertex], "0")[:width])


def _metis(graph: Graph, edges: Edges) -> Iterator[str]:
    require_numbers(graph, "METIS", first=1)
    leading = (graph.volumes, graph.vertex_weights)
    require_whole("METIS", edges.weights, *leading)
    require(bool(edges.weights.all()), "METIS", "edges of weight 0")
    starts, neighbours, edge_of = neighbour_lists(len(graph.labels), edges.sources, edges.targets)
    weighted = _is_weighted(graph, edges)
    code = "".join(f"{values is not None:d}" for values in leading) + f"{weighted:d}"
    yield f"{len(graph.labels)} {len(edges.sources)}" + f" {code}" * ("1" in code)
    entries = (neighbours + 1).astype(np.int64)
    if weighted:
        entries = np.column_stack((entries, edges.weights[edge_of].astype(np.int64))).ravel()
        starts = 2 * starts
    for values in (values for values in reversed(leading) if values is not None):
        entries = np.insert(entries, starts[:-1], values.astype(np.int64))
        starts = starts + np.arange(len(starts))
    view = entries.data
    for start, end in zip(starts[:-1].tolist(), starts[1:].tolist(), strict=True):
        yield " ".join(map(str, view[start:end]))


def _binary(graph: Graph, edges: Edges) -> bytes:
    require_numbers(graph, "the binary format", first=0)
    is_plain = graph.vertex_weights is None and bool((edges.weights == 1).all())
    require(is_plain, "the binary format", "weights")
    return write_lists(*neighbour_lists(len(graph.labels), edges.sources, edges.targets)[:2])


def _node_link(graph: Graph, edges: Edges, directed: bool) -> dict[str, Any]:
    nodes: list[dict[str, Any]] = [{"id": label} for label in graph.labels]
    if graph.vertex_weights is not None:
        for node, weight in zip(nodes, graph.vertex_weights.tolist(), strict=True):
            node["weight"] = weight
    links = [
        {"source": source, "target": target} | ({"weight": parse_number(rest[0])} if rest else {})
        for source, target, *rest in zip(*_edge_columns(graph, edges, [*graph.labels]), strict=True)
    ]
    return {"directed": directed, "multigraph": False, "graph": {}, "nodes": nodes, "edges": links}


def _graphml(
    graph: Graph,
    edges: Edges,
    parts: list[int] | None,
    directed: bool,
    by_part: _ByPart = (),
) -> Iterator[str]:
    names = [xml_attribute(label) for label in graph.labels]
    data: list[tuple[str, str, str, list[Any]]] = []  # key, name, type and values
    if parts is not None:
        data.append(("part", "part", "int", parts))
        data.append(("color", "color", "string", [part_colour(part) for part in parts]))
        for key, given in by_part:
            texts = [xml_attribute(text)[1:-1] for text in given]
            data.append((key, key, "string", [texts[part] for part in parts]))
    for place, (name, sizes) in enumerate(_size_attributes(graph).items()):
        data.append((f"vertex_weight{place or ''}", name, "double", sizes))
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    for key, name, kind, _ in data:
        yield f'  <key id="{key}" for="node" attr.name={xml_attribute(name)} attr.type="{kind}"/>'
    if nets := stars(graph, edges):
        yield f'  <key id="net" for="node" attr.name="{NET_MARK}" attr.type="boolean"/>'
    if nets or _is_weighted(graph, edges):
        yield '  <key id="weight" for="edge" attr.name="weight" attr.type="double"/>'
    yield f'  <graph edgedefault="{"directed" if directed else "undirected"}">'
    for vertex, name in enumerate(names):
        body = "".join(f'<data key="{key}">{values[vertex]}</data>' for key, _, _, values in data)
        yield f"    <node id={name}>{body}</node>"
    for source, target, *rest in zip(*_edge_columns(graph, edges, names), strict=True):
        ending = f'><data key="weight">{rest[0]}</data></edge>' if rest else "/>"
        yield f"    <edge source={source} target={target}{ending}"
    for net in nets:
        yield f'    <node id="{net.name}"><data key="net">true</data></node>'
        ending = f'<data key="weight">{net.weight}</data></edge>'
        yield from (f'    <edge source="{net.name}" target={names[v]}>{ending}' for v in net.pins)
    yield "  </graph>\n</graphml>"


def _dot(
    graph: Graph,
    edges: Edges,
    parts: list[int] | None,
    directed: bool,
    by_part: _ByPart = (),
) -> Iterator[str]:
    names = [dot_string(label) for label in graph.labels]
    sizes = {n if n == "weight" else dot_string(n): s for n, s in _size_attributes(graph).items()}
    yield "digraph {" if directed else "graph {"
    if parts is not None:
        yield "  node [style=filled];"
    for vertex, label in enumerate(graph.labels):
        settings = [f'{name}="{values[vertex]}"' for name, values in sizes.items()]
        if parts is not None:
            fill = part_colour(parts[vertex])
            settings.append(f'part={parts[vertex]}, fillcolor="{fill}", fontcolor="{ink_on(fill)}"')
            settings += [f"{key}={dot_string(texts[parts[vertex]])}" for key, texts in by_part]
        if "&" in label:
            settings.append(f"label={dot_label(label)}")
        yield f"  {names[vertex]}{_dot_settings(settings)};"
    is_cut = np.zeros(len(edges.sources), bool)
    if parts is not None:
        is_cut = np.take(parts, edges.sources) != np.take(parts, edges.targets)
    rows = zip(is_cut.tolist(), *_edge_columns(graph, edges, names), strict=True)
    for cut, source, target, *rest in rows:
        settings = [f'weight="{weight}"' for weight in rest] + ["style=dashed"] * cut
        yield f"  {source} {'->' if directed else '--'} {target}{_dot_settings(settings)};"
    for net in stars(graph, edges):
        yield f'  "{net.name}" [shape=point, {NET_MARK}=true];'
        cut = parts is not None and len({parts[pin] for pin in net.pins}) > 1
        ending = _dot_settings([f'weight="{net.weight}"'] + ["style=dashed"] * cut)
        yield from (f'  "{net.name}" -- {names[pin]}{ending};' for pin in net.pins)
    yield "}"


def _dot_settings(settings: list[str]) -> str:
    return f" [{', '.join(settings)}]" if settings else ""
