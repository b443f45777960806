"""The task that deals nets to groups. All that a proof needs is that none exceeds its `uses`."""

import numpy as np

from covercut.bounds.bisection.groups import Groups
from covercut.bounds.bisection.nets.growing import Growing, take_turns
from covercut.bounds.incidence import weighted_degrees
from covercut.graphs.adjacency import nets_by_vertex
from covercut.model.problem import Problem

_ROUNDS = 60  # of turns, each of which reads the whole hypergraph
_PIN_WORK = 2  # in steps of a flow, for each turn


def deal_nets(problem: Problem, groups: Groups, budget: int) -> tuple[Groups, int]:
    """Take about `budget` steps' worth of turns, and return the groups and the work."""
    nets, vertices, turns = problem.all_nets, problem.vertices, _ROUNDS * len(groups.members)
    growing = Growing(
        nets,
        *nets_by_vertex(nets, vertices)[:2],
        weighted_degrees(problem),
        groups.uses.copy(),
        groups.members.copy(),
        np.empty(vertices),
        np.empty(vertices, np.bool_),
        np.empty(len(nets.weights), np.bool_),
        np.empty(len(nets.weights), np.int32),
    )
    each = _PIN_WORK * (len(nets.pins) + vertices)
    dealt = min(turns, groups.dealt + budget // each + 1)
    take_turns(growing, groups.dealt, dealt, -(-groups.members.shape[1] // (2 * _ROUNDS)))
    uses = growing.uses if dealt < turns else growing.uses[:0]
    grown = groups._replace(members=growing.members, uses=uses, dealt=dealt)
    return grown, each * (dealt - groups.dealt)
