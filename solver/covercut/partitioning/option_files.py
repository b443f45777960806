"""Brings options from the caller's files, tables and names into the form that a problem takes.

Text is taken for a path, so the service passes only the files that it has received.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from covercut.base.errors import InputError, listed
from covercut.base.limits import Limits
from covercut.graphs.graph import Graph
from covercut.model.options import ProblemOptions
from covercut.partitioning import given_limits

FILE_OPTIONS = ("initial", "vertex_weights")
PART_OPTIONS = ("parts", "part_names", *given_limits.BY_PART)  # each tells the number of parts
NAMED_BY_INITIAL = "initial names its parts"


def side_options(options: Mapping[str, Any]) -> list[str]:
    """Return the options that give the graph side files."""
    return [name for name in FILE_OPTIONS if options.get(name) is not None]


def with_sizes_read(
    graph: Graph, options: dict[str, Any], limits: Limits | None = None
) -> tuple[Graph, dict[str, Any]]:
    """Return `vertex_weights` as a mapping, and the graph with the vertices that it adds."""
    options = given_limits.as_plain(options)
    if (value := options.get("vertex_weights")) is None:
        return graph, options
    from covercut.formats.sizes import read_sizes  # most runs never pay for this

    graph, sizes, is_table = read_sizes(value, graph, given_limits.keys_of(options), limits)
    options = options | {"vertex_weights": sizes}
    if is_table:
        given_limits.refuse_unnamed(options, given_limits.resource_names(graph, options))
    reading = {name: text for name, text in graph.reading.items() if name != "size_attribute"}
    return replace(graph, reading=reading), options


def with_files_read(
    graph: Graph, options: dict[str, Any], limits: Limits | None = None
) -> tuple[Graph, dict[str, Any]]:
    """Return the options as mappings and lists, and the graph with what reading them warns of."""
    graph, options = with_sizes_read(graph, options, limits)
    options = given_limits.by_position(graph, options)
    if options.get("initial") is not None:
        graph, options = _with_initial(graph, options, limits)
        options = given_limits.by_position(graph, options)  # it may have named the parts
    return graph, given_limits.ungrouped(graph, options)


def problem_options(graph: Graph, options: dict[str, Any]) -> tuple[Graph, ProblemOptions]:
    """Take just the problem from a job's options, so one options file serves every command."""
    own = {name: value for name, value in options.items() if name in ProblemOptions.model_fields}
    graph, own = with_files_read(graph, own)
    return graph, ProblemOptions(**own)


def parts_asked(graph: Graph, options: Mapping[str, Any]) -> tuple[list[str] | None, int | None]:
    """Return the names and the number of the parts, as far as the options tell."""
    telling: dict[str, Any] = {name: options.get(name) for name in PART_OPTIONS}
    for name in given_limits.BY_PART:
        if isinstance(telling[name], Mapping):
            telling[name] = [1] * len(options[name])
    asked = ProblemOptions(**telling, zone_cost=None if telling["zones"] is None else 1)
    if (count := asked.part_count(graph)) is not None:
        Limits.from_environment().check("parts", count)
    return asked.part_names, count


def _with_initial(
    graph: Graph, options: dict[str, Any], limits: Limits | None
) -> tuple[Graph, dict[str, Any]]:
    from covercut.formats.partitions import read_partition
    from covercut.formats.side_files import Side

    names, count = parts_asked(graph, options)
    given = read_partition(Side(options["initial"], graph, "initial", limits), names, count)
    start = given.numbered(names, count)
    warnings = start.warnings
    if start.names:
        names, options = start.names, options | {"part_names": start.names}
        warnings.append(
            f"{NAMED_BY_INITIAL}, so in order they are {listed(names)}; part_names sets their order"
        )
        if names[0].isdecimal() and not start.claims and _has_part_numbers(options):
            raise InputError(
                f"initial numbers its parts {listed(names)}, but pin and allowed count from 0; "
                "give those numbers as part_names, and then name the parts as text"
            )
    is_as_given = isinstance(options["initial"], dict) and start.values == given.values
    # Names outlast a rerun with other parts.
    named = {v: names[p] for v, p in start.values.items()} if names and not is_as_given else None
    return graph.with_warnings(warnings), options | {"initial": named or start.values}


def _has_part_numbers(options: dict[str, Any]) -> bool:
    placed = ProblemOptions(pin=options.get("pin"), allowed=options.get("allowed"))
    lists = [(placed.pin or {}).values(), *(placed.allowed or {}).values()]
    return any(isinstance(part, int) for parts in lists for part in parts)
