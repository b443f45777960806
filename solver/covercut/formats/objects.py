"""Graphs from Python values, and from the API's JSON."""

import sys
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import chain
from numbers import Real
from typing import Any

import numpy as np

from covercut.base.decimals import as_printed
from covercut.base.errors import InputError, quote
from covercut.base.limits import Limits
from covercut.formats.context import Context, numbered_labels
from covercut.formats.neighbours import NEIGHBOUR_HINT, as_neighbour_lists
from covercut.formats.options import VERTEX_OPTIONS, ReadOptions, Repeats
from covercut.formats.reading import parse_graph, read_file
from covercut.formats.structured.builder import Builder
from covercut.formats.structured.hif import add_hif, is_hif
from covercut.formats.structured.json_graphs import add_document, add_neighbour_map, nets_document
from covercut.formats.structured.records import edge_records
from covercut.formats.structured.submission import (
    SUBMISSION_KEYS,
    add_submission,
    has_nets,
    pins_of,
)
from covercut.formats.tables.table import table_of
from covercut.formats.unpacking import is_file
from covercut.formats.values import as_label, as_weight, weight_fault
from covercut.graphs.graph import Graph

_DOCUMENT_KEYS = {*SUBMISSION_KEYS, "nodes", "links", "elements"} - {"nets"}  # see `has_nets`
_LARGEST_NODE = 1e99  # a larger number is given back as text; keeps within `as_label`'s 100 digits


def as_graph(value: Any, beside: Collection[str] = (), /, **read_options: Any) -> Graph:
    """Return `value` as a Graph.

    It may be a Graph, a path, a binary file, a NetworkX graph, a SciPy sparse matrix, a square
    NumPy array, a pandas table, what a JSON file could hold, each vertex's neighbours or an
    iterable of edge tuples. The vertices of a matrix are numbered from 0. `beside` names the
    options that give it side files, for which some of the `read_options` may be meant.
    """
    if is_file(value):
        return read_file(value, beside, **read_options)
    context = Context(ReadOptions(**read_options), Limits.from_environment(), beside=beside)
    if isinstance(value, Graph):
        return _with_options(value, context)
    if context.options.format in ("nets", "pins") and not is_instance(value, "pandas", "DataFrame"):
        return _from_nets(value, context)
    if is_instance(value, "networkx", "Graph"):
        return _from_networkx(value, context)
    if is_instance(value, "pandas", "DataFrame"):
        return _from_frame(value, context)
    if isinstance(value, np.ndarray) or is_instance(value, "scipy.sparse", "sparray", "spmatrix"):
        return _from_matrix(value, context)
    if isinstance(value, Mapping):
        return _from_mapping(value, context)
    if not isinstance(value, Iterable) or isinstance(value, bytes | bytearray):
        raise InputError(
            "a graph must be a path, a NetworkX graph, a square matrix or a list of edges, "
            f"not {type(value).__name__}"
        )
    if isinstance(value, list | tuple) and (lists := as_neighbour_lists(value, context)):
        return _from_neighbours(lists, context)
    return _from_tuples(value, context)


def graph_from_json(document: Mapping[str, Any], repeats: Repeats, limits: Limits) -> Graph:
    """Return the graph of a document with `edges`, `nets`, `vertices` or `vertex_weights`.

    Under the `auto` rule, weighted repeats are summed, even those that mirror each other.
    """
    return _from_submission(document, Context(ReadOptions(repeats=repeats), limits))


def _from_submission(document: Any, context: Context) -> Graph:
    builder = Builder(context)
    add_submission(document, builder)
    return builder.finish("json")


def _from_nets(value: Any, context: Context) -> Graph:
    """Read lists of labels as nets, or rows of a net and a vertex."""
    format = context.options.format
    is_graph = is_instance(value, "networkx", "Graph") or hasattr(value, "tocoo")
    if is_graph or not isinstance(value, Iterable) or isinstance(value, bytes | bytearray):
        raise InputError(f"format {format} takes lists of labels, not {type(value).__name__}")
    if format == "nets":
        return _from_own_submission(nets_document(value), context)
    rows = value.tolist() if isinstance(value, np.ndarray) else list(value)
    for row in rows:
        if not isinstance(row, list | tuple):
            raise InputError(f"a pin is (net, vertex) or (net, vertex, weight), not {quote(row)}")
    from covercut.formats.tables.pins import read_pins

    graph = read_pins(table_of(rows, context), context)
    return _with_numbers_as_nodes(graph, chain.from_iterable(rows))


