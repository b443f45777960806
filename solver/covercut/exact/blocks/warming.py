"""Runs every kernel of the method on tiny input, to compile or load it."""

import numpy as np

from covercut.cover.skeleton import build_skeleton
from covercut.exact.blocks.cases import Case
from covercut.exact.blocks.model import build_model
from covercut.exact.blocks.rules import first_rules
from covercut.exact.blocks.scanning import Query, all_branches, scan_branches
from covercut.exact.blocks.search import search_case
from covercut.model.problem import FREE, Problem


def warm_up() -> None:
    path = Problem(
        sources=np.array([0, 1, 2], np.int32),
        targets=np.array([1, 2, 3], np.int32),
        weights=np.ones(3, np.int64),
        sizes=np.ones(4, np.int64),
        max_size=np.full(2, 2),
        min_size=np.zeros(2, np.int64),
        pins=np.full(4, FREE, np.int32),
        conflicts=np.zeros((0, 2), np.int32),
    )
    model = build_model(build_skeleton(path, np.array([False, True, True, False])), "flow")
    rules, prices = first_rules(model), model.first_prices()
    query = Query(rules, prices, np.array([-(2**40)]), True)
    blocks = scan_branches(model, query, all_branches(model)).blocks
    search_case(model, Case(rules, prices, np.sort(blocks), 3, 3.0, listed=True), -1)
