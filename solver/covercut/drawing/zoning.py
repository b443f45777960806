"""The zones that a picture shows."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from covercut.base.arrays import Int64s
from covercut.base.errors import InputError
from covercut.graphs.edges import Edges
from covercut.model.measures import cut_weight
from covercut.model.objective import ZoneCut
from covercut.model.options import ProblemOptions


class Zoning(NamedTuple):
    names: list[str]
    of_groups: Int64s  # -1 for the group of the parts that were too many to draw
    zone_cost: float
    cost: float
    zone_cut: float


def zoning_of(
    claims: Mapping[str, Any], edges: Edges, parts: Int64s, drawn: list[int | None]
) -> Zoning | None:
    """Recount the costs under a result's zones, if it has sound ones for all these parts."""
    given = ProblemOptions()
    with suppress(LookupError, TypeError, InputError):  # claims can come from anywhere
        given = ProblemOptions(zones=claims["zones"], zone_cost=claims["options"]["zone_cost"])
    if not given.zones or given.zone_cost is None or parts.max() >= len(given.zones):
        return None
    if edges.nets is not None:  # zones price only edges, so the result is of another graph
        return None
    objective = ZoneCut.of(given.zones, given.zone_cost)
    zones, assignment = objective.zones, parts.astype(np.int32)
    return Zoning(
        names=[*dict.fromkeys(given.zones)],
        of_groups=np.array([-1 if part is None else zones[part] for part in drawn]),
        zone_cost=given.zone_cost,
        cost=cut_weight(edges, assignment, objective),
        zone_cut=cut_weight(edges, zones[assignment]),
    )
