"""Turns a request into a job that is known to be sound, or refuses it."""

import json
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from covercut.base.errors import InputError, LimitError
from covercut.base.limits import Limits
from covercut.base.options import RunOptions, brief
from covercut.formats.options import ReadOptions
from covercut.graphs.graph import Graph
from covercut.model.options import ProblemOptions
from covercut.partitioning.option_files import side_options
from covercut_app.jobs import fields
from covercut_app.jobs.errors import LargeWorkError
from covercut_app.jobs.fields import File, Form
from covercut_app.jobs.job import SMALL_BYTES, SMALL_INPUT, Prebuilt, Submission
from covercut_app.jobs.kinds import JobKind
from covercut_app.jobs.settings import Settings

_MOST_WARNINGS = 10  # kept in the summary, which every poll of the job sends again

# Past any of these, one of a job's tasks or snapshots would hold up the others.
_LARGE_MEMORY = 64 * 2**20  # with one worker
_LARGE_BYTES = 2**23  # of the options as JSON and the labels together
_LARGE_TABLE = 1_000_000  # vertices by parts
_LARGE_PAIRS = 100_000  # that must be apart
_LARGE_SPANS = 1_000_000  # pairs of parts that the nets can join, which each result adds up


@dataclass(frozen=True)
class Draft:
    """A job as it was asked for."""

    kind: JobKind
    graph: Graph
    options: RunOptions
    digest: str
    name: str | None
    files: dict[str, str]  # their names, by field
    reading: dict[str, Any]  # the options by which the graph was read

    def description(self) -> dict[str, Any]:
        """Return the fields of the summary that repeat the request."""
        options = {name: brief(value) for name, value in self.options.to_dict().items()}
        reading = {name: text[: fields.LONGEST_NAME] for name, text in self.reading.items()}
        return {
            "name": self.name or self.files.get("file"),
            "options": options | reading,
            "files": self.files,
        }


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

        values = fields.parse_object(body)
        digest = fields.digest_of(values)
        kind, name = fields.pop_kind(values), fields.pop_name(values)
        if not isinstance(document := values.pop("graph", None), dict):
            raise InputError('graph is required, as an object such as {"edges": [["a", "b"]]}')
        reading, solving = fields.reading_and_solving(values, kind)
        usable = ["repeats", "size_attribute"] if "vertex_weights" in solving else ["repeats"]
        if misplaced := sorted(reading.keys() - usable):
            raise InputError(f"{misplaced[0]} is for uploaded files, not for a graph in JSON")
        how_to_read = ReadOptions(**reading)
        with self.reading_limits(in_server) as limits:
            graph = graph_from_json(document, how_to_read.repeats, limits)
            graph = replace(graph, reading=how_to_read.shared())
            graph, solving = fields.read_files({}, graph, limits, solving)
        draft = Draft(kind, graph, kind.options(**solving), digest, name, {}, how_to_read.to_dict())
        return self.admit(draft, in_server)

    def read_form(self, form: Form, in_server: bool) -> Submission:
        from covercut.formats.reading import parse_graph

        values = fields.fields_of(form)
        digest = fields.digest_of(values)
        kind, name = fields.pop_kind(values), fields.pop_name(values)
        if not isinstance(file := values.pop("file", None), File):
            raise InputError("file is required: the graph, as a file part of a multipart form")
        reading, solving = fields.reading_and_solving(values, kind)
        files = fields.pop_files(solving)
        how_to_read = ReadOptions(**fields.from_text(ReadOptions, reading))
        solving = fields.from_text(kind.options, solving)
        with self.reading_limits(in_server) as limits:
            beside = side_options(solving | files)
            graph = parse_graph(file.data, file.name, how_to_read, limits, beside)
            graph, solving = fields.read_files(files, graph, limits, solving)
        options, names = kind.options(**solving), {"file": file} | files
        draft = Draft(
            kind, graph, options, digest, name, fields.file_names(names), how_to_read.to_dict()
        )
        return self.admit(draft, in_server)

    @contextmanager
    def reading_limits(self, in_server: bool) -> Iterator[Limits]:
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

    def admit(self, draft: Draft, in_server: bool) -> Submission:
        kind, graph, options = draft.kind, draft.graph, draft.options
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
            **draft.description(),
            "rerun_of": None,
            "changes": {},
            "warm_start": False,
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
            digest=draft.digest,
            is_large=is_large,
            prebuilt=Prebuilt(coordinator, options.workers) if len(stored) < SMALL_BYTES else None,
        )


def _is_large(
    kind: JobKind, graph: Graph, options: RunOptions, parts: int | None, option_bytes: int
) -> bool:
    lists = (getattr(options, name, None) or () for name in ("apart", "apart_zones"))
    pairs = sum(len(group) ** 2 // 2 for groups in lists for group in groups)
    spans = None if graph.nets is None else graph.nets.lengths.clip(max=parts or 1)
    return (
        kind.estimate_memory(graph, options.replace(workers=1)) > _LARGE_MEMORY
        or len(graph.labels) * (parts or 1) > _LARGE_TABLE
        or pairs > _LARGE_PAIRS
        or (spans is not None and bool(spans @ spans > 2 * _LARGE_SPANS))
        or option_bytes + sum(map(len, graph.labels)) > _LARGE_BYTES
    )
