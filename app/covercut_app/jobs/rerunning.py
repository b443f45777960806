"""Turns a stored job and some changes into a new job."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import StrictBool

from covercut.base.arrays import Int32s
from covercut.base.errors import InputError, LimitError
from covercut.base.options import Options, RunOptions, option
from covercut.formats.options import ReadOptions, options_for
from covercut.graphs.graph import Graph
from covercut.graphs.part_names import PartNames, padded
from covercut.model.constraints import Constraints
from covercut.partitioning.given_limits import refuse_unnamed, resource_names
from covercut.partitioning.option_files import (
    FILE_OPTIONS,
    NAMED_BY_INITIAL,
    PART_OPTIONS,
    parts_asked,
)
from covercut.partitioning.options import PartitionOptions
from covercut.runtime.run import Run
from covercut_app.jobs import fields
from covercut_app.jobs.fields import File, Form
from covercut_app.jobs.intake import Draft, Intake
from covercut_app.jobs.job import Job, Submission
from covercut_app.jobs.kinds import KINDS, JobKind
from covercut_app.jobs.stored import StoredJob


class RerunOptions(Options):
    warm_start: StrictBool = option(True, "start from the earlier answer, if it is still valid")


def rerun_digest(job_id: str, body: bytes | Form, in_server: bool = False) -> str:
    return fields.digest_of([job_id, fields.fields_of(body)])


def read_rerun(
    intake: Intake, body: bytes | Form, earlier: StoredJob, in_server: bool
) -> Submission:
    """Like the methods of `Intake`, this can run in another process."""
    changes = fields.fields_of(body)
    if not isinstance(body, bytes):  # a form has no other way to say null
        changes |= {name: None for name in changes.keys() - {"name"} if changes[name] == "null"}
    may_start_warm = _pop_warm_start(changes) and "initial" not in changes
    draft = _draft(intake, earlier, changes, body, in_server)
    submission = None
    if may_start_warm and (answer := earlier.answer()) is not None:
        with suppress(LimitError):  # the job may still fit without it
            submission = _warm_started(intake, draft, _by_name(answer, earlier, draft), in_server)
    before = earlier.job.summary
    lineage = {
        "rerun_of": earlier.job.id,
        "origin": earlier.job.origin,
        "origin_files": before.get("origin_files", {}) if before["rerun_of"] else before["files"],
        "warm_start": submission is not None,
    }
    submission = submission or intake.admit(draft, in_server)
    description = draft.description()
    lineage["changes"] = _changes(earlier.job, description["options"] | {"kind": draft.kind.name})
    return submission._replace(summary=submission.summary | description | lineage)


def _pop_warm_start(changes: dict[str, Any]) -> bool:
    given = changes.pop("warm_start", None)
    if isinstance(given, str):
        given = RerunOptions.declarations()["warm_start"].from_text(given)
    return RerunOptions(warm_start=given).warm_start


def _draft(
    intake: Intake, earlier: StoredJob, changes: dict[str, Any], body: bytes | Form, in_server: bool
) -> Draft:
    graph, summary = earlier.open_graph(in_server), earlier.job.summary
    kind = fields.pop_kind(changes, KINDS[earlier.job.kind])
    name = fields.pop_name(changes) if "name" in changes else summary["name"]
    reading = {k: v for k, v in summary["options"].items() if k in ReadOptions.model_fields}
    changes, new_reading = _split_changes(changes, kind, reading)
    files = fields.pop_files(changes)
    if not isinstance(body, bytes):
        changes |= fields.from_text(kind.options, {k: v for k, v in changes.items() if v})
    how_to_read = ReadOptions(**reading | new_reading)
    reading, shared = how_to_read.to_dict(), how_to_read.shared()
    if "vertex_weights" not in files:  # a stored table's columns were chosen when it was read
        shared.pop("size_attribute", None)

    carried = _carried(earlier, kind, graph, changes | files)
    gone = [name for name in FILE_OPTIONS if name not in carried]
    graph = replace(_without_warnings_of(gone, graph), reading=shared)
    start = {"initial": carried.pop("initial")} if "initial" in carried else {}
    with intake.reading_limits(in_server) as limits:
        graph, values = fields.read_files(files, graph, limits, carried | changes)
    if "vertex_weights" in summary["files"].keys() - gone:
        changed = {name: values[name] for name in changes}
        refuse_unnamed(changed, resource_names(graph, values))
    options = kind.options(**values, **start)
    if start and not _has_parts_for(options, graph, start["initial"]):
        options, gone = options.replace(initial=None), [*gone, "initial"]
        graph = _without_warnings_of(["initial"], graph)
    lacks_start = isinstance(options, PartitionOptions) and options.initial is None
    if lacks_start and changes.get("max_moves") is not None and "initial" not in changes:
        options = _counting_from(earlier, graph, options)
    names = {k: v for k, v in summary["files"].items() if k not in gone} | fields.file_names(files)
    return Draft(kind, graph, options, rerun_digest(earlier.job.id, body), name, names, reading)


def _carried(earlier: StoredJob, kind: JobKind, graph: Graph, changes: dict[str, Any]) -> Any:
    """Return the earlier options that still hold. `initial` follows its parts by their names."""
    asked = earlier.asked_options()
    # Beyond these, options of the same name mean different things to the two kinds.
    shared = (kind.options if kind.name == earlier.job.kind else RunOptions).model_fields
    carried = {k: v for k, v in asked.items() if k in shared and k not in changes}
    if "zones" in changes and changes["zones"] is None:
        carried.pop("zone_cost", None)  # `apart_zones` is a constraint, so the caller must clear it
    names, start = asked.get("part_names"), carried.get("initial")
    new_names = parts_asked(graph, changes)[0]
    if start and names and not set(new_names or ()).isdisjoint(names):
        carried["initial"] = {v: names[p] if isinstance(p, int) else p for v, p in start.items()}
    # Names that a file gave, rather than the caller, do not fix the number of parts.
    is_adopted = any(warning.startswith(NAMED_BY_INITIAL) for warning in graph.warnings)
    if is_adopted and names and "part_names" in carried and changes.keys() & PART_OPTIONS:
        count = parts_asked(graph, changes)[1] or len(names)
        carried["part_names"] = padded(names[:count], count)
    return carried


def _split_changes(
    changes: dict[str, Any], kind: JobKind, reading: dict[str, Any]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return those of solving, and of reading side files. Refuse what needs the graph's file."""
    if "graph" in changes or "file" in changes:
        raise InputError("a rerun uses the stored graph; for another graph, submit a new job")
    # Any kind takes null for `initial`, and for what only the earlier kind had.
    foreign = {name for other in KINDS.values() for name in other.options.model_fields}
    foreign -= kind.options.model_fields.keys()
    changes = {k: v for k, v in changes.items() if v is not None or k not in foreign}
    new_reading, solving = fields.reading_and_solving(changes, kind)
    new_reading = {name: value for name, value in new_reading.items() if value != reading.get(name)}
    files = [name for name, value in solving.items() if isinstance(value, File)]
    for name in new_reading:
        if name not in options_for(files):
            raise InputError(f"{name} is for reading a file; to change it, submit the file again")
    return solving, new_reading


