"""The models of request bodies.

The routes parse bodies off the event loop, with the options' models and the graph readers. So
FastAPI never sees these, and `schemas` adds them to the OpenAPI document.
"""

from collections import defaultdict
from typing import Annotated, Any, Literal, Union

from pydantic import BaseModel, Field, WithJsonSchema, create_model
from pydantic.json_schema import models_json_schema

from covercut.base.options import (
    Label,
    Options,
    OptionsSchema,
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
from covercut_app.jobs.kinds import KINDS

_REFERENCE = "#/components/schemas/{model}"
_FILE = {"type": "string", "format": "binary", "contentMediaType": "application/octet-stream"}
_TRIANGLES = {"edges": [list(pair) for pair in ("ab", "bc", "ca", "cd", "de", "ef", "fd")]}
_EXAMPLES = {
    "partition": {"graph": _TRIANGLES, "parts": 2},
    "constraints": {"graph": _TRIANGLES, "parts": 2, "pin": {"a": 1}, "apart": [["e", "f"]]},
    "communities": {"kind": "communities", "graph": _TRIANGLES, "time_limit": 5},
}
Weight = Annotated[float, Field(ge=0)]


class GraphInput(Options):
    edges: list[tuple[Label, Label] | tuple[Label, Label, Weight]] = option(
        None, "two labels, then any weight"
    )
    vertices: list[Label] = option(None, "for those with no edge")
    vertex_weights: dict[str, Weight] = option(None, "sizes of vertices, by label")


class _JsonRequest(Options):
    graph: GraphInput
    repeats: Repeats = option("auto", "what to do with a pair that is listed again")


class PartitionRequest(PartitionOptions, _JsonRequest):
    kind: Literal["partition"] = "partition"
    parts: Whole = option(..., "number of parts", ge=1, le=10**9)


class CommunitiesRequest(CommunityOptions, _JsonRequest):
    kind: Literal["communities"]


class ResumeRequest(Options):
    time_limit: Seconds | None = option(None, "further seconds of solving")


def _upload_model() -> type[BaseModel]:
    """Return the form, with the options of every kind. A default would be sent with each kind."""
    variants: dict[str, list[Any]] = defaultdict(list)
    groups: list[type[Options]] = [kind.options for kind in KINDS.values()]
    methods = {m: None for group in groups for m in group.declarations()["method"].choices or ()}
    groups.append(ReadOptions)
    for group in groups:
        for name, entry in group.declarations().items():
            annotation = group.model_fields[name].rebuild_annotation()
            note = "" if entry.default is None else f" (default: {entry.default})"
            if entry.is_structured:
                annotation = str
                note = " (JSON text or a file)" if name in FILE_OPTIONS else " (JSON text)"
            variants[name].append(Annotated[annotation, Field(description=entry.help + note)])
    fields: dict[str, Any] = {
        "file": (Annotated[bytes, WithJsonSchema(_FILE)], option(..., "the graph, in any format")),
        "kind": (Annotated[str, one_of(KINDS)], None),
        **{name: (Union[*each], None) for name, each in variants.items()},
        "method": (
            Annotated[str, one_of(methods)],
            option(None, "how to solve; each kind has its own"),
        ),
    }
    return create_model("JobUpload", __base__=Options, **fields)


def schemas() -> Schema:
    models = (PartitionRequest, CommunitiesRequest, _upload_model(), ResumeRequest)
    _, found = models_json_schema(
        [(model, "validation") for model in models],
        ref_template=_REFERENCE,
        schema_generator=OptionsSchema,
    )
    return found["$defs"]


def _body(media_type: str, *models: str, required: bool = True, **content: Any) -> Schema:
    references = [{"$ref": _REFERENCE.format(model=model)} for model in models]
    content["schema"] = {"anyOf": references} if len(models) > 1 else references[0]
    return {"requestBody": {"required": required, "content": {media_type: content}}}


JSON_BODY = _body(
    "application/json",
    "PartitionRequest",
    "CommunitiesRequest",
    examples={name: {"value": value} for name, value in _EXAMPLES.items()},
)
FORM_BODY = _body("multipart/form-data", "JobUpload")
RESUME_BODY = _body(
    "application/json", "ResumeRequest", required=False, example={"time_limit": 600}
)
