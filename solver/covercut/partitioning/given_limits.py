"""Limits, shares and zones as callers give them: by the names of parts, or of resources."""

from collections.abc import Callable, Collection, Mapping
from numbers import Real
from typing import Any

from covercut.base.errors import InputError, listed, nearest_match, quote
from covercut.base.options import MaybeGrouped, label_text, thousands_fault
from covercut.formats.column_names import matching
from covercut.formats.objects import is_instance
from covercut.graphs.graph import Graph
from covercut.graphs.needs import UNNAMED
from covercut.model.options import ProblemOptions

_LIMITS = ("max_size", "min_size")
BY_PART = ("shares", "zones")  # an entry for each part, so they also tell how many there are
Options = dict[str, Any]


class _Indexed(dict[str, Any]):
    """From a Series, whose index names parts unless it names resources."""


def as_plain(options: Options) -> Options:
    """Turn pandas's values into mappings by their index, or lists if it only numbers them."""
    given = options.get("part_names")
    names = set(ProblemOptions(part_names=given).part_names or ())

    def plain(value: Any, is_outer: bool = True) -> Any:
        if is_outer and is_instance(value, "pandas", "DataFrame"):
            value = dict((value.T if names & {*map(str, value.columns)} else value).items())
        if is_outer and isinstance(value, Mapping) and not isinstance(value, _Indexed):
            return {label_text("a limit", k): plain(v, False) for k, v in value.items()}
        if not is_instance(value, "pandas", "Series"):
            return value
        keyed = _Indexed(zip(map(str, value.index), value.tolist(), strict=True))
        is_named = value.index.dtype.kind not in "iu" or keyed.keys() == names
        return keyed if is_named and len(keyed) == len(value) else value.tolist()

    return options | {n: plain(options[n]) for n in (*_LIMITS, *BY_PART) if n in options}


def keys_of(options: Options) -> list[str]:
    return [key for name in _LIMITS if isinstance(options.get(name), dict) for key in options[name]]


def resource_names(graph: Graph, options: Options) -> list[str]:
    sizes = options.get("vertex_weights")
    first = next(iter(sizes.values()), None) if isinstance(sizes, Mapping) else None
    given, own = [*map(str, first)] if isinstance(first, Mapping) else [], graph.sizes_by_resource
    return list(own or [UNNAMED]) if own.keys() >= set(given) else given


def refuse_unnamed(options: Options, resources: list[str]) -> None:
    """Refuse a limit that could be meant for any of several columns."""
    for name in _LIMITS if resources[1:] else ():
        limit = options.get(name)
        if limit is not None and not (type(limit) is dict or _names_any(limit, resources)):
            raise InputError(
                f"{name} does not say which of the columns {listed(resources)} it limits; give "
                f"each its own limit, as in {resources[0]}=40 and {resources[1]}=64, or balance "
                "just one with size_attribute"
            )


def by_position(graph: Graph, options: Options) -> Options:
    """Return what is keyed by part as lists, and each resource as the sizes spell it."""
    options, resources = dict(options), resource_names(graph, options)
    if graph.resources and "size_attribute" in graph.reading:
        refuse_unnamed(options, resources)

    def listing(what: str, value: Any) -> Any:
        if not isinstance(value, Mapping):
            return value
        keyed = {label_text(what, key): each for key, each in value.items()}
        if options.get("part_names") is None:
            options["part_names"] = list(keyed)
        names = ProblemOptions(part_names=options["part_names"]).part_names or []
        if strangers := [key for key in keyed if key not in names]:
            hint = nearest_match(strangers[0], names) or f"; they are {listed(names)}"
            raise InputError(f"{what} names {quote(strangers[0])}, which is no part{hint}")
        if missing := [name for name in names if name not in keyed]:
            raise InputError(f"{what} goes by the names of parts, but lacks {listed(missing)}")
        return [keyed[name] for name in names]

    for name in filter(options.__contains__, BY_PART):
        options[name] = listing(name, options[name])
    _refuse_missing_zone(options.get("zones"))
    for name in _LIMITS:
        if not isinstance(limit := options.get(name), dict):
            continue
        parts = ProblemOptions(part_names=options.get("part_names")).part_names or ()
        if _names_any(limit, resources):
            options[name] = _by_resource(name, limit, resources, listing)
        elif isinstance(limit, _Indexed) or not limit.keys().isdisjoint(parts):
            refuse_unnamed({name: []}, resources)
            options[name] = listing(name, limit)
    return options


def ungrouped(graph: Graph, options: Options) -> Options:
    """Refuse a typed limit such as 46,500 if the sizes are so large that it may be one number."""

    def checked(name: str, limit: Any, resource: str) -> Any:
        if not isinstance(limit, MaybeGrouped):
            return limit
        total, is_list = _total(graph, options, resource), len(limit) > 1
        joined = float(limit.text.replace("," if is_list else ".", ""))
        is_decimal = not is_list and (total % 1 or graph.reading.get("decimal") == "point")
        if joined <= total and not is_decimal:
            other = f"{limit[0]}, {limit[1]} for two parts" if is_list else f"{limit.text}0"
            raise InputError(f"{thousands_fault(name, limit.text)}, or else {other}")
        return list(limit) if is_list else limit[0]

    options = dict(options)
    for name in options.keys() & _LIMITS:
        if isinstance(limit := options[name], dict):
            options[name] = {key: checked(name, each, key) for key, each in limit.items()}
        else:
            options[name] = checked(name, limit, resource_names(graph, options)[0])
    return options


def _refuse_missing_zone(zones: Any) -> None:
    """A blank cell of a table would else become a zone called "nan"."""
    for part, zone in enumerate(zones if isinstance(zones, Collection) else ()):
        if not isinstance(zone, str) and str(zone) in ("nan", "<NA>"):
            raise InputError(f"zones gives part {part} no zone, but {zone}")


def _names_any(limit: Any, resources: list[str]) -> bool:
    return isinstance(limit, dict) and any(matching(key, resources) for key in limit)


def _by_resource(
    name: str, limit: Options, resources: list[str], listing: Callable[[str, Any], Any]
) -> Options:
    spelt = {}
    for key, value in limit.items():
        found = matching(key, resources)
        resource = resources[found[0]] if len(found) == 1 else key
        if resource in spelt:
            raise InputError(f"{name} gives the resource {quote(resource)} twice")
        spelt[resource] = listing(f"{name} of {quote(key)}", value)
    return spelt


def _total(graph: Graph, options: Options, resource: str) -> float:
    """Return the total size, roughly: the options are not checked yet."""
    if isinstance(sizes := options.get("vertex_weights"), Mapping):
        needs = (
            size.get(resource) if isinstance(size, Mapping) else size for size in sizes.values()
        )
        return float(sum(need for need in needs if isinstance(need, Real)))
    own = graph.sizes_by_resource.get(resource)
    return len(graph.labels) if own is None else float(own.sum())
