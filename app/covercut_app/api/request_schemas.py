"""The models of request bodies.

The routes parse bodies off the event loop, with the options' models and the graph readers. So
FastAPI never sees these, and `schemas` adds them to the OpenAPI document.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Annotated, Any, Literal, Union

from pydantic import BaseModel, Field, WithJsonSchema, create_model
from pydantic.json_schema import models_json_schema

from covercut.base.options import (
    Label,
    Options,
    OptionsSchema,
    Part,
    Schema,
    Seconds,
    Whole,
    one_of,
    option,
)
from covercut.communities.options import CommunityOptions
from covercut.formats.options import ReadOptions, Repeats
from covercut.partitioning.option_files import FILE_OPTIONS
from covercut.partitioning.options import PartitionOptions
from covercut_app.jobs.fields import LONGEST_NAME
from covercut_app.jobs.kinds import KINDS
from covercut_app.jobs.rerunning import RerunOptions

_REFERENCE = "#/components/schemas/{model}"
_FILE = {"type": "string", "format": "binary", "contentMediaType": "application/octet-stream"}
_TRIANGLES = {"edges": [list(pair) for pair in ("ab", "bc", "ca", "cd", "de", "ef", "fd")]}
_NETS = {"nets": [{"pins": ["a", "b", "c"], "weight": 2}, ["c", "d"], ["d", "e", "f"]]}
_EXAMPLES = {
    "partition": {"graph": _TRIANGLES, "parts": 2},
    "constraints": {"graph": _TRIANGLES, "parts": 2, "pin": {"a": 1}, "apart": [["e", "f"]]},
    "zones": {"graph": _TRIANGLES, "parts": 3, "zones": ["a", "a", "b"], "zone_cost": 10},
    "nets": {"graph": _NETS, "parts": 2, "objective": "connectivity"},
    "communities": {"kind": "communities", "graph": _TRIANGLES, "time_limit": 5},
}
Weight = Annotated[float, Field(ge=0)]
_File = Annotated[bytes, WithJsonSchema(_FILE)]


class NetInput(Options):
    pins: list[Label] = option(..., "the labels of the vertices that it joins")
    weight: Weight = option(1, "what it costs when it is cut")


class GraphInput(Options):
    edges: list[tuple[Label, Label] | tuple[Label, Label, Weight]] = option(
        None, "two labels, then any weight"
    )
    nets: list[list[Label] | NetInput] = option(None, "of a hypergraph: the pins of each")
    vertices: list[Label] = option(None, "for those with no edge or net")
    vertex_weights: dict[str, Weight | dict[str, Weight]] = option(
        None, "sizes of vertices, by label and perhaps by resource"
    )


class _Named(Options):
    name: str | None = option(None, "the job's title in lists", max_length=LONGEST_NAME)


class _JsonRequest(_Named):
    graph: GraphInput
    repeats: Repeats = option("auto", "what to do with a pair that is listed again")


class PartitionRequest(PartitionOptions, _JsonRequest):
    kind: Literal["partition"] = "partition"
    parts: Whole = option(..., "number of parts", ge=1, le=10**9)


class CommunitiesRequest(CommunityOptions, _JsonRequest):
    kind: Literal["communities"]


class ResumeRequest(Options):
    time_limit: Seconds | None = option(None, "further seconds of solving")


class CheckRequest(Options):
    assignment: dict[str, Part] | list[Part] = option(
        ..., "each vertex's part, by label or in the graph's order"
    )


class CheckUpload(Options):
    assignment: _File = option(..., "a partition file, or JSON text")


def _fields_of_every_kind(*more: type[Options], as_text: bool) -> dict[str, Any]:
    """Return the options without defaults, which a client would send with each kind."""
    variants: dict[str, list[Any]] = defaultdict(list)
    groups: list[type[Options]] = [kind.options for kind in KINDS.values()]
    methods = {m: None for group in groups for m in group.declarations()["method"].choices or ()}
    for group in (*groups, *more):
        for name, entry in group.declarations().items():
            annotation = group.model_fields[name].rebuild_annotation()
            note = "" if entry.default is None else f" (default: {entry.default})"
            if entry.is_structured and as_text:
                annotation = str
                note = " (JSON text or a file)" if name in FILE_OPTIONS else " (JSON text)"
            variants[name].append(Annotated[annotation, Field(description=entry.help + note)])
    return {
        "kind": (Annotated[str, one_of(KINDS)], None),
        **{name: (Union[*each], None) for name, each in variants.items()},
        "method": (
            Annotated[str, one_of(methods)],
            option(None, "how to solve; each kind has its own"),
        ),
    }


def _models_of_every_kind() -> Iterator[type[BaseModel]]:
    graph = {"file": (_File, option(..., "the graph, in any format"))}
    for name, fields in {
        "JobUpload": graph | _fields_of_every_kind(ReadOptions, as_text=True),
        "RerunRequest": _fields_of_every_kind(RerunOptions, as_text=False),
        "RerunUpload": _fields_of_every_kind(RerunOptions, as_text=True),
    }.items():
        yield create_model(name, __base__=_Named, **fields)


def schemas() -> Schema:
    models: list[type[BaseModel]] = [PartitionRequest, CommunitiesRequest, ResumeRequest]
    models += [CheckRequest, CheckUpload, *_models_of_every_kind()]
    _, found = models_json_schema(
        [(model, "validation") for model in models],
        ref_template=_REFERENCE,
        schema_generator=OptionsSchema,
    )
    changes = found["$defs"]["RerunRequest"]["properties"]
    for name, schema in changes.items():  # here null is not the same as absent
        note = {"description": schema.pop("description")} if "description" in schema else {}
        changes[name] = {"anyOf": [*schema.get("anyOf", [schema]), {"type": "null"}], **note}
    return found["$defs"]


def _body(media_type: str, *models: str, required: bool = True, **content: Any) -> Schema:
    references = [{"$ref": _REFERENCE.format(model=model)} for model in models]
    content["schema"] = {"anyOf": references} if len(models) > 1 else references[0]
    return {"requestBody": {"required": required, "content": {media_type: content}}}


def _json_or_form(name: str, example: Schema, required: bool) -> Schema:
    body = _body("application/json", f"{name}Request", required=required, example=example)
    form = _body("multipart/form-data", f"{name}Upload")
    body["requestBody"]["content"] |= form["requestBody"]["content"]
    return body


JSON_BODY = _body(
    "application/json",
    "PartitionRequest",
    "CommunitiesRequest",
    examples={name: {"value": value} for name, value in _EXAMPLES.items()},
)
FORM_BODY = _body("multipart/form-data", "JobUpload")
RERUN_BODY = _json_or_form("Rerun", {"parts": 3, "pin": None}, required=False)
CHECK_BODY = _json_or_form("Check", {"assignment": [0, 0, 0, 1, 1, 1]}, required=True)
RESUME_BODY = _body(
    "application/json", "ResumeRequest", required=False, example={"time_limit": 600}
)