def _has_parts_for(options: Any, graph: Graph, initial: dict[str, int | str]) -> bool:
    """Tell whether `initial` is kept: its parts still exist, or `max_moves` counts from it."""
    names, count = PartNames(options.part_names or ()), options.part_count(graph) or 0
    is_known = (names.number(part, count) is not None for part in set(initial.values()))
    return options.max_moves is not None or all(is_known)


def _counting_from(earlier: StoredJob, graph: Graph, options: Any) -> Any:
    """Make the earlier answer the `initial`, by name if both jobs name their parts."""
    if (answer := earlier.answer()) is None:
        return options
    names = options.part_names and earlier.asked_options().get("part_names")
    parts = [names[part] for part in answer.tolist()] if names else answer.tolist()
    return options.replace(initial=dict(zip(graph.labels, parts, strict=False)))  # less new ones


def _without_warnings_of(file_options: list[str], graph: Graph) -> Graph:
    """Drop the stored graph's warnings about side files that the rerun no longer uses."""
    starts = tuple(name + sign for name in file_options for sign in " :")
    return replace(graph, warnings=tuple(w for w in graph.warnings if not w.startswith(starts)))


def _by_name(answer: Int32s, earlier: StoredJob, draft: Draft) -> Int32s:
    """Return the answer with its parts in the new order of their names."""
    old = earlier.asked_options().get("part_names") or []
    new = {name: part for part, name in enumerate(getattr(draft.options, "part_names", None) or ())}
    if not old or not new.keys() >= set(old):
        return answer
    return np.array([new[name] for name in old], np.int32)[answer]


def _warm_started(
    intake: Intake, draft: Draft, answer: Int32s, in_server: bool
) -> Submission | None:
    """Return the job that starts from `answer`, or None if it cannot."""
    kind, graph, options = draft.kind, draft.graph, draft.options
    if len(answer) < len(graph.labels):  # new sizes have added vertices
        return None
    if isinstance(options, PartitionOptions):
        rules = Constraints(graph, options)
        if answer.max() >= rules.parts or rules.broken_by(answer):
            return None
        if options.initial is None:
            started = options.replace(initial=dict(zip(graph.labels, answer.tolist(), strict=True)))
            return intake.admit(replace(draft, options=started), in_server)
    # The answer goes in a checkpoint, so the caller's own `initial` stays what `moves` counts from.
    submission, coordinator = intake.admit(draft, in_server), kind.coordinator(graph, options)
    if not coordinator.start_from(answer) and not isinstance(options, PartitionOptions):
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
