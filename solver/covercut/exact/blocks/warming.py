"""Runs every kernel of the method on tiny input, to compile or load it."""

import numpy as np

from covercut.cover.skeleton import build_skeleton
from covercut.exact.blocks.cases import Case
from covercut.exact.blocks.model import build_model
from covercut.exact.blocks.rules import first_rules
from covercut.exact.blocks.scanning import Query, all_branches, scan_branches
from covercut.exact.blocks.search import search_case
from covercut.model.problem import path_problem


def warm_up() -> None:
    path = path_problem(4)
    model = build_model(build_skeleton(path, np.array([False, True, True, False])), "flow")
    rules, prices = first_rules(model), model.first_prices()
    query = Query(rules, prices, np.array([-(2**40)]), True)
    blocks = scan_branches(model, query, all_branches(model)).blocks
    search_case(model, Case(rules, prices, np.sort(blocks), 3, 3.0, listed=True), -1)
