"""What a partition cuts, and what that costs, counted anew for a picture's captions."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from covercut.base.arrays import Int64s
from covercut.graphs.edges import Edges
from covercut.model.measures import cut_weight
from covercut.model.options import OBJECTIVES


class Tally(NamedTuple):
    edges: tuple[int, int]  # how many are cut, and how many there are
    nets: tuple[int, int] | None
    are_nets_merged: bool  # whether the file has more nets than these
    cut: float
    objective: str
    value: float  # of that objective


def objective_in(claims: Mapping[str, Any]) -> str:
    """Return the objective that a result records. Claims can come from anywhere."""
    options = claims.get("options")
    name = options.get("objective") if isinstance(options, Mapping) else None
    return str(name) if name in OBJECTIVES else "cut"


def tally_of(edges: Edges, nets_read: int, parts: Int64s, objective: str) -> Tally:
    assignment, nets = np.unique(parts, return_inverse=True)[1].astype(np.int32), edges.nets
    if nets is not None and objective == "volume":  # then the result is of another graph
        objective = "cut"
    cut = cut_weight(edges, assignment)
    is_cut = parts[edges.sources] != parts[edges.targets]
    return Tally(
        edges=(int(is_cut.sum()), len(is_cut)),
        nets=nets and (int((nets.spans(assignment) > 1).sum()), len(nets.weights)),
        are_nets_merged=nets is not None and len(nets.weights) < nets_read,
        cut=cut,
        objective=objective,
        value=cut if objective == "cut" else cut_weight(edges, assignment, None, objective),
    )
