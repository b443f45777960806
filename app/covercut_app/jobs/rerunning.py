"""Turns a stored job and some changes into a new job."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from covercut.base.arrays import Int32s
from covercut.base.errors import InputError, LimitError
from covercut.base.options import RunOptions
from covercut.formats.options import ReadOptions
from covercut.graphs.graph import Graph
from covercut.graphs.part_names import PartNames
from covercut.model.constraints import Constraints
from covercut.partitioning.option_files import FILE_OPTIONS
from covercut.partitioning.options import PartitionOptions
from covercut.runtime.run import Run
from covercut_app.jobs import fields
from covercut_app.jobs.fields import Form
from covercut_app.jobs.intake import Draft, Intake
from covercut_app.jobs.job import Job, Submission
from covercut_app.jobs.kinds import KINDS, JobKind
from covercut_app.jobs.stored import StoredJob


def rerun_digest(job_id: str, body: bytes | Form, _in_server: bool = False) -> str:
    return fields.digest_of([job_id, fields.fields_of(body)])


def read_rerun(
    intake: Intake, body: bytes | Form, earlier: StoredJob, in_server: bool
) -> Submission:
    """Like the methods of `Intake`, this can run in another process."""
    changes = fields.fields_of(body)
    if not isinstance(body, bytes):  # a form has no other way to say null
        changes |= {name: None for name in changes.keys() - {"name"} if changes[name] == "null"}
    chooses_start = "initial" in changes
    draft = _draft(intake, earlier, changes, body, in_server)
    submission = None
    if not chooses_start and (answer := earlier.answer()) is not None:
        with suppress(LimitError):  # the job may still fit without it
            submission = _warm_started(intake, draft, answer, in_server)
    lineage = {"rerun_of": earlier.job.id, "warm_start": submission is not None}
    submission = submission or intake.admit(draft, in_server)
    description = draft.description()
    lineage["changes"] = _changes(earlier.job, description["options"] | {"kind": draft.kind.name})
    return submission._replace(summary=submission.summary | description | lineage)


def _draft(
    intake: Intake, earlier: StoredJob, changes: dict[str, Any], body: bytes | Form, in_server: bool
) -> Draft:
    graph, summary = earlier.open_graph(in_server), earlier.job.summary
    kind = fields.pop_kind(changes, KINDS[earlier.job.kind])
    name = fields.pop_name(changes) if "name" in changes else summary["name"]
    reading = {k: v for k, v in summary["options"].items() if k in ReadOptions.model_fields}
    changes = _solving_options(changes, kind, reading)
    files = fields.pop_files(changes)
    if not isinstance(body, bytes):
        changes |= fields.from_text(kind.options, {k: v for k, v in changes.items() if v})

    carried = earlier.asked_options()
    # Beyond these, options of the same name mean different things to the two kinds.
    shared = (kind.options if kind.name == earlier.job.kind else RunOptions).model_fields
    carried = {k: v for k, v in carried.items() if k in shared and k not in changes | files}
    options = kind.options(**carried, **changes)
    if "initial" in carried and not _has_parts_for(options, graph, carried["initial"]):
        options = options.replace(initial=None)
        del carried["initial"]

    gone = [name for name in FILE_OPTIONS if name not in carried]
    graph = _without_warnings_of(gone, graph)
    if files:
        with intake.reading_limits(in_server) as limits:
            graph, values = fields.read_files(files, graph, limits, options.to_dict())
        options = kind.options(**values)
    lacks_start = isinstance(options, PartitionOptions) and options.initial is None
    if lacks_start and changes.get("max_moves") is not None and "initial" not in changes:
        options = _counting_from(earlier, graph, options)
    names = {k: v for k, v in summary["files"].items() if k not in gone} | fields.file_names(files)
    return Draft(kind, graph, options, rerun_digest(earlier.job.id, body), name, names, reading)


def _solving_options(
    changes: dict[str, Any], kind: JobKind, reading: dict[str, Any]
) -> dict[str, Any]:
    """Refuse what would need the graph's file again."""
    if "graph" in changes or "file" in changes:
        raise InputError("a rerun uses the stored graph; for another graph, submit a new job")
    # Any kind takes null for `initial`, and for what only the earlier kind had.
    foreign = {name for other in KINDS.values() for name in other.options.model_fields}
    foreign -= kind.options.model_fields.keys()
    changes = {k: v for k, v in changes.items() if v is not None or k not in foreign}
    new_reading, solving = fields.reading_and_solving(changes, kind)
    for name, value in new_reading.items():
        if value != reading.get(name):
            raise InputError(f"{name} is for reading a file; to change it, submit the file again")
    return solving


def _has_parts_for(options: Any, graph: Graph, initial: dict[str, int | str]) -> bool:
    """With `max_moves` it is no mere start, so it stays, to be refused if it must be."""
    names, count = PartNames(options.part_names or ()), options.part_count(graph) or 0
    is_known = (names.number(part, count) is not None for part in set(initial.values()))
    return options.max_moves is not None or all(is_known)


def _counting_from(earlier: StoredJob, graph: Graph, options: Any) -> Any:
    """Make the earlier answer the `initial`, by name if both jobs name their parts."""
    if (answer := earlier.answer()) is None:
        return options
    names = options.part_names and earlier.asked_options().get("part_names")
    parts = [names[part] for part in answer.tolist()] if names else answer.tolist()
    return options.replace(initial=dict(zip(graph.labels, parts, strict=True)))


def _without_warnings_of(file_options: list[str], graph: Graph) -> Graph:
    """The stored graph also holds the warnings about the files that came with it."""
    starts = tuple(name + sign for name in file_options for sign in " :")
    return replace(graph, warnings=tuple(w for w in graph.warnings if not w.startswith(starts)))


def _warm_started(
    intake: Intake, draft: Draft, answer: Int32s, in_server: bool
) -> Submission | None:
    """Return the job that starts from `answer`, or None if it cannot."""
    kind, graph, options = draft.kind, draft.graph, draft.options
    if isinstance(options, PartitionOptions):
        rules = Constraints(graph, options)
        if answer.max() >= rules.parts or rules.broken_by(answer):
            return None
        if options.initial is None:
            started = options.replace(initial=dict(zip(graph.labels, answer.tolist(), strict=True)))
            return intake.admit(replace(draft, options=started), in_server)
        # The caller's own `initial` stays what `moves` counts from.
        submission, coordinator = intake.admit(draft, in_server), kind.coordinator(graph, options)
        coordinator.start_from(answer)
    else:
        submission, coordinator = intake.admit(draft, in_server), kind.coordinator(graph, options)
        if not coordinator.start_from(answer):
            return None
    checkpoint = Run(coordinator).checkpoint(submission.is_large)
    return submission._replace(checkpoint=checkpoint, prebuilt=None)


def _changes(earlier: Job, options: dict[str, Any]) -> dict[str, dict[str, Any]]:
    """Return how `options` differ from those of the first job in this line of reruns."""
    original = earlier.summary["options"] | {"kind": earlier.kind}
    original |= {name: change["from"] for name, change in earlier.summary["changes"].items()}
    return {
        name: {"from": original.get(name), "to": options.get(name)}
        for name in original | options
        if original.get(name) != options.get(name)
    }
