"""Turns a request into a job that is known to be sound, or refuses it."""

import hashlib
import io
import json
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from covercut.base.errors import InputError, LimitError, check_choice, quote
from covercut.base.limits import Limits
from covercut.base.options import Options, RunOptions, split_options
from covercut.formats.options import ReadOptions
from covercut.graphs.graph import Graph
from covercut.model.options import ProblemOptions
from covercut.partitioning.option_files import FILE_OPTIONS
from covercut_app.jobs.errors import LargeWorkError, MalformedError
from covercut_app.jobs.job import SMALL_BYTES, Prebuilt, Submission
from covercut_app.jobs.kinds import KINDS, PARTITION, JobKind
from covercut_app.jobs.settings import Settings

_LONGEST_NAME = 255
_MOST_WARNINGS = 10

# The server reads this much itself, in a fraction of a second.
SMALL_INPUT = Limits(max_bytes=2**21, max_vertices=100_000, max_edges=250_000)
# Past any of these, one of a job's tasks or snapshots would hold up the others.
_LARGE_MEMORY = 64 * 2**20  # with one worker
_LARGE_BYTES = 2**23
_LARGE_TABLE = 1_000_000  # vertices by parts
_LARGE_PAIRS = 100_000  # that must be apart


class File(NamedTuple):
    name: str | None
    data: bytes


Form = dict[str, str | File]


@dataclass(frozen=True)
class _NotedLimits(Limits):
    """Remembers a refusal, since a reader may answer one by trying another reading."""

    refusals: list[str] = field(default_factory=list)

    def check(self, what: str, count: int) -> None:
        if count > getattr(self, f"max_{what}"):
            self.refusals.append(what)
        super().check(what, count)


@dataclass(frozen=True)
class Intake:
    """Its methods touch nothing outside, so they can run in another process.

    With `in_server`, they raise LargeWorkError before they do anything large.
    """

    settings: Settings
    limits: Limits

    def read_json(self, body: bytes, in_server: bool) -> Submission:
        from covercut.formats.objects import graph_from_json

        values = parse_object(body)
        digest = _digest(values)
        kind = _pop_kind(values)
        if not isinstance(document := values.pop("graph", None), dict):
            raise InputError('graph is required, as an object such as {"edges": [["a", "b"]]}')
        reading, solving = split_options(values, ReadOptions, kind.options)
        if misplaced := sorted(reading.keys() - {"repeats"}):
            raise InputError(f"{misplaced[0]} is for uploaded files, not for a graph in JSON")
        with self._limits(in_server) as limits:
            graph = graph_from_json(document, ReadOptions(**reading).repeats, limits)
        return self._admit(kind, graph, solving, None, digest, in_server)

    def read_form(self, form: Form, in_server: bool) -> Submission:
        from covercut.formats.reading import parse_graph

        # A browser sends the fields that were left blank.
        form = {name: value for name, value in form.items() if value not in ("", File("", b""))}
        digest = _digest(form)
        kind = _pop_kind(form)
        if not isinstance(file := form.pop("file", None), File):
            raise InputError("file is required: the graph, as a file part of a multipart form")
        reading, solving = split_options(form, ReadOptions, kind.options)
        files = {
            name: solving.pop(name) for name in FILE_OPTIONS if isinstance(solving.get(name), File)
        }
        how_to_read = ReadOptions(**_from_text(ReadOptions, reading))
        solving = _from_text(kind.options, solving)
        with self._limits(in_server) as limits:
            graph = parse_graph(file.data, file.name, how_to_read, limits)
            for name, part in files.items():
                solving[name], warnings, _ = _read_option(name, part, graph, limits)
                graph = graph.with_warnings(warnings)
        return self._admit(kind, graph, solving, file.name, digest, in_server)

    @contextmanager
    def _limits(self, in_server: bool) -> Iterator[Limits]:
        """A few bytes can describe millions of vertices, so the server tries under low limits."""
        if not in_server:
            yield self.limits
            return
        low = _NotedLimits(
            **{k: min(v, getattr(SMALL_INPUT, k)) for k, v in vars(self.limits).items()}
        )
        try:
            yield low
        except InputError as error:
            if not low.refusals and not isinstance(error, LimitError):
                raise
            raise LargeWorkError from None
        if low.refusals:
            raise LargeWorkError

    def _admit(
        self,
        kind: JobKind,
        graph: Graph,
        values: dict[str, Any],
        name: str | None,
        digest: str,
        in_server: bool,
    ) -> Submission:
        options = kind.options(**values)
        time_limit = self.settings.time_limit(options.time_limit)
        parts = options.part_count(graph) if isinstance(options, ProblemOptions) else None
        if parts is not None:
            self.limits.check("parts", parts)
        workers = min(options.workers or self.settings.workers, self.settings.local_workers)
        memory = kind.estimate_memory(graph, options.replace(workers=workers))
        if memory > self.settings.max_memory:
            raise LimitError(
                f"the job would need about {memory / 2**20:,.1f} MiB of memory, and the limit is "
                f"{self.settings.max_memory / 2**20:,.1f} MiB (COVERCUT_MAX_MEMORY)"
            )
        stored_options = json.dumps(options.to_dict())
        is_large = _is_large(kind, graph, options, parts, len(stored_options))
        if is_large and in_server:
            raise LargeWorkError
        coordinator = kind.coordinator(graph, options)
        summary = {
            "name": name and name[:_LONGEST_NAME],
            "graph": {"format": graph.format, **coordinator.graph_summary},
            "warnings": list(coordinator.warnings)[:_MOST_WARNINGS],
            "parts": parts,
            "method": getattr(options, "method", None),
        }
        stored = graph.to_bytes(compress=is_large)
        return Submission(
            id=uuid.uuid4().hex,
            kind=kind.name,
            graph=stored,
            options=stored_options,
            summary=summary,
            memory=memory,
            time_limit=time_limit,
            digest=digest,
            is_large=is_large,
            prebuilt=Prebuilt(coordinator, options.workers) if len(stored) < SMALL_BYTES else None,
        )


