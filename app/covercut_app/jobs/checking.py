"""Scores a caller's partition on a stored job's graph and constraints."""

from dataclasses import fields as dataclass_fields
from typing import Any

from covercut.base.errors import InputError, quote
from covercut.base.files import compact_json
from covercut.communities.options import CommunityOptions
from covercut.communities.result import CommunityResult
from covercut.model.checking import check_partition
from covercut.partitioning.option_files import parts_asked
from covercut.partitioning.options import PartitionOptions
from covercut.partitioning.result import Result
from covercut_app.jobs import fields
from covercut_app.jobs.fields import File, Form
from covercut_app.jobs.intake import Intake
from covercut_app.jobs.kinds import COMMUNITIES
from covercut_app.jobs.stored import StoredJob

_RESULT_FIELDS = {
    entry.name for kind in (Result, CommunityResult) for entry in dataclass_fields(kind)
}


def check_assignment(
    intake: Intake, body: bytes | Form, stored: StoredJob, in_server: bool
) -> bytes:
    """Return the verdict as JSON. Like the methods of `Intake`, this can run in another process."""
    from covercut.communities.checking import check_communities
    from covercut.formats.partitions import read_partition
    from covercut.formats.side_files import Side

    values, graph = _checked_fields(body), stored.open_graph(in_server)
    options = stored.asked_options()
    parts = parts_asked(graph, options)
    source = values["assignment"]
    source = fields.as_source("assignment", source) if isinstance(source, File) else values
    with intake.reading_limits(in_server) as limits:
        given = read_partition(Side(source, graph, "assignment", limits), *parts)
    if stored.job.kind == COMMUNITIES.name:
        found = given.numbered(None, None)
        graph = graph.with_warnings(found.warnings)
        verdict = check_communities(graph, found.values, CommunityOptions(**options))
        return compact_json(vars(verdict))
    found = given.numbered(*parts)
    graph, problem = graph.with_warnings(found.warnings), PartitionOptions(**options)
    return compact_json(vars(check_partition(graph, found.values, problem, found.claims)))


def _checked_fields(body: bytes | Form) -> dict[str, Any]:
    values = fields.fields_of(body)
    allowed = _RESULT_FIELDS if "status" in values else {"assignment"}
    if others := sorted(values.keys() - allowed):
        raise InputError(f"check takes only assignment or a whole result, not {quote(others[0])}")
    assignment = values.get("assignment")
    if isinstance(assignment, str) and not isinstance(body, bytes):
        assignment = values["assignment"] = fields.parse_json(assignment, "assignment")
    # Text is refused, since the library would open it as a path on this machine.
    if not isinstance(assignment, dict | list | File):
        found = "but there is none" if assignment is None else f"not {quote(assignment)}"
        raise InputError(
            f'assignment must give each vertex a part, as in {{"a": 0, "b": 1}}, {found}'
        )
    return values
