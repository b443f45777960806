"""The OpenAPI description of request bodies, derived from the declared options."""

from typing import Any

from covercut.base.options import Declaration, Options, RunOptions, Schema
from covercut.formats.options import ReadOptions
from covercut_app.jobs.intake import FILE_OPTIONS, JSON_READ_OPTIONS, KIND
from covercut_app.jobs.kinds import KINDS, PARTITION, JobKind

TIME_LIMIT = next(entry for entry in RunOptions.declarations() if entry.name == "time_limit")

_LABEL = {"type": ["string", "number"]}
_WEIGHT = {"type": "number", "minimum": 0}
_EDGE = {"type": "array", "prefixItems": [_LABEL, _LABEL, _WEIGHT], "minItems": 2, "maxItems": 3}
_GRAPH = {
    "type": "object",
    "properties": {
        "edges": {"type": "array", "items": _EDGE, "description": "two labels, then any weight"},
        "vertices": {"type": "array", "items": _LABEL, "description": "for those with no edge"},
        "vertex_weights": {"type": "object", "additionalProperties": _WEIGHT},
    },
}
_FILE = {"type": "string", "format": "binary", "contentMediaType": "application/octet-stream"}
_TRIANGLES = {"edges": [list(pair) for pair in ("ab", "bc", "ca", "cd", "de", "ef", "fd")]}
_EXAMPLES = {
    "partition": {"graph": _TRIANGLES, "parts": 2},
    "constraints": {"graph": _TRIANGLES, "parts": 2, "pin": {"a": 1}, "apart": [["e", "f"]]},
    "communities": {"kind": "communities", "graph": _TRIANGLES, "time_limit": 5},
}


def json_body() -> Schema:
    schema = {"anyOf": [_json_job(kind) for kind in KINDS.values()]}
    examples = {name: {"value": value} for name, value in _EXAMPLES.items()}
    return _body("application/json", schema=schema, examples=examples)


def form_body() -> Schema:
    fields: dict[str, list[Schema]] = {}
    groups: list[type[Options]] = [kind.options for kind in KINDS.values()]
    groups.append(ReadOptions)
    for group in groups:
        for entry in group.declarations():
            variants = fields.setdefault(entry.name, [])
            if (schema := _form_field(entry)) not in variants:
                variants.append(schema)
    properties = {
        "file": _FILE | {"description": "the graph, in any supported format"},
        "kind": KIND.schema(),
        **{name: both[0] if len(both) == 1 else {"anyOf": both} for name, both in fields.items()},
    }
    return _body("multipart/form-data", schema=_object(properties, ["file"]))


def resume_body() -> Schema:
    schema = _object({"time_limit": _described(TIME_LIMIT)}, [])
    return _body("application/json", required=False, schema=schema, example={"time_limit": 600})


def _json_job(kind: JobKind) -> Schema:
    reading = [entry for entry in ReadOptions.declarations() if entry.name in JSON_READ_OPTIONS]
    properties = {
        "kind": {"type": "string", "const": kind.name},
        "graph": _GRAPH,
        **{entry.name: _described(entry) for entry in (*kind.options.declarations(), *reading)},
    }
    required = ["graph", "parts" if kind is PARTITION else "kind"]
    return {"title": f"{kind.name} job", **_object(properties, required)}


def _form_field(entry: Declaration) -> Schema:
    # No default is declared, or a form would send those of one kind with a job of the other.
    schema = entry.kind.schema()
    if schema.get("type") in ("object", "array"):
        how = "JSON text or a file" if entry.name in FILE_OPTIONS else "JSON text"
        return {"type": "string", "description": f"{entry.help} ({how})"}
    default = "" if entry.default is None else f" (default: {entry.default})"
    return schema | {"description": entry.help + default}


def _described(entry: Declaration) -> Schema:
    default = {} if entry.default is None else {"default": entry.default}
    return entry.kind.schema() | {"description": entry.help} | default


def _object(properties: Schema, required: list[str]) -> Schema:
    closed = {"type": "object", "additionalProperties": False}
    return closed | {"properties": properties, "required": required}


def _body(media_type: str, required: bool = True, **content: Any) -> Schema:
    return {"requestBody": {"required": required, "content": {media_type: content}}}