def _is_large(
    kind: JobKind, graph: Graph, options: RunOptions, parts: int | None, option_bytes: int
) -> bool:
    pairs = sum(len(group) ** 2 // 2 for group in getattr(options, "apart", None) or ())
    return (
        kind.estimate_memory(graph, options.replace(workers=1)) > _LARGE_MEMORY
        or len(graph.labels) * (parts or 1) > _LARGE_TABLE
        or pairs > _LARGE_PAIRS
        or option_bytes + sum(map(len, graph.labels)) > _LARGE_BYTES
    )


def parse_object(body: bytes) -> dict[str, Any]:
    """Return the JSON object in `body`. NaN passes here, to be refused where it has a name."""
    try:
        values = json.loads(body)
    except RecursionError:
        raise MalformedError("the body is nested too deeply") from None
    except ValueError as error:
        raise MalformedError(f"the body is not valid JSON: {error}") from None
    if not isinstance(values, dict):
        raise InputError(f"the body must be a JSON object, not {quote(values)}")
    return values


def _digest(values: dict[str, Any]) -> str:
    """Hash a request, whatever its spacing, order of keys or multipart boundary."""
    try:
        text = json.dumps(values, sort_keys=True, default=_hash)
    except RecursionError:
        raise MalformedError("the body is nested too deeply") from None
    return _hash(text.encode())


def _hash(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _pop_kind(values: dict[str, Any]) -> JobKind:
    name = values.pop("kind", None)
    return PARTITION if name is None else KINDS[check_choice("kind", name, KINDS)]


def _from_text(group: type[Options], fields: Form) -> dict[str, Any]:
    values = {}
    for name, text in fields.items():
        if isinstance(text, File):
            raise InputError(f"{name} must be a text field, not a file")
        values[name] = group.declarations()[name].from_text(text)
    return values


def _read_option(name: str, file: File, graph: Graph, limits: Limits) -> Any:
    from covercut.formats.partitions import read_partition, read_vertex_weights

    source = io.BytesIO(file.data)
    source.name = f"{name} {quote(file.name)}" if file.name else name  # for messages
    if name == "initial":
        return read_partition(source, graph.labels, limits, allow_unknown=True)
    return read_vertex_weights(source, graph.labels, limits)
