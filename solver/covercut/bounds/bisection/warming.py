"""Runs each kernel of the bisection on tiny input."""

from dataclasses import replace

import numpy as np

from covercut.bounds.bisection.groups import Groups, deal_more
from covercut.bounds.bisection.nets.dealing import deal_nets
from covercut.bounds.bisection.subproblems import Subproblem, search_subproblems
from covercut.graphs.nets import Nets
from covercut.model.objective import NetCut
from covercut.model.problem import path_problem


def warm_up() -> None:
    path = path_problem(4)
    empty = Groups(np.full((1, 2), -1, np.int32), 1, 1, path.weights)
    search_subproblems((path, deal_more(path, empty)), [Subproblem(0)], 2, 1)
    with_net = replace(path, objective=NetCut(Nets.of([range(4)], np.ones(1, np.int64)), False))
    deal_nets(with_net, empty._replace(uses=np.ones(4, np.int64)), 1)
    search_subproblems((with_net, Groups.single(2)), [Subproblem(0)], 2, 1)
