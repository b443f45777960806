"""The fields of a request, whether it came as JSON or as a form."""

import hashlib
import io
import json
from typing import Any, NamedTuple

from covercut.base.errors import InputError, check_choice, quote
from covercut.base.limits import Limits
from covercut.base.options import Options, split_options
from covercut.formats.options import ReadOptions
from covercut.graphs.graph import Graph
from covercut.partitioning.option_files import FILE_OPTIONS, with_files_read
from covercut_app.jobs.errors import MalformedError
from covercut_app.jobs.kinds import KINDS, PARTITION, JobKind

LONGEST_NAME = 255  # characters of a job's title or a file's name; every job document holds them


class File(NamedTuple):
    name: str | None
    data: bytes


Form = dict[str, str | File]


def parse_json(text: bytes | str, what: str) -> Any:
    """NaN is accepted here, so that a later check can name the field that holds it."""
    try:
        return json.loads(text)
    except RecursionError:
        raise MalformedError(f"{what} is nested too deeply") from None
    except ValueError as error:
        raise MalformedError(f"{what} is not valid JSON: {error}") from None


def parse_object(body: bytes) -> dict[str, Any]:
    values = parse_json(body, "the body")
    if not isinstance(values, dict):
        raise InputError(f"the body must be a JSON object, not {quote(values)}")
    return values


def fields_of(body: bytes | Form) -> dict[str, Any]:
    """Return the fields of a body that may be empty, less those that a browser sends blank."""
    if isinstance(body, bytes):
        return {} if body.strip() in (b"", b"null") else parse_object(body)
    return {name: value for name, value in body.items() if value not in ("", File("", b""))}


def digest_of(request: Any) -> str:
    """Hash a request, whatever its spacing, order of keys or multipart boundary."""
    try:
        text = json.dumps(request, sort_keys=True, default=_hash)
    except RecursionError:
        raise MalformedError("the body is nested too deeply") from None
    return _hash(text.encode())


def pop_kind(values: dict[str, Any], default: JobKind = PARTITION) -> JobKind:
    name = _not_a_file("kind", values.pop("kind", None))
    return default if name is None else KINDS[check_choice("kind", name, KINDS)]


def pop_name(values: dict[str, Any]) -> str | None:
    """Return the job's title; a blank one is none."""
    name = _not_a_file("name", values.pop("name", None))
    if name is None:
        return None
    if not isinstance(name, str) or len(name) > LONGEST_NAME:
        raise InputError(f"name must be text of up to {LONGEST_NAME} characters, not {quote(name)}")
    return name if name.strip() else None


def reading_and_solving(values: dict[str, Any], kind: JobKind) -> list[dict[str, Any]]:
    """Split the options. One for another kind of job is refused as such, not as a typo."""
    for other in KINDS.values():
        for name in values:
            if name in other.options.model_fields and name not in kind.options.model_fields:
                raise InputError(f"{name} is for jobs of kind {other.name}, not {kind.name}")
    return split_options(values, ReadOptions, kind.options)


def pop_files(values: dict[str, Any]) -> dict[str, File]:
    return {name: values.pop(name) for name in FILE_OPTIONS if isinstance(values.get(name), File)}


def file_names(files: dict[str, File]) -> dict[str, str]:
    return {field: file.name[:LONGEST_NAME] for field, file in files.items() if file.name}


def from_text(group: type[Options], fields: Form) -> dict[str, Any]:
    return {
        name: group.declarations()[name].from_text(_not_a_file(name, text))
        for name, text in fields.items()
    }


def read_files(
    files: dict[str, File], graph: Graph, limits: Limits, options: dict[str, Any]
) -> tuple[Graph, dict[str, Any]]:
    """Return the graph with what reading the files warns of, and the options with theirs."""
    # The library would take text for a path on this machine; the options' model refuses it.
    kept = {n: v for n, v in options.items() if n not in FILE_OPTIONS or isinstance(v, dict)}
    sources = {name: as_source(name, file) for name, file in files.items()}
    graph, read = with_files_read(graph, kept | sources, limits)
    return graph, options | read


def as_source(field: str, file: File) -> io.BytesIO:
    """Return the file so that each of its refusals and warnings begins with `field`."""
    source = io.BytesIO(file.data)
    source.name = f"{field} {quote(file.name)}" if file.name else field
    return source


def _not_a_file(name: str, value: Any) -> Any:
    if isinstance(value, File):
        raise InputError(f"{name} must be a text field, not a file")
    return value


def _hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
