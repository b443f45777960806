"""The Hypergraph Interchange Format (HIF): records of incidences, nodes and edges in JSON.

The schema is `schemas/hif_schema_v0.1.0.json` in the repository pszufe/HIF-standard.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from covercut.base.errors import InputError, listed, quote
from covercut.formats.structured.builder import Builder
from covercut.formats.values import as_label
from covercut.graphs.edges import counted

_KEYS = ("network-type", "metadata", "incidences", "nodes", "edges")
_NETWORK_TYPES = ("undirected", "directed", "asc")


def is_hif(document: Mapping[Any, Any]) -> bool:
    """Tell the key `incidences` from a vertex of that name in a map of neighbours."""
    if "network-type" in document and isinstance(document["network-type"], str):
        return "incidences" in document or "links" not in document
    records = document.get("incidences")
    if "incidences" in document and document.keys() <= set(_KEYS):
        return True
    return isinstance(records, list) and any(isinstance(r, dict | list) for r in records[:1])


def add_hif(document: Any, builder: Builder) -> None:
    if not isinstance(document, Mapping) or document.get("incidences") is None:
        raise InputError("a HIF file is a JSON object with a list of incidences")
    context, builder.format = builder.context, "hif"
    if unknown := [str(key) for key in document if key not in _KEYS]:
        context.warn(f"ignored {listed(unknown)}, which HIF does not define")
    kind = str(document.get("network-type") or "undirected").strip().lower()
    if kind not in _NETWORK_TYPES:
        raise InputError(f"network-type must be undirected, directed or asc, not {quote(kind)}")
    if kind == "asc":
        context.warn("read the simplices that are listed as nets, and did not add their faces")
    for key in _KEYS[2:]:
        if not isinstance(document.get(key) or [], list | tuple):
            raise InputError(f"{key} must be a list, not {quote(document[key])}")
    context.check_pins(len(document["incidences"]))
    _add_nodes(document, builder)
    weights = _edge_weights(document, builder)
    members: dict[str, list[int]] = {name: [] for name in weights}
    is_directed, weighted = kind == "directed", 0
    with builder.locating():
        for (edge, node), attributes in _records(document, "incidences", builder, "edge", "node"):
            members.setdefault(edge, []).append(builder.vertex(node))
            is_directed |= attributes.get("direction") is not None
            weighted += attributes.get("weight") not in (None, 1)
    for name, pins in members.items():
        builder.net(pins, weights.get(name))
    if is_directed:
        context.warn("the hypergraph is directed, but the direction of its incidences was ignored")
    if weighted and not context.ignores_weights:
        context.warn(
            f"ignored the weights of {counted(weighted, 'incidence')}; "
            "a net takes the weight of its record in edges"
        )


def _add_nodes(document: Mapping[Any, Any], builder: Builder) -> None:
    """HIF lets a node be listed twice, or only among the incidences."""
    seen: dict[str, dict[Any, Any]] = {}
    with builder.locating():
        for (label,), attributes in _records(document, "nodes", builder, "node"):
            earlier = seen.setdefault(label, attributes)
            for key, value in attributes.items():
                if earlier is not attributes and earlier.setdefault(key, value) != value:
                    raise InputError(f"the node {quote(label)} has two values of {quote(key)}")
            builder.vertices.note(builder.vertex(label), attributes)


def _edge_weights(document: Mapping[Any, Any], builder: Builder) -> dict[str, float | None]:
    weights: dict[str, float | None] = {}
    with builder.locating():
        for (name,), attributes in _records(document, "edges", builder, "edge"):
            weight, earlier = builder.weight_in(attributes), weights.get(name)
            if None not in (weight, earlier) and weight != earlier:
                raise InputError(f"the edge {quote(name)} has two weights")
            weights[name] = earlier if weight is None else weight
    return weights


def _records(
    document: Mapping[Any, Any], key: str, builder: Builder, *ids: str
) -> Iterator[tuple[list[str], dict[Any, Any]]]:
    """Yield each record's ids, and its other fields together with its `attrs`."""
    builder.describe = (key + "[{}]").format
    for builder.position, record in enumerate(document.get(key) or ()):
        if not isinstance(record, dict) or not all(map(record.__contains__, ids)):
            raise InputError(f"expected an object with {' and '.join(ids)}, found {quote(record)}")
        attributes = {}
        if len(record) > len(ids):
            if not isinstance(inner := record.get("attrs") or {}, dict):
                raise InputError(f"attrs must be an object, not {quote(inner)}")
            own = {k: v for k, v in record.items() if k not in (*ids, "attrs") and v is not None}
            attributes = inner | own
            if inner.get("weight") not in (None, attributes.get("weight")):
                builder.context.warn(f"where {key} have two weights, ignored the one in attrs")
        yield [as_label(record[name]) for name in ids], attributes
