"""The constraints that a result records, under which `check` judges its partition."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from covercut.base.errors import InputError
from covercut.base.options import brief
from covercut.graphs.graph import Graph
from covercut.graphs.part_names import names_in
from covercut.model.options import ProblemOptions
from covercut.partitioning.option_files import PART_OPTIONS, parts_asked

_LIMITS = ("imbalance", "shares", "max_size")  # between them, they set the largest sizes


class Recorded(NamedTuple):
    options: dict[str, Any]
    missing: list[str]  # too long for a result, which has only their hash
    knows_limits: bool = True  # whether the largest sizes can be told without those


def recorded_options(graph: Graph, claims: Mapping[str, Any], given: dict[str, Any]) -> Recorded:
    """Return those that the caller has not `given`, and that still apply beside these."""
    record = claims["options"] if isinstance(claims.get("options"), dict) else {}
    record = {name: value for name, value in record.items() if name in ProblemOptions.model_fields}
    if names := names_in(claims):
        record["part_names"] = names
    if "zones" in record and isinstance(zones := claims.get("zones"), list):
        record["zones"] = zones  # the field is whole, where a long option is hashed
    if not record:
        return Recorded({}, [])
    count = parts_asked(graph, given)[1] if given.keys() & PART_OPTIONS else None

    def is_changed(name: str) -> bool:
        try:
            value = getattr(ProblemOptions(**{name: given[name]} if name in given else {}), name)
        except InputError:  # it goes by the names of parts, or is refused later
            return True
        return value is not None and record.get(name) not in (value, brief(value))

    if count not in (None, record.get("parts")) or (names and is_changed("part_names")):
        return Recorded({}, [])  # the record is about other parts
    replaced = {*given, *(_LIMITS if any(map(is_changed, _LIMITS)) else ())}
    if "max_moves" not in record | given and _is_hash(record.get("initial")):
        replaced.add("initial")  # it was only a hint
    options = {name: value for name, value in record.items() if name not in replaced}
    missing = [name for name, value in options.items() if _is_hash(value)]
    dropped = {*missing, *["max_moves"] * ("initial" in missing)}
    if "zones" in missing:
        dropped |= {"zone_cost", "apart_zones"}
    if "vertex_weights" in missing:
        dropped |= {*_LIMITS, "min_size"}
    knows_limits = dropped.isdisjoint(_LIMITS) or not given.keys().isdisjoint(_LIMITS)
    return Recorded({n: v for n, v in options.items() if n not in dropped}, missing, knows_limits)


def _is_hash(value: Any) -> bool:
    return isinstance(value, dict) and isinstance(value.get("sha256"), str) and "count" in value
