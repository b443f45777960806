"""The API's form of a graph: lists of edges, nets and vertices, and weights by label."""

from collections.abc import Collection, Mapping, Sequence, Set
from typing import Any

import numpy as np

from covercut.base.errors import InputError, nearest_match, quote
from covercut.formats.structured.builder import Builder
from covercut.formats.values import as_label, as_need, as_weight
from covercut.graphs.needs import added_vertices, isolated_labels, needs_by_resource

SUBMISSION_KEYS = ("edges", "nets", "vertices", "vertex_weights")
_NET_KEYS = ("pins", "weight")


def has_nets(document: Mapping[Any, Any]) -> bool:
    """Tell the key `nets` from a vertex of that name in a map of neighbours."""
    if "nets" not in document or document.keys() <= set(SUBMISSION_KEYS):
        return "nets" in document
    nets = document["nets"]
    return isinstance(nets, list | tuple) and any(
        isinstance(net, Collection) and not isinstance(net, str) for net in nets[:1]
    )


def add_submission(document: Any, builder: Builder) -> None:
    """Add the document's graph. One weighted edge makes it a multigraph, whose repeats add up."""
    if not isinstance(document, Mapping):
        raise InputError(f"the graph must be an object with edges or nets, not {quote(document)}")
    for key in document:
        if key not in SUBMISSION_KEYS:
            hint = nearest_match(str(key), SUBMISSION_KEYS) or "; it takes edges, nets and vertices"
            raise InputError(f"unknown key {quote(key)} in the graph{hint}")
    context, builder.has_default_weight = builder.context, True
    builder.describe = "vertices[{}]".format
    vertices, edges = _list_in(document, "vertices"), _list_in(document, "edges")
    context.limits.check("vertices", len(vertices))
    context.limits.check("edges", len(edges))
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
    _add_nets(builder, _list_in(document, "nets"))
    _add_vertex_weights(builder, document.get("vertex_weights"))


def pins_of(net: Any) -> Sequence[Any]:
    """Return the labels in `[...]` or `{"pins": [...]}`. A set has no order, and so is sorted."""
    pins = net.get("pins") if isinstance(net, Mapping) else net
    if isinstance(pins, np.ndarray):
        pins = pins.tolist()
    if isinstance(pins, Set):
        return sorted(pins, key=lambda pin: (len(str(pin)), str(pin)))
    if not isinstance(pins, list | tuple | range):
        raise InputError(
            f'a net is a list of labels, or {{"pins": [...], "weight": 2}}, not {quote(net)}'
        )
    return pins


def _add_nets(builder: Builder, nets: Sequence[Any]) -> None:
    builder.describe, lists = "nets[{}]".format, []
    with builder.locating():
        for builder.position, net in enumerate(nets):
            for key in net if isinstance(net, Mapping) else ():
                if key not in _NET_KEYS:
                    hint = nearest_match(str(key), _NET_KEYS) or "; it takes pins and weight"
                    raise InputError(f"unknown key {quote(key)} in a net{hint}")
            lists.append(pins_of(net))
    if lists:
        builder.context.check_pins(sum(map(len, lists)), len(builder.sources))
    with builder.locating():
        for builder.position, (net, pins) in enumerate(zip(nets, lists, strict=True)):
            weight = net.get("weight") if isinstance(net, Mapping) else None
            vertices = [builder.vertex(as_label(pin)) for pin in pins]
            builder.net(vertices, None if weight is None else as_weight(weight))


def _list_in(document: Mapping[str, Any], key: str) -> Sequence[Any]:
    items = document.get(key)
    if items is None:
        return ()
    if not isinstance(items, list | tuple):
        raise InputError(f"the graph's {key} must be a list, not {quote(items)}")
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