def _from_mapping(document: Mapping[Any, Any], context: Context) -> Graph:
    if document and all(map(_is_edge_entry, document.items())):  # as NetworkX's `G.edges` is
        if context.options.repeats == "auto" and len(next(iter(document))) > 2:
            context = replace(context, options=context.options.replace(repeats="sum"))
        return _from_tuples(((*key[:2], value) for key, value in document.items()), context)
    if document and has_nets(document):  # an empty view of NetworkX's edges fails at `in`
        return _from_own_submission(document, context)
    if document and is_hif(document):
        add_hif(document, builder := Builder(context))
        records = chain(document.get("nodes") or (), document["incidences"])
        return _with_numbers_as_nodes(builder.finish("hif"), (entry["node"] for entry in records))
    if document and not document.keys() & _DOCUMENT_KEYS and not edge_records(document):
        first = next(iter(document.values()))
        if not (isinstance(first, list) and first and isinstance(first[0], list | dict)):
            return _from_neighbours(document, context)
    if document.keys() & {"nodes", "links", "elements"} or edge_records(document):
        add_document(dict(document), builder := Builder(context))
        return _with_numbers_as_nodes(builder.finish("json"), _scalars(document))
    return _from_own_submission(document, context)


def _from_own_submission(document: Mapping[Any, Any], context: Context) -> Graph:
    """Read the API's form from a Python caller, who gets numbers back as numbers."""
    graph = _from_submission(document, context)
    pins = chain.from_iterable(map(pins_of, document.get("nets") or ()))
    ends = (end for edge in document.get("edges") or () for end in edge[:2])
    return _with_numbers_as_nodes(graph, chain(document.get("vertices") or (), ends, pins))


def _is_edge_entry(entry: tuple[Any, Any]) -> bool:
    """Whether a pair, or a multigraph's triple, has its weight or its attributes."""
    key, value = entry
    has_attributes = isinstance(value, Mapping) and all(isinstance(name, str) for name in value)
    return type(key) is tuple and len(key) in (2, 3) and (has_attributes or isinstance(value, Real))


def _scalars(value: Any) -> Iterator[Any]:
    """Yield the numbers of a document that could be vertices, and its text."""
    if isinstance(value, Mapping):
        for key, inner in value.items():
            yield from () if key in ("weight", "vertex_weights") else _scalars(inner)
    elif isinstance(value, list | tuple):
        for inner in value:
            yield from _scalars(inner)
    else:
        yield value


def _with_numbers_as_nodes(graph: Graph, values: Iterable[Any]) -> Graph:
    """Give back as numbers the vertices that came as numbers, and never as text."""
    nodes: dict[str, Any] = {}
    for value in dict.fromkeys(v for v in values if type(v) in (str, int, float)):
        if isinstance(value, str):
            nodes[value] = value
        elif abs(value) < _LARGEST_NODE:
            nodes.setdefault(str(value), value)
            nodes.setdefault(as_label(value), value)
    return replace(graph, nodes=[nodes.get(label, label) for label in graph.labels])


def _from_neighbours(lists: Mapping[Any, Any], context: Context) -> Graph:
    builder = Builder(context)
    nodes = _Nodes(builder)
    for node in lists:
        nodes[node]
    try:
        add_neighbour_map(lists, builder, nodes.__getitem__)
    except TypeError:
        raise InputError(
            "each neighbour must be hashable; for weights, give {u: {v: weight}}"
        ) from None
    if (pair := next((n for n in nodes if _is_weighted_neighbour(n, lists)), None)) is not None:
        raise InputError(f"the neighbour {quote(pair)} looks weighted; give {{u: {{v: weight}}}}")
    return nodes.graph("adjlist")


def _is_weighted_neighbour(node: Any, lists: Mapping[Any, Any]) -> bool:
    is_pair = isinstance(node, tuple) and len(node) == 2 and isinstance(node[1], Real)
    return is_pair and not isinstance(next(iter(lists)), tuple) and node not in lists


def is_instance(value: object, module: str, *classes: str) -> bool:
    """Test for a class of a library without importing it: its instances imply the import."""
    library = sys.modules.get(module)
    return any(isinstance(value, getattr(library, name, ())) for name in classes)


def _with_options(graph: Graph, context: Context) -> Graph:
    if late := sorted(context.own_options - {"repeats"}):
        raise InputError(f"{late[0]} has no effect on a graph that has been read already")
    repeats = graph.repeats if context.options.repeats == "auto" else context.options.repeats
    reading = {**graph.reading, **context.options.shared()}
    return replace(graph, repeats=repeats, reading=reading) if context.options.to_dict() else graph


