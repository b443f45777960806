"""The API's form of a graph: lists of edges and vertices, and weights by label."""

from collections.abc import Iterable, Mapping
from typing import Any

from covercut.base.errors import InputError, nearest_match, quote
from covercut.formats.context import Context
from covercut.formats.structured.builder import Builder
from covercut.formats.values import as_label, as_need, as_weight
from covercut.graphs.needs import added_vertices, isolated_labels, needs_by_resource

SUBMISSION_KEYS = ("edges", "vertices", "vertex_weights")


def add_submission(document: Any, builder: Builder) -> None:
    """Add the document's graph. One weighted edge makes it a multigraph, whose repeats add up."""
    if not isinstance(document, Mapping):
        raise InputError(f"the graph must be an object with edges, not {quote(document)}")
    for key in document:
        if key not in SUBMISSION_KEYS:
            hint = nearest_match(str(key), SUBMISSION_KEYS) or "; it takes edges and vertices"
            raise InputError(f"unknown key {quote(key)} in the graph{hint}")
    context, builder.has_default_weight = builder.context, True
    builder.describe = "vertices[{}]".format
    vertices, edges = _list_in(document, "vertices", context), _list_in(document, "edges", context)
    with builder.locating():
        for builder.position, vertex in enumerate(vertices):
            builder.vertex(as_label(vertex))
    builder.describe = "edges[{}]".format
    with builder.locating():
        for builder.position, edge in enumerate(edges):
            if not isinstance(edge, list | tuple) or len(edge) not in (2, 3):
                raise InputError(
                    f"an edge is [source, target] or [source, target, weight], not {quote(edge)}"
                )
            source, target = builder.vertex(as_label(edge[0])), builder.vertex(as_label(edge[1]))
            builder.edge(source, target, as_weight(edge[2]) if len(edge) == 3 else None)
            builder.multigraph |= len(edge) == 3
    _add_vertex_weights(builder, document.get("vertex_weights"))


def _list_in(document: Mapping[str, Any], key: str, context: Context) -> Iterable[Any]:
    items = document.get(key)
    if items is None:
        return ()
    if not isinstance(items, list | tuple):
        raise InputError(f"the graph's {key} must be a list, not {quote(items)}")
    context.limits.check(key, len(items))
    return items


def _add_vertex_weights(builder: Builder, weights: Any) -> None:
    if weights is None:
        return
    if not isinstance(weights, Mapping):
        raise InputError(f"vertex_weights must be an object keyed by label, not {quote(weights)}")
    needs, isolated = {}, isolated_labels(weights, builder.index.keys())
    for key, weight in weights.items():
        label = as_label(key)
        if label in isolated:
            builder.vertex(label)
        elif label not in builder.index:
            hint = nearest_match(label, builder.index)
            raise InputError(f"vertex_weights names the unknown vertex {quote(label)}{hint}")
        try:
            needs[label] = as_need(weight)
        except InputError as error:
            raise InputError(f"vertex_weights of {quote(label)}: {error}") from None
    if isolated:
        builder.context.warn(f"vertex_weights {added_vertices(list(isolated), builder.index)}")
    vertices = [builder.index[label] for label in needs]
    for name, sizes in (needs_by_resource(needs) if needs else {}).items():
        builder.vertices.sizes[name].update(zip(vertices, sizes, strict=True))