class _Nodes(dict[Any, int]):
    """The vertex of each Python value, refusing two values that are equal only as text."""

    def __init__(self, builder: Builder) -> None:
        self.builder = builder

    def __missing__(self, node: Any) -> int:
        is_plain = node is None or (isinstance(node, str | Real) and not isinstance(node, bool))
        label = as_label(node if is_plain else str(node))
        if label in self.builder.index:
            other = list(self)[self.builder.index[label]]
            raise InputError(
                f"the vertices {quote(other)} and {quote(node)} have the same label as text"
            )
        self[node] = self.builder.vertex(label)
        return self[node]

    def graph(self, format: str | None = None) -> Graph:
        return replace(self.builder.finish(format), nodes=list(self))


def _from_networkx(network: Any, context: Context) -> Graph:
    builder = Builder(context)
    builder.multigraph, builder.directed = network.is_multigraph(), network.is_directed()
    nodes = _Nodes(builder)
    builder.describe = lambda _: f"vertex {quote(node)}"
    with builder.locating():
        for node, attributes in network.nodes(data=True):
            builder.vertices.note(nodes[node], attributes)
    builder.describe = lambda _: f"edge {quote((source, target))}"
    with builder.locating():
        for source, target, attributes in network.edges(data=True):
            builder.edge(nodes[source], nodes[target], builder.weight_in(attributes))
    return nodes.graph()


def _from_tuples(edges: Iterable[Any], context: Context) -> Graph:
    builder = Builder(context)
    builder.describe = "edges[{}]".format
    nodes = _Nodes(builder)
    with builder.locating():
        for builder.position, edge in enumerate(edges):
            if not isinstance(edge, tuple | list | np.ndarray) or len(edge) not in (2, 3):
                raise InputError(
                    f"an edge is (source, target) or (source, target, weight), not {quote(edge)}; "
                    f"pass a matrix as a NumPy array; {NEIGHBOUR_HINT}"
                )
            try:
                source, target = nodes[edge[0]], nodes[edge[1]]
            except TypeError:
                raise InputError(f"the ends of {quote(edge)} must be hashable") from None
            weight = None
            if len(edge) == 3:
                if isinstance(edge[2], str):
                    raise InputError(f"{weight_fault(edge[2], None)}; {NEIGHBOUR_HINT}")
                is_mapping = isinstance(edge[2], Mapping)
                weight = builder.weight_in(edge[2]) if is_mapping else as_weight(edge[2])
            builder.edge(source, target, weight)
    return nodes.graph()


def _from_frame(frame: Any, context: Context) -> Graph:
    options = context.options.replace(separator=",", decimal="point", header="yes")
    # An index of numbers that are not the columns' is a row counter, not a set of labels.
    labelled = frame.index.dtype.kind not in "iu" or set(frame.index) == set(frame.columns)
    if options.format == "nets":  # the gaps after short rows have made floats of whole numbers
        frame = frame.convert_dtypes()
    text = frame.to_csv(index=labelled).encode()
    graph = parse_graph(
        text, ".csv", options.replace(encoding=None), context.limits, context.beside
    )
    graph = replace(graph, reading=context.options.shared())
    columns = (
        frame.iloc[:, at].drop_duplicates().tolist() for at in range(min(frame.shape[1], 20))
    )
    return _with_numbers_as_nodes(
        graph, chain(frame.index if labelled else (), frame.columns, *columns)
    )


def _from_matrix(matrix: Any, context: Context) -> Graph:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"an adjacency matrix must be square, not of shape {matrix.shape}; "
            "pass an array of edges as array.tolist()"
        )
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"an adjacency matrix must hold real numbers, not {matrix.dtype}")
    context.limits.check("vertices", matrix.shape[0])
    if isinstance(matrix, np.ndarray):
        dense = np.asarray(np.ma.filled(matrix, 0))
        rows, columns = np.nonzero(dense)
        values = dense[rows, columns]
    else:
        entries = matrix.tocoo(copy=True)
        entries.sum_duplicates()
        entries.eliminate_zeros()
        rows, columns, values = entries.row, entries.col, entries.data
    weights = as_printed(values).astype(np.float64)
    if (on_diagonal := (rows == columns) & (weights < 0)).any():  # as in a Laplacian; it is dropped
        weights, values = (np.where(on_diagonal, 1, each) for each in (weights, values))
    faults = np.flatnonzero(~(np.isfinite(weights) & (weights >= 0)))
    if len(faults) and not context.ignores_weights:
        row, column, weight = rows[faults[0]], columns[faults[0]], float(weights[faults[0]])
        raise InputError(f"row {row}, column {column}: {weight_fault(weight, weight)}")
    labels = numbered_labels(matrix.shape[0], first=0)
    given = values if values.dtype.kind in "iu" else weights
    context.warn_of_idle(VERTEX_OPTIONS, "a matrix")
    graph = context.graph("matrix", labels, rows, columns, None if (weights == 1).all() else given)
    return replace(graph, nodes=range(len(labels)))
